//! Checks that the hull bound and the non-separated bound are the shortest of their kind.

use melt_geometry::{Edge, KdTree, PointId, PointSet, Triangle};
use rayon::prelude::*;

use crate::apexes;
use crate::document::Bound;
use crate::fault::{Check, Fault, require};
use crate::hull::Hull;
use crate::progress::{Observer, Stage};

pub(crate) const HULL: &str = "hull";
pub(crate) const NON_SEPARATED: &str = "non-separated";

/// The sizes of the neighbourhoods in which a separator is looked for first.
const NEIGHBOURHOODS: [usize; 4] = [16, 64, 512, 4096];

/// `triangles` are a checked triangulation, and the bounds' edges are pairs of points.
pub(crate) fn check(
    points: &PointSet,
    hull: &Hull,
    triangles: &[Triangle],
    hull_bound: Option<&Bound>,
    non_separated: Option<&Bound>,
    observer: &Observer,
) -> Check {
    if let Some(&Bound { edge, .. }) = hull_bound {
        require(hull.has(edge), || Fault::NotOnHull(edge))?;
        let shorter = hull.edges().find(|&other| points.compare(other, edge).is_lt());
        shorter.map_or(Ok(()), |other| Err(Fault::NotShortest(HULL, other)))?;
    }
    non_separated.map_or(Ok(()), |bound| {
        check_non_separated(points, triangles, bound.edge, observer)
    })
}

/// An edge that nothing crosses is in every triangulation, so only the shorter edges of
/// `triangles` can beat the claim.
fn check_non_separated(
    points: &PointSet,
    triangles: &[Triangle],
    edge: Edge,
    observer: &Observer,
) -> Check {
    require(!apexes::is_blocked(points, edge), || Fault::Blocked(edge))?;
    if let Some(separator) = apexes::crossing_pair(points, edge, points.ids()) {
        return Err(Fault::Separated(edge, separator));
    }
    let mut shorter: Vec<(Edge, PointId)> = triangles
        .iter()
        .flat_map(|&[a, b, c]| [([a, b], c), ([b, c], a), ([c, a], b)])
        .map(|(side, apex)| (Edge::from(side), apex))
        .filter(|&(side, _)| points.compare(side, edge).is_lt())
        .collect();
    shorter.par_sort_unstable();
    let can_flip = |sides: &[(Edge, PointId)]| match *sides {
        [(side, left), (_, right)] => points.crosses(side, Edge::new(left, right)),
        _ => false,
    };
    let rigid: Vec<_> = shorter
        .chunk_by(|one, other| one.0 == other.0)
        .filter(|sides| !can_flip(sides))
        .collect();
    if rigid.is_empty() {
        return Ok(());
    }
    // The solver's tree only suggests where to look, so a fault in it can cost only time.
    let tree = KdTree::new(points);
    let stage = Stage::new(observer, "finding separators", rigid.len());
    let check = |sides: &&[(Edge, PointId)]| {
        let side = sides[0].0;
        let is_crossed_from = |&(_, apex): &(Edge, PointId)| {
            let end = tree.behind(points, side, apex);
            end.is_some_and(|end| points.crosses(side, Edge::new(apex, end)))
        };
        require(
            sides.iter().any(is_crossed_from) || is_crossed(points, &tree, side),
            || Fault::NotShortest(NON_SEPARATED, side),
        )?;
        stage.advance(1)
    };
    rigid.par_iter().map(check).find_first(Result::is_err).unwrap_or(Ok(()))
}

/// For the few edges that no segment from their apexes crosses.
fn is_crossed(points: &PointSet, tree: &KdTree, edge: Edge) -> bool {
    let [a, b] = edge.ends();
    let has_pair =
        |among: &[PointId]| apexes::crossing_pair(points, edge, among).is_some();
    NEIGHBOURHOODS.iter().any(|&size| has_pair(&tree.nearest(points, edge, size)))
        || has_pair(&[tree.apexes(points, a, b), tree.apexes(points, b, a)].concat())
        || has_pair(points.ids())
}
