//! What answers do to a result, and which tests follow.
//!
//! The solver's portfolio merges the bounds and chooses the tests, as it does for
//! `melt solve`. It is made afresh from the rows each time.

use melt_data::{Standing, Test, Verdict, Work};
use melt_proto::v1;
use melt_solver::driver::Portfolio;

use super::recording::{add_processor_time, sign};
use super::verification::forget_verification;
use super::{HeldResult, WorkingSet};
use crate::delivery::{CheckedAnswer, Delivery};
use crate::ids::ResultId;
use crate::records::{Ending, ResultRow, Status, Task, TestRow};
use crate::text::too_short;

/// After this many tests have failed for good, so has their instance.
const MAX_FAILED_TESTS: usize = 3;
pub(crate) const MAX_PARALLEL_TESTS: usize = 256;
/// Engines stop a little before their deadline, and the sliver that they leave is not
/// worth a task.
const USABLE_TIME: f64 = 0.99;
/// Most results end sooner, and a trace would double the size of their rows.
const SHORTEST_TRACED_SECONDS: f64 = 0.05;

impl WorkingSet {
    /// Takes in the answer for the first instance of `task`.
    pub(super) fn record_answer(
        &mut self,
        task: &Task,
        delivery: &Delivery,
        answer: &CheckedAnswer,
    ) {
        let worker = &delivery.worker;
        let Some(test) = &task.test else {
            return self.create(task.result_id, |set, held| {
                set.absorb(held, task, worker, answer);
                for quick in &answer.quick_tests {
                    set.add_ended_test(held, quick.clone());
                }
                set.advance(held);
            });
        };
        self.edit(task.result_id, |set, held| {
            set.absorb(held, task, worker, answer);
            let outlasted = delivery.outlasted_seconds;
            let is_reached = held.row.lower_index() >= Some(test.threshold);
            let ending = match answer.outcome.verdict(test) {
                Verdict::Feasible => Ending::Feasible,
                Verdict::Infeasible => Ending::Infeasible,
                // Another part has found the witness.
                Verdict::Unknown if task.is_part() && is_reached => Ending::Feasible,
                Verdict::Unknown if answer.out_of_time && outlasted.is_none() => {
                    Ending::Timeout
                }
                Verdict::Unknown => Ending::Unknown,
            };
            let ended = TestRow {
                seconds: answer.seconds,
                engine: answer.engine.clone(),
                error: outlasted.map(too_short),
                peak_memory: answer.peak_memory,
                work: answer.counts_work.then(|| answer.outcome.total_work.units()),
                ..test_row(&held.row, task, test, worker, ending)
            };
            set.add_ended_test(held, ended);
            set.end_parts(held, task, Some(answer));
            set.advance(held);
        });
    }

    /// The time and memory of a test count, however it ends.
    pub(super) fn count_failed_attempt(
        &mut self,
        task: &Task,
        worker: &v1::Worker,
        failure: &v1::Failure,
    ) {
        if task.test.is_some() {
            self.edit(task.result_id, |_, HeldResult { row, .. }| {
                row.seconds = row.seconds.max(task.spent + failure.seconds);
                row.peak_memory = row.peak_memory.max(task.peak_memory);
                // What a killed process has used may not be known. Its time stands in.
                let used = failure.cpu_seconds.unwrap_or(failure.seconds);
                add_processor_time(row, task, worker, Some(used));
            });
        }
    }

    /// Stores that the first instance of `task` has had its last attempt.
    pub(super) fn record_failure(
        &mut self,
        task: &Task,
        worker: &v1::Worker,
        failure: &v1::Failure,
    ) {
        let note_failure = |row: &mut ResultRow| {
            row.error = Some(failure.cause.clone());
            row.discredited |= failure.contradiction;
        };
        let Some(test) = &task.test else {
            return self.create(task.result_id, |set, held| {
                note_failure(&mut held.row);
                sign(&mut held.row, task, worker);
                add_processor_time(&mut held.row, task, worker, failure.cpu_seconds);
                held.row.seconds = failure.seconds;
                held.row.peak_memory = task.peak_memory;
                set.advance(held);
            });
        };
        self.edit(task.result_id, |set, held| {
            let ending =
                if failure.out_of_memory { Ending::Unknown } else { Ending::Failed };
            if ending == Ending::Failed {
                note_failure(&mut held.row);
            }
            let ended = TestRow {
                seconds: failure.seconds,
                error: Some(failure.cause.clone()),
                peak_memory: task.peak_memory,
                ..test_row(&held.row, task, test, worker, ending)
            };
            set.add_ended_test(held, ended);
            set.end_parts(held, task, None);
            set.advance(held);
        });
    }

