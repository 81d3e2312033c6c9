//! One attempt at a task, from its lease to its last report.

use std::convert::Infallible;
use std::io;
use std::pin::pin;
use std::time::{Duration, Instant};

use melt_data::{Test, TestKind};
use melt_proto::v1::report::Next;
use melt_proto::{MAX_MESSAGE_BYTES, WorkClient, describe, v1};
use prost::Message;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use crate::child::{Child, Line};
use crate::escort::Solved;
use crate::inputs::unfetched;
use crate::job::{Job, failure, permanent_failure};
use crate::lending::Seat;
use crate::shard;
use crate::worker::Worker;

/// A shard that is still running after this delivers what it has, and gives back the
/// instances that it has not begun.
pub const SHARD_SLICE: Duration = Duration::from_secs(3);
/// A shard whose answers have grown to this ends early.
const REPORT_BYTES: usize = 8 << 20;
/// A task that has had this share of the worker's walltime would not fit the next either.
const WHOLE_WALLTIME: f64 = 0.8;

pub(crate) struct Attempt<'a> {
    pub worker: &'a Worker,
    pub task: &'a v1::Task,
    pub seat: Seat<'a>,
    /// Ends the attempt early: what is finished is delivered, and the rest handed back.
    pub stop: CancellationToken,
}

