//! Every change to tasks and results, as plain code on rows in memory.
//!
//! The store locks and loads the rows that a batch of calls touches: its working set.
//! This module changes them, and the store writes them back in the same transaction. So a
//! result, its bounds and its follow-up tasks commit together.

mod attempts;
mod parts;
mod recording;
mod search;
#[cfg(test)]
mod tests;
mod verification;

use std::collections::{BTreeMap, HashMap};

use melt_data::Progress;

pub(crate) use self::search::MAX_PARALLEL_TESTS;
use crate::delivery::Addition;
use crate::ids::{ResultId, SeriesId, SweepId, TaskId, Token};
use crate::records::{ResultRow, Series, Status, Tally, Task, TestRow};
use crate::shape;

/// The rows that one transaction has locked, and what it has done to them.
#[derive(Default)]
pub(crate) struct WorkingSet {
    pub series: HashMap<SeriesId, Series>,
    /// For each open result in `results`, all its tests are here.
    pub tasks: BTreeMap<TaskId, Task>,
    pub results: BTreeMap<ResultId, HeldResult>,
    pub removed_tasks: Vec<TaskId>,
    pub removed_results: Vec<ResultId>,
    pub ended_tests: Vec<(ResultId, TestRow)>,
    pub additions: Vec<(ResultId, Token, Addition)>,
    pub tallies: BTreeMap<SweepId, Tally>,
}

/// A result, with what is needed to go on with it.
#[derive(Default)]
pub(crate) struct HeldResult {
    pub row: ResultRow,
    /// Changes whenever the stored row does. It is 0 for a new one.
    pub revision: u64,
    /// Its ended tests, oldest first.
    pub history: Vec<TestRow>,
    /// Loaded only where an answer has some to add.
    pub progress: Progress,
    pub changed: bool,
    pub replacements: Replacements,
}

/// The parts of a result's solution that this transaction replaces, packed.
#[derive(Default, PartialEq)]
pub(crate) struct Replacements {
    pub witness: Option<Vec<u8>>,
    pub certificate: Option<Vec<u8>>,
    pub progress: Option<Vec<u8>>,
    pub least_length: Option<String>,
}

impl HeldResult {
    pub(crate) fn is_new(&self) -> bool {
        self.revision == 0
    }
}

impl WorkingSet {
    /// Whether idle workers may find something new: a task, or a search that has moved.
    pub(crate) fn offers_work(&self) -> bool {
        let has_moved =
            |held: &HeldResult| held.changed && held.row.status == Status::Open;
        self.tasks.values().any(|task| task.changed && task.worker.is_none())
            || self.results.values().any(has_moved)
    }

    /// Queues the preprocessing of `count` instances.
    pub(crate) fn add_shard(&mut self, first: ResultId, count: i32) {
        let sweep_id = self.series_of(first).sweep_id;
        self.enqueue(Task { sweep_id, result_id: first, count, ..Task::default() });
    }

    fn series_of(&self, result: ResultId) -> &Series {
        &self.series[&result.series()]
    }

    fn tally(&mut self, sweep: SweepId) -> &mut Tally {
        self.tallies.entry(sweep).or_default()
    }

    fn enqueue(&mut self, task: Task) {
        let lowest = self.tasks.keys().next().map_or(0, |lowest| lowest.0.min(0));
        self.put(Task { id: TaskId(lowest - 1), token: None, worker: None, ..task });
    }

    fn put(&mut self, task: Task) {
        self.tasks.insert(task.id, Task { changed: true, ..task });
    }

    fn remove(&mut self, task: TaskId) {
        self.tasks.remove(&task);
        self.removed_tasks.push(task);
    }

    /// Changes a result, and keeps its sweep's counters true. Every delivery and verdict
    /// passes here, so none leaves an answer of the wrong shape.
    fn edit(&mut self, id: ResultId, change: impl FnOnce(&mut Self, &mut HeldResult)) {
        let Some(mut held) = self.results.remove(&id) else { return };
        self.tally(held.row.sweep_id).count_out(&held.row);
        change(self, &mut held);
        if held.row.is_answer()
            && let Err(flaw) = shape::check(self.series_of(id), &held.row)
        {
            verification::discredit(&mut held.row, &flaw.to_string());
        }
        self.tally(held.row.sweep_id).count_in(&held.row);
        held.changed = true;
        self.results.insert(id, held);
    }

    fn create(&mut self, id: ResultId, fill: impl FnOnce(&mut Self, &mut HeldResult)) {
        let row = self.series_of(id).blank_result(id);
        self.tally(row.sweep_id).count_in(&row);
        self.results.insert(id, HeldResult { row, ..HeldResult::default() });
        self.edit(id, fill);
    }
}
