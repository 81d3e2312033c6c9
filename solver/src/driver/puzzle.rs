//! A test's search on the jigsaw of its window.
//!
//! On all points it does not stop at a witness. It climbs to the next threshold with all
//! that it has found, and hands that on to later tests.

use melt_geometry::Edge;

use super::proving::by_cases;
use super::test_run::{Refutation, TestRun};
use crate::instance::Cutoff;
use crate::jigsaw::{Ending, Fit, Jigsaw, Search};
use crate::search::{Budget, Lesson, SMALL_SET};
use crate::window::Window;
use crate::{Control, SolveError};

pub(super) struct Puzzle<'a> {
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
    /// Cases find nothing more, so that only dives are left.
    Stalled,
    Decided,
}

impl<'a> Puzzle<'a> {
    /// `None` if out of time or too large.
    pub fn new<'b: 'a>(
        run: &mut TestRun<'b>,
        window: &'a Window,
        control: &Control,
    ) -> Option<Puzzle<'a>> {
        let build = |fit| Jigsaw::new(window, fit, control);
        Puzzle::start(run, Some(window).filter(|it| !it.is_closed()), build)
    }

    /// That of all points, without a window. It leans towards a refutation.
    ///
    /// Only a small set asks for help. A large one needs its threads for the lower bound.
    pub fn of_all<'b: 'a>(run: &mut TestRun<'b>) -> Option<Puzzle<'a>> {
        let (cutoff, slice) = (run.cutoff(), run.slice.clone());
        let crew = run.crew.filter(|_| run.instance.points.len() <= SMALL_SET);
        crew.inspect(|crew| crew.invite());
        let build = |fit| Jigsaw::of_all(fit, cutoff, Budget::for_cases(), &slice);
        let mut puzzle = Puzzle::start(run, None, build)?;
        puzzle.search.favour_cases();
        puzzle.search.crew = crew;
        Some(puzzle)
    }

    fn start<'b: 'a>(
        run: &mut TestRun<'b>,
        open_window: Option<&'a Window>,
        build: impl FnOnce(Fit<'b>) -> Option<Jigsaw>,
    ) -> Option<Puzzle<'a>> {
        let threshold = run.test.threshold;
        let inherit = || run.inherited.throughout(threshold..=run.test.least_horizon());
        let lesson = open_window.is_none().then(inherit).flatten();
        let (horizon, short_at_horizon) = match open_window {
            None => horizon(run, lesson.as_ref())?,
            Some(_) => (threshold, run.cutoff()),
        };
        let fit = Fit::new(run.instance.points, short_at_horizon);
        let jigsaw = run.timings.time("pruning", || build(fit))?;
        let mut search = Search::new(jigsaw, fit, run.test.part, run.seed);
        if let Some(lesson) = lesson {
            run.timings.time("pruning", || search.resume(&lesson.findings));
        }
        let forbidden = run.forbidden;
        Some(Puzzle { open_window, search, forbidden, horizon, has_stalled: false })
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
        control: &Control,
    ) -> Result<Option<Refutation>, SolveError> {
        while !control.should_stop() {
            match run.timings.time("pruning", || self.search.run(control)) {
                Ending::Refuted => {
                    let steps = std::mem::take(&mut self.search.findings.steps);
                    return Ok(Some((self.forbidden, by_cases(self.open_window, steps))));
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
            run.learnt = Lesson { thresholds, findings: self.search.findings }.into();
        }
        bound.map(|(edge, steps)| (edge, by_cases(self.open_window, steps)))
    }
}

/// It reaches no further than the upper bound, or than what the test has inherited.
fn horizon(run: &TestRun, lesson: Option<&Lesson>) -> Option<(u64, Cutoff)> {
    let inherited = lesson.map_or(u64::MAX, |lesson| *lesson.thresholds.end());
    let last = run.test.horizon().min(inherited);
    Some((last, Cutoff::UpTo(run.instance.longest_forbidden(last)?)))
}
