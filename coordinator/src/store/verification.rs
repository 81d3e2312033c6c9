//! Starting the verification of a sweep, and what its tasks are to check.

use melt_proto::v1;

use super::locked::Locked;
use super::solutions::{self, Stored};
use super::{Database, cutting, series, sweeps};
use crate::error::{Error, Result};
use crate::ids::{ResultId, SeriesId, SweepId};

const PAGE: i64 = 500;

const TO_FORGET: &str = "
    SELECT id FROM results
    WHERE sweep_id = $1 AND id > $2
        AND (verification = 'error' OR $3 AND verification IN ('verified', 'unproved'))
    ORDER BY id LIMIT $4";

/// The first and the last result of each series that awaits verification.
const UNVERIFIED: &str = "
    SELECT min(id), max(id) FROM results
    WHERE sweep_id = $1 AND status IN ('optimal', 'bounded', 'done')
        AND (verification IS NULL OR verification = 'inherited')
    GROUP BY id >> 32";

const START: &str = "
    WITH series AS (
        UPDATE series s SET unverified_from = n.first, unverified_to = n.last + 1
        FROM unnest($2::int[], $3::int[], $4::int[]) n (id, first, last) WHERE s.id = n.id
    )
    UPDATE sweeps SET verifying = true WHERE id = $1 AND NOT starts_with(name, chr(1))";

/// Locked first, so that [`END`] sees the work of a verification that has just started.
const LOCK_VERIFYING: &str =
    "SELECT id FROM sweeps WHERE verifying FOR NO KEY UPDATE SKIP LOCKED";

const END: &str = "
    UPDATE sweeps s SET verifying = false WHERE id = ANY($1)
    AND NOT EXISTS (SELECT FROM tasks WHERE sweep_id = s.id AND verifies)
    AND NOT EXISTS (
        SELECT FROM series WHERE sweep_id = s.id AND unverified_from < unverified_to)";

/// Has the workers check the results that have no verdict from here, or with `again` all.
pub(crate) async fn start(database: &Database, name: &str, again: bool) -> Result<()> {
    let sweep = sweeps::id(database, name).await?;
    forget_verdicts(database, sweep, again).await?;
    let spans: Vec<(ResultId, ResultId)> =
        sqlx::query_as(UNVERIFIED).bind(sweep).fetch_all(database).await?;
    let series: Vec<SeriesId> = spans.iter().map(|(first, _)| first.series()).collect();
    let firsts: Vec<i32> = spans.iter().map(|(first, _)| first.position()).collect();
    let lasts: Vec<i32> = spans.iter().map(|(_, last)| last.position()).collect();
    let mut transaction = database.begin().await?;
    cutting::take_turn(&mut transaction, sweep).await?;
    let query = sqlx::query(START).bind(sweep).bind(series).bind(firsts).bind(lasts);
    query.execute(&mut transaction).await?;
    Ok(transaction.commit().await?)
}

/// Ends the verifications that have nothing left. Each would cost every claim a
/// statement.
pub(crate) async fn tidy(database: &Database) -> Result<()> {
    let mut transaction = database.begin().await?;
    let query = sqlx::query_scalar(LOCK_VERIFYING);
    let sweeps: Vec<SweepId> = query.fetch_all(&mut transaction).await?;
    sqlx::query(END).bind(sweeps).execute(&mut transaction).await?;
    Ok(transaction.commit().await?)
}

async fn forget_verdicts(database: &Database, sweep: SweepId, all: bool) -> Result<()> {
    let mut after = ResultId::default();
    loop {
        let query = sqlx::query_scalar(TO_FORGET).bind(sweep).bind(after);
        let page: Vec<ResultId> = query.bind(all).bind(PAGE).fetch_all(database).await?;
        let Some(&last) = page.last() else { return Ok(()) };
        let mut locked = Locked::begin(database, &[], &page).await?;
        page.iter().for_each(|&result| locked.set.verify_again(result));
        locked.commit().await?;
        after = last;
    }
}

/// One message for each instance of a task, up to a limit in bytes.
pub(crate) async fn results(
    database: &Database,
    lease: v1::Lease,
) -> Result<v1::StoredResults> {
    let query = sqlx::query_as(
        "SELECT result_id, count FROM tasks WHERE id = $1 AND token = $2 AND verifies",
    );
    let task: Option<(ResultId, i32)> =
        query.bind(lease.task).bind(lease.token).fetch_optional(database).await?;
    let (first, count) = task.ok_or_else(Error::task_moved_on)?;
    let stored: Vec<Stored> =
        solutions::page(database, first..first.plus(count), false).await?;
    let series = series::of_results(database, &[first]).await?.remove(&first.series());
    let series = series.ok_or_else(Error::task_moved_on)?;
    let mut results = Vec::new();
    for stored in stored {
        let offset = stored.row.id.position() - first.position();
        results.resize(offset as usize, v1::StoredResult::default());
        results.push(match stored.row.awaits_verification() {
            true => stored.into_message(&series)?,
            false => v1::StoredResult::default(),
        });
    }
    // After a page that ends early, the rest returns to the queue and is asked for anew.
    if results.is_empty() {
        results.resize(count as usize, v1::StoredResult::default());
    }
    Ok(v1::StoredResults { results })
}
