//! The solver's findings in the protocol's terms.

use melt_data::{Outcome, SharedDeductions};
use melt_geometry::PointSet;
use melt_proto::{pack_certificate, v1};
use melt_solver::HeuristicBounds;

use crate::job::permanent_failure;

pub(crate) fn heuristic_answer(
    HeuristicBounds { hull, non_separated }: &HeuristicBounds,
) -> v1::Answer {
    v1::Answer {
        hull: Some(hull.into()),
        non_separated: non_separated.as_ref().map(Into::into),
        ..v1::Answer::default()
    }
}

pub(crate) fn add_outcome(
    answer: &mut v1::Answer,
    points: &PointSet,
    outcome: Outcome,
) -> Result<(), v1::Failure> {
    if let Some((triangles, lower)) = &outcome.witness {
        // Separators stand for any triangulation that has them, whatever its total length.
        if answer.least_length_json.is_empty() {
            answer.separators = v1::Witness::new(points, triangles, lower).separators;
        }
        answer.witness = answer.separators.is_empty().then(|| triangles[..].into());
        answer.lower = Some(lower.into());
    }
    if let Some((upper, certificate)) = &outcome.refutation {
        answer.upper = Some(upper.into());
        answer.packed_certificate =
            pack_certificate(certificate).map_err(permanent_failure)?;
    }
    answer.progress = outcome.progress.to_bytes();
    answer.additions = outcome.additions.iter().map(SharedDeductions::to_bytes).collect();
    answer.timings = outcome.timings.0;
    answer.work = Some(outcome.work.units());
    answer.total_work = Some(outcome.total_work.units());
    Ok(())
}
