//! Reading and steering whole sweeps.

use melt_proto::v1;
use sqlx::Row;
use sqlx::postgres::PgRow;

use super::locked::{self, Locked};
use super::{Database, cutting, queue};
use crate::error::{Error, Result};
use crate::ids::{ResultId, SweepId};

const RETRY_PAGE: i64 = 200;

/// A sweep that is being deleted has a name that starts with chr(1), as no user's can.
macro_rules! select_sweeps {
    ($rest:literal) => {
        concat!(
            "SELECT *, EXISTS (
                    SELECT FROM series
                    WHERE sweep_id = s.id AND unverified_from < unverified_to OFFSET 0)
                OR EXISTS (SELECT FROM tasks WHERE sweep_id = s.id AND verifies OFFSET 0)
                AS awaits_verifier
            FROM counted_sweeps s WHERE NOT starts_with(name, chr(1)) ",
            $rest
        )
    };
}

/// What a user has asked a sweep to do.
#[derive(Clone, Copy, Debug)]
pub(crate) enum State {
    Running,
    Paused,
    Cancelled,
}

pub(crate) async fn list(database: &Database) -> Result<Vec<v1::Sweep>> {
    let rows = sqlx::query(select_sweeps!("ORDER BY id")).fetch_all(database).await?;
    rows.iter().map(sweep).collect()
}

pub(crate) async fn get(database: &Database, name: &str) -> Result<v1::Sweep> {
    let query = sqlx::query(select_sweeps!("AND name = $1")).bind(name);
    let row = query.fetch_optional(&database.with_fixed_plans()).await?;
    let row = row.ok_or_else(|| Error::no_sweep(name))?;
    let mut sweep = sweep(&row)?;
    if sweep.open > 0 {
        sweep.further_slots = queue::further_slots(database, row.try_get("id")?).await?;
    }
    Ok(sweep)
}

pub(super) async fn id(database: &Database, name: &str) -> Result<SweepId> {
    let query = sqlx::query_scalar("SELECT id FROM sweeps WHERE name = $1").bind(name);
    query.fetch_optional(database).await?.ok_or_else(|| Error::no_sweep(name))
}

/// A reading that a delete has cut short must not pass for a whole one.
pub(super) async fn ensure_kept(
    database: &Database,
    name: &str,
    sweep: SweepId,
) -> Result<()> {
    if id(database, name).await? == sweep { Ok(()) } else { Err(Error::no_sweep(name)) }
}

pub(super) async fn skipped_files(
    database: &Database,
    sweep: SweepId,
) -> Result<Vec<v1::SkippedFile>> {
    let query = sqlx::query_as(
        "SELECT path, reason FROM skipped_files WHERE sweep_id = $1 ORDER BY path",
    );
    let files: Vec<(String, String)> = query.bind(sweep).fetch_all(database).await?;
    Ok(files.into_iter().map(|(path, reason)| v1::SkippedFile { path, reason }).collect())
}

/// Claims and heartbeats read the state, so nothing else needs to change.
pub(crate) async fn set_state(
    database: &Database,
    name: &str,
    state: State,
) -> Result<v1::Sweep> {
    let state = match state {
        State::Running => "running",
        State::Paused => "paused",
        State::Cancelled => "cancelled",
    };
    let query = sqlx::query(
        "UPDATE sweeps SET state = $2, verifying = verifying AND $2 = 'running'
         WHERE name = $1",
    );
    query.bind(name).bind(state).execute(database).await?;
    get(database, name).await
}

/// Returns how many results were reopened.
pub(crate) async fn retry(
    database: &Database,
    name: &str,
    time_limit: Option<f64>,
) -> Result<u64> {
    const MINIMISING: &str = "
        SELECT name FROM solvers WHERE sweep_id = $1 AND strategy -> 'question' ? 'minimise'";
    const UNSETTLED: &str = "
        SELECT id FROM results
        WHERE sweep_id = $1 AND NOT answered AND id > $2
            AND (status IN ('failed', 'bounded') OR status = 'optimal' AND solver = ANY($4))
        ORDER BY id LIMIT $3";
    let id = id(database, name).await?;
    resume_with_limit(database, id, time_limit).await?;
    let minimising: Vec<String> =
        sqlx::query_scalar(MINIMISING).bind(id).fetch_all(database).await?;
    let mut reopened = 0;
    let mut after = ResultId::default();
    loop {
        let query = sqlx::query_scalar(UNSETTLED).bind(id).bind(after).bind(RETRY_PAGE);
        let query = query.bind(&minimising);
        let page: Vec<ResultId> = query.fetch_all(database).await?;
        let Some(&last) = page.last() else { return Ok(reopened) };
        let mut locked = Locked::begin(database, &[], &page).await?;
        reopened +=
            page.iter().filter(|&&result| locked.set.retry(result)).count() as u64;
        locked.supersede_failures(&page).await?;
        locked.commit().await?;
        after = last;
    }
}

