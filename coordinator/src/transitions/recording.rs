//! What one answer adds to a result's row: bounds, costs, and who has found them.

use melt_data::{Standing, Work};
use melt_proto::v1;
use melt_solver::SolveError;

use super::{HeldResult, WorkingSet};
use crate::delivery::CheckedAnswer;
use crate::records::{ResultRow, Task};
use crate::text::storable;
use crate::trace;

impl WorkingSet {
    /// Returns whether a bound has moved.
    pub(super) fn absorb(
        &mut self,
        held: &mut HeldResult,
        task: &Task,
        worker: &v1::Worker,
        answer: &CheckedAnswer,
    ) -> bool {
        let row = &mut held.row;
        let token = task.token.unwrap_or_default();
        self.additions
            .extend(answer.additions.iter().map(|it| (row.id, token, it.clone())));
        let series = self.series_of(row.id);
        let mut portfolio = self.portfolio(row);
        let outcome = &answer.outcome;
        let others = self.tests_of(row.id).into_iter().map(|(other, _)| other);
        // One whose lease has run out may still be at work.
        let begun =
            Vec::from_iter(others.filter(|it| it.id != task.id && it.token.is_some()));
        let has_parts = begun.iter().any(Task::is_part);
        let earlier = portfolio.now;
        let tightened = portfolio.absorb(task.test.as_ref(), outcome, answer.out_of_time);
        // Nothing waits for a test that finds nothing beside the parts. On a faster core, it
        // would set their clocks forward and cut their slice short.
        let is_on_critical_path =
            !has_parts || task.is_part() || tightened.lower || tightened.upper;
        let now = if is_on_critical_path { portfolio.now } else { earlier };
        // One task that has not counted its work leaves the whole unknown.
        let before =
            if task.test.is_some() { row.measures.total_work } else { Some(0.0) };
        let total = before.filter(|_| answer.counts_work).map(Work::from_units);
        let uncounted = outcome.total_work - Work::from_units(task.counted_work);
        row.measures.total_work = total.map(|total| (total + uncounted).units());
        row.measures.work = total.map(|_| now.units());
        add_processor_time(row, task, worker, answer.cpu_seconds);
        row.seconds = row.seconds.max(task.spent + answer.seconds);
        row.timings.add(&outcome.timings);
        row.peak_memory = row.peak_memory.max(answer.peak_memory).max(task.peak_memory);
        if !series.settings.runs_command() {
            let running = begun.iter().filter(|other| other.worker.is_some()).count();
            row.threads = row.threads.max(Some(running as i32 + 1));
        }
        if let (None, Some(heuristic)) = (&row.hull, &answer.heuristic) {
            row.hull = Some(heuristic.hull.clone());
            row.non_separated = heuristic.non_separated.clone();
            sign(row, task, worker);
        }
        // Parts that exchange additions must all have started from the same progress.
        if !outcome.progress.is_empty() && !has_parts {
            let [lower, upper] = portfolio.bracket.indices();
            held.progress.merge(&outcome.progress);
            held.progress.keep_between(lower, upper);
            held.replacements.progress = Some(held.progress.to_bytes());
        }

        if let Standing::Crossed(contradiction) = portfolio.bracket.standing() {
            row.error =
                Some(SolveError::Contradiction(contradiction.to_string()).to_string());
            row.discredited = true;
        }
        row.set_bracket(portfolio.bracket);
        if tightened.lower {
            held.replacements.witness = Some(answer.packed_witness.clone());
        }
        if tightened.upper {
            held.replacements.certificate = Some(answer.packed_certificate.clone());
        }
        if tightened.lower || tightened.upper {
            sign(row, task, worker);
            // A test does not know the moves of those beside it.
            trace::extend(row, if task.test.is_some() { &[] } else { &answer.trace });
        }

        let least = answer.least_length.as_ref();
        held.replacements.least_length = least.map(|(_, json)| json.clone());
        if row.discredited {
            row.forget_answer();
        } else if series.settings.has_question() {
            row.set_answer(series, least.map(|(least, _)| least));
        } else if series.settings.runs_command() {
            row.answered = !answer.out_of_time;
        }
        tightened.lower || tightened.upper
    }
}

/// One task that has not measured its time leaves the whole unknown.
pub(super) fn add_processor_time(
    row: &mut ResultRow,
    task: &Task,
    worker: &v1::Worker,
    cpu_seconds: Option<f64>,
) {
    let measures = &mut row.measures;
    let before = if task.test.is_some() { measures.cpu_seconds } else { Some(0.0) };
    let uncounted = cpu_seconds.map(|all| (all - task.counted_cpu_seconds).max(0.0));
    measures.cpu_seconds = before.zip(uncounted).map(|(before, more)| before + more);
    add_to_list(&mut measures.cpu_model, &worker.cpu_model);
    add_to_list(&mut measures.melt_commit, &worker.melt_commit);
}

/// The list is sorted, so that the same items always give the same text.
fn add_to_list(list: &mut Option<String>, item: &str) {
    let mut items: Vec<&str> = list.iter().flat_map(|list| list.split("; ")).collect();
    if !item.is_empty() && !items.contains(&item) {
        items.push(item);
        items.sort_unstable();
        *list = Some(storable(&items.join("; ")));
    }
}

/// Notes who has last changed the bounds, and keeps the hosts that did so before.
pub(super) fn sign(row: &mut ResultRow, task: &Task, worker: &v1::Worker) {
    let earlier = std::mem::replace(&mut row.host, worker.host.clone());
    if !earlier.is_empty() && earlier != row.host {
        let others = row.other_hosts.get_or_insert_default();
        others.retain(|host| *host != worker.host);
        others.push(earlier);
    }
    row.melt_version = worker.melt_version.clone();
    row.attempt = task.attempt();
}
