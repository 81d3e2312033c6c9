//! A user's own solver on one instance: its files, its run, and the verdict on its answer.

mod allowed;
mod answers;
mod keeper;
mod order;
mod placeholders;
mod tree;

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::sync::mpsc;
use std::{fs, io, thread};

use melt_data::{Bound, Method, PaperOptions, Solution, Strategy, witness};
use melt_geometry::{PointId, PointSet};
use melt_proto::{pack_certificate, thin_trace, v1};
use melt_solver::Control;
use melt_solver::driver::preprocess;

pub use self::allowed::{AllowedCommand, CommandError};
use self::answers::{Answers, Flaw};
pub use self::keeper::{KEEPER_COMMAND, keep_command};
use self::order::{Account, Ending, Keeper, Order};
use self::placeholders::{Arguments, Placeholder};
pub(crate) use self::tree::Tree;
use crate::answer::heuristic_answer;
use crate::job::{Job, failure, permanent_failure};

const POINTS: &str = "points.xy";
const SEGMENTS: &str = "segments.txt";
const BOUNDARY: &str = "boundary.txt";
const OUT: &str = "triangles";

/// The answer's times and memory are the program's alone.
pub(crate) fn run(
    points: &PointSet,
    job: &Job,
    task: &v1::Command,
) -> Result<v1::Answer, v1::Failure> {
    let cannot_run =
        |error: io::Error| failure(format!("cannot run the command: {error}"));
    let arguments = Arguments::of(&job.command).map_err(permanent_failure)?;
    if !points.domain().is_plain() && !arguments.give_domain() {
        return Err(permanent_failure(CommandError::Domain));
    }
    // Another host may have the program.
    let program = allowed::find_program(&job.command, job.folder())
        .map_err(|error| failure(error.to_string()))?;
    let scratch =
        tempfile::Builder::new().prefix("melt-").tempdir().map_err(cannot_run)?;
    let scratch = scratch.path();
    let mut keeper = Keeper::spawn(scratch).map_err(cannot_run)?;
    write_inputs(points, &arguments, scratch).map_err(cannot_run)?;
    let order = order(&program, &arguments, scratch, job, task);
    let mut answers =
        Answers::new(points, &scratch.join(OUT), order.seconds).map_err(cannot_run)?;
    let account = thread::scope(|scope| {
        let (_running, until_ended) = mpsc::channel();
        thread::Builder::new().spawn_scoped(scope, || answers.follow(until_ended))?;
        keeper.carry_out(&order)
    });
    drop(keeper);
    let account = account.map_err(cannot_run)?;
    match fault(&account, &answers, &order) {
        None => answer(points, job, answers, &account),
        Some(fault) => Err(v1::Failure {
            cause: match account.last_words.as_str() {
                "" => fault.cause,
                words => format!("{}. Its standard error ends: {words}", fault.cause),
            },
            seconds: account.seconds,
            cpu_seconds: Some(account.cpu_seconds),
            peak_memory_bytes: account.peak_memory,
            ..fault
        }),
    }
}

fn write_inputs(
    points: &PointSet,
    arguments: &Arguments,
    scratch: &Path,
) -> io::Result<()> {
    fn lines<T: std::fmt::Display>(pairs: impl Iterator<Item = [T; 2]>) -> String {
        pairs.map(|[a, b]| format!("{a} {b}\n")).collect()
    }
    let rows = 0..points.rows() as PointId;
    fs::write(scratch.join(POINTS), lines(rows.map(|row| points.coordinates(row))))?;
    if arguments.give_domain() {
        let domain = points.domain();
        fs::write(
            scratch.join(SEGMENTS),
            lines(domain.segments().iter().map(|it| it.ends())),
        )?;
        fs::write(scratch.join(BOUNDARY), lines(domain.boundary().iter().copied()))?;
    }
    Ok(())
}

