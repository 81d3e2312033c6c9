//! Writes back what has changed in a [`WorkingSet`].
//!
//! No statement here joins a table to its input, since a fixed plan for that can be
//! quadratic.

use sqlx::{AssertSqlSafe, SqlSafeStr};

use super::binary_result::{BinaryResult, OR_REPLACE};
use super::database::Session;
use super::{additions, ended_tests, json};
use crate::error::Result;
use crate::records::{Tally, Task};
use crate::transitions::{HeldResult, Replacements, WorkingSet};

const DELETE_TASKS: &str = "DELETE FROM tasks WHERE id = ANY($1)";

/// New tasks have ids from -1 down, in the order in which they were queued.
const WRITE_TASKS: &str = "
    INSERT INTO tasks (id, sweep_id, result_id, count, test, verifies, failures,
                       lost_leases, peak_memory, token, worker, not_before,
                       counted_work, counted_cpu_seconds, outlasted_seconds)
    OVERRIDING SYSTEM VALUE
    SELECT CASE WHEN id < 0 THEN nextval('tasks_id_seq') ELSE id END, sweep_id, result_id,
        count, test, verifies, failures, lost_leases, peak_memory, token, worker,
        now() + make_interval(secs => backoff),
        counted_work, counted_cpu_seconds, outlasted_seconds
    FROM json_to_recordset($1::json) AS t (
        id bigint, sweep_id int, result_id bigint, count int, test jsonb, verifies bool,
        failures int, lost_leases int, peak_memory bigint, token bigint, worker text,
        backoff float8, counted_work float8, counted_cpu_seconds float8,
        outlasted_seconds float8)
    ON CONFLICT (id) DO UPDATE SET result_id = excluded.result_id, count = excluded.count,
        failures = excluded.failures, lost_leases = excluded.lost_leases,
        peak_memory = excluded.peak_memory, counted_work = excluded.counted_work,
        counted_cpu_seconds = excluded.counted_cpu_seconds,
        outlasted_seconds = excluded.outlasted_seconds,
        token = excluded.token, worker = excluded.worker, not_before = excluded.not_before";

const DELETE_RESULTS: &str = "
    WITH solutions AS (DELETE FROM solutions WHERE result_id = ANY($1)),
        tests AS (DELETE FROM tests WHERE result_id = ANY($1)),
        additions AS (DELETE FROM additions WHERE result_id = ANY($1))
    DELETE FROM results WHERE id = ANY($1)";

const INSERT_RESULTS: &str = "
    WITH solutions AS (
        INSERT INTO solutions (result_id, witness, certificate, progress, least_length)
        SELECT id, witness, certificate, nullif(progress, ''), least_length
        FROM unnest($2::bigint[], $3::bytea[], $4::bytea[], $5::bytea[], $6::text[])
            AS n (id, witness, certificate, progress, least_length)
    )
    INSERT INTO results SELECT * FROM unnest($1::results[])";

const UPDATE_RESULTS: &str = "
    WITH solutions AS (
        UPDATE solutions SET
            witness = coalesce(($3::bytea[])[array_position($2, result_id)], witness),
            certificate = coalesce(
                ($4::bytea[])[array_position($2, result_id)], certificate),
            progress = coalesce(($5::bytea[])[array_position($2, result_id)], progress),
            least_length = coalesce(
                ($6::text[])[array_position($2, result_id)], least_length)
        WHERE result_id = ANY($2)
    )
    INSERT INTO results SELECT * FROM unnest($1::results[])";

/// Adds to a tally that no other transaction holds, or else makes one.
const ADD_TO_TALLY: &str = "
    WITH added AS (
        UPDATE tallies SET open = open + $2[1], optimal = optimal + $2[2],
            bounded = bounded + $2[3], done = done + $2[4], failed = failed + $2[5],
            verified = verified + $3[1], unproved = unproved + $3[2],
            found_false = found_false + $3[3], unverifiable = unverifiable + $3[4],
            inherited = inherited + $3[5], answered = answered + $6, seconds = seconds + $4,
            usage = decayed(usage, progress_at) + $5, progress_at = now()
        WHERE id = (SELECT id FROM tallies WHERE sweep_id = $1
                    LIMIT 1 FOR UPDATE SKIP LOCKED)
        RETURNING id
    )
    INSERT INTO tallies (sweep_id, open, optimal, bounded, done, failed, verified,
                         unproved, found_false, unverifiable, inherited, seconds, usage,
                         answered)
    SELECT $1, $2[1], $2[2], $2[3], $2[4], $2[5], $3[1], $3[2], $3[3], $3[4], $3[5],
        $4, $5, $6
    WHERE NOT EXISTS (SELECT FROM added)";

pub(super) async fn all(db: &mut Session, set: &WorkingSet) -> Result<()> {
    if !set.removed_tasks.is_empty() {
        sqlx::query(DELETE_TASKS).bind(&set.removed_tasks).execute(&mut *db).await?;
    }
    let tasks: Vec<&Task> =
        set.tasks.values().rev().filter(|task| task.changed).collect();
    if !tasks.is_empty() {
        sqlx::query(WRITE_TASKS).bind(json(&tasks)?).execute(&mut *db).await?;
    }
    if !set.removed_results.is_empty() {
        sqlx::query(DELETE_RESULTS).bind(&set.removed_results).execute(&mut *db).await?;
    }
    let changed = set.results.values().filter(|held| held.changed);
    let (new, old): (Vec<_>, Vec<_>) = changed.partition(|held| held.is_new());
    results(db, INSERT_RESULTS, &new).await?;
    results(db, AssertSqlSafe(format!("{UPDATE_RESULTS} {OR_REPLACE}")), &old).await?;
    ended_tests::insert(db, &set.ended_tests).await?;
    additions::insert(db, &set.additions).await?;
    additions::forget_outside_bounds(db, &old).await?;
    for (sweep, tally) in &set.tallies {
        if *tally != Tally::default() {
            let query = sqlx::query(ADD_TO_TALLY).bind(sweep);
            let query = query.bind(tally.by_status).bind(tally.by_verification);
            let query = query.bind(tally.seconds).bind(tally.usage);
            query.bind(tally.answered).execute(&mut *db).await?;
        }
    }
    Ok(())
}

async fn results(
    db: &mut Session,
    statement: impl SqlSafeStr,
    results: &[&HeldResult],
) -> Result<()> {
    if results.is_empty() {
        return Ok(());
    }
    let rows: Vec<BinaryResult> = results.iter().map(|held| (&held.row).into()).collect();
    let mut ids = Vec::new();
    let mut least_lengths = Vec::new();
    let [mut witnesses, mut certificates, mut progress] = [const { Vec::new() }; 3];
    for held in results {
        let parts = &held.replacements;
        if *parts != Replacements::default() {
            ids.push(held.row.id);
            witnesses.push(parts.witness.as_deref());
            certificates.push(parts.certificate.as_deref());
            progress.push(parts.progress.as_deref());
            least_lengths.push(parts.least_length.as_deref());
        }
    }
    let query = sqlx::query(statement).bind(rows).bind(ids);
    let query = query.bind(witnesses).bind(certificates).bind(progress);
    query.bind(least_lengths).execute(db).await?;
    Ok(())
}
