//! The test that looks for a better triangulation: local search, and combing where that
//! stalls.

use std::time::Instant;

use super::test_run::{Refutation, TestRun};
use crate::SolveError;

const PATIENCE: u64 = 300_000;
const PATIENCE_PER_POINT: u64 = 100;
const ROUNDS_PER_DOUBLING: u32 = 3;
/// Combing gets so many times the time of the search that stalled.
const COMBING_TURNS: u32 = 3;

/// Local search and combing take turns. It hands in a better triangulation once
/// the search brings no more.
pub(super) fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    let patience = PATIENCE + PATIENCE_PER_POINT * run.instance.points.len() as u64;
    let patience = patience << (run.test.round / ROUNDS_PER_DOUBLING).min(16);
    loop {
        let start = Instant::now();
        let before = run.search.obstacle();
        run.search_on(patience);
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
