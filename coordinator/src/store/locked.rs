//! Locks and loads a [`WorkingSet`], and commits it.
//!
//! Transactions on different instances never wait for each other. Those on the same take
//! turns, and cannot deadlock, since all lock in this order:
//!
//! 1. the sweeps, by a shared advisory lock that only keeps out their deletion;
//! 2. the results, by id. A result's lock guards its tests and its solution;
//! 3. the tasks, by id.
//!
//! Claims and heartbeats pass over locked tasks.

use std::collections::BTreeMap;

use melt_data::Progress;
use sqlx::types::Json;

use super::database::{Database, Session};
use super::{series, write};
use crate::error::Result;
use crate::ids::{ResultId, SweepId, TaskId};
use crate::records::{ResultRow, Task, TestRow};
use crate::transitions::{HeldResult, WorkingSet};

/// Also gives the runs of stored results that the tasks and results cover.
const LOCK_SWEEPS: &str = "
    SELECT first, count, pg_advisory_xact_lock_shared('sweeps'::regclass::oid::int, sweep)
    FROM (
        SELECT sweep_id, result_id,
            CASE WHEN test IS NULL AND NOT verifies THEN 0 ELSE count END
        FROM tasks WHERE id = ANY($1)
        UNION ALL SELECT sweep_id, id, 1 FROM results WHERE id = ANY($2)
    ) wanted (sweep, first, count)";

const LOCK_RESULTS: &str = "
    SELECT to_json(r), xmin::text::bigint FROM results r
    WHERE id = ANY($1) ORDER BY id FOR UPDATE";

/// These tasks, and all tests of these results.
const LOCK_TASKS: &str = "
    SELECT *, worker IS NOT NULL AND lease_until < now() AS expired FROM tasks
    WHERE id = ANY($1 || ARRAY(
        SELECT id FROM tasks WHERE test IS NOT NULL AND result_id = ANY($2)))
    ORDER BY id FOR UPDATE";

const LOAD_HISTORY: &str = "
    SELECT result_id, to_json(t) FROM tests t
    WHERE result_id = ANY($1) AND NOT superseded ORDER BY result_id, id";

const LOAD_PROGRESS: &str = "
    SELECT result_id, progress FROM solutions
    WHERE result_id = ANY($1) AND progress IS NOT NULL";

/// A working set inside its transaction. Dropping it changes nothing.
pub(crate) struct Locked {
    pub set: WorkingSet,
    transaction: Session,
}

impl Locked {
    /// Locks and loads these tasks and results, as far as they exist.
    pub(crate) async fn begin(
        database: &Database,
        task_ids: &[TaskId],
        result_ids: &[ResultId],
    ) -> Result<Locked> {
        let mut transaction = database.with_fixed_plans().begin().await?;
        let query = sqlx::query_as(LOCK_SWEEPS).bind(task_ids).bind(result_ids);
        let runs: Vec<(ResultId, i32)> = query.fetch_all(&mut transaction).await?;
        let covered = runs
            .iter()
            .flat_map(|&(first, count)| (0..count).map(move |place| first.plus(place)));
        let results = lock_results(&mut transaction, covered.collect()).await?;
        let held: Vec<ResultId> = results.keys().copied().collect();
        let query = sqlx::query_as(LOCK_TASKS).bind(task_ids).bind(held);
        let mut tasks: Vec<Task> = query.fetch_all(&mut transaction).await?;
        let firsts: Vec<ResultId> = runs.iter().map(|&(first, _)| first).collect();
        let series = series::of_results(&mut transaction, &firsts).await?;
        tasks.retain(|task| series.contains_key(&task.result_id.series()));
        let tasks = tasks.into_iter().map(|task| (task.id, task)).collect();
        let set = WorkingSet { series, tasks, results, ..WorkingSet::default() };
        Ok(Locked { set, transaction })
    }

    /// Adds the stored progress to the results that these tasks are for.
    pub(crate) async fn load_progress(&mut self, task_ids: &[TaskId]) -> Result<()> {
        let tasks = task_ids.iter().filter_map(|id| self.set.tasks.get(id));
        let tests = tasks.filter(|task| task.test.is_some());
        let results: Vec<ResultId> = tests.map(|task| task.result_id).collect();
        if results.is_empty() {
            return Ok(());
        }
        let query = sqlx::query_as(LOAD_PROGRESS).bind(results);
        let stored: Vec<(ResultId, Vec<u8>)> =
            query.fetch_all(&mut self.transaction).await?;
        for (id, bytes) in stored {
            if let Some(held) = self.set.results.get_mut(&id) {
                held.progress = Progress::from_bytes(&bytes);
            }
        }
        Ok(())
    }

    /// Hides the tests of these results that failed or were killed from their searches.
    pub(super) async fn supersede_failures(
        &mut self,
        results: &[ResultId],
    ) -> Result<()> {
        let query = sqlx::query(
            "UPDATE tests SET superseded = true
             WHERE result_id = ANY($1) AND error IS NOT NULL",
        );
        query.bind(results).execute(&mut self.transaction).await?;
        Ok(())
    }

    /// Returns the working set as it is now stored.
    pub(crate) async fn commit(mut self) -> Result<WorkingSet> {
        write::all(&mut self.transaction, &self.set).await?;
        self.transaction.commit().await?;
        Ok(self.set)
    }
}

/// Waits for the working sets of this sweep, and keeps out new ones.
pub(super) async fn exclude_all(transaction: &mut Session, sweep: SweepId) -> Result<()> {
    let lock = "SELECT pg_advisory_xact_lock('sweeps'::regclass::oid::int, $1)";
    sqlx::query(lock).bind(sweep).execute(transaction).await?;
    Ok(())
}

async fn lock_results(
    transaction: &mut Session,
    ids: Vec<ResultId>,
) -> Result<BTreeMap<ResultId, HeldResult>> {
    let mut results = BTreeMap::new();
    if ids.is_empty() {
        return Ok(results);
    }
    let query = sqlx::query_as(LOCK_RESULTS).bind(&ids);
    let rows: Vec<(Json<ResultRow>, i64)> = query.fetch_all(&mut *transaction).await?;
    for (Json(row), revision) in rows {
        let revision = revision as u64;
        results.insert(row.id, HeldResult { row, revision, ..HeldResult::default() });
    }
    // In a statement of its own, which sees what the last holder of the lock has added.
    let query = sqlx::query_as(LOAD_HISTORY).bind(&ids);
    let tests: Vec<(ResultId, Json<TestRow>)> = query.fetch_all(transaction).await?;
    for (id, Json(ended)) in tests {
        if let Some(held) = results.get_mut(&id) {
            held.history.push(ended);
        }
    }
    Ok(results)
}
