//! How an attempt at a task ends: delivered, handed back, failed or lost.
//!
//! An attempt is one worker's lease on a task, and its token tells it from the next.

use melt_proto::v1;

use super::WorkingSet;
use crate::delivery::{CheckedAnswer, Delivery, Next};
use crate::ids::TaskId;
use crate::records::Task;
use crate::shape::Parts;

pub(super) const MAX_FAILURES: i32 = 3;
/// Higher than [`MAX_FAILURES`], because a lost worker is seldom the task's fault.
pub(super) const MAX_LOST_LEASES: i32 = 12;
/// A shard that has lost this many leases is halved at each further loss, to single out
/// an instance that kills hosts.
const LOSSES_BEFORE_SPLIT: i32 = 2;
/// The pause after a first failure, and the factor by which it grows.
const FIRST_BACKOFF_SECONDS: f64 = 0.5;
const BACKOFF_GROWTH: f64 = 4.0;
/// The time constant of the SQL function `decayed`. A longer task's earlier usage has
/// faded by its end.
const MAX_USAGE_SECONDS: f64 = 15.0;
const OTHER_KIND: &str = "the answer is not of the task's kind";

impl WorkingSet {
    pub(crate) fn deliver(&mut self, delivery: &Delivery) -> v1::Receipt {
        // The instance tells a repeated report from the next one under the same lease.
        let is_current = |task: &&Task| {
            let instance = self.series_of(task.result_id).instance(task.result_id);
            task.token == Some(delivery.token) && instance == delivery.instance
        };
        let Some(mut task) = self.tasks.get(&delivery.task).filter(is_current).cloned()
        else {
            return v1::Receipt { stale: true, ..v1::Receipt::default() };
        };
        if let Next::Checkpoint = delivery.next {
            return self.take_checkpoint(task, delivery);
        }
        let mut next = delivery.next.clone();
        let mut usage =
            if let Next::Failed(failure) = &next { failure.seconds } else { 0.0 };
        for answer in delivery.answers.iter().take(task.count as usize) {
            if !self.fits(&task, answer) {
                next = Next::Rejected(OTHER_KIND.into());
                break;
            }
            usage += answer.seconds;
            if task.count == 1 {
                self.remove(task.id);
            }
            match &answer.verifier_verdict {
                Some(verdict) => self.record_verdict(&task, &delivery.worker, verdict),
                None => self.record_answer(&task, delivery, answer),
            }
            task = rest_of(&task, 1);
        }
        self.tally(task.sweep_id).usage += usage.min(MAX_USAGE_SECONDS);
        match next {
            _ if task.count == 0 => {}
            Next::HandedBack | Next::Checkpoint => {
                let longest = [task.outlasted_seconds, delivery.outlasted_seconds];
                let outlasted_seconds = longest.into_iter().flatten().reduce(f64::max);
                self.put(Task { token: None, worker: None, outlasted_seconds, ..task });
            }
            Next::StillRunning => {
                let task = self.narrow(task, 1);
                self.put(task);
            }
            Next::Failed(failure) => self.fail(task, &delivery.worker, &failure),
            Next::Rejected(reason) => return self.reject(task, &delivery.worker, reason),
        }
        v1::Receipt::default()
    }

    fn take_checkpoint(&mut self, task: Task, delivery: &Delivery) -> v1::Receipt {
        if !task.is_part() || delivery.answers.iter().any(|it| !self.fits(&task, it)) {
            return self.reject(task, &delivery.worker, OTHER_KIND.into());
        }
        v1::Receipt { news: self.checkpoint(task, delivery), ..v1::Receipt::default() }
    }

    fn reject(&mut self, task: Task, worker: &v1::Worker, reason: String) -> v1::Receipt {
        let cause = format!("the coordinator rejected the answer: {reason}");
        self.fail(task, worker, &v1::Failure { cause, ..v1::Failure::default() });
        v1::Receipt { rejection: reason, ..v1::Receipt::default() }
    }

    /// Returns a task to the queue if its lease has run out, and says whether it had.
    pub(crate) fn expire(&mut self, id: TaskId) -> bool {
        let Some(mut task) = self.tasks.get(&id).filter(|task| task.expired).cloned()
        else {
            return false;
        };
        let worker = v1::Worker {
            id: task.worker.take().unwrap_or_default(),
            ..v1::Worker::default()
        };
        tracing::warn!(task = id.0, worker = worker.id, "a lease ran out");
        if task.count == 1 && task.lost_leases + 1 >= MAX_LOST_LEASES {
            let failure = v1::Failure {
                cause: format!("{MAX_LOST_LEASES} workers were lost while solving it"),
                permanent: true,
                ..v1::Failure::default()
            };
            self.fail(task, &worker, &failure);
            return true;
        }
        task.lost_leases += 1;
        if task.count > 1 && task.lost_leases > LOSSES_BEFORE_SPLIT {
            let half = task.count / 2;
            task = Task { token: None, ..self.narrow(task, half) };
        }
        self.put(task);
        true
    }

    fn fits(&self, task: &Task, answer: &CheckedAnswer) -> bool {
        if task.verifies || answer.verifier_verdict.is_some() {
            return task.verifies && answer.verifier_verdict.is_some();
        }
        let parts = Parts {
            hull: answer.heuristic.is_some(),
            lower: answer.outcome.witness.is_some(),
            upper: answer.outcome.refutation.is_some(),
        };
        let series = self.series_of(task.result_id);
        (series.settings.minimises() || answer.least_length.is_none())
            && (task.is_part() || answer.additions.is_empty())
            && (task.test.is_some() || parts == Parts::after_preprocessing(series))
    }

    /// Keeps the first `count` instances, and queues the others as a task of their own.
    fn narrow(&mut self, task: Task, count: i32) -> Task {
        if task.count > count {
            self.enqueue(rest_of(&task, count));
        }
        Task { count, ..task }
    }

    /// The first instance of the task has failed. It alone pays for that.
    fn fail(&mut self, task: Task, worker: &v1::Worker, failure: &v1::Failure) {
        let task = self.narrow(task, 1);
        tracing::warn!(
            instance = self.series_of(task.result_id).instance_name(task.result_id),
            worker = worker.id,
            attempt = task.attempt(),
            "an attempt failed: {}",
            failure.cause
        );
        let peak = failure.peak_memory_bytes.try_into().unwrap_or(i64::MAX);
        let task = Task { peak_memory: task.peak_memory.max(peak), ..task };
        self.count_failed_attempt(&task, worker, failure);
        let failures = task.failures + 1;
        // Another test may well fit where this one did not.
        let is_final = failure.permanent
            || failure.contradiction
            || (failure.out_of_memory && task.test.is_some());
        if failures < MAX_FAILURES && !is_final {
            let backoff = FIRST_BACKOFF_SECONDS * BACKOFF_GROWTH.powi(task.failures);
            return self.put(Task {
                failures,
                token: None,
                worker: None,
                backoff,
                ..task
            });
        }
        self.remove(task.id);
        match task.verifies {
            true => self.record_no_verdict(&task, worker, failure),
            false => self.record_failure(&task, worker, failure),
        }
    }
}

/// A task without its first `skipped` instances. Failures belong to its first instance,
/// so they stay behind.
fn rest_of(task: &Task, skipped: i32) -> Task {
    Task {
        result_id: task.result_id.plus(skipped),
        count: task.count - skipped,
        failures: 0,
        peak_memory: 0,
        outlasted_seconds: None,
        ..task.clone()
    }
}
