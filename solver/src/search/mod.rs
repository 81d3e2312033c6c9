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

/// The models take turns at the first open threshold, where the local search has most often left the optimum. Where it
/// has not, the triangle model bisects. Further slots go to other thresholds and to the other engine.
fn default_tests(strategy: &Strategy, state: &SearchState, slots: usize) -> Vec<Test> {
    let first = state.lower + 1;
    let last = state.upper.unwrap_or(2 * first);
    let part = |parts: u64| first + (last - first).div_ceil(parts);
    // A chosen engine decides every test itself.
    let (exact, engine) =
        strategy.engine.map_or((Model::Probing, Engine::Cadical), |engine| (Model::Triangles, engine));
    let history =
        |model, engine| state.finished.iter().filter(move |(test, _)| (test.model, test.engine) == (model, engine));
    let test = |model, engine, threshold| {
        let round = history(model, engine).filter(|(_, verdict)| *verdict == Verdict::Unknown).count() as u32;
        Test { threshold, target: state.upper, model, engine, round, proof: strategy.proof }
    };
    let thresholds = match history(exact, engine).next_back() {
        Some((earlier, Verdict::Feasible)) if earlier.target != state.upper => [last, part(2)],
        Some((_, Verdict::Feasible)) if crate::knob!("BISECT", 0.0) > 0.0 => [part(2), first],
        _ => [first, part(2)],
    };
    let mut tests = vec![
        test(Model::Separators, engine, first),
        test(Model::Repair, engine, first),
        test(exact, engine, thresholds[0]),
    ];
    tests.sort_by_key(|test| test.round);
    tests.push(test(exact, engine, thresholds[1]));
    tests.push(test(Model::Triangles, strategy.engine.unwrap_or(Engine::Highs), first));
    tests.extend([4, 16, 1].map(|parts| test(exact, engine, part(parts))));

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
