//! One thread for each running test.
//!
//! No work goes to rayon's global pool. That would ignore the caller's number of threads,
//! and hang in a process that was forked after the pool had started.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use melt_geometry::{PARALLEL_SIZE, PointSet, Triangle};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::helpers::Leader;
use crate::driver::lead_test;
use crate::jigsaw::Crew;
use crate::search::{Outcome, Progress, Test};
use crate::{Control, SolveError};

/// How often a cancellation is looked for.
const POLL: Duration = Duration::from_millis(20);

/// What a test starts from.
pub(super) struct Start {
    pub points: Arc<PointSet>,
    pub witness: Vec<Triangle>,
    pub progress: Arc<Progress>,
}

pub(super) struct Ended {
    pub test: Test,
    pub was_stopped: bool,
    pub outcome: Result<Outcome, SolveError>,
}

/// A test's number, and what it found.
type Report = (usize, Result<Outcome, SolveError>);

pub(super) struct Pool {
    running: Vec<Running>,
    started: usize,
    sender: Sender<Report>,
    reports: Receiver<Report>,
}

struct Running {
    number: usize,
    test: Test,
    control: Control,
    state: State,
    crew: Arc<Crew>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Working,
    /// Told to stop. It keeps its thread until it has handed in what it has.
    Recalled,
    /// Told to stop. Its thread counts as free.
    Cancelled,
}

/// Runs `work` on so many threads, if there are enough points for it to use several.
pub(super) fn on_threads<T: Send>(
    points: &PointSet,
    threads: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<T, SolveError> {
    if points.rows() < PARALLEL_SIZE {
        return Ok(work());
    }
    Ok(start_threads(threads)?.install(work))
}

fn start_threads(count: usize) -> Result<ThreadPool, SolveError> {
    let threads = ThreadPoolBuilder::new().num_threads(count).build();
    threads.map_err(|error| SolveError::Engine(format!("cannot start a thread: {error}")))
}

impl Pool {
    pub fn new() -> Pool {
        let (sender, reports) = channel();
        Pool { running: Vec::new(), started: 0, sender, reports }
    }

    pub fn is_empty(&self) -> bool {
        self.running.is_empty()
    }

    pub fn start(
        &mut self,
        test: Test,
        start: Start,
        control: &Control,
    ) -> Result<(), SolveError> {
        self.started += 1;
        let number = self.started;
        let control = control.detached();
        let crew = Arc::<Crew>::default();
        self.running.push(Running {
            number,
            test: test.clone(),
            control: control.clone(),
            state: State::Working,
            crew: crew.clone(),
        });
        let sender = self.sender.clone();
        // The thread ends once its work is done.
        start_threads(1)?.spawn(move || {
            let Start { points, witness, progress } = &start;
            let work =
                || lead_test(points, &test, witness, progress, Some(&crew), &control);
            let panicked = |_| Err(SolveError::Engine("a test panicked".into()));
            let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked);
            // That ends its helpers.
            control.cancel();
            // Nobody listens once the solve is over.
            let _ = sender.send((number, outcome));
        });
        Ok(())
    }

    /// A test that wants help.
    pub fn leader(&self) -> Option<Leader> {
        let mut working = self.running.iter().filter(|it| !it.control.should_stop());
        let Running { crew, control, .. } = working.find(|it| it.crew.wants_help())?;
        Some(Leader { crew: crew.clone(), control: control.clone() })
    }

    /// The running tests that have not been cancelled.
    pub fn wanted(&self) -> Vec<Test> {
        let wanted =
            self.running.iter().filter(|running| running.state != State::Cancelled);
        wanted.map(|running| running.test.clone()).collect()
    }

    pub fn cancel(&mut self, is_over: impl Fn(&Test) -> bool) {
        for running in self.running.iter_mut().filter(|running| is_over(&running.test)) {
            running.control.cancel();
            running.state = State::Cancelled;
        }
    }

    /// Stops tests whose progress the next ones are to start from.
    pub fn recall(&mut self, is_behind: impl Fn(&Test) -> bool) {
        let working = self.running.iter_mut().filter(|it| it.state == State::Working);
        for running in working.filter(|running| is_behind(&running.test)) {
            running.control.cancel();
            running.state = State::Recalled;
        }
    }

    /// Waits a moment for a test to end.
    pub fn next_ended(&mut self) -> Option<Ended> {
        let (number, outcome) = self.reports.recv_timeout(POLL).ok()?;
        let at = self.running.iter().position(|running| running.number == number)?;
        let Running { test, state, .. } = self.running.swap_remove(at);
        Some(Ended { test, was_stopped: state != State::Working, outcome })
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.cancel(|_| true);
    }
}

#[cfg(test)]
mod tests {
    use melt_geometry::Mesh;

    use super::*;
    use crate::Engine;
    use crate::search::TestKind;

    /// A test that works until it is stopped, since the hull has a short edge.
    fn start_endless_test(pool: &mut Pool, threshold: u64) -> Test {
        let points = Arc::new(PointSet::from_text("0 0\n1 0\n9 9\n0 8\n3 5\n").unwrap());
        let witness = Mesh::delaunay(&points).into_triangles();
        let test = Test {
            round: 30,
            ..Test::new(threshold, TestKind::Restart, Engine::Cadical)
        };
        let start = Start { points, witness, progress: Arc::default() };
        pool.start(test.clone(), start, &Control::default()).unwrap();
        test
    }

    #[test]
    fn a_recalled_test_keeps_its_thread_until_it_reports_and_a_cancelled_one_does_not() {
        let mut pool = Pool::new();
        let [recalled, cancelled] = [2, 3].map(|it| start_endless_test(&mut pool, it));
        pool.cancel(|test| *test == cancelled);
        pool.recall(|_| true);
        assert_eq!(pool.wanted(), [recalled]);
        while !pool.is_empty() {
            if let Some(ended) = pool.next_ended() {
                assert!(ended.was_stopped && ended.outcome.is_ok());
            }
        }
    }
}