fn order(
    program: &Path,
    arguments: &Arguments,
    scratch: &Path,
    job: &Job,
    task: &v1::Command,
) -> Order {
    let file = |name| scratch.join(name).into_os_string();
    let value = |placeholder| match placeholder {
        Placeholder::Points => file(POINTS),
        Placeholder::Segments => file(SEGMENTS),
        Placeholder::Boundary => file(BOUNDARY),
        Placeholder::Out => file(OUT),
        Placeholder::Seed => task.seed.to_string().into(),
        Placeholder::TimeLimit => job.time_limit_seconds.to_string().into(),
    };
    // A file that no argument names is a standard stream.
    let stream = |placeholder| match arguments.have(placeholder) {
        true => b"/dev/null".to_vec(),
        false => value(placeholder).into_vec(),
    };
    Order {
        program: OsStr::as_bytes(program.as_ref()).to_vec(),
        arguments: arguments.filled(value).into_iter().map(OsString::into_vec).collect(),
        folder: job.folder.clone(),
        stdin: stream(Placeholder::Points),
        stdout: stream(Placeholder::Out),
        seconds: job.time_limit().as_secs_f64(),
        memory: job.memory,
    }
}

/// `None` if the last true triangulation counts. What a program was writing when it was
/// cut off does not spoil that.
fn fault(account: &Account, answers: &Answers, order: &Order) -> Option<v1::Failure> {
    let memory = format!(
        "out of memory: the command took {} MiB, over its limit of {} MiB, which `memory` \
         in [[solvers]] sets",
        account.peak_memory >> 20,
        order.memory >> 20
    );
    let ending = match account.ending() {
        Ending::NotStarted => {
            return Some(failure(format!("cannot run the command: {}", account.remark)));
        }
        Ending::Interrupted => {
            return Some(failure("the command was stopped from outside"));
        }
        Ending::Finished | Ending::Crashed if account.peak_memory > order.memory => {
            return Some(permanent_failure(memory));
        }
        Ending::Finished => "the command ended".into(),
        Ending::Crashed => format!("the command {}", account.remark),
        Ending::OutOfTime => {
            format!("the command reached its time limit of {} s", order.seconds)
        }
        Ending::OutOfMemory => memory,
    };
    let flaw = answers.flaw.as_ref()?;
    let is_whole = matches!(flaw, Flaw::False { is_whole: true, .. });
    let was_cut_off = account.ending() != Ending::Finished && !is_whole;
    (answers.triangles.is_empty() || !was_cut_off)
        .then(|| permanent_failure(format!("{ending}, and {flaw}")))
}

fn answer(
    points: &PointSet,
    job: &Job,
    answers: Answers,
    account: &Account,
) -> Result<v1::Answer, v1::Failure> {
    let lower =
        witness::check_witness(points, &answers.triangles).map_err(permanent_failure)?;
    let Solution { mut upper, certificate, heuristic, .. } = first_bounds(points, job);
    if upper.squared == lower.squared {
        upper = Bound { index: lower.index, ..upper };
    }
    let as_move = |&(seconds, length): &(f64, f64)| v1::Move {
        seconds: seconds.min(account.seconds),
        lower: Some(length),
        upper: Some(upper.length()),
    };
    let mut trace = answers.moves.iter().map(as_move).collect();
    thin_trace(&mut trace);
    Ok(v1::Answer {
        lower: Some((&lower).into()),
        witness: Some(answers.triangles[..].into()),
        upper: Some((&upper).into()),
        packed_certificate: pack_certificate(&certificate).map_err(permanent_failure)?,
        seconds: account.seconds,
        cpu_seconds: Some(account.cpu_seconds),
        peak_memory_bytes: account.peak_memory,
        out_of_time: account.ending() == Ending::OutOfTime,
        trace,
        ..heuristic_answer(&heuristic)
    })
}

/// The paper's preprocessing, which has the bounds without a search.
fn first_bounds(points: &PointSet, job: &Job) -> Solution {
    let mut strategy = Strategy::default();
    strategy.method = Method::Paper(PaperOptions::default());
    preprocess(points, &strategy, &Control::with_time_limit(job.time_for_bounds()))
}
