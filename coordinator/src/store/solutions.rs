//! Stored witnesses and certificates.

use std::ops::Range;
use std::sync::Arc;

use melt_data::Standing;
use melt_data::{LeastLength, Provenance, Solution, Statistics};
use melt_formats::{Details, Instance, SolveOptions};
use melt_geometry::PointSet;
use melt_proto::v1;
use prost::Message;
use sqlx::types::Json;

use super::{Database, json, point_sets, series, sweeps};
use crate::error::{Error, Result};
use crate::ids::ResultId;
use crate::records::{ResultRow, Series, TestRow};

/// A page ends with the result that takes it past this many bytes.
const PAGE_BYTES: i64 = 8 << 20;
const PAGE_ROWS: i64 = 1000;

const PAGE: &str = "
    SELECT to_json(r) AS row, revision, witness, certificate, progress, least_length,
        (SELECT coalesce(json_agg(t ORDER BY id), '[]') FROM tests t
         WHERE result_id = sized.id) AS tests,
        ARRAY(SELECT content FROM additions WHERE $5 AND result_id = sized.id ORDER BY id)
            AS additions
    FROM (
        SELECT r.id, r, r.xmin::text::bigint AS revision, s.*,
            coalesce(sum(bytes) OVER earlier, 0) AS bytes_before
        FROM results r LEFT JOIN LATERAL (
            SELECT *, length(witness) + length(certificate)
                + coalesce(length(progress), 0) + coalesce(octet_length(least_length), 0)
                + (SELECT coalesce(sum(length(content)), 0) FROM additions
                   WHERE $5 AND result_id = r.id)
                AS bytes
            FROM solutions WHERE result_id = r.id OFFSET 0) s ON true
        WHERE r.id >= $1 AND r.id < $2
        WINDOW earlier AS (ORDER BY r.id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
        ORDER BY r.id LIMIT $3
    ) sized WHERE bytes_before < $4 ORDER BY id";

/// All that is stored of one result.
#[derive(sqlx::FromRow)]
pub(super) struct Stored {
    #[sqlx(json)]
    pub row: ResultRow,
    pub revision: i64,
    pub witness: Option<Vec<u8>>,
    pub certificate: Option<Vec<u8>>,
    pub progress: Option<Vec<u8>>,
    pub additions: Vec<Vec<u8>>,
    pub least_length: Option<String>,
    pub tests: Json<Vec<TestRow>>,
}

impl Stored {
    /// A witness that cannot be read is left out, which its verifier then reports.
    pub(super) fn into_message(self, series: &Series) -> Result<v1::StoredResult> {
        let row = self.row;
        let threshold = series.threshold().as_ref().map(json).transpose()?;
        Ok(v1::StoredResult {
            revision: self.revision as u64,
            lower: row.lower.as_ref().map(Into::into),
            upper: row.upper.as_ref().map(Into::into),
            hull: row.hull.as_ref().map(Into::into),
            non_separated: row.non_separated.as_ref().map(Into::into),
            witness: self.witness.and_then(|bytes| decode(&bytes).ok()),
            packed_certificate: self.certificate.unwrap_or_default(),
            upper_rests_on: row.upper_rests_on.unwrap_or_default(),
            upper_proved: row.upper_proved,
            points: series.digest.is_some().then_some(series.points as u32),
            threshold_json: threshold.unwrap_or_default(),
            keeps_triangles: series.settings.runs_command()
                || self.least_length.is_some(),
            least_length_json: self.least_length.unwrap_or_default(),
        })
    }
}

/// The first stored results among `ids`: at least one, unless there is none.
pub(super) async fn page(
    database: &Database,
    ids: Range<ResultId>,
    with_additions: bool,
) -> Result<Vec<Stored>> {
    let query = sqlx::query_as(PAGE).bind(ids.start).bind(ids.end);
    Ok(query
        .bind(PAGE_ROWS)
        .bind(PAGE_BYTES)
        .bind(with_additions)
        .fetch_all(database)
        .await?)
}

/// The id of the result that a user means.
pub(crate) async fn find(
    database: &Database,
    request: &v1::SolutionRequest,
) -> Result<ResultId> {
    let v1::SolutionRequest { name, instance, solver } = request;
    let sweep = sweeps::id(database, name).await?;
    let query =
        sqlx::query_scalar("SELECT name FROM solvers WHERE sweep_id = $1 ORDER BY name");
    let solvers: Vec<String> = query.bind(sweep).fetch_all(database).await?;
    let solver = match &solvers[..] {
        [only] if solver.is_empty() => only,
        _ if solvers.contains(solver) => solver,
        _ => {
            let choices = solvers.join(", ");
            return Err(Error::Invalid(format!(
                "choose a solver of {name:?}: {choices}"
            )));
        }
    };
    let query = sqlx::query_scalar(
        "SELECT id FROM results WHERE sweep_id = $1 AND instance = $2 AND solver = $3",
    );
    let id =
        query.bind(sweep).bind(instance).bind(solver).fetch_optional(database).await?;
    id.ok_or_else(|| {
        Error::NotFound(format!("the sweep {name:?} has no result for {instance:?}"))
    })
}

/// A result's best solution so far, with what a user's copy of it needs.
pub(crate) struct Loaded {
    points: Arc<PointSet>,
    series: Series,
    notices: Vec<String>,
    solution: Solution,
    least_length: Option<LeastLength>,
    seconds: f64,
    measures: v1::Measures,
}

impl Loaded {
    pub(crate) fn json(&self) -> String {
        let Loaded { series, measures, .. } = self;
        let work = measures.work.zip(measures.total_work);
        let statistics = work.map(|(work, total_work)| Statistics {
            work: work.into(),
            total_work: total_work.into(),
            ..Statistics::default()
        });
        let provenance = measures.cpu_seconds.map(|cpu_seconds| Provenance {
            cpu_seconds,
            cpu_model: measures.cpu_model.clone().unwrap_or_default(),
            commit: measures.melt_commit.clone().unwrap_or_default(),
        });
        let strategy = &series.strategy();
        let time_limit = Some(series.time_limit);
        let options = SolveOptions { strategy, time_limit, start: false };
        let details = Details {
            statistics: statistics.as_ref(),
            threshold: strategy.question.threshold.as_ref(),
            least_length: self.least_length.as_ref(),
            provenance: provenance.as_ref(),
            options: (!series.settings.runs_command()).then_some(options),
        };
        self.instance().answer_json(&self.solution, self.seconds, &details)
    }

    pub(crate) fn svg(&self, title: &str) -> String {
        self.instance().solution_svg(&self.solution.triangles, title)
    }

    fn instance(&self) -> Instance<'_> {
        Instance { points: &self.points, notices: &self.notices }
    }
}

