//! Probing, dives and the check of pentagons take turns on one candidate set.

use melt_data::certificate::Deduction;
use melt_data::{Deductions, Work};
use melt_geometry::{Edge, Triangle};

use super::agenda::{Agenda, Stripe};
use super::dive::Guidance;
use super::{CandidateSet, Conflict, Minimality};
use crate::effort::{Effort, clock};
use crate::parameters::Parameters;

/// A dive is due once probing is ahead by these units of work for each candidate.
const LEAD_PER_CANDIDATE: f64 = 180e-9;
/// About what a dive that fails takes, for each candidate.
const DIVE_PER_CANDIDATE: f64 = 500e-9;
/// Pentagons wait for this much work for each candidate, which settles an easy set.
const WORK_BEFORE_PENTAGONS: f64 = 120e-9;

pub(crate) enum Ending {
    /// The triangles at the centres. In a closed window they are a triangulation.
    Solved(Vec<Triangle>),
    Refuted,
    Open,
}

pub(crate) struct Search<'a> {
    pub(super) set: CandidateSet,
    pub(super) minimality: Minimality<'a>,
    parameters: &'a Parameters,
    agenda: Agenda<'a>,
    pub deductions: Deductions,
    /// Whether it has got through a round.
    pub has_probed: bool,
    /// An upper bound short of the horizon, and the steps that prove it.
    pub(super) bound: Option<(Edge, Vec<Deduction>)>,
    pub(super) guidance: Guidance<'a>,
    started_at: Work,
    /// The candidates that the last check of pentagons left.
    checked_at: Option<usize>,
    /// The units of work by which probing is ahead of dives.
    lead: f64,
    /// What their work counts for in that.
    dive_price: f64,
}

