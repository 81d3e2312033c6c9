//! One thread for each running test, and the order in which their outcomes count.
//!
//! Threads run free, and outcomes count as they come, unless the pool is *in step*. Then
//! it is a conservative parallel simulation: every test pauses at the same virtual time,
//! the *gate*, and the driver acts only while all are paused or over. So what it sees and
//! does depends on the counted work alone.
//!
//! No work goes to rayon's global pool. That would ignore the caller's number of threads,
//! and hang in a process that was forked after the pool had started.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use melt_data::{Outcome, Test, Work};
use melt_geometry::{PARALLEL_SIZE, PointSet};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::effort::{Cores, Effort, Lane};
use crate::subsolvers::{self, Start};
use crate::{Control, SolveError};

/// How often a cancellation is looked for.
const POLL: Duration = Duration::from_millis(20);
/// That of a main thread on Linux.
const STACK_BYTES: usize = 8 << 20;
/// The gate moves on by this share of the virtual time, and at least by the second. A
/// test learns so much later that it is to stop.
const STRIDE: f64 = 1.0 / 64.0;
const LEAST_STRIDE: Work = Work::from_units(0.002);

pub(super) struct Report {
    pub test: Test,
    pub outcome: Result<Outcome, SolveError>,
    pub was_stopped: bool,
    pub seconds: f64,
}

enum State {
    Working,
    Paused,
    Over(Box<Report>),
}

/// A test's number, and its new state.
type Message = (usize, State);

struct Running {
    number: usize,
    test: Test,
    lane: Arc<Lane>,
    state: State,
    thread: ThreadPool,
}

pub(super) struct Pool {
    running: Vec<Running>,
    /// Each new thread may reserve memory of its own, so they are used again.
    idle: Vec<ThreadPool>,
    started: usize,
    channel: (Sender<Message>, Receiver<Message>),
    now: Work,
    /// `None` unless in step.
    gate: Option<Work>,
    cores: Cores,
    control: Control,
}

/// Runs `work` on all `cores`, if there are enough points for it to use several.
pub(super) fn on_threads<T: Send>(
    points: &PointSet,
    cores: &Cores,
    work: impl FnOnce() -> T + Send,
) -> Result<T, SolveError> {
    if points.rows() < PARALLEL_SIZE {
        return Ok(work());
    }
    Ok(start_threads(cores.get())?.install(work))
}

fn start_threads(count: usize) -> Result<ThreadPool, SolveError> {
    let threads =
        ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES).build();
    threads.map_err(|error| SolveError::Engine(format!("cannot start a thread: {error}")))
}

impl Running {
    /// The virtual time that it has reached.
    fn now(&self) -> Work {
        match &self.state {
            State::Over(report) => match &report.outcome {
                Ok(outcome) => self.test.start + outcome.work,
                Err(_) => self.lane.now(),
            },
            _ => self.lane.now(),
        }
    }
}

impl Pool {
    pub fn new(now: Work, cores: Cores, is_in_step: bool, control: &Control) -> Pool {
        Pool {
            running: Vec::new(),
            idle: Vec::new(),
            started: 0,
            channel: channel(),
            now,
            gate: is_in_step.then_some(now),
            cores,
            control: control.clone(),
        }
    }

    /// The virtual time of the last report, or of the last look without one.
    pub fn now(&self) -> Work {
        self.now
    }

