//! What a sweep's summary shows: its troubles, and a short table of its results.

use melt_data::Test;
use melt_proto::v1;
use sqlx::types::Json;

use super::{Database, export, groups, series, sweeps};
use crate::error::Result;
use crate::ids::{ResultId, SweepId};
use crate::protocols::QUESTIONS;
use crate::records::ResultRow;
use crate::solver::Solver;
use crate::text::too_short;

/// The table reads every result, which beyond this many would keep the user waiting.
const MOST_GROUPED_ROWS: u64 = 2_000_000;

/// "id + 0" keeps the planner from walking the results of all sweeps in order.
const UNSOLVED: &str = "
    SELECT to_json(r) FROM unnest(ARRAY['failed', 'bounded', 'open']) wanted, LATERAL (
        SELECT * FROM results WHERE sweep_id = $1 AND status = wanted AND NOT answered
        ORDER BY id + 0 LIMIT 20) r";

const DOUBTED: &str = "
    SELECT to_json(r) FROM unnest(ARRAY['false', 'error']) wanted, LATERAL (
        SELECT * FROM results WHERE sweep_id = $1 AND verification = wanted
        ORDER BY id + 0 LIMIT 20) r";

/// The instances that are yet to be solved and that no living worker may take, by solver.
/// Unless they need leave for a command, that is only worth saying if some worker lives.
const WAITING: &str = "
    WITH alive AS (
        SELECT abilities FROM workers WHERE seen_at > now() - interval '30 seconds'
    ), queued AS (
        SELECT (result_id >> 32)::int AS id, sum(count) AS rows FROM tasks
        WHERE sweep_id = $1 AND worker IS NULL AND test IS NULL AND NOT verifies GROUP BY 1
    )
    SELECT solver, (SELECT strategy FROM solvers WHERE sweep_id = $1 AND name = solver),
        sum(count - planned + coalesce(rows, 0))::bigint
    FROM series LEFT JOIN queued USING (id)
    WHERE sweep_id = $1 AND (planned < count OR rows > 0)
        AND needs NOT IN (SELECT unnest(abilities) FROM alive)
        AND (needs <> $2 OR needs = $2 AND EXISTS (SELECT FROM alive))
    GROUP BY solver ORDER BY solver";

/// The tasks that have been handed back with nothing to show for a whole walltime.
const OUTLASTING: &str = "
    SELECT result_id, outlasted_seconds FROM tasks
    WHERE sweep_id = $1 AND outlasted_seconds IS NOT NULL ORDER BY id LIMIT 20";

/// For each kind of test that some open or bounded results have given up, the last cause.
const GIVEN_UP: &str = "
    SELECT r.instance, t.test, t.error FROM unnest(ARRAY['bounded', 'open']) wanted, LATERAL (
        SELECT id, instance FROM results WHERE sweep_id = $1 AND status = wanted
        ORDER BY id + 0 LIMIT 20) r, LATERAL (
        SELECT DISTINCT ON (test -> 'model') test, error FROM tests
        WHERE result_id = r.id AND verdict = 'unknown' AND error IS NOT NULL AND NOT superseded
        ORDER BY test -> 'model', id DESC) t";

pub(crate) async fn describe(
    database: &Database,
    name: &str,
) -> Result<v1::SweepDetails> {
    let id = sweeps::id(database, name).await?;
    let sweep = sweeps::get(database, name).await?;
    let (shortest, longest) = sweeps::time_limits(database, id).await?;
    let mut details = v1::SweepDetails {
        shortest_time_limit_seconds: shortest,
        longest_time_limit_seconds: longest,
        longest_task_seconds: longest_task(database, id, sweep.time_limit_seconds)
            .await?,
        warnings: warnings(database, id).await?,
        waiting: waiting(database, id).await?,
        skipped: sweeps::skipped_files(database, id).await?,
        unsolved: rows(database, UNSOLVED, id).await?,
        ..v1::SweepDetails::default()
    };
    let verification = sweep.verification.clone().unwrap_or_default();
    if verification.found_false + verification.errors > 0 {
        details.doubted = rows(database, DOUBTED, id).await?;
    }
    if sweep.state != "running" && sweep.total <= MOST_GROUPED_ROWS {
        (details.groups, details.files_left_out) = groups::table(database, id).await?;
    }
    Ok(v1::SweepDetails { sweep: Some(sweep), ..details })
}

async fn rows(
    database: &Database,
    statement: &'static str,
    sweep: SweepId,
) -> Result<Vec<v1::Row>> {
    let results: Vec<Json<ResultRow>> =
        sqlx::query_scalar(statement).bind(sweep).fetch_all(database).await?;
    let ids: Vec<ResultId> = results.iter().map(|result| result.id).collect();
    let series = series::of_results(database, &ids).await?;
    let row = |Json(result): Json<ResultRow>| {
        Some(export::row(series.get(&result.id.series())?, result))
    };
    Ok(results.into_iter().filter_map(row).collect())
}

async fn waiting(database: &Database, sweep: SweepId) -> Result<Vec<v1::WaitingSolver>> {
    let query = sqlx::query_as(WAITING).bind(sweep).bind(QUESTIONS);
    let solvers: Vec<(String, Json<Solver>, i64)> = query.fetch_all(database).await?;
    let waiting = solvers.into_iter().map(|(solver, Json(settings), rows)| {
        v1::WaitingSolver { solver, command: settings.command, rows: rows as u64 }
    });
    Ok(waiting.collect())
}

async fn longest_task(
    database: &Database,
    sweep: SweepId,
    time_limit: f64,
) -> Result<f64> {
    let query = sqlx::query_scalar("SELECT strategy FROM solvers WHERE sweep_id = $1");
    let solvers: Vec<Json<Solver>> = query.bind(sweep).fetch_all(database).await?;
    Ok(solvers.iter().map(|it| it.longest_task_seconds(time_limit)).fold(0.0, f64::max))
}

async fn warnings(database: &Database, sweep: SweepId) -> Result<Vec<String>> {
    let tasks: Vec<(ResultId, f64)> =
        sqlx::query_as(OUTLASTING).bind(sweep).fetch_all(database).await?;
    let series =
        series::of_results(database, &Vec::from_iter(tasks.iter().map(|it| it.0)))
            .await?;
    let restarting = tasks.into_iter().filter_map(|(id, seconds)| {
        let instance = series.get(&id.series())?.instance_name(id);
        Some(format!(
            "{instance}: its task has to start again, since {}",
            too_short(seconds)
        ))
    });
    let tests: Vec<(String, Json<Test>, String)> =
        sqlx::query_as(GIVEN_UP).bind(sweep).fetch_all(database).await?;
    let given_up = tests.into_iter().map(|(instance, test, cause)| {
        format!("{instance}: a test by {} was given up: {cause}", test.kind)
    });
    Ok(restarting.chain(given_up).collect())
}