pub(crate) async fn load(database: &Database, id: ResultId) -> Result<Loaded> {
    let stored = page(database, id..id.plus(1), false).await?.pop();
    let stored =
        stored.filter(|stored| stored.witness.is_some()).ok_or_else(no_witness)?;
    let row = stored.row.clone();
    if let Standing::Crossed(_) = row.bracket().standing() {
        return Err(Error::Conflict(row.error.unwrap_or_default()));
    }
    let (points, series) = points(database, id).await?;
    let mut notices = series.notices.clone();
    // The document would pass for an answer, and is only evidence.
    notices.extend(row.error.filter(|_| row.discredited));
    let unpack = move || {
        let stored = stored.into_message(&series)?;
        let solution = stored.solution(&points).map_err(Error::broken)?;
        Ok(Loaded {
            points,
            series,
            notices,
            solution: Solution { timings: row.timings, ..solution },
            least_length: stored.least_length().map_err(Error::broken)?,
            seconds: row.seconds,
            measures: row.measures,
        })
    };
    tokio::task::spawn_blocking(unpack).await?
}

/// What the test under this lease starts from, and the result that it is for.
pub(crate) async fn test_input(
    database: &Database,
    lease: v1::Lease,
) -> Result<(v1::TestInput, ResultId)> {
    let query = sqlx::query_as(
        "SELECT witness, progress, result_id FROM solutions
         WHERE result_id = (SELECT result_id FROM tasks WHERE id = $1 AND token = $2)",
    );
    let stored: Option<(Vec<u8>, Option<Vec<u8>>, ResultId)> =
        query.bind(lease.task).bind(lease.token).fetch_optional(database).await?;
    let (witness, progress, id) = stored.ok_or_else(Error::task_moved_on)?;
    let witness = Some(decode(&witness)?);
    Ok((v1::TestInput { witness, progress: progress.unwrap_or_default() }, id))
}

/// The same witness, as a whole triangulation.
pub(crate) async fn whole_witness(
    database: &Database,
    lease: v1::Lease,
) -> Result<v1::Triangles> {
    let (input, id) = test_input(database, lease).await?;
    let witness = input.witness.unwrap_or_default();
    if witness.separators.is_empty() {
        return Ok(v1::Triangles { corners: witness.corners });
    }
    let (points, _) = points(database, id).await?;
    let triangles =
        tokio::task::spawn_blocking(move || witness.triangles(&points)).await?;
    Ok(triangles.map_err(Error::broken)?[..].into())
}

async fn points(database: &Database, id: ResultId) -> Result<(Arc<PointSet>, Series)> {
    let series = series::of_results(database, &[id]).await?.remove(&id.series());
    let series = series.ok_or_else(no_witness)?;
    Ok((point_sets::load(database, &series.instance(id)).await?, series))
}

pub(super) fn decode(witness: &[u8]) -> Result<v1::Witness> {
    v1::Witness::decode(witness).map_err(Error::broken)
}

fn no_witness() -> Error {
    Error::NotFound(
        "that result has no triangulation: it failed early, or the goal is \"bounds\""
            .into(),
    )
}
