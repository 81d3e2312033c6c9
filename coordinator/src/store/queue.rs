//! Looks at the queue, and its upkeep.

use std::sync::Arc;

use melt_data::TestKind;
use melt_proto::v1;
use sqlx::types::Json;

use super::{Database, series};
use crate::error::Result;
use crate::ids::{ResultId, SweepId, TaskId};
use crate::transitions::MAX_PARALLEL_TESTS;

/// For each lease, how many instances it covers from the one beside it: none, unless it
/// is its task's latest and that is the task's first.
pub(crate) async fn leased_instances(
    database: &Database,
    leases: &[Arc<(v1::Lease, v1::Instance)>],
) -> Result<Vec<usize>> {
    let query = sqlx::query_as(
        "SELECT id, token, result_id, count FROM tasks
         WHERE id = ANY($1) AND token IS NOT NULL",
    );
    let ids: Vec<i64> = leases.iter().map(|named| named.0.task).collect();
    let tasks: Vec<(i64, i64, ResultId, i32)> =
        query.bind(ids).fetch_all(database).await?;
    let firsts: Vec<ResultId> = tasks.iter().map(|&(_, _, first, _)| first).collect();
    let series = series::of_results(database, &firsts).await?;
    let covered = |(lease, instance): &(v1::Lease, v1::Instance)| {
        let &(.., first, count) = tasks
            .iter()
            .find(|&&(task, token, ..)| *lease == v1::Lease { task, token })?;
        (series.get(&first.series())?.instance(first) == *instance)
            .then_some(count as usize)
    };
    Ok(leases.iter().map(|named| covered(named).unwrap_or(0)).collect())
}

pub(crate) async fn expired_tasks(database: &Database) -> Result<Vec<TaskId>> {
    let query = sqlx::query_scalar(
        "SELECT id FROM tasks WHERE worker IS NOT NULL AND lease_until < now() LIMIT 2000",
    );
    Ok(query.fetch_all(database).await?)
}

/// Frees every lease without counting an attempt.
pub(crate) async fn release_all(database: &Database) -> Result<()> {
    let statements = "
        UPDATE tasks SET worker = NULL, token = NULL WHERE token IS NOT NULL;
        DELETE FROM workers";
    sqlx::raw_sql(statements).execute(database).await?;
    Ok(())
}

/// Autovacuum looks once a minute, and by then the queue holds a hundred dead rows for
/// each live one.
pub(crate) async fn vacuum(database: &Database) -> Result<()> {
    sqlx::raw_sql("VACUUM (SKIP_LOCKED, TRUNCATE false) tasks").execute(database).await?;
    Ok(())
}

/// How many tasks are queued, and how many are running.
pub(crate) async fn lengths(database: &Database) -> Result<(i64, i64)> {
    let query =
        sqlx::query_as("SELECT count(*) - count(worker), count(worker) FROM tasks");
    Ok(query.fetch_one(database).await?)
}

/// The slots beyond its first that each search which has come to probing could use next. It
/// asks for twice what it has, so that one which ends soon has not asked for much.
pub(super) async fn further_slots(database: &Database, sweep: SweepId) -> Result<u64> {
    /// Most searches that are younger end before a job has started.
    const LEAST_SECONDS: f64 = 5.0;
    const FURTHER: &str = "
        SELECT coalesce(sum(least(2 * slots, (strategy ->> 'threads')::bigint, $3) - 1), 0)::bigint
        FROM (
            SELECT result_id, count(*) AS slots FROM tasks
            WHERE sweep_id = $1 AND test IS NOT NULL
            GROUP BY result_id HAVING bool_or(test -> 'model' = $2)
        ) t, LATERAL (SELECT solver, seconds FROM results WHERE id = result_id OFFSET 0) r
        JOIN solvers ON sweep_id = $1 AND name = r.solver
        WHERE seconds >= $4";
    let query = sqlx::query_scalar(FURTHER).bind(sweep).bind(Json(TestKind::Probing));
    let query = query.bind(MAX_PARALLEL_TESTS as i64).bind(LEAST_SECONDS);
    Ok(query.fetch_one(database).await.map(|slots: i64| slots as u64)?)
}
