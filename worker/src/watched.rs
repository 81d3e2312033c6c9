//! One threshold test, on a thread that the child can leave behind.
//!
//! HiGHS may overrun its time without bound. That is a timeout, not a fault.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use melt_data::{Bound, Outcome, Progress, SharedDeductions, Test, Work};
use melt_proto::v1;
use melt_provenance::cpu_seconds;
use melt_solver::driver::{News, Part, Start, Stripe, run_test};
use melt_solver::{Control, SolveError, engine_version};

use crate::answer::add_outcome;
use crate::job::{Job, Reply, Request, failure, overrun_limit, permanent_failure};
use crate::solve::Known;
use crate::switchboard::{Event, Switchboard};

const TEST_STACK_BYTES: usize = 64 << 20;
/// Engines stop a little before their deadline.
const USABLE_TIME: f64 = 0.99;

pub(crate) fn is_used_up(elapsed: Duration, limit: Duration) -> bool {
    elapsed >= limit.mul_f64(USABLE_TIME)
}

pub(crate) fn run(
    known: &Known,
    job: &Job,
    test: &Test,
    switchboard: &Switchboard,
) -> Result<Reply, v1::Failure> {
    let (started, cpu_start) = (Instant::now(), cpu_seconds());
    let control = Control::with_time_limit(job.time_limit());
    let part = job.news.as_ref().map(|news| {
        let part = Part::new(test, job.part_seed, switchboard.cores.clone());
        hand_in(&part, news).map(|()| Arc::new(part))
    });
    let part = part.transpose()?;
    spawn(known, job, test, part.clone(), &control, switchboard)?;
    let reply = |outcome: Outcome| {
        let mut answer = v1::Answer {
            seconds: started.elapsed().as_secs_f64(),
            cpu_seconds: Some(cpu_seconds() - cpu_start),
            has_probed: part.as_ref().is_some_and(|part| part.has_probed()),
            engine: if outcome.used_engine { engine_name(test) } else { String::new() },
            ..v1::Answer::default()
        };
        add_outcome(&mut answer, &known.points, outcome).map(|()| Reply::from(answer))
    };
    let deadline = started + overrun_limit(job.time_limit(), job.instance.points);
    let mut is_stopped = false;
    let ended = loop {
        let request = match switchboard.next_event(deadline) {
            Some(Event::Request(Ok(Some(request)))) => request,
            // The panic is on standard error, where the worker looks for a crash's cause.
            Some(Event::Ended(result)) => {
                break Some(result.unwrap_or_else(|panic| resume_unwind(panic)));
            }
            _ => break None,
        };
        let Request { cores, news, checkpoint, stop, .. } = request;
        if stop {
            is_stopped = true;
            control.cancel();
        }
        let Some(part) = &part else { continue };
        cores.into_iter().for_each(|cores| part.set_threads(cores as usize));
        news.iter().try_for_each(|news| hand_in(part, news))?;
        if checkpoint {
            let reply = Reply { is_checkpoint: true, ..reply(part.collect())? };
            switchboard.reply(&reply).map_err(|error| failure(error.to_string()))?;
        }
    };
    let stuck = ended.is_none();
    let mut outcome = match ended {
        Some(result) => result.map_err(|error| test_failure(&error, started))?,
        None => {
            let mut outcome = Outcome { used_engine: true, ..Outcome::default() };
            outcome.timings.0.insert("engine".into(), started.elapsed().as_secs_f64());
            outcome
        }
    };
    outcome.additions = part.iter().flat_map(|part| part.collect().additions).collect();
    let mut reply = Reply { stuck, ..reply(outcome)? };
    reply.answer.out_of_time = is_stopped;
    Ok(reply)
}

fn spawn(
    known: &Known,
    job: &Job,
    test: &Test,
    part: Option<Arc<Part>>,
    control: &Control,
    switchboard: &Switchboard,
) -> Result<(), v1::Failure> {
    let witness = job.input.witness.clone().unwrap_or_default();
    let start = Start {
        witness: witness.triangles(&known.points).map_err(permanent_failure)?,
        progress: Progress::from_bytes(&job.input.progress).into(),
        kept: known.candidates.clone(),
        part,
    };
    let (points, test, control) = (known.points.clone(), test.clone(), control.clone());
    let (memory, sender) = (job.memory, switchboard.sender.clone());
    let work = move || {
        let run = || run_test(&points, &test, &start, memory, &control);
        drop(sender.send(Event::Ended(catch_unwind(AssertUnwindSafe(run)).into())));
    };
    let thread = std::thread::Builder::new().name("test".into());
    let thread = thread.stack_size(TEST_STACK_BYTES).spawn(work);
    thread.map(drop).map_err(|error| failure(format!("cannot start a thread: {error}")))
}

fn hand_in(part: &Part, news: &v1::News) -> Result<(), v1::Failure> {
    // Without one of them, the proofs of the later ones would have a gap.
    let additions =
        news.additions.iter().map(|bytes| SharedDeductions::from_bytes(bytes));
    let additions = additions
        .collect::<Option<_>>()
        .ok_or_else(|| failure("another part's deductions are damaged"))?;
    let lower = news.lower.as_ref().and_then(|lower| Bound::try_from(lower).ok());
    let [first, own, all] =
        [news.first_part, news.own_parts, news.all_parts].map(|it| it as usize);
    part.hand_in(News {
        additions,
        lower: lower.map(|lower| lower.edge),
        now: Work::from_units(news.work),
        stripe: Stripe { own: first..first + own, all: all.max(1) },
    });
    Ok(())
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