    /// Takes in a result from a backup. An open one gets its next test.
    pub(crate) fn restore(&mut self, mut restored: HeldResult, tests: Vec<TestRow>) {
        let id = restored.row.id;
        restored.history =
            tests.iter().filter(|ended| !ended.superseded).cloned().collect();
        self.ended_tests.extend(tests.into_iter().map(|ended| (id, ended)));
        self.create(id, |set, held| {
            *held = restored;
            if held.row.status == Status::Open {
                set.advance(held);
            }
        });
    }

    /// Offers up to `slots` more tests of an open result to idle workers, and parts if they
    /// `take_parts`. Says how many.
    pub(crate) fn widen(
        &mut self,
        id: ResultId,
        slots: usize,
        take_parts: bool,
    ) -> usize {
        let Some(held) = self.results.remove(&id) else { return 0 };
        let threads = self.series_of(id).settings.strategy.threads;
        let width =
            threads.map_or(MAX_PARALLEL_TESTS, |it| it.get().min(MAX_PARALLEL_TESTS));
        let room = width.saturating_sub(self.tests_of(id).len()).min(slots);
        let is_open = held.row.status == Status::Open;
        let added =
            if is_open && room > 0 { self.add_tests(&held, room, take_parts) } else { 0 };
        self.results.insert(id, held);
        added
    }

    /// Reopens a failed result, or an unsettled one with time left. Says whether it did.
    pub(crate) fn retry(&mut self, id: ResultId) -> bool {
        let Some(row) = self.results.get(&id).map(|held| held.row.clone()) else {
            return false;
        };
        let series = self.series_of(id);
        let work_limit = series.settings.strategy.work_limit;
        let has_work =
            work_limit.is_none_or(|limit| row.measures.work < Some(limit.units()));
        match row.status {
            Status::Failed => {}
            _ if row.is_settled(series) => return false,
            Status::Bounded | Status::Optimal if self.has_time(&row) && has_work => {}
            _ => return false,
        }
        // Only a search from its start can be repeated.
        if row.lower.is_none() || row.discredited || series.settings.runs_whole() {
            self.results.remove(&id);
            self.removed_results.push(id);
            self.tally(row.sweep_id).count_out(&row);
            self.add_shard(id, 1);
            return true;
        }
        self.edit(id, |set, held| {
            held.history.retain(|ended| ended.error.is_none());
            held.row.error = None;
            set.advance(held);
            if held.row.status == Status::Open {
                forget_verification(&mut held.row);
            }
        });
        self.results[&id].row.status == Status::Open
    }

    fn add_ended_test(&mut self, held: &mut HeldResult, ended: TestRow) {
        if !matches!(ended.verdict, Ending::Failed | Ending::Cancelled) {
            held.row.tests += 1;
        }
        if let Some(engine) = &ended.engine
            && !held.row.engines.contains(engine)
        {
            held.row.engines.push(engine.clone());
        }
        held.history.push(ended.clone());
        self.ended_tests.push((held.row.id, ended));
    }

    /// Closes a result, or sees to it that a test is under way.
    pub(super) fn advance(&mut self, held: &mut HeldResult) {
        held.row.status = self.status(held);
        self.cancel_pointless_tests(held);
        if held.row.status == Status::Open
            && self.tests_of(held.row.id).is_empty()
            && self.add_tests(held, 1, false) == 0
        {
            held.row.status = unsolved(&held.row);
        }
        if held.row.status != Status::Open && held.row.seconds < SHORTEST_TRACED_SECONDS {
            held.row.trace = None;
        }
        match (held.row.status, &held.row.error) {
            (Status::Failed, Some(error)) => {
                let ResultRow { instance, solver, .. } = &held.row;
                tracing::error!(instance, solver, "failed: {error}");
            }
            (Status::Optimal, _) => {
                held.row.error = None;
                held.replacements.progress = Some(Vec::new());
            }
            _ => {}
        }
    }