impl<'a> Search<'a> {
    pub fn new(
        set: CandidateSet,
        minimality: Minimality<'a>,
        parameters: &'a Parameters,
        seed: u64,
    ) -> Search<'a> {
        let centres = set.stars.len();
        Search {
            deductions: Deductions {
                visits: vec![None; centres],
                ..Deductions::default()
            },
            agenda: Agenda::new(centres, parameters),
            has_probed: false,
            bound: None,
            guidance: Guidance::new(centres, parameters, seed),
            started_at: clock::now(),
            checked_at: None,
            lead: 0.0,
            dive_price: parameters.dive_price,
            set,
            minimality,
            parameters,
        }
    }

    /// Notes that the candidates have come with their pentagons checked.
    pub fn count_pentagons(&mut self) {
        self.deductions.steps.push(Deduction::PENTAGONS);
        self.checked_at = Some(self.set.candidates_left());
    }

    /// Goes on from where other searches have stopped.
    pub fn resume(&mut self, deductions: &Deductions) {
        let known = self.deductions.ruled_out.len();
        self.deductions.merge(deductions);
        self.rule_out_from(known);
    }

    /// Takes in the latest steps of searches that run beside it.
    pub fn append<'b>(&mut self, additions: impl Iterator<Item = &'b Deductions>) {
        let known = self.deductions.ruled_out.len();
        additions.for_each(|addition| self.deductions.append(addition));
        self.rule_out_from(known);
    }

    fn rule_out_from(&mut self, known: usize) {
        self.deductions.visits.truncate(self.set.stars.len());
        // A conflict stays, and whatever comes next will see it.
        let _ = self.set.rule_out(&self.deductions.ruled_out[known..]);
        // What the others' pentagons removed is not listed, so they are due at once.
        if self.checked_at.is_none()
            && self.deductions.steps.contains(&Deduction::PENTAGONS)
        {
            self.checked_at = Some(usize::MAX);
        }
    }

    /// From now on it leaves the slots of other centres to others.
    pub fn keep_to(&mut self, stripe: Stripe) {
        self.agenda.stripe = stripe;
    }

    /// Searches until there is an answer, `effort` says stop, or probing finds nothing
    /// more. `exchange` comes before each round and dive, and says if it has removed any
    /// candidate.
    pub fn run(
        &mut self,
        effort: &Effort,
        mut exchange: impl FnMut(&mut Search) -> bool,
    ) -> Ending {
        if self.set.is_at_conflict() {
            return Ending::Refuted;
        }
        while !effort.should_stop() {
            let Some(has_slots_left) = self.deduce(effort, &mut exchange) else {
                return Ending::Refuted;
            };
            let (ending, work) = clock::timed(|| self.dive(effort));
            self.lead -= self.dive_price * work.units();
            if !has_slots_left || !matches!(ending, Ending::Open) {
                return ending;
            }
        }
        Ending::Open
    }

    /// Searches until there is an answer or `effort` says stop.
    #[cfg(test)]
    pub fn decide(&mut self, effort: &Effort) -> Ending {
        loop {
            match self.run(effort, |_| false) {
                Ending::Open if !effort.should_stop() => {}
                ending => return ending,
            }
        }
    }

    /// From now on dives get less of the work, as if one had just failed, and pentagons are
    /// due at once.
    pub fn favour_probing(&mut self) {
        self.checked_at = Some(usize::MAX);
        self.dive_price = self.parameters.dive_price_in_steps;
        self.lead =
            -self.dive_price * DIVE_PER_CANDIDATE * self.set.candidates_left() as f64;
    }

    /// Checks pentagons and probes, without dives, until no slot is worth it or `effort`
    /// says stop. `None` at a conflict.
    pub(super) fn only_deduce(&mut self, effort: &Effort) -> Option<()> {
        self.favour_probing();
        self.lead = f64::NEG_INFINITY;
        self.deduce(effort, &mut |_| false).map(drop)
    }

    /// Probes until a dive is due. Returns whether any slot is still worth probing, or `None`
    /// at a conflict.
    fn deduce(
        &mut self,
        effort: &Effort,
        exchange: &mut dyn FnMut(&mut Search) -> bool,
    ) -> Option<bool> {
        while !effort.should_stop() {
            self.tidy(effort).ok()?;
            if exchange(self) && self.set.is_at_conflict() {
                return None;
            }
            let Search { set, agenda, deductions, .. } = self;
            if self.lead > LEAD_PER_CANDIDATE * set.candidates_left() as f64 {
                break;
            }
            let (start, threads) = (clock::now(), set.threads(effort));
            let Some(round) = agenda.next(set, &deductions.visits, threads) else {
                self.has_probed = true;
                return Some(false);
            };
            let before = set.candidates_left();
            agenda.rated = set.probe(&round, self.parameters, deductions, effort).ok()?;
            if round.probed.is_empty() {
                self.lead += (clock::now() - start).units();
                continue;
            }
            self.has_probed |= !effort.should_stop();
            self.count_round(before, (clock::now() - start).units(), threads);
        }
        Some(true)
    }

    /// Brings the next dive closer, after a round on so many `candidates`.
    fn count_round(&mut self, candidates: usize, elapsed: f64, threads: usize) {
        let left = self.set.candidates_left() as f64;
        // A dive among fewer candidates costs less, and is likelier to succeed.
        self.lead = self.lead.max(self.lead * left / candidates as f64);
        let worth = self.parameters.probing_stall * (candidates as f64 - left);
        let has_stalled = elapsed * speed(threads, self.parameters) > worth;
        self.lead += elapsed * if has_stalled { self.dive_price } else { 1.0 };
    }

    /// Checks pentagons or drops the candidates that have gone, if that pays.
    fn tidy(&mut self, effort: &Effort) -> Result<(), Conflict> {
        let left = self.set.candidates_left();
        let is_down_to =
            |share: f64, earlier: usize| (left as f64) < share * earlier as f64;
        let are_pentagons_due = match self.checked_at {
            None => {
                (clock::now() - self.started_at).units()
                    >= WORK_BEFORE_PENTAGONS * left as f64
            }
            Some(then) => is_down_to(self.parameters.pentagons_share, then),
        };
        if are_pentagons_due {
            self.deductions.steps.push(Deduction::PENTAGONS);
            self.set.check_pentagons(self.minimality, effort)?;
            self.checked_at = Some(self.set.candidates_left());
        } else if is_down_to(self.parameters.compaction_share, self.set.triangles.len()) {
            self.set = self.set.compacted(effort);
        }
        Ok(())
    }
}

/// How many times as fast as one these threads probe.
pub(crate) fn speed(threads: usize, parameters: &Parameters) -> f64 {
    libm::pow(threads as f64, parameters.round_speed)
}