/// The shortest and the longest time limit of a sweep's solvers.
pub(super) async fn time_limits(
    database: &Database,
    sweep: SweepId,
) -> Result<(f64, f64)> {
    const LIMITS: &str = "
        SELECT min(seconds), max(seconds)
        FROM sweeps s LEFT JOIN solvers ON sweep_id = id,
            coalesce((strategy ->> 'time_limit')::float8, s.time_limit) seconds
        WHERE id = $1 GROUP BY id";
    let limits = sqlx::query_as(LIMITS).bind(sweep).fetch_optional(database).await?;
    limits.ok_or_else(|| Error::Unavailable("the sweep was just deleted".into()))
}

/// Raises the limits that are below `time_limit`, the solvers' own too.
async fn resume_with_limit(
    database: &Database,
    sweep: SweepId,
    time_limit: Option<f64>,
) -> Result<()> {
    const RAISE: &str = "
        WITH solvers AS (
            UPDATE solvers SET strategy = strategy || jsonb_build_object('time_limit', $2::float8)
            WHERE sweep_id = $1 AND (strategy ->> 'time_limit')::float8 < $2
        )
        UPDATE sweeps SET time_limit = greatest($2, time_limit), state = 'running'
        WHERE id = $1";
    let (shortest, _) = time_limits(database, sweep).await?;
    if time_limit.is_some_and(|limit| limit < shortest) {
        return Err(Error::Conflict(format!(
            "the time limit is {shortest} s, and can only be raised"
        )));
    }
    sqlx::query(RAISE).bind(sweep).bind(time_limit).execute(database).await?;
    Ok(())
}

/// The tasks go first, so that no delivery waits for the long delete and holds up those
/// of other sweeps.
pub(crate) async fn delete(database: &Database, name: &str) -> Result<()> {
    const HIDE: &str = "
        WITH tasks AS (DELETE FROM tasks WHERE sweep_id = $1)
        UPDATE sweeps SET state = 'cancelled', verifying = false, name = chr(1) || id
        WHERE id = $1";
    const HIDDEN: &str = "SELECT id FROM sweeps WHERE starts_with(name, chr(1))";
    let id = id(database, name).await?;
    let mut transaction = database.begin().await?;
    cutting::take_turn(&mut transaction, id).await?;
    locked::exclude_all(&mut transaction, id).await?;
    sqlx::query(HIDE).bind(id).execute(&mut transaction).await?;
    transaction.commit().await?;
    // This also finishes any delete that was cut short.
    for id in sqlx::query_scalar(HIDDEN).fetch_all(database).await? {
        delete_hidden(database, id).await?;
    }
    Ok(())
}

async fn delete_hidden(database: &Database, sweep: SweepId) -> Result<()> {
    const FILES: &str =
        "SELECT DISTINCT digest FROM series WHERE sweep_id = $1 AND digest IS NOT NULL";
    const DELETE_ROWS: [&str; 7] = [
        "DELETE FROM tasks WHERE sweep_id = $1",
        "DELETE FROM tests USING results r WHERE result_id = r.id AND sweep_id = $1",
        "DELETE FROM additions USING results r WHERE result_id = r.id AND sweep_id = $1",
        "DELETE FROM solutions USING results r WHERE result_id = r.id AND sweep_id = $1",
        "DELETE FROM results WHERE sweep_id = $1",
        "DELETE FROM tallies WHERE sweep_id = $1",
        "DELETE FROM sweeps WHERE id = $1",
    ];
    const DELETE_UNUSED: &str = "
        DELETE FROM point_sets p
        WHERE digest = ANY($1) AND NOT EXISTS (SELECT FROM series WHERE digest = p.digest)";
    let mut transaction = database.begin().await?.unhurried();
    locked::exclude_all(&mut transaction, sweep).await?;
    let files: Vec<String> =
        sqlx::query_scalar(FILES).bind(sweep).fetch_all(&mut transaction).await?;
    for statement in DELETE_ROWS {
        sqlx::query(statement).bind(sweep).execute(&mut transaction).await?;
    }
    sqlx::query(DELETE_UNUSED).bind(files).execute(&mut transaction).await?;
    Ok(transaction.commit().await?)
}

fn sweep(row: &PgRow) -> Result<v1::Sweep> {
    let count = |column: &str| row.try_get::<i64, _>(column).map(|count| count as u64);
    let verifier = match (row.try_get("awaits_verifier")?, row.try_get("verifying")?) {
        (false, _) => "",
        (true, true) => "running",
        (true, false) => "stopped",
    };
    let is_finished = count("unfinished")? == 0;
    Ok(v1::Sweep {
        name: row.try_get("name")?,
        goal: row.try_get("goal")?,
        state: if is_finished { "finished".into() } else { row.try_get("state")? },
        priority: row.try_get::<i32, _>("priority")? as u32,
        time_limit_seconds: row.try_get("time_limit")?,
        total: count("total")?,
        pending: count("unfinished")? - count("open")?,
        open: count("open")?,
        optimal: count("optimal")?,
        bounded: count("bounded")?,
        answered: count("answered")?,
        further_slots: 0,
        done: count("done")?,
        failed: count("failed")?,
        solver_seconds: row.try_get::<f64, _>("seconds")?.max(0.0),
        verification: Some(v1::Verification {
            state: verifier.into(),
            verified: count("verified")?,
            unproved: count("unproved")?,
            found_false: count("found_false")?,
            errors: count("unverifiable")?,
            inherited: count("inherited")?,
        }),
    })
}
