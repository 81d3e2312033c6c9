//! Probing, by the dilemma rule: each candidate of a slot is assumed in turn, and what
//! goes in every case goes for good. A case that ends in a conflict loses everything, so
//! this also removes its candidate.
//!
//! A *round* probes several slots against one snapshot, so that it [divides](super::dividing)
//! among threads. A step removes at least as much when more has gone before it. So the round's
//! steps follow each other in the proof.

use melt_data::certificate::Deduction;
use melt_data::{Deductions, Visit};
use melt_geometry::Triangle;
use rustc_hash::FxHashSet;

use super::star::Slot;
use super::{Candidate, CandidateSet, Conflict};
use crate::effort::{Effort, Step};
use crate::parameters::Parameters;

pub(super) struct Round {
    /// The centres whose slots it probes, and those that get a look-ahead.
    pub probed: Vec<usize>,
    pub looked_at: Vec<usize>,
    pub threads: usize,
}

pub(super) struct Rating {
    pub centre: usize,
    /// What its look-ahead has removed, for each case.
    pub gain: f64,
}

/// For each slot what goes in all its cases, or `None` if each leads to a conflict.
pub(super) type Findings = (Vec<Option<Vec<Candidate>>>, Vec<Rating>);

impl CandidateSet {
    /// Carries the round out, unless `effort` says stop first.
    pub(super) fn probe(
        &mut self,
        round: &Round,
        parameters: &Parameters,
        deductions: &mut Deductions,
        effort: &Effort,
    ) -> Result<Vec<Rating>, Conflict> {
        let slots = Vec::from_iter(round.probed.iter().map(|&it| self.thinnest_slot(it)));
        let (gone, ratings) = match round.threads {
            1 => self.find_in_turn(round, &slots, parameters, effort),
            _ => self.find_at_once(round, &slots, parameters, effort),
        };
        // Some cases may be missing then.
        if effort.should_stop() {
            return Ok(Vec::new());
        }
        let mut most_gained = 0;
        for ((&centre, slot), gone) in round.probed.iter().zip(&slots).zip(gone) {
            let (known, kept) = (deductions.ruled_out.len(), self.removed.len());
            let removed =
                gone.as_ref().unwrap_or(&slot.candidates).iter().try_for_each(|&it| {
                    let name = || Deductions::name(self.triangles[it as usize]);
                    deductions.ruled_out.extend(self.has(it).then(name));
                    self.remove([it])
                });
            // Each step costs the verifier about the same, however little it adds.
            let gained = self.removed.len() - kept;
            most_gained = most_gained.max(gained);
            if removed.is_ok()
                && (gained as f64) < parameters.round_least_gain * most_gained as f64
            {
                self.undo(kept);
                deductions.ruled_out.truncate(known);
            }
            if deductions.ruled_out.len() > known {
                deductions.steps.push(Deduction::Probe(slot.name));
            }
            removed?;
            deductions.visits[centre] = Some(self.visit_now(centre));
        }
        Ok(ratings)
    }

    fn find_in_turn(
        &mut self,
        round: &Round,
        slots: &[Slot],
        parameters: &Parameters,
        effort: &Effort,
    ) -> Findings {
        let known = self.removed.len();
        let probe = |slot: &Slot| {
            self.for_a_moment(|set| {
                set.always_gone(&slot.candidates, known, usize::MAX, effort)
            })
        };
        let gone = slots.iter().map(probe).collect();
        let look = |&centre: &usize| {
            self.for_a_moment(|set| set.look_ahead(centre, parameters, effort))
        };
        (gone, round.looked_at.iter().map(look).collect())
    }

    /// A probe that follows each case only a little way. It leaves the set in the last one.
    pub(super) fn look_ahead(
        &mut self,
        centre: usize,
        parameters: &Parameters,
        effort: &Effort,
    ) -> Rating {
        let cases = self.thinnest_slot(centre).candidates;
        let reach = parameters.probing_look_ahead_reach * self.candidates_left() as f64;
        let gone =
            self.always_gone(&cases, self.removed.len(), reach.ceil() as usize, effort);
        let gain = gone.map_or(f64::INFINITY, |gone| gone.len() as f64);
        Rating { centre, gain: gain / cases.len().max(1) as f64 }
    }

    /// Removes the candidates that deductions have ruled out under these `names`.
    pub(super) fn rule_out(&mut self, names: &[Triangle]) -> Result<(), Conflict> {
        if names.is_empty() {
            return Ok(());
        }
        let names: FxHashSet<_> = names.iter().copied().collect();
        let candidates = (0..).zip(self.triangles.iter());
        let named = candidates.filter(|&(_, &it)| names.contains(&Deductions::name(it)));
        let named = Vec::from_iter(named.map(|(candidate, _)| candidate));
        Step::PASS.spend(self.triangles.len());
        self.remove(named)
    }

    /// What probing `centre` would note if it ended now.
    pub(super) fn visit_now(&self, centre: usize) -> Visit {
        Visit(self.choices_at(centre), self.candidates_left() as u32)
    }
}
