//! Stores ended tests. They travel column by column, which spares the server parsing them.

use sqlx::types::Json;

use super::database::Session;
use crate::error::{Error, Result};
use crate::ids::ResultId;
use crate::records::TestRow;

const INSERT: &str = "
    INSERT INTO tests (result_id, test, verdict, superseded, lower_index, upper_index,
        seconds, engine, error, worker, melt_version, attempt, peak_memory, ended_at, work)
    SELECT unnest($1::bigint[]), unnest($2::jsonb[]), unnest($3::text[]),
        unnest($4::bool[]), unnest($5::bigint[]), unnest($6::bigint[]),
        unnest($7::float8[]), unnest($8::text[]), unnest($9::text[]), unnest($10::text[]),
        unnest($11::text[]), unnest($12::int[]), unnest($13::bigint[]),
        unnest($14::text[])::timestamptz, unnest($15::float8[])";
/// As a time, PostgreSQL reads this as the start of the transaction.
const NOW: &str = "now";

pub(super) async fn insert(
    db: &mut Session,
    tests: &[(ResultId, TestRow)],
) -> Result<()> {
    if tests.is_empty() {
        return Ok(());
    }
    let indices = |index: fn(&TestRow) -> Option<u64>| {
        let signed =
            tests.iter().map(|(_, row)| index(row).map(i64::try_from).transpose());
        signed.collect::<Result<Vec<_>, _>>().map_err(Error::broken)
    };
    sqlx::query(INSERT)
        .bind(Vec::from_iter(tests.iter().map(|&(id, _)| id)))
        .bind(column(tests, |row| Json(&row.test)))
        .bind(column(tests, |row| row.verdict.name()))
        .bind(column(tests, |row| row.superseded))
        .bind(indices(|row| row.lower_index)?)
        .bind(indices(|row| row.upper_index)?)
        .bind(column(tests, |row| row.seconds))
        .bind(column(tests, |row| row.engine.as_deref()))
        .bind(column(tests, |row| row.error.as_deref()))
        .bind(column(tests, |row| row.worker.as_str()))
        .bind(column(tests, |row| row.melt_version.as_str()))
        .bind(column(tests, |row| row.attempt))
        .bind(column(tests, |row| row.peak_memory))
        .bind(column(tests, |row| row.ended_at.as_deref().unwrap_or(NOW)))
        .bind(column(tests, |row| row.work))
        .execute(db)
        .await?;
    Ok(())
}

fn column<'a, T>(
    tests: &'a [(ResultId, TestRow)],
    field: impl Fn(&'a TestRow) -> T,
) -> Vec<T> {
    tests.iter().map(|(_, row)| field(row)).collect()
}
