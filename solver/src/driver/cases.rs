//! The test that steps down from the upper bound with the jigsaw of all points.
//!
//! It never holds all triangles, so it reaches larger sets than a window does.

use std::time::Duration;

use super::puzzle::{Puzzle, Until};
use super::repair;
use super::test_run::{Refutation, TestRun};
use crate::SolveError;
use crate::search::whole_window_seconds;

/// With less than this share of its usual time, it would end before the first case. Local
/// search gets that time.
const LEAST_SHARE_OF_TIME: f64 = 0.4;

pub(super) fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    if let Some(refutation) = run.short_hull_edge() {
        return Ok(Some(refutation));
    }
    let points = run.instance.points;
    let least = LEAST_SHARE_OF_TIME * whole_window_seconds(run.test.kind, points.len());
    if run.slice.sparing(Duration::from_secs_f64(least)).should_stop() {
        return repair::run(run);
    }
    let Some(mut puzzle) = Puzzle::of_all(run) else { return Ok(None) };
    let refutation = puzzle.work(run, Until::Decided, &run.slice.clone())?;
    Ok(refutation.or_else(|| puzzle.finish(run)))
}
