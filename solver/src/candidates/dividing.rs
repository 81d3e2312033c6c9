//! A round on several threads.
//!
//! Each half of a slot's cases is a job, which goes on from a copy of the state that both halves
//! share. So the threads together remove no more than one would.

use std::sync::Arc;

use super::hinges::CandidateBits;
use super::round::{Findings, Rating, Round};
use super::star::Slot;
use super::{Candidate, CandidateSet};
use crate::effort::{Effort, Step};
use crate::parameters::Parameters;

/// What a thread's copies and findings take, in bytes for each candidate.
const BYTES_PER_THREAD: usize = 140;

enum Job<'a> {
    /// Those of the slot with this number that are `kept`, in the state that has only the
    /// `others` besides.
    Cases {
        slot: usize,
        state: Arc<CandidateSet>,
        kept: &'a [Candidate],
        others: &'a [Candidate],
    },
    LookAhead(usize),
}

enum Finding {
    /// In some cases of the slot with this number.
    Gone(usize, Vec<Candidate>, CandidateBits),
    Rated(Rating),
    Nothing,
}

impl CandidateSet {
    /// The test's threads, as far as their copies fit the memory.
    pub(super) fn threads(&self, effort: &Effort) -> usize {
        effort.room_for(BYTES_PER_THREAD * self.nodes.len(), effort.threads()).max(1)
    }

    pub(super) fn find_at_once(
        &self,
        round: &Round,
        slots: &[Slot],
        parameters: &Parameters,
        effort: &Effort,
    ) -> Findings {
        let cases: usize = slots.iter().map(|slot| slot.candidates.len()).sum();
        let most_cases = cases.div_ceil(parameters.round_jobs_per_thread * round.threads);
        let snapshot = Arc::new(self.fork());
        // The widest slots start first, and the look-aheads fill the gaps at the end.
        let mut order = Vec::from_iter(slots.iter().enumerate());
        order.sort_by_key(|(_, slot)| std::cmp::Reverse(slot.candidates.len()));
        let probes = order.into_iter().map(|(slot, it)| Job::Cases {
            slot,
            state: snapshot.clone(),
            kept: &it.candidates,
            others: &[],
        });
        let jobs = probes.chain(round.looked_at.iter().copied().map(Job::LookAhead));
        let found = effort.in_trees(round.threads, jobs.collect(), |job, effort| {
            self.do_job(job, most_cases, parameters, effort)
        });
        let (mut gone, mut ratings) = (vec![None::<Vec<_>>; slots.len()], Vec::new());
        for finding in found {
            match finding {
                Finding::Gone(slot, list, bits) => match &mut gone[slot] {
                    Some(so_far) => {
                        Step::INTERSECT.spend(so_far.len());
                        so_far.retain(|&candidate| bits.contains(candidate));
                    }
                    none => *none = Some(list),
                },
                Finding::Rated(rating) => ratings.push(rating),
                Finding::Nothing => {}
            }
        }
        (gone, ratings)
    }

    /// A job with more than `most_cases` leaves each half to another.
    fn do_job<'a>(
        &self,
        job: Job<'a>,
        most_cases: usize,
        parameters: &Parameters,
        effort: &Effort,
    ) -> (Finding, Vec<Job<'a>>) {
        let (slot, mut set, kept, others) = match job {
            Job::Cases { slot, state, kept, others } => {
                (slot, state.fork(), kept, others)
            }
            Job::LookAhead(centre) => {
                let rating = self.fork().look_ahead(centre, parameters, effort);
                return (Finding::Rated(rating), Vec::new());
            }
        };
        if effort.should_stop() || set.remove(others.iter().copied()).is_err() {
            return (Finding::Nothing, Vec::new());
        }
        if kept.len() > most_cases.max(1) {
            let ((first, second), state) = (kept.split_at(kept.len() / 2), Arc::new(set));
            let half =
                |(kept, others)| Job::Cases { slot, state: state.clone(), kept, others };
            return (
                Finding::Nothing,
                [(first, second), (second, first)].map(half).into(),
            );
        }
        set.expect_large_removals();
        let gone = set.always_gone(kept, self.removed.len(), usize::MAX, effort);
        let finding = gone.map_or(Finding::Nothing, |gone| {
            let mut bits = CandidateBits::default();
            bits.make_room(self.triangles.len());
            gone.iter().for_each(|&candidate| bits.insert(candidate));
            Step::INTERSECT.spend(gone.len());
            Finding::Gone(slot, gone, bits)
        });
        (finding, Vec::new())
    }
}
