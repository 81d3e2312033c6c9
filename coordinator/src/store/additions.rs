//! The log through which the parts of a test tell each other what they have deduced.

use melt_data::{Progress, SharedDeductions};
use melt_proto::v1;

use super::Database;
use super::database::Session;
use crate::delivery::Addition;
use crate::error::{Error, Result};
use crate::ids::{ResultId, Token};
use crate::records::Status;
use crate::transitions::HeldResult;

const INSERT: &str = "
    INSERT INTO additions (result_id, token, thresholds, content)
    SELECT result_id, token, int8range(first, last, '[]'), content
    FROM unnest($1::bigint[], $2::bigint[], $3::bigint[], $4::bigint[], $5::bytea[])
        WITH ORDINALITY AS n (result_id, token, first, last, content, place)
    ORDER BY place";

/// What rests on such a row holds at no further threshold, and so goes too.
const FORGET: &str = "
    DELETE FROM additions WHERE result_id = ANY($1) AND NOT thresholds && int8range(
        ($2::bigint[])[array_position($1, result_id)],
        ($3::bigint[])[array_position($1, result_id)], '(]')";

/// The rest follows with the next checkpoint.
const SINCE: &str = "
    SELECT a.id, content FROM tasks t, LATERAL (
        SELECT id, content FROM additions
        WHERE result_id = t.result_id AND id > $3 AND token <> t.token
            AND upper(thresholds) > (t.test ->> 'threshold')::numeric
        ORDER BY id LIMIT 1000) a
    WHERE t.id = $1 AND t.token = $2 ORDER BY a.id";

pub(super) async fn insert(
    db: &mut Session,
    additions: &[(ResultId, Token, Addition)],
) -> Result<()> {
    if additions.is_empty() {
        return Ok(());
    }
    let ends =
        |end: usize| Vec::from_iter(additions.iter().map(|it| it.2.thresholds[end]));
    sqlx::query(INSERT)
        .bind(Vec::from_iter(additions.iter().map(|it| it.0)))
        .bind(Vec::from_iter(additions.iter().map(|it| it.1)))
        .bind(ends(0))
        .bind(ends(1))
        .bind(Vec::from_iter(additions.iter().map(|it| &it.2.content[..])))
        .execute(db)
        .await?;
    Ok(())
}

/// Deletes the additions that the new bounds of these results have made useless.
pub(super) async fn forget_outside_bounds(
    db: &mut Session,
    results: &[&HeldResult],
) -> Result<()> {
    let has_moved = |held: &&&HeldResult| {
        held.replacements.witness.is_some() || held.replacements.certificate.is_some()
    };
    let open = |held: &&HeldResult| {
        // A worker's index may be anything, and a range must not end before it starts.
        let storable = |index: u64| index.min(i64::MAX as u64 - 1) as i64;
        let lower = storable(held.row.lower_index().unwrap_or(0));
        let upper = match held.row.status {
            Status::Optimal => lower,
            _ => storable(held.row.upper_index().unwrap_or(u64::MAX)).max(lower),
        };
        (held.row.id, (lower, upper))
    };
    let (ids, (lowers, uppers)): (Vec<_>, (Vec<_>, Vec<_>)) =
        results.iter().filter(has_moved).map(open).unzip();
    if !ids.is_empty() {
        sqlx::query(FORGET).bind(ids).bind(lowers).bind(uppers).execute(db).await?;
    }
    Ok(())
}

/// Gives `news` what other attempts have added after the checkpoint of this `lease`.
pub(crate) async fn add_to(
    news: &mut v1::News,
    database: &Database,
    lease: v1::Lease,
    checkpoint: v1::Checkpoint,
) -> Result<()> {
    let query = sqlx::query_as(SINCE).bind(lease.task).bind(lease.token);
    let rows: Vec<(i64, Vec<u8>)> =
        query.bind(checkpoint.last_addition).fetch_all(database).await?;
    news.last_addition = rows.last().map_or(checkpoint.last_addition, |&(id, _)| id);
    news.additions = rows.into_iter().map(|(_, content)| content).collect();
    Ok(())
}

/// The stored `progress` with its `additions`, as a backup holds it.
pub(super) fn folded(
    progress: Vec<u8>,
    additions: &[Vec<u8>],
    lower: Option<u64>,
) -> Result<Vec<u8>> {
    if additions.is_empty() {
        return Ok(progress);
    }
    let additions = additions.iter().map(|bytes| SharedDeductions::from_bytes(bytes));
    let additions = additions.collect::<Option<Vec<_>>>();
    let additions =
        additions.ok_or_else(|| Error::broken("stored deductions are damaged"))?;
    let mut progress = Progress::from_bytes(&progress);
    progress.fold(&additions, lower.unwrap_or(0).saturating_add(1));
    Ok(progress.to_bytes())
}
