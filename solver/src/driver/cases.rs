//! The test that goes through cases on all points of a set too large for dives.
//!
//! It never holds all triangles, and only tries to refute its threshold.

use std::time::Duration;

use super::repair;
use super::test_run::{Refutation, TestRun};
use crate::certificate::Cases;
use crate::jigsaw::{Fit, Jigsaw, Search};
use crate::search::{Budget, whole_window_seconds};
use crate::{Certificate, SolveError};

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
    let fit = Fit::new(points, run.cutoff());
    let refute = || {
        let jigsaw = Jigsaw::of_all(fit, Budget::for_cases_alone(), &run.slice)?;
        let mut search = Search::new(jigsaw, fit, Default::default(), run.seed);
        search.refute(&run.slice).then_some(search.findings.steps)
    };
    let steps = run.timings.time("pruning", refute);
    let certificate = |steps| Certificate::Cases(Cases { centres: None, steps });
    Ok(steps.map(|steps| (run.forbidden, certificate(steps))))
}
