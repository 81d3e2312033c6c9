//! Lends threads to the `cases` test of a small set, which the whole solve waits for.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::jigsaw::Crew;
use crate::{Control, SolveError};

/// Helpers get so many times the time of the other tests. Those mostly look for the
/// witness, which cases find late.
const SHARE: f64 = 1.5;
/// More would mostly find what another has just found.
const MOST_HELPERS: usize = 15;
/// A thread is lent for this long at a time.
const TURN: Duration = Duration::from_secs(1);
/// How long a helper waits when there is nothing on offer.
const PAUSE: Duration = Duration::from_millis(2);

/// A test that wants help, and the control that ends with it.
pub(super) struct Leader {
    pub crew: Arc<Crew>,
    pub control: Control,
}

pub(super) struct Helpers {
    threads: Vec<JoinHandle<()>>,
    /// The turns that helpers are owed.
    credit: f64,
    counted_at: Instant,
}

impl Helpers {
    pub fn new() -> Helpers {
        Helpers { threads: Vec::new(), credit: 1.0, counted_at: Instant::now() }
    }

    /// Lends those of the `spare` threads that are due, and returns how many are left. The
    /// `running` tests include the leader's.
    pub fn lend(
        &mut self,
        leader: Option<Leader>,
        running: usize,
        spare: usize,
    ) -> Result<usize, SolveError> {
        for ended in self.threads.extract_if(.., |thread| thread.is_finished()) {
            ended.join().map_err(|_| SolveError::Engine("a helper panicked".into()))?;
        }
        let elapsed = std::mem::replace(&mut self.counted_at, Instant::now()).elapsed();
        if let Some(leader) = leader {
            let others = running.saturating_sub(1) as f64;
            self.credit += SHARE * others * elapsed.div_duration_f64(TURN);
            while self.credit > 0.0 && self.threads.len() < spare.min(MOST_HELPERS) {
                // The solve does without a thread that cannot start.
                let Ok(thread) = leader.start_helper() else { break };
                self.threads.push(thread);
                self.credit -= 1.0;
            }
        }
        Ok(spare.saturating_sub(self.threads.len()))
    }
}

impl Leader {
    fn start_helper(&self) -> std::io::Result<JoinHandle<()>> {
        let (crew, control) = (self.crew.clone(), self.control.clone());
        thread::Builder::new().spawn(move || {
            let turn = control.within(TURN);
            while crew.wants_help() && !turn.should_stop() {
                if !crew.help(&control) {
                    thread::sleep(PAUSE);
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One that never has anything on offer.
    fn leader(control: &Control) -> Option<Leader> {
        let crew = Arc::<Crew>::default();
        crew.invite();
        Some(Leader { crew, control: control.clone() })
    }

    #[test]
    fn helpers_take_only_spare_threads_and_only_the_turns_that_they_are_owed() {
        let control = Control::default();
        for (credit, spare, left) in
            [(1.0, 0, 0), (0.0, 3, 3), (2.0, 3, 1), (9.0, 3, 0), (99.0, 20, 5)]
        {
            let mut helpers = Helpers { credit, ..Helpers::new() };
            assert_eq!(helpers.lend(None, 1, spare).unwrap(), spare);
            assert_eq!(helpers.lend(leader(&control), 1, spare).unwrap(), left);
        }
        control.cancel();
    }

    #[test]
    fn other_tests_earn_helpers_their_turns_and_get_the_threads_back() {
        let control = Control::default();
        let counted_at = Instant::now().checked_sub(TURN).unwrap();
        let mut helpers = Helpers { credit: 0.0, counted_at, ..Helpers::new() };
        assert_eq!(helpers.lend(leader(&control), 3, 3).unwrap(), 0);
        control.cancel();
        while helpers.lend(None, 0, 3).unwrap() < 3 {
            thread::yield_now();
        }
    }
}
