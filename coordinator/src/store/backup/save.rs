//! Writing a backup.
//!
//! It takes no snapshot, so a slow reader holds nothing up. Each result is read whole by
//! one statement, and none depends on another, so a running sweep can be saved too.

use std::collections::HashSet;

use futures::Stream;
use melt_proto::{CHUNK_BYTES, v1};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use super::format::{self, Line, SavedSeries};
use super::result::SavedResult;
use crate::error::{Error, Result};
use crate::records::Series;
use crate::store::{Database, point_sets, series, solutions, sweeps};

const SWEEP: &str = "
    SELECT name, goal, state, priority, shard_size, first_time_limit, time_limit,
        to_json(created_at) #>> '{}' AS created_at,
        (SELECT json_object_agg(name, strategy) FROM solvers WHERE sweep_id = s.id)
            AS solvers,
        (SELECT coalesce(json_object_agg(path, reason), '{}') FROM skipped_files
         WHERE sweep_id = s.id) AS skipped_files
    FROM sweeps s WHERE id = $1";

struct Writer {
    chunks: mpsc::Sender<Result<v1::Chunk>>,
    unsent: Vec<u8>,
}

pub(crate) fn save(
    database: Database,
    name: String,
) -> impl Stream<Item = Result<v1::Chunk>> + Send + 'static {
    let (chunks, receiver) = mpsc::channel(1);
    tokio::spawn(async move {
        let mut writer = Writer { chunks, unsent: Vec::new() };
        if let Err(error) = write_sweep(&database, &name, &mut writer).await {
            drop(writer.chunks.send(Err(error)).await);
        }
    });
    ReceiverStream::new(receiver)
}

async fn write_sweep(database: &Database, name: &str, out: &mut Writer) -> Result<()> {
    let id = sweeps::id(database, name).await?;
    // The series come first, so that the solvers include those of an extension.
    let all_series = series::of_sweep(database, id).await?;
    let sweep = sqlx::query_as(SWEEP).bind(id).fetch_optional(database).await?;
    let melt_version = env!("CARGO_PKG_VERSION").into();
    let sweep = sweep.ok_or_else(|| Error::no_sweep(name))?;
    let format_version = format::version(&sweep, &all_series);
    out.write(Line::MeltBackup { format_version, melt_version }).await?;
    out.write(Line::Sweep(sweep)).await?;
    let mut saved_digests = HashSet::new();
    let mut results = 0;
    for series in all_series {
        if let Some(digest) = &series.digest
            && saved_digests.insert(digest.clone())
        {
            let content =
                point_sets::content(&mut database.acquire().await?, digest).await?;
            let text = String::from_utf8(content).map_err(Error::broken)?;
            out.write(Line::PointSet(text)).await?;
        }
        results += write_series(database, series, out).await?;
    }
    sweeps::ensure_kept(database, name, id).await?;
    out.write(Line::End { results }).await?;
    out.flush().await
}

/// Returns the number of its results.
async fn write_series(
    database: &Database,
    series: Series,
    out: &mut Writer,
) -> Result<u64> {
    let Series { id, count, .. } = series;
    let saved = SavedSeries {
        solver: series.solver,
        points: series.points as u32,
        count: count as u32,
        generator: series.generator,
        first_seed: series.first_seed.map(|seed| seed as u64),
        file: series.file,
        digest: series.digest,
        notices: series.notices,
        group: series.group,
    };
    out.write(Line::Series(saved)).await?;
    let mut left = id.result(0)..id.result(count);
    let mut results = 0;
    while !left.is_empty() {
        let page =
            solutions::page(&database.with_fixed_plans(), left.clone(), true).await?;
        left.start = page.last().map_or(left.end, |stored| stored.row.id.plus(1));
        let unpack = move || page.into_iter().map(SavedResult::new).collect::<Vec<_>>();
        for result in tokio::task::spawn_blocking(unpack).await? {
            out.write(Line::Result(Box::new(result?))).await?;
            results += 1;
        }
    }
    Ok(results)
}

impl Writer {
    async fn write(&mut self, line: Line) -> Result<()> {
        serde_json::to_writer(&mut self.unsent, &line).map_err(Error::broken)?;
        self.unsent.push(b'\n');
        if self.unsent.len() >= CHUNK_BYTES { self.flush().await } else { Ok(()) }
    }

    async fn flush(&mut self) -> Result<()> {
        for chunk in v1::Chunk::split(std::mem::take(&mut self.unsent)) {
            let sent = self.chunks.send(Ok(chunk)).await;
            sent.map_err(|_| Error::invalid("nobody reads the backup any more"))?;
        }
        Ok(())
    }
}