impl Attempt<'_> {
    /// Returns the slot's next task, if the delivery has brought one.
    pub(crate) async fn run(self) -> io::Result<Option<v1::Task>> {
        let start = Instant::now();
        let mut report = self.blank_report();
        let solved = match self.seat.lent_until() {
            Some(end) => {
                self.stop.run_until_cancelled(end.cancelled()).await;
                Ok(())
            }
            None => tokio::select! {
                solved = self.solve_all(&mut report) => solved,
                never = self.stop_when_revoked() => match never {},
            },
        };
        if self.worker.leaving.is_cancelled() {
            self.hand_over(&mut report, start.elapsed()).await;
        } else {
            if self.stop.is_cancelled() && self.own_test().is_some() {
                report.answers.clear();
            }
            let sweep = self.worker.sweep.clone();
            report.then_claim = solved.is_ok().then_some(v1::ClaimRequest {
                worker: None,
                slots: 1,
                sweep,
            });
        }
        let next = self.deliver(report).await;
        solved.map(|()| next)
    }

    /// Readies the report of a worker that leaves, after `elapsed` on this task.
    async fn hand_over(&self, report: &mut v1::Report, elapsed: Duration) {
        let kind = self.own_test().map(|test| test.kind);
        let is_fruitless = match (kind, report.answers.first()) {
            _ if self.seat.lent_until().is_some() || report.next.is_some() => false,
            (Some(TestKind::Pruning | TestKind::Probing), Some(answer)) => {
                answer.out_of_time && !answer.has_probed && answer.upper.is_none()
            }
            (_, answer) => answer.is_none(),
        };
        let is_whole = |walltime: &Duration| elapsed >= walltime.mul_f64(WHOLE_WALLTIME);
        if let Some(walltime) =
            self.worker.walltime.filter(is_whole).filter(|_| is_fruitless)
        {
            tracing::warn!(
                task = self.lease().task,
                "the walltime is too short for this task"
            );
            report.outlasted_seconds = walltime.as_secs_f64();
        } else if self.task.search != 0 && report.answers.iter().any(|it| it.out_of_time)
        {
            // The part goes on elsewhere, for the rest of its slice.
            drop(self.checkpoint(report.answers.pop(), i64::MAX).await);
        }
    }

    pub(crate) fn lease(&self) -> v1::Lease {
        self.task.lease.unwrap_or_default()
    }

    pub(crate) fn blank_report(&self) -> v1::Report {
        v1::Report {
            worker: Some(self.worker.link.worker.clone()),
            lease: self.task.lease,
            instance: self.task.instance.clone(),
            ..v1::Report::default()
        }
    }

    /// Its test, if that is of the default method. Those hand in what they have when they are
    /// stopped. The paper's are measured, and so start again.
    pub(crate) fn own_test(&self) -> Option<Test> {
        let Some(v1::task::Job::TestJson(json)) = &self.task.job else { return None };
        serde_json::from_str(json)
            .ok()
            .filter(|it: &Test| !matches!(it.kind, TestKind::Paper(_)))
    }

    async fn solve_all(&self, report: &mut v1::Report) -> io::Result<()> {
        let children = &self.worker.children;
        let jobs = match self.stop.run_until_cancelled(self.jobs()).await {
            Some(Ok(jobs)) => jobs,
            Some(Err(status)) => {
                report.next = Some(Next::Failure(unfetched(status)));
                return Ok(());
            }
            None => return Ok(()),
        };
        let mut slice = pin!(sleep(SHARD_SLICE));
        let mut idle = None;
        let mut bytes = 0;
        let mut budget = shard::Budget::new(self.task);
        let mut jobs = jobs.into_iter();
        while let Some(mut job) = jobs.next() {
            if slice.is_elapsed() || bytes > REPORT_BYTES || self.stop.is_cancelled() {
                break;
            }
            let child = idle.take().map_or_else(|| children.take(self.task), Ok)?;
            job.shard_budget = budget.units;
            job.followers = jobs.len() as u32;
            let instance = job.instance.clone();
            let mut solving = pin!(self.escort(child, job));
            let solved = tokio::select! {
                solved = &mut solving => solved,
                () = &mut slice, if self.task.count > 1 => {
                    let so_far = v1::Report {
                        answers: std::mem::take(&mut report.answers),
                        next: Some(Next::StillRunning(v1::StillRunning {})),
                        ..report.clone()
                    };
                    report.instance = Some(instance);
                    tokio::join!(solving, self.deliver(so_far)).0
                }
            };
            match solved {
                Some(Ok((answers, child))) => {
                    jobs.by_ref().take(answers.len() - 1).for_each(drop);
                    budget.learn_from(&answers[0]);
                    bytes += answers[0].encoded_len();
                    report.answers.extend(answers);
                    idle = child;
                }
                Some(Err(failure)) if !self.worker.leaving.is_cancelled() => {
                    report.next = Some(Next::Failure(failure));
                    break;
                }
                _ => break,
            }
        }
        idle.into_iter().for_each(|child| children.keep(child));
        Ok(())
    }

    pub(crate) async fn solve(&self, child: Child, mut job: Job, line: Line) -> Solved {
        if matches!(job.kind, Some(v1::task::Job::Verify(_))) && job.stored.revision == 0
        {
            let verifier_verdict = Some(v1::VerifierVerdict::default());
            let answer = v1::Answer { verifier_verdict, ..Default::default() };
            return Ok((vec![answer], Some(child)));
        }
        if job.instance.is_uploaded() && child.instance.as_ref() != Some(&job.instance) {
            job.uploaded = self
                .worker
                .link
                .point_set(&job.instance.digest)
                .await
                .map_err(unfetched)?;
        }
        let (answers, child) = child.solve(job, line, &self.worker.children).await?;
        let limit = MAX_MESSAGE_BYTES - 2 * REPORT_BYTES;
        match answers[0].encoded_len() {
            size if size > limit => Err(permanent_failure(format!(
                "the answer has {} MiB, over the limit of {} MiB",
                size >> 20,
                limit >> 20
            ))),
            _ => Ok((answers, child)),
        }
    }

    /// Frees the slot of a pointless test sooner than the next heartbeat would.
    async fn stop_when_revoked(&self) -> Infallible {
        let lease = self.lease();
        // A call runs to its end by itself, since servers hang up on many cancelled ones.
        let wait = |mut client: WorkClient| async move {
            let call = tokio::spawn(async move { client.await_revocation(lease).await });
            call.await.unwrap_or_else(|panic| Err(Status::unknown(panic.to_string())))
        };
        while let Some(v1::task::Job::TestJson(_)) = self.task.job
            && let Ok(reply) = self.worker.link.once(wait).await
        {
            if !reply.get_ref().revoked.is_empty() {
                self.stop.cancel();
                break;
            }
        }
        std::future::pending().await
    }

    /// A report that the coordinator cannot take becomes a failure, so that its task is
    /// not tried for ever.
    async fn deliver(&self, report: v1::Report) -> Option<v1::Task> {
        let link = &self.worker.link;
        let mut receipt = match link.deliver(&report).await {
            Ok(receipt) => receipt,
            Err(status) => {
                let next = Some(Next::Failure(untaken(&status)));
                link.deliver(&v1::Report { answers: Vec::new(), next, ..report })
                    .await
                    .ok()?
            }
        };
        receipt.tasks.pop()
    }
}

pub(crate) fn untaken(status: &Status) -> v1::Failure {
    let cause =
        format!("the coordinator could not take the answer: {}", describe(status));
    tracing::error!("{cause}");
    failure(cause)
}
