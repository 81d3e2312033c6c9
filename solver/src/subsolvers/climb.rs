//! A test's search on the candidates of a window, or of all points.
//!
//! On all points it does not stop at a witness. It climbs to the next threshold with all
//! that it has found, and hands that on to later tests.

use melt_data::SharedDeductions;

use super::ledger::Ledger;
use super::proving::by_steps;
use super::test_run::{Refutation, TestRun};
use crate::SolveError;
use crate::candidates::{CandidateSet, Ending, Minimality, Search, Wanted};
use crate::effort::Effort;
use crate::instance::Cutoff;
use crate::window::{Window, sizes};

pub(super) struct Climb<'a> {
    /// `None` on all points.
    open_window: Option<&'a Window>,
    search: Search<'a>,
    ledger: Ledger<'a>,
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
        let minimality = Minimality::new(run.instance.points, run.cutoff());
        let build = || CandidateSet::new(window, minimality, effort);
        let set = run.timings.time("pruning", build)?;
        let mut search = Search::new(set, minimality, run.instance.parameters, run.seed);
        let ledger = Ledger::new(run, run.test.threshold);
        let open_window = Some(window).filter(|it| !it.is_closed());
        if open_window.is_none() {
            run.timings.time("pruning", || ledger.inherit(&mut search));
        }
        Some(Climb { open_window, search, ledger, has_stalled: false })
    }

    /// That of all points, without a window, for the thresholds up to `horizon`.
    pub fn of_all<'b: 'a>(run: &mut TestRun<'b>, horizon: u64) -> Option<Climb<'a>> {
        let (instance, slice) = (run.instance, run.slice.clone());
        if !sizes::can_probe_all(instance.points.len(), &slice) {
            return None;
        }
        let short_at_horizon = match horizon == run.test.threshold {
            true => run.forbidden,
            false => instance.longest_forbidden(horizon)?,
        };
        let minimality = Minimality::new(instance.points, Cutoff::UpTo(short_at_horizon));
        let mut ledger = Ledger::new(run, horizon);
        let wanted = Wanted {
            minimality,
            forbidden: run.forbidden,
            least_forbidden: run.search.obstacle(),
            // After earlier deductions, fewer candidates are left to check.
            pentagons: !ledger.has_heritage(),
        };
        ledger.begin(wanted.pentagons);
        let build = || run.start.kept.candidates(wanted, &slice);
        let (set, has_pentagons) = run.timings.time("pruning", build)?;
        let mut search = Search::new(set, minimality, instance.parameters, run.seed);
        search.favour_probing();
        run.timings.time("pruning", || {
            ledger.open(&mut search, has_pentagons, wanted.pentagons);
        });
        Some(Climb { open_window: None, search, ledger, has_stalled: false })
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
        let Climb { open_window, search, ledger, .. } = self;
        while !effort.should_stop() {
            let exchange = |search: &mut Search| ledger.exchange(search);
            match run.timings.time("pruning", || search.run(effort, exchange)) {
                Ending::Refuted => {
                    let steps = &search.deductions.steps;
                    return Ok(Some(by_steps(
                        run.instance.points,
                        ledger.forbidden,
                        *open_window,
                        steps,
                    )));
                }
                Ending::Solved(triangles) => {
                    run.adopt(*open_window, &triangles)?;
                    if let Some(part) = &run.start.part {
                        let witness = run.witness();
                        part.post(|found| found.witness = Some(witness));
                    }
                    let obstacle =
                        run.search.obstacle().filter(|_| open_window.is_none());
                    if !obstacle.is_some_and(|edge| ledger.climb_past(edge, search)) {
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

    /// Hands on what it has found. Returns the upper bound that follows from it.
    pub fn finish(mut self, run: &mut TestRun) -> Option<Refutation> {
        let forbidden = self.ledger.forbidden;
        let bound = run.timings.time("pruning", || self.search.take_bound(forbidden));
        if run.start.part.is_some() {
            self.ledger.close(&self.search);
        } else if self.open_window.is_none() {
            let (thresholds, deductions) =
                (self.ledger.thresholds, self.search.deductions);
            run.learnt = SharedDeductions { thresholds, deductions }.into();
        }
        bound.map(|(edge, steps)| {
            by_steps(run.instance.points, edge, self.open_window, &steps)
        })
    }
}
