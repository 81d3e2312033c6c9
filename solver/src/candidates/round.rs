//! Probing, by the dilemma rule: each candidate of a slot is assumed in turn, and what
//! goes in every case goes for good. A case that ends in a conflict loses everything, so
//! this also removes its candidate.
//!
//! A *round* probes several slots against one snapshot, each in a few groups of cases, so
//! that it has jobs for several threads. A step removes at least as much when more has gone
//! before it. So the round's steps follow each other in the proof.

use melt_data::certificate::Deduction;
use melt_data::{Deductions, Visit};
use melt_geometry::Triangle;
use rustc_hash::FxHashSet;

use super::star::Slot;
use super::{Candidate, CandidateSet, Conflict};
use crate::effort::{Effort, Step, even_runs};
use crate::parameters::Parameters;

/// What a thread's copies of the counters take, in bytes for each candidate.
const BYTES_PER_COPY: usize = 40;

impl CandidateSet {
    /// The test's threads, as far as their copies fit the memory.
    pub(super) fn threads(&self, effort: &Effort) -> usize {
        effort.room_for(2 * BYTES_PER_COPY * self.nodes.len(), effort.threads()).max(1)
    }

    /// What `work` makes of each job. It must take back what it removes.
    pub(super) fn on_snapshots<J: Sync, T: Send>(
        &mut self,
        threads: usize,
        jobs: &[J],
        effort: &Effort,
        work: impl Fn(&mut CandidateSet, &J, &Effort) -> T + Sync,
    ) -> Vec<T> {
        match threads {
            1 => jobs.iter().map(|job| work(self, job, effort)).collect(),
            _ => effort.in_parallel(threads, jobs, |job, effort| {
                work(&mut self.fork(), job, effort)
            }),
        }
    }

    /// Probes the slot of each centre, unless `effort` says stop first.
    pub(super) fn probe(
        &mut self,
        slots: &[(usize, Slot)],
        threads: usize,
        parameters: &Parameters,
        deductions: &mut Deductions,
        effort: &Effort,
    ) -> Result<(), Conflict> {
        let groups = match threads {
            1 => 1,
            _ => (parameters.round_groups_per_thread * threads)
                .min(parameters.round_most_groups),
        };
        let jobs_of = |(at, (_, slot)): (usize, &(usize, Slot))| {
            let cases = slot.candidates.len();
            even_runs(cases, groups.min(cases)).map(move |places| (at, places))
        };
        let jobs: Vec<_> = slots.iter().enumerate().flat_map(jobs_of).collect();
        let found =
            self.on_snapshots(threads, &jobs, effort, |set, (at, places), effort| {
                set.always_gone(&slots[*at].1, places.clone(), usize::MAX, effort)
            });
        // Some cases may be missing then.
        if effort.should_stop() {
            return Ok(());
        }
        let mut by_slot = vec![Vec::new(); slots.len()];
        jobs.into_iter().zip(found).for_each(|((at, _), found)| by_slot[at].push(found));
        let gone = effort.in_parallel(threads, by_slot, |groups, _| {
            groups.into_iter().fold(None, intersection)
        });
        let mut most_gained = 0;
        for ((centre, slot), gone) in slots.iter().zip(gone) {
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
            deductions.visits[*centre] = Some(self.visit_now(*centre));
        }
        Ok(())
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

/// `None` stands for all candidates.
fn intersection(
    one: Option<Vec<Candidate>>,
    other: Option<Vec<Candidate>>,
) -> Option<Vec<Candidate>> {
    match (one, other) {
        (Some(mut one), Some(other)) => {
            let mut is_in_other = super::hinges::CandidateBits::default();
            let last = one.iter().chain(&other).max().map_or(0, |&last| last as usize);
            is_in_other.make_room(last + 1);
            other.iter().for_each(|&candidate| is_in_other.insert(candidate));
            Step::INTERSECT.spend(one.len() + other.len());
            one.retain(|&candidate| is_in_other.contains(candidate));
            Some(one)
        }
        (one, other) => one.or(other),
    }
}
