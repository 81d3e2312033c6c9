//! The exact check of a worker's report, before any transaction begins.

use std::sync::Arc;

use melt_data::witness::check_bound;
use melt_data::{Bound, HeuristicBounds, LeastLength};
use melt_data::{Progress, SharedDeductions, Work};
use melt_geometry::PointSet;
use melt_proto::{
    MAX_QUICK_TESTS, WireError, pack_certificate, thin_trace, unpack_certificate, v1,
};
use prost::Message;
use tokio::sync::Semaphore;

use crate::batch::Batcher;
use crate::delivery::{Addition, CheckedAnswer, Delivery, Next};
use crate::error::Error;
use crate::ids::{TaskId, Token};
use crate::records::{Ending, TestRow};
use crate::shape::{self, Flaw, duration};
use crate::store::point_sets::PointSets;
use crate::store::{Database, queue};
use crate::text::{storable, storable_timings};

/// A report's answers beyond this many bytes are not taken, and their instances return
/// to the queue. The first is always taken, whatever its size.
const MAX_DELIVERY_BYTES: usize = 32 << 20;

/// Why an answer is not taken.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Rejection {
    #[error(transparent)]
    Wire(#[from] WireError),
    #[error("a bound is not the length of its edge")]
    WrongLength,
    #[error("the witness is false: its shortest edge is not the lower bound")]
    WrongLower,
    #[error("a total length needs a witness that lists its triangles")]
    NoTriangles,
    #[error(
        "the total length is not that of the triangles, or its bound does not fit it"
    )]
    WrongTotal,
    #[error(transparent)]
    Shape(#[from] Flaw),
    #[error("unreadable test: {0}")]
    Test(#[from] serde_json::Error),
    #[error("it lists too many tests")]
    TooLong,
    #[error("its deductions are damaged")]
    Addition,
}

pub(crate) struct Checker {
    point_sets: PointSets,
    leases: Batcher<(v1::Lease, v1::Instance), usize>,
    /// Bounds the memory that checks take, as well as their threads.
    cores: Arc<Semaphore>,
}

impl Checker {
    pub(crate) fn new(database: Database) -> Checker {
        let point_sets = PointSets::new(database.clone());
        let leases = Batcher::new(
            |_| 0,
            move |leases| {
                let database = database.clone();
                async move { queue::leased_instances(&database, &leases).await }
            },
        );
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Checker { point_sets, leases, cores: Arc::new(Semaphore::new(cores)) }
    }

    /// Answers that the lease does not cover are dropped unread, since a few bytes can
    /// name a huge instance or unpack to a huge proof. Whether the lease still holds is
    /// seen once the task is locked.
    pub(crate) async fn check(&self, report: v1::Report) -> Result<Delivery, Error> {
        let v1::Report {
            worker: Some(worker),
            lease: Some(lease),
            instance: Some(instance),
            mut answers,
            next,
            outlasted_seconds,
            ..
        } = report
        else {
            return Err(Error::Invalid(
                "a report needs a worker, a lease and an instance".into(),
            ));
        };
        let next = match next {
            None => Next::HandedBack,
            Some(v1::report::Next::StillRunning(_)) => Next::StillRunning,
            Some(v1::report::Next::Checkpoint(_)) => Next::Checkpoint,
            Some(v1::report::Next::Failure(failure)) => Next::Failed(v1::Failure {
                cause: storable(&failure.cause),
                seconds: duration(failure.seconds).unwrap_or_default(),
                cpu_seconds: failure.cpu_seconds.and_then(|it| duration(it).ok()),
                ..failure
            }),
        };
        let delivery = Delivery {
            worker,
            task: TaskId(lease.task),
            token: Token(lease.token),
            instance,
            answers: Vec::new(),
            next,
            outlasted_seconds: duration(outlasted_seconds).ok().filter(|&it| it > 0.0),
        };
        let is_costly = |answer: &v1::Answer| {
            needs_points(answer)
                || !answer.progress.is_empty()
                || !answer.additions.is_empty()
                || !answer.quick_tests.is_empty()
        };
        if answers.iter().any(is_costly) {
            answers.truncate(self.leases.call((lease, delivery.instance.clone())).await?);
        }
        if !answers.iter().any(needs_points) {
            return Ok(add_answers(delivery, answers, None));
        }
        let core = self.cores.clone().acquire_owned().await;
        let first = self.point_sets.load(&delivery.instance).await?;
        let work = move || {
            let _core = core;
            add_answers(delivery, answers, Some(first))
        };
        Ok(tokio::task::spawn_blocking(work).await?)
    }
}

/// The goal "bounds" has no witness, and making its points again would cost nearly as
/// much as the worker's task.
fn needs_points(answer: &v1::Answer) -> bool {
    answer.witness.is_some() || !answer.separators.is_empty() || answer.upper.is_some()
}

/// Keeps the answers before the first false one, as far as they fit in one delivery.
fn add_answers(
    mut delivery: Delivery,
    answers: Vec<v1::Answer>,
    mut first_points: Option<Arc<PointSet>>,
) -> Delivery {
    let mut bytes = 0;
    for (offset, answer) in answers.into_iter().enumerate() {
        bytes += answer.encoded_len();
        if offset > 0 && bytes > MAX_DELIVERY_BYTES {
            delivery.next = Next::HandedBack;
            break;
        }
        let check = || {
            let mut points = first_points.take();
            if points.is_none() && needs_points(&answer) {
                points = Some(Arc::new(delivery.instance.nth(offset).point_set(&[])?));
            }
            check_answer(answer, points.as_deref(), &delivery.worker)
        };
        match check() {
            Ok(checked) => delivery.answers.push(checked),
            Err(rejection) => {
                delivery.next = Next::Rejected(storable(&rejection.to_string()));
                break;
            }
        }
    }
    delivery
}

fn check_answer(
    answer: v1::Answer,
    points: Option<&PointSet>,
    worker: &v1::Worker,
) -> Result<CheckedAnswer, Rejection> {
    if answer.quick_tests.len() > MAX_QUICK_TESTS {
        return Err(Rejection::TooLong);
    }
    let quick_tests = answer.quick_tests.iter().map(|test| test_row(test, worker));
    let non_separated = bound(&answer.non_separated, points)?;
    let mut checked = CheckedAnswer {
        heuristic: bound(&answer.hull, points)?
            .map(|hull| HeuristicBounds { hull, non_separated }),
        quick_tests: quick_tests.collect::<Result<_, _>>()?,
        verifier_verdict: answer.verifier_verdict.map(|verdict| v1::VerifierVerdict {
            fault: storable(&verdict.fault),
            ..verdict
        }),
        seconds: duration(answer.seconds)?,
        engine: engine(&answer.engine),
        peak_memory: answer.peak_memory_bytes.try_into().unwrap_or(i64::MAX),
        out_of_time: answer.out_of_time,
        counts_work: answer.work.is_some(),
        cpu_seconds: answer.cpu_seconds.map(duration).transpose()?,
        trace: answer.trace,
        additions: answer
            .additions
            .into_iter()
            .map(addition)
            .collect::<Result<_, _>>()?,
        has_probed: answer.has_probed,
        ..CheckedAnswer::default()
    };
    thin_trace(&mut checked.trace);
    let has_witness = answer.witness.is_some() || !answer.separators.is_empty();
    if let (true, Some(points)) = (has_witness, points) {
        let whole = answer.witness.filter(|_| answer.separators.is_empty());
        let corners = whole.unwrap_or_default().corners;
        let witness = v1::Witness { corners, separators: answer.separators };
        let lower = witness.check(points)?;
        let claimed = bound(&answer.lower, Some(points))?;
        if claimed.is_none_or(|claimed| claimed.squared != lower.squared) {
            return Err(Rejection::WrongLower);
        }
        checked.outcome.witness = Some((Vec::new(), lower));
        checked.packed_witness = witness.encode_to_vec();
        if !answer.least_length_json.is_empty() {
            checked.least_length =
                Some(least_length(&answer.least_length_json, &witness, points)?);
        }
    }
    if let Some(upper) = bound(&answer.upper, points)? {
        let mut packed = answer.packed_certificate;
        if packed.is_empty() {
            let certificate = unpack_certificate(answer.certificate_json.as_bytes())?;
            packed = pack_certificate(&certificate)?;
        }
        checked.outcome.refutation = Some((upper, unpack_certificate(&packed)?));
        checked.packed_certificate = packed;
    }
    let work = |units: Option<f64>| {
        duration(units.unwrap_or(answer.seconds)).map(Work::from_units)
    };
    checked.outcome.work = work(answer.work)?;
    checked.outcome.total_work = work(answer.total_work)?;
    checked.outcome.progress = Progress::from_bytes(&answer.progress);
    checked.outcome.timings = storable_timings(&answer.timings);
    shape::check_timings(&checked.outcome.timings)?;
    Ok(checked)
}

/// Recomputes the total of a checked witness. Also returns the JSON to store.
pub(crate) fn least_length(
    json: &str,
    witness: &v1::Witness,
    points: &PointSet,
) -> Result<(LeastLength, String), Rejection> {
    let unreadable = |error| WireError::Json("least length", error);
    let least: LeastLength = serde_json::from_str(json).map_err(unreadable)?;
    if !witness.separators.is_empty() {
        return Err(Rejection::NoTriangles);
    }
    if !least.is_total_of(points, witness.corners.as_chunks().0) {
        return Err(Rejection::WrongTotal);
    }
    // A backup takes it as it is, onto one line.
    Ok((least, json.replace(['\n', '\r'], " ")))
}

fn bound(
    bound: &Option<v1::Bound>,
    points: Option<&PointSet>,
) -> Result<Option<Bound>, Rejection> {
    match (bound.as_ref().map(Bound::try_from).transpose()?, points) {
        (Some(bound), Some(points)) if !check_bound(points, &bound) => {
            Err(Rejection::WrongLength)
        }
        (bound, _) => Ok(bound),
    }
}

/// Later proofs may rest on it, so it cannot be left out as damaged progress is.
fn addition(content: Vec<u8>) -> Result<Addition, Rejection> {
    let thresholds = SharedDeductions::from_bytes(&content).and_then(|it| {
        let (first, last) = it.thresholds.into_inner();
        let end = i64::try_from(last.checked_add(1)?).ok()?;
        (first <= last).then_some([first as i64, end - 1])
    });
    Ok(Addition { thresholds: thresholds.ok_or(Rejection::Addition)?, content })
}

fn test_row(quick: &v1::QuickTest, worker: &v1::Worker) -> Result<TestRow, Rejection> {
    let storable_index = |index: &u64| i64::try_from(*index).is_ok();
    Ok(TestRow {
        test: serde_json::from_str(&quick.test_json)?,
        verdict: match quick.verdict() {
            v1::quick_test::Verdict::Unknown => Ending::Unknown,
            v1::quick_test::Verdict::Feasible => Ending::Feasible,
            v1::quick_test::Verdict::Infeasible => Ending::Infeasible,
            v1::quick_test::Verdict::Timeout => Ending::Timeout,
        },
        superseded: false,
        lower_index: quick.lower_index.filter(storable_index),
        upper_index: quick.upper_index.filter(storable_index),
        seconds: duration(quick.seconds)?,
        engine: engine(&quick.engine),
        error: None,
        worker: worker.id.clone(),
        melt_version: worker.melt_version.clone(),
        attempt: 1,
        peak_memory: 0,
        ended_at: None,
        work: quick.work.map(duration).transpose()?,
    })
}

fn engine(name: &str) -> Option<String> {
    Some(storable(name)).filter(|name| !name.is_empty())
}
