//! The test that looks for a better triangulation: local search, and combing where that
//! stalls.

use std::time::Instant;

use super::test_run::{Refutation, TestRun};
use crate::SolveError;

const PATIENCE: u64 = 300_000;
const PATIENCE_PER_POINT: u64 = 100;
/// A new direction spoils the grain, and the more short pairs it separates, the more
/// that costs.
const PATIENCE_PER_SHORT_PAIR: u64 = 100;
const ROUNDS_PER_DOUBLING: u32 = 3;
/// Combing in new directions gets so many times the time of the search that stalled.
const COMBING_TURNS: u32 = 3;

/// Searching along the grain and combing in new directions take turns. It hands in a
/// better triangulation once the search brings no more.
pub(super) fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    let patience = PATIENCE + PATIENCE_PER_POINT * run.instance.points.len() as u64;
    let patience = patience << (run.test.round / ROUNDS_PER_DOUBLING).min(16);
    let patience = patience
        .saturating_add(run.test.threshold.saturating_mul(PATIENCE_PER_SHORT_PAIR));
    loop {
        let start = Instant::now();
        let before = run.search.obstacle();
        run.timings.time("local-search", || run.search.persevere(patience, &run.slice));
        let is_stalled = run.search.obstacle() == before;
        if run.search.obstacle().is_none()
            || run.slice.should_stop()
            || (is_stalled && run.is_feasible())
        {
            return Ok(None);
        }
        let turn = run.slice.within(COMBING_TURNS * start.elapsed());
        while run.search.obstacle() == before && !turn.should_stop() {
            run.timings.time("local-search", || run.search.comb_nearby(&run.slice));
        }
    }
}
