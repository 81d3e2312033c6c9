//! Checks a certificate of any kind, by handing each part to its own check.

use melt_geometry::Edge;
use rustc_hash::FxHashSet;

use crate::certificate::{Certificate, Step};
use crate::domain::Domain;
use crate::facts::Facts;
use crate::fault::Fault;
use crate::progress::Observer;
use crate::sides::Side;
use crate::{farkas, formula, polygon, probing};

/// Whether the certificate proves that no triangulation has only free edges that are
/// longer than `upper`; an error if it claims to and does not.
pub(crate) fn check(
    domain: &Domain,
    upper: Edge,
    certificate: Certificate,
    observer: &Observer,
) -> Result<bool, Fault> {
    let mut facts = Facts::new(domain, upper, observer);
    facts.sides.prepare(pruned_sides(certificate.pruned()), observer)?;
    facts.replay(certificate.pruned())?;
    match certificate {
        Certificate::HullEdge(edge) => facts.check_hull_edge_is_out(edge)?,
        Certificate::NonSeparatedEdge(edge) => {
            let stage = facts.stage("listing separators", None);
            facts.check_edge_demand(edge, &FxHashSet::default(), &stage)?
        }
        Certificate::Pruning { stranded, .. } => facts.check_conflict(stranded)?,
        Certificate::Formula { formula, .. } => formula::check(&mut facts, formula)?,
        Certificate::Farkas { farkas, .. } => farkas::check(&facts, &farkas)?,
        Certificate::Probing(probing) => probing::check(&facts, &probing)?,
        Certificate::Polygon { side, pockets } => polygon::check(&facts, side, &pockets)?,
        Certificate::Unproved { .. } | Certificate::UnprovedPruning => return Ok(false),
    }
    Ok(true)
}

fn pruned_sides(steps: &[Step]) -> impl Iterator<Item = Side> {
    let sides = steps.iter().flat_map(|step| match step {
        Step::Side(side) => std::slice::from_ref(side),
        Step::FailedEdge(failed) => &failed.pruned,
    });
    sides.copied()
}
