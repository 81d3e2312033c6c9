//! The test that prunes all points of a set that is too large for their jigsaw.
//!
//! It cannot stop half way with anything to show, so it takes the time that it needs.

use super::test_run::{Refutation, TestRun};
use crate::SolveError;
use crate::search::Budget;
use crate::window::Window;

pub(super) fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    if let Some(refutation) = run.short_hull_edge() {
        return Ok(Some(refutation));
    }
    let points = run.instance.points;
    let cutoff = run.cutoff();
    run.slice = run.control.clone();
    let build = || Window::whole(points, cutoff, Budget::for_pruning_alone(), &run.slice);
    let Some(mut window) = run.timings.time("pruning", build) else { return Ok(None) };
    Ok(match run.prune(&mut window) {
        Err(dead_end) => Some(run.refute_at(&window, dead_end)),
        Ok(()) => run.pruning_bound(window),
    })
}
