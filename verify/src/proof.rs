//! Checks a certificate of any kind, by handing each part to its own check.

use melt_geometry::{Edge, PointSet};
use rustc_hash::FxHashSet;

use crate::certificate::{Certificate, Step};
use crate::facts::Facts;
use crate::fault::Fault;
use crate::hull::Hull;
use crate::sides::Side;
use crate::{cases, conflict, weights};

/// Whether the certificate proves that no triangulation has only edges that are longer
/// than `upper`; an error if it claims to and does not.
pub(crate) fn check(
    points: &PointSet,
    hull: &Hull,
    upper: Edge,
    certificate: Certificate,
) -> Result<bool, Fault> {
    let mut facts = Facts::new(points, hull, upper);
    facts.sides.prepare(pruned_sides(certificate.pruned()));
    facts.replay(certificate.pruned())?;
    match certificate {
        Certificate::HullEdge(edge) => facts.check_hull_edge_is_out(edge)?,
        Certificate::NonSeparatedEdge(edge) => {
            facts.check_edge_demand(edge, &FxHashSet::default())?
        }
        Certificate::Pruning { stranded, .. } => facts.check_dead_end(stranded)?,
        Certificate::Conflict { conflict, .. } => conflict::check(&mut facts, conflict)?,
        Certificate::Weights { weights, .. } => weights::check(&facts, &weights)?,
        Certificate::Cases(cases) => cases::check(&facts, &cases)?,
        Certificate::Unproved { .. } | Certificate::UnprovedPruning => return Ok(false),
    }
    Ok(true)
}

fn pruned_sides(steps: &[Step]) -> FxHashSet<Side> {
    let sides = steps.iter().flat_map(|step| match step {
        Step::Side(side) => std::slice::from_ref(side),
        Step::Probe(probe) => &probe.pruned,
    });
    sides.copied().collect()
}
