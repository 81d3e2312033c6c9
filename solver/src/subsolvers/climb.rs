//! A test's search on the candidates of a window, or of all points.
//!
//! On all points it does not stop at a witness. It climbs to the next threshold with all
//! that it has found, and hands that on to later tests.

use melt_data::{Aim, SharedDeductions};
use melt_geometry::Edge;

use super::proving::by_probing;
use super::test_run::{Refutation, TestRun};
use crate::SolveError;
use crate::candidates::{CandidateSet, Ending, Minimality, Search};
use crate::effort::Effort;
use crate::instance::Cutoff;
use crate::window::{Window, sizes};

pub(super) struct Climb<'a> {
    /// `None` on all points.
    open_window: Option<&'a Window>,
    search: Search<'a>,
    /// The longest pair that is forbidden by now.
    forbidden: Edge,
    /// The last threshold that it serves.
    horizon: u64,
    has_stalled: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Until {
    /// Probing finds nothing more, so that only dives are left.
    Stalled,
    Decided,
}

impl<'a> Climb<'a> {
    /// That of a pruned window, at the test's threshold. `None` if out of work or too
    /// large.
    pub fn new<'b: 'a>(
        run: &mut TestRun<'b>,
        window: &'a Window,
        effort: &Effort,
    ) -> Option<Climb<'a>> {
        let build = |minimality| CandidateSet::new(window, minimality, effort);
        Climb::start(
            run,
            Some(window).filter(|it| !it.is_closed()),
            run.test.threshold,
            build,
        )
    }

    /// That of all points, without a window, for the thresholds up to `horizon`.
    pub fn of_all<'b: 'a>(run: &mut TestRun<'b>, horizon: u64) -> Option<Climb<'a>> {
        let (cutoff, slice) = (run.cutoff(), run.slice.clone());
        if !sizes::can_probe_all(run.instance.points.len(), &slice) {
            return None;
        }
        let most = sizes::most_candidates(&slice);
        let build = |minimality| CandidateSet::of_all(minimality, cutoff, most, &slice);
        let mut climb = Climb::start(run, None, horizon, build)?;
        if run.test.aim == Aim::BelowUpper {
            climb.search.favour_probing();
        }
        Some(climb)
    }

    fn start<'b: 'a>(
        run: &mut TestRun<'b>,
        open_window: Option<&'a Window>,
        horizon: u64,
        build: impl FnOnce(Minimality<'b>) -> Option<CandidateSet>,
    ) -> Option<Climb<'a>> {
        let threshold = run.test.threshold;
        let inherit = || run.inherited.throughout(threshold..=horizon);
        let inherited = open_window.is_none().then(inherit).flatten();
        let short_at_horizon = match horizon == threshold {
            true => run.cutoff(),
            false => Cutoff::UpTo(run.instance.longest_forbidden(horizon)?),
        };
        let minimality = Minimality::new(run.instance.points, short_at_horizon);
        let set = run.timings.time("pruning", || build(minimality))?;
        let mut search = Search::new(set, minimality, run.instance.parameters, run.seed);
        if let Some(inherited) = inherited {
            run.timings.time("pruning", || search.resume(&inherited.deductions));
        }
        let forbidden = run.forbidden;
        Some(Climb { open_window, search, forbidden, horizon, has_stalled: false })
    }

    pub fn has_stalled(&self) -> bool {
        self.has_stalled
    }

    /// Gives each solution to the local search. Returns the refutation of the threshold
    /// that it has climbed to, if it finds one.
    pub fn work(
        &mut self,
        run: &mut TestRun,
        until: Until,
        effort: &Effort,
    ) -> Result<Option<Refutation>, SolveError> {
        while !effort.should_stop() {
            match run.timings.time("pruning", || self.search.run(effort)) {
                Ending::Refuted => {
                    let steps = std::mem::take(&mut self.search.deductions.steps);
                    return Ok(Some((
                        self.forbidden,
                        by_probing(self.open_window, steps),
                    )));
                }
                Ending::Solved(triangles) => {
                    run.adopt(self.open_window, &triangles)?;
                    if !self.climb(run) {
                        break;
                    }
                }
                // Once it has climbed, an engine would get the wrong threshold.
                Ending::Open if until == Until::Stalled && !run.is_feasible() => {
                    self.has_stalled = true;
                    break;
                }
                Ending::Open => {}
            }
        }
        Ok(None)
    }

    /// Forbids the shortest edge of the best witness, if it can and that is still open.
    fn climb(&mut self, run: &TestRun) -> bool {
        let obstacle = run.search.obstacle().filter(|_| self.open_window.is_none());
        let forbidden = self.search.climb_past(obstacle.into_iter());
        self.forbidden = forbidden.unwrap_or(self.forbidden);
        forbidden.is_some()
    }

    /// Hands on what it has found. Returns the upper bound that follows from it.
    pub fn finish(mut self, run: &mut TestRun) -> Option<Refutation> {
        let bound =
            run.timings.time("pruning", || self.search.take_bound(self.forbidden));
        if self.open_window.is_none()
            && let Some(index) = run.instance.bound(self.forbidden).index
        {
            let thresholds = index + 1..=self.horizon;
            run.learnt =
                SharedDeductions { thresholds, deductions: self.search.deductions }
                    .into();
        }
        bound.map(|(edge, steps)| (edge, by_probing(self.open_window, steps)))
    }
}
