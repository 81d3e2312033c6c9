//! One threshold test, on a thread that the child can leave behind.
//!
//! HiGHS may overrun its time without bound. That is a timeout, not a fault.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use melt_data::{Outcome, Progress, Test};
use melt_geometry::{PointSet, Triangle};
use melt_proto::v1;
use melt_solver::driver::run_test;
use melt_solver::{Control, SolveError, engine_version};

use crate::job::{failure, overrun_limit};

const TEST_STACK_BYTES: usize = 64 << 20;
/// Engines stop a little before their deadline.
const USABLE_TIME: f64 = 0.99;

/// What a test starts from.
pub(crate) struct TestStart {
    pub witness: Vec<Triangle>,
    pub progress: Progress,
    /// The bytes that it may plan with.
    pub memory: u64,
}

pub(crate) struct EndedTest {
    pub outcome: Outcome,
    /// Name and version, or empty if no engine ran.
    pub engine: String,
    /// Its thread is still running, so the child must be killed.
    pub is_stuck: bool,
}

pub(crate) fn is_used_up(elapsed: Duration, limit: Duration) -> bool {
    elapsed >= limit.mul_f64(USABLE_TIME)
}

pub(crate) fn run(
    points: &Arc<PointSet>,
    test: &Test,
    TestStart { witness, progress, memory }: TestStart,
    limit: Duration,
) -> Result<EndedTest, v1::Failure> {
    let start = Instant::now();
    let control = Control::with_time_limit(limit);
    let (sender, receiver) = mpsc::channel();
    let work = {
        let points = points.clone();
        let test = test.clone();
        move || {
            drop(
                sender
                    .send(run_test(&points, &test, witness, progress, memory, &control)),
            )
        }
    };
    let thread = std::thread::Builder::new().name("test".into());
    let thread = thread.stack_size(TEST_STACK_BYTES).spawn(work);
    let thread =
        thread.map_err(|error| failure(format!("cannot start a thread: {error}")))?;
    let ended = match receiver.recv_timeout(overrun_limit(limit, points.len() as u32)) {
        Ok(result) => Some(result.map_err(|error| test_failure(&error, start))?),
        Err(RecvTimeoutError::Timeout) => None,
        // The panic is on standard error, where the worker looks for a crash's cause.
        Err(RecvTimeoutError::Disconnected) => {
            std::panic::resume_unwind(thread.join().err().unwrap_or(Box::new(())))
        }
    };
    let is_stuck = ended.is_none();
    let mut outcome = ended.unwrap_or_default();
    if is_stuck {
        outcome.timings.0.insert("engine".into(), start.elapsed().as_secs_f64());
    }
    let engine = match outcome.used_engine || is_stuck {
        true => engine_name(test),
        false => String::new(),
    };
    Ok(EndedTest { outcome, engine, is_stuck })
}

pub(crate) fn engine_name(test: &Test) -> String {
    format!("{} {}", test.engine, engine_version(test.engine))
}

pub(crate) fn test_failure(error: &SolveError, start: Instant) -> v1::Failure {
    v1::Failure {
        cause: error.to_string(),
        permanent: matches!(error, SolveError::TooLarge(_) | SolveError::InvalidTest(_)),
        contradiction: matches!(error, SolveError::Contradiction(_)),
        seconds: start.elapsed().as_secs_f64(),
        ..v1::Failure::default()
    }
}