    pub fn start(
        &mut self,
        points: &Arc<PointSet>,
        test: &Test,
        start: Start,
        effort: Effort,
        threads: usize,
    ) -> Result<(), SolveError> {
        let thread = self.idle.pop().map_or_else(|| start_threads(1), Ok)?;
        self.started += 1;
        let number = self.started;
        // Nobody listens once the solve is over.
        let sender = self.channel.0.clone();
        let tell = move |state| drop(sender.send((number, state)));
        let on_pause = tell.clone();
        // In step, it waits for a core at its first check-in.
        let gate = self.gate.map_or(Work::UNLIMITED, |_| Work::default());
        let lane = Lane::new(test.start, gate, self.cores.clone(), move || {
            on_pause(State::Paused)
        });
        let lane = Arc::new(lane);
        lane.set_threads(threads);
        let effort = Effort { lane: Some(lane.clone()), ..effort };
        let running =
            Running { number, test: test.clone(), lane, state: State::Working, thread };
        let (points, test, lane) = (points.clone(), test.clone(), running.lane.clone());
        running.thread.spawn(move || {
            let started = Instant::now();
            let work = || subsolvers::run(&points, &test, &start, &effort);
            let panicked = |_| Err(SolveError::Engine("a test panicked".into()));
            let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked);
            let end = outcome.as_ref().map_or(test.start, |it| test.start + it.work);
            let was_stopped =
                lane.is_stopped() || end >= effort.until || effort.control.should_stop();
            let seconds = started.elapsed().as_secs_f64();
            tell(State::Over(Box::new(Report { test, outcome, was_stopped, seconds })));
        });
        self.running.push(running);
        Ok(())
    }

    /// Tells tests to hand in what they have.
    pub fn stop(&self, is_outdated: impl Fn(&Test) -> bool) {
        self.running
            .iter()
            .filter(|it| is_outdated(&it.test))
            .for_each(|it| it.lane.stop());
    }

    pub fn set_threads(&self, threads: impl Fn(&Test) -> usize) {
        self.running.iter().for_each(|it| it.lane.set_threads(threads(&it.test)));
    }

    /// The next test to end, or `None` after a while without one.
    pub fn next_report(&mut self) -> Option<Report> {
        while let Some(gate) = self.gate {
            if !self.bring_all_to(gate) {
                self.let_go();
            } else if let Some(report) = self.take_first_over(gate) {
                return Some(report);
            } else if self.now < gate {
                self.now = gate;
                return None;
            } else {
                let earliest = self.running.iter().map(Running::now).min()?;
                self.gate = Some(earliest + LEAST_STRIDE.max(earliest * STRIDE));
            }
        }
        if self.running.iter().all(|it| !matches!(it.state, State::Over(_))) {
            self.listen();
        }
        self.now = self.running.iter().map(Running::now).fold(self.now, Work::max);
        self.take_first_over(Work::UNLIMITED)
    }

    /// Ends the tests that are left, and gives the work that each has done.
    pub fn abandon(self) -> Vec<(Test, Work)> {
        let work = |it: &Running| (it.test.clone(), it.lane.spent().total);
        self.running.iter().map(work).collect()
    }

    /// Runs each test until it is over or at the `gate`. False if the time limit or a
    /// cancellation comes first.
    fn bring_all_to(&mut self, gate: Work) -> bool {
        while !self.control.should_stop() {
            let is_working = |it: &&Running| matches!(it.state, State::Working);
            let working = self.running.iter().filter(is_working).count();
            let is_behind =
                |it: &&mut Running| matches!(it.state, State::Paused) && it.now() < gate;
            match self.running.iter_mut().find(is_behind) {
                Some(behind) if working < self.cores.get() => {
                    behind.state = State::Working;
                    behind.lane.open_until(gate);
                }
                None if working == 0 => return true,
                _ => self.listen(),
            }
        }
        false
    }

    fn listen(&mut self) {
        if let Ok((number, state)) = self.channel.1.recv_timeout(POLL)
            && let Some(running) = self.running.iter_mut().find(|it| it.number == number)
        {
            running.state = state;
        }
    }

    fn take_first_over(&mut self, by: Work) -> Option<Report> {
        let over = self.running.iter().enumerate();
        let over = over.filter(|(_, it)| matches!(it.state, State::Over(_)));
        let (end, at) =
            over.map(|(at, it)| (it.now(), at)).min().filter(|it| it.0 <= by)?;
        self.now = self.now.max(end);
        let Running { state, thread, .. } = self.running.remove(at);
        self.idle.push(thread);
        let State::Over(report) = state else { return None };
        Some(*report)
    }

    /// From now on the threads run free.
    fn let_go(&mut self) {
        self.gate = None;
        self.running.iter().for_each(|it| it.lane.open_until(Work::UNLIMITED));
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.stop(|_| true);
        self.let_go();
    }
}
