//! One process's part of a test that several workers run at once.
//!
//! Each part probes the slots of its own stripe of the centres. Between rounds it posts what
//! it has found, and takes in what the others have. It never waits for them: a probe that
//! has seen fewer removals only removes less.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use melt_data::{Outcome, SharedDeductions, Test, Work};
use melt_geometry::Edge;

use crate::candidates::Stripe;
use crate::effort::{Cores, Lane};

/// The mailbox between the test's thread and its worker.
pub struct Part {
    pub(super) lane: Arc<Lane>,
    /// Varies its dives from those of the other parts.
    pub(super) seed: u64,
    mail: Mutex<Mail>,
}

/// What the other parts have found, and where they are.
#[derive(Default)]
pub struct News {
    /// In the order in which they were stored, with none left out.
    pub additions: Vec<SharedDeductions>,
    /// The shortest edge of the best witness.
    pub lower: Option<Edge>,
    /// The search's virtual time.
    pub now: Work,
    pub stripe: Stripe,
}

#[derive(Default)]
struct Mail {
    found: Outcome,
    news: News,
    has_probed: bool,
}

impl Part {
    pub fn new(test: &Test, seed: u64, cores: Cores) -> Part {
        let lane = Lane::new(test.start, Work::UNLIMITED, cores, || ());
        Part { lane: lane.into(), seed, mail: Mutex::default() }
    }

    /// It takes that up with its next round.
    pub fn set_threads(&self, threads: usize) {
        self.lane.set_threads(threads);
    }

    pub fn hand_in(&self, mut news: News) {
        let known = &mut self.mail().news;
        news.additions.splice(..0, std::mem::take(&mut known.additions));
        *known = news;
    }

    /// What it has found since the last call, with all the work that it has done.
    pub fn collect(&self) -> Outcome {
        let spent = self.lane.spent();
        let found = std::mem::take(&mut self.mail().found);
        Outcome { work: spent.elapsed, total_work: spent.total, ..found }
    }

    /// Whether it has got through building the candidates and a first round.
    pub fn has_probed(&self) -> bool {
        self.mail().has_probed
    }

    pub(super) fn note_round(&self) {
        self.mail().has_probed = true;
    }

    pub(super) fn post(&self, add: impl FnOnce(&mut Outcome)) {
        add(&mut self.mail().found);
    }

    pub(super) fn post_addition(&self, addition: SharedDeductions) {
        self.post(|found| match found.additions.last_mut() {
            Some(last) if last.thresholds == addition.thresholds => {
                last.deductions.append(&addition.deductions);
            }
            _ => found.additions.push(addition),
        });
    }

    pub(super) fn has_addition(
        &self,
        is_wanted: impl Fn(&SharedDeductions) -> bool,
    ) -> bool {
        self.mail().news.additions.iter().any(is_wanted)
    }

    /// Those that do not hold yet stay, for when it has climbed.
    pub(super) fn take_additions(
        &self,
        holds: impl Fn(&SharedDeductions) -> bool,
    ) -> Vec<SharedDeductions> {
        self.mail().news.additions.extract_if(.., |it| holds(it)).collect()
    }

    /// The latest news, without the additions.
    pub(super) fn standing(&self) -> News {
        let News { lower, now, ref stripe, .. } = self.mail().news;
        News { additions: Vec::new(), lower, now, stripe: stripe.clone() }
    }

    fn mail(&self) -> MutexGuard<'_, Mail> {
        self.mail.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
