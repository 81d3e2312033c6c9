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

/// The models take turns at the first open threshold, since local search has most often stopped at the optimum. Further
/// slots go to the other engine, and to higher thresholds, whose refutations are easier.
fn default_tests(strategy: &Strategy, state: &SearchState, slots: usize) -> Vec<Test> {
    let first = state.lower + 1;
    let last = state.upper.unwrap_or(2 * first);
    let part = |parts: u64| first + (last - first).div_ceil(parts);
    // CaDiCaL is about ten times as fast on these models. A chosen engine decides every test itself.
    let (engine, probe) = (strategy.engine.unwrap_or(Engine::Cadical), strategy.engine.is_none());
    let history =
        |model, engine| state.finished.iter().filter(move |(test, _)| (test.model, test.engine) == (model, engine));
    let test = |model, engine, threshold| {
        let round = history(model, engine).filter(|(_, verdict)| *verdict == Verdict::Unknown).count() as u32;
        Test {
            threshold,
            target: state.upper,
            model,
            engine,
            round,
            probe: probe && engine == Engine::Cadical,
            proof: strategy.proof,
        }
    };
    let mut thresholds = vec![first, part(2), part(4), part(16), last];
    // Where the triangle model has just beaten the local search and found a new upper bound, that is often tight.
    if history(Model::Triangles, engine)
        .next_back()
        .is_some_and(|(test, verdict)| *verdict == Verdict::Feasible && test.target != state.upper)
    {
        thresholds.rotate_right(1);
    }
    let mut tests =
        Vec::from([Model::Separators, Model::Repair, Model::Restart].map(|model| test(model, engine, first)));
    tests.extend(thresholds.into_iter().map(|threshold| test(Model::Triangles, engine, threshold)));
    tests[..4].sort_by_key(|test| test.round);
    tests.insert(5, test(Model::Triangles, strategy.engine.unwrap_or(Engine::Highs), first));

    let mut chosen: Vec<Test> = Vec::new();
    for test in tests {
        let repeats = |other: &Test| {
            (other.model, other.engine) == (test.model, test.engine)
                && (matches!(test.model, Model::Repair | Model::Restart) || other.threshold == test.threshold)
        };
        if chosen.len() < slots && !state.running.iter().chain(&chosen).any(repeats) {
            chosen.push(test);
        }
    }
    chosen
}