    fn cancel_pointless_tests(&mut self, held: &mut HeldResult) {
        let tests = self.tests_of(held.row.id);
        if tests.is_empty() {
            return;
        }
        let portfolio = self.portfolio(&held.row);
        for (task, test) in tests {
            if held.row.status != Status::Open || portfolio.is_pointless(&test) {
                self.cancel(held, &task);
            }
        }
    }

    /// A part that has only lent its slot to another leaves no row.
    pub(super) fn cancel(&mut self, held: &mut HeldResult, task: &Task) {
        self.remove(task.id);
        let work = Some(task.counted_work).filter(|&work| work > 0.0);
        if let (Some(id), Some(test)) = (task.worker.clone(), &task.test)
            && (work.is_some() || !task.is_part())
        {
            let worker = v1::Worker { id, ..v1::Worker::default() };
            let ended = test_row(&held.row, task, test, &worker, Ending::Cancelled);
            self.add_ended_test(held, TestRow { work, ..ended });
        }
    }

    fn status(&self, held: &HeldResult) -> Status {
        let row = &held.row;
        let failed = held.history.iter().filter(|ended| ended.verdict == Ending::Failed);
        let is_shared = !self.series_of(row.id).settings.runs_whole();
        let may_go_on =
            is_shared && self.has_time(row) && failed.count() < MAX_FAILED_TESTS;
        // In a domain, every free edge may have another that crosses it.
        let has_none = self.series_of(row.id).constrained
            && row.hull.is_some()
            && self.has_time(row);
        match (&row.lower, &row.upper) {
            _ if row.discredited => Status::Failed,
            _ if row.bracket().standing() == Standing::Optimal => Status::Optimal,
            (Some(_), Some(_)) if may_go_on => Status::Open,
            (None, None) if row.non_separated.is_some() || has_none => Status::Done,
            _ => unsolved(row),
        }
    }

    fn has_time(&self, row: &ResultRow) -> bool {
        row.seconds < USABLE_TIME * self.series_of(row.id).time_limit
    }

    pub(super) fn tests_of(&self, result: ResultId) -> Vec<(Task, Test)> {
        let tasks = self.tasks.values().filter(|task| task.result_id == result);
        tasks.filter_map(|task| Some((task.clone(), task.test.clone()?))).collect()
    }

    /// Without the tests, which only the choice of the next one needs.
    pub(super) fn portfolio(&self, row: &ResultRow) -> Portfolio {
        let strategy = &self.series_of(row.id).settings.strategy;
        let mut portfolio = Portfolio::new(strategy, row.points as usize);
        portfolio.bracket = row.bracket();
        portfolio.now = Work::from_units(row.measures.work.unwrap_or(row.seconds));
        portfolio
    }

    fn add_tests(&mut self, held: &HeldResult, slots: usize, take_parts: bool) -> usize {
        let ResultRow { id: result_id, sweep_id, .. } = held.row;
        let mut portfolio = self.portfolio(&held.row);
        portfolio.ended = held.history.iter().map(TestRow::for_search).collect();
        portfolio.running =
            self.tests_of(result_id).into_iter().map(|(_, test)| test).collect();
        let start = if take_parts {
            Portfolio::start_test_or_part
        } else {
            Portfolio::start_test
        };
        let tests =
            Vec::from_iter(std::iter::from_fn(|| start(&mut portfolio)).take(slots));
        let added = tests.len();
        for test in tests.into_iter().map(Some) {
            self.enqueue(Task { sweep_id, result_id, count: 1, test, ..Task::default() });
        }
        added
    }
}

fn unsolved(row: &ResultRow) -> Status {
    if row.error.is_some() { Status::Failed } else { Status::Bounded }
}

fn test_row(
    row: &ResultRow,
    task: &Task,
    test: &Test,
    worker: &v1::Worker,
    verdict: Ending,
) -> TestRow {
    TestRow {
        test: test.clone(),
        verdict,
        superseded: false,
        lower_index: row.lower_index(),
        upper_index: row.upper_index(),
        seconds: 0.0,
        engine: None,
        error: None,
        worker: worker.id.clone(),
        melt_version: worker.melt_version.clone(),
        attempt: task.attempt(),
        peak_memory: 0,
        ended_at: None,
        work: None,
    }
}
