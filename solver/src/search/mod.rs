//! The threshold search: a pure function from bounds and finished tests to the next tests.

mod test;

pub use test::{Model, Outcome, SearchState, Test, Verdict};

use crate::{Engine, Method, Strategy};

/// Up to `slots` further tests, the most promising first. None, with none running, means there is nothing left to try.
pub fn next_tests(strategy: &Strategy, state: &SearchState, slots: usize) -> Vec<Test> {
    if slots == 0 || state.upper.is_some_and(|upper| upper <= state.lower) {
        return Vec::new();
    }
    match &strategy.method {
        Method::Auto => default_tests(strategy, state, slots),
        Method::Paper(options) if state.running.is_empty() => {
            crate::paper::next_tests(options, state).into_iter().collect()
        }
        Method::Paper(_) => Vec::new(),
    }
}

/// Each model takes turns at the first open threshold. Slots beyond those go to the other engine and to thresholds
/// further up, whose refutations are easier and tighten the upper bound.
fn default_tests(strategy: &Strategy, state: &SearchState, slots: usize) -> Vec<Test> {
    let first = state.lower + 1;
    let gap = state.upper.map_or(state.lower, |upper| upper - first);
    let preferred = strategy.engine.unwrap_or(Engine::Cadical);
    let test = |model, engine, threshold| {
        let same_kind = |earlier: &&(Test, Verdict)| (earlier.0.model, earlier.0.engine) == (model, engine);
        let round =
            state.finished.iter().filter(same_kind).filter(|earlier| earlier.1 == Verdict::Unknown).count() as u32;
        Test { threshold, target: state.upper, model, engine, round, proof: strategy.proof }
    };
    let mut tests: Vec<_> =
        [Model::Separators, Model::Triangles, Model::Repair].map(|model| test(model, preferred, first)).into();
    tests.sort_by_key(|test| test.round);
    tests.push(test(Model::Triangles, strategy.engine.unwrap_or(Engine::Highs), first));
    tests.extend([4, 16, 2].map(|part| test(Model::Triangles, preferred, first + gap / part)));

    let mut chosen: Vec<Test> = Vec::new();
    for test in tests {
        let repeats = |other: &Test| {
            (other.model, other.engine) == (test.model, test.engine)
                && (test.model == Model::Repair || other.threshold == test.threshold)
        };
        if chosen.len() < slots && !state.running.iter().chain(&chosen).any(repeats) {
            chosen.push(test);
        }
    }
    chosen
}
