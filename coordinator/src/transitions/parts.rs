//! A test that divides has one task for each slot that works on it: its *parts*.
//!
//! They exchange what they find through checkpoints, which also save it. The first to come
//! to the end of its slice ends them all.

use std::cmp::Ordering;

use melt_proto::v1;
use melt_solver::driver::Portfolio;

use super::{HeldResult, WorkingSet};
use crate::delivery::{CheckedAnswer, Delivery};
use crate::records::Task;

impl Task {
    pub(super) fn is_part(&self) -> bool {
        self.test.as_ref().is_some_and(Portfolio::divides)
    }
}

impl WorkingSet {
    /// Takes in what a part has found so far. `None` if that ends its task.
    pub(super) fn checkpoint(
        &mut self,
        task: Task,
        delivery: &Delivery,
    ) -> Option<v1::News> {
        if let Some(answer) = delivery.answers.first() {
            self.put(Task {
                counted_work: answer.outcome.total_work.units(),
                counted_cpu_seconds: answer.cpu_seconds.unwrap_or_default(),
                ..task.clone()
            });
            self.edit(task.result_id, |set, held| {
                // At the time limit it is about to hand in its last bound.
                if set.absorb(held, &task, &delivery.worker, answer) {
                    set.advance(held);
                }
            });
        }
        let task = self.tasks.get(&task.id)?;
        let row = &self.results.get(&task.result_id)?.row;
        let own = delivery.worker.id.as_str();
        let others = self.parts_beside(task).filter_map(|part| part.worker.as_deref());
        let workers = Vec::from_iter(others.chain([own]));
        let count =
            |order| workers.iter().filter(|it| (**it).cmp(own) == order).count() as u32;
        Some(v1::News {
            lower: row.lower.as_ref().map(Into::into),
            work: row.measures.work.unwrap_or_default(),
            first_part: count(Ordering::Less),
            own_parts: count(Ordering::Equal),
            all_parts: workers.len() as u32,
            ..v1::News::default()
        })
    }

    /// Ends the other parts, after the last `answer` of `task` or its failure. If it has not
    /// got as far as probing, the fault may be its worker's, so other workers go on.
    pub(super) fn end_parts(
        &mut self,
        held: &mut HeldResult,
        task: &Task,
        answer: Option<&CheckedAnswer>,
    ) {
        let ends = |part: &&Task| {
            answer.is_some_and(|it| it.has_probed)
                || part.worker.is_none()
                || part.worker == task.worker
        };
        for part in Vec::from_iter(self.parts_beside(task).filter(ends).cloned()) {
            self.cancel(held, &part);
        }
    }

    fn parts_beside<'a>(&'a self, task: &'a Task) -> impl Iterator<Item = &'a Task> {
        let others = self.tasks.values().filter(|it| it.id != task.id);
        others.filter(|it| it.result_id == task.result_id && it.test == task.test)
    }
}
