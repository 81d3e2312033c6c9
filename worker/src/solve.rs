//! The child process. It alone runs the solver and the verifier, so a crash, a hang or a
//! full memory costs one task.

use std::io;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use melt_data::Outcome;
use melt_geometry::PointSet;
use melt_proto::{thin_trace, v1};
use melt_provenance::cpu_seconds;
use melt_solver::driver::{Cores, KeptCandidates, Run};
use melt_solver::{Control, Strategy, bounds};
use nix::sys::prctl;
use nix::sys::signal::{SigSet, Signal};

use crate::answer::{add_outcome, heuristic_answer};
use crate::job::{Job, Reply, failure, permanent_failure};
use crate::switchboard::Switchboard;
use crate::{command, memory, shard, verify, watched};

const REPLY_INTERVAL: Duration = Duration::from_millis(20);

/// Serves a worker's jobs on the socket that is standard input, until that closes or the
/// worker dies.
pub fn serve_jobs() -> io::Result<()> {
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    prctl::set_name(c"melt-solver")?;
    // Slurm signals every process of a job. The worker must hand the task back, not see
    // a crash.
    SigSet::thread_block(&(Signal::SIGTERM | Signal::SIGINT))?;
    // Out of memory, the kernel should take this process and spare the worker.
    drop(std::fs::write("/proc/self/oom_score_adj", "1000"));
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let switchboard = Switchboard::new(socket)?;
    let mut known = None;
    while let Some(mut job) = switchboard.next_job()? {
        memory::reset_peak();
        let reply =
            Known::recall(&mut known, &mut job).and_then(|known| match &job.kind {
                Some(v1::task::Job::Command(task)) => {
                    command::run(&known.points, &job, task).map(Reply::from)
                }
                _ => measured(|| solve(known, &job, &switchboard)),
            });
        // The worker ends a child that has failed, so no test's thread is left over.
        let reply = reply.unwrap_or_else(|failure| Reply {
            failure: Some(failure),
            ..Reply::default()
        });
        switchboard.reply(&reply)?;
    }
    Ok(())
}

/// melt's own work, with what it has cost this process.
fn measured(
    work: impl FnOnce() -> Result<Reply, v1::Failure>,
) -> Result<Reply, v1::Failure> {
    let start = cpu_seconds();
    let reply = work();
    let (peak_memory_bytes, spent) = (memory::own_peak(), Some(cpu_seconds() - start));
    let mut reply = reply.map_err(|failure| v1::Failure {
        peak_memory_bytes,
        cpu_seconds: spent,
        ..failure
    })?;
    for answer in reply.later_answers.iter_mut().chain([&mut reply.answer]) {
        answer.peak_memory_bytes = peak_memory_bytes;
        answer.cpu_seconds = answer.cpu_seconds.or(spent);
    }
    Ok(reply)
}

/// What a child keeps of the last job's instance.
pub(crate) struct Known {
    instance: v1::Instance,
    pub points: Arc<PointSet>,
    pub candidates: Arc<KeptCandidates>,
}

impl Known {
    fn recall<'a>(
        last: &'a mut Option<Known>,
        job: &mut Job,
    ) -> Result<&'a Known, v1::Failure> {
        let uploaded = std::mem::take(&mut job.uploaded);
        let known = match last.take().filter(|known| known.instance == job.instance) {
            Some(known) => known,
            None => Known {
                instance: job.instance.clone(),
                points: job
                    .instance
                    .point_set(&uploaded)
                    .map_err(permanent_failure)?
                    .into(),
                candidates: Arc::default(),
            },
        };
        Ok(last.insert(known))
    }
}

fn solve(
    known: &Known,
    job: &Job,
    switchboard: &Switchboard,
) -> Result<Reply, v1::Failure> {
    let points = &known.points;
    let unreadable =
        |error| failure(format!("this worker cannot read the task: {error}"));
    let start = Instant::now();
    let mut reply = match &job.kind {
        Some(v1::task::Job::BoundsOnly(_)) => {
            let answer = find_bounds(points, job);
            let later_answers = find_later_bounds(job, start);
            return Ok(Reply { later_answers, ..Reply::from(answer) });
        }
        Some(v1::task::Job::StrategyJson(strategy)) => start_search(
            points,
            job,
            &serde_json::from_str(strategy).map_err(unreadable)?,
            &switchboard.cores,
        )?,
        Some(v1::task::Job::TestJson(test)) => watched::run(
            known,
            job,
            &serde_json::from_str(test).map_err(unreadable)?,
            switchboard,
        )?,
        Some(v1::task::Job::Verify(_)) => {
            let verifier_verdict = Some(verify::verdict(points, &job.stored)?);
            Reply::from(v1::Answer { verifier_verdict, ..v1::Answer::default() })
        }
        Some(v1::task::Job::Command(_)) | None => {
            return Err(failure("this worker does not know the task's kind"));
        }
    };
    reply.answer.seconds = start.elapsed().as_secs_f64();
    reply.answer.out_of_time |= watched::is_used_up(start.elapsed(), job.time_limit());
    Ok(reply)
}

fn find_bounds(points: &PointSet, job: &Job) -> v1::Answer {
    let (start, cpu_start) = (Instant::now(), cpu_seconds());
    let found = bounds(points, &Control::with_time_limit(job.time_limit()));
    let seconds = start.elapsed().as_secs_f64();
    let timings = [("bounds".into(), seconds)].into();
    let cpu_seconds = Some(cpu_seconds() - cpu_start);
    v1::Answer { seconds, cpu_seconds, timings, ..heuristic_answer(&found) }
}

/// The bounds of a small set take less time than passing a job and its reply does, so
/// one reply brings those of several.
fn find_later_bounds(job: &Job, start: Instant) -> Vec<v1::Answer> {
    (1..=job.followers as usize)
        .take_while(|_| start.elapsed() < REPLY_INTERVAL)
        .map_while(|offset| job.instance.nth(offset).point_set(&[]).ok())
        .map(|points| find_bounds(&points, job))
        .collect()
}

fn start_search(
    points: &Arc<PointSet>,
    job: &Job,
    strategy: &Strategy,
    cores: &Cores,
) -> Result<Reply, v1::Failure> {
    let start = Instant::now();
    let run = shard::run(points, job, strategy, cores);
    let Run { solution, statistics, least_length, tests, progress, is_stuck, .. } =
        run.map_err(|error| watched::test_failure(&error, start))?;
    let mut answer = heuristic_answer(&solution.heuristic);
    answer.quick_tests = shard::quick_tests(&tests);
    answer.trace = statistics.trace.iter().map(Into::into).collect();
    thin_trace(&mut answer.trace);
    if let Some(length) = &least_length {
        answer.least_length_json =
            serde_json::to_string(length).map_err(permanent_failure)?;
    }
    let outcome = Outcome {
        witness: Some((solution.triangles, solution.lower)),
        refutation: Some((solution.upper, solution.certificate)),
        progress: Arc::unwrap_or_clone(progress),
        timings: solution.timings,
        work: statistics.work,
        total_work: statistics.total_work,
        ..Outcome::default()
    };
    add_outcome(&mut answer, points, outcome)?;
    Ok(Reply { stuck: is_stuck, ..Reply::from(answer) })
}
