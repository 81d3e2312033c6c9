//! Checks a triangulation. Counter-clockwise triangles whose sides cancel in pairs,
//! leaving the hull, cover the hull exactly once.

use melt_geometry::{Edge, PointSet, Triangle};
use rayon::slice::ParallelSliceMut;

use crate::fault::{Fault, require};
use crate::hull::Hull;
use crate::progress::{Observer, Stage};

/// Checks that `triangles` are a triangulation, and returns a shortest edge.
pub(crate) fn check(
    points: &PointSet,
    hull: &Hull,
    triangles: &[Triangle],
    observer: &Observer,
) -> Result<Edge, Fault> {
    Stage::new(observer, "checking the triangulation", None).poll()?;
    require(triangles.len() < 2 * points.len(), || Fault::SurplusTriangles)?;
    let mut is_used = vec![false; points.rows()];
    for &triangle @ [a, b, c] in triangles {
        let is_known = triangle.iter().all(|&id| points.contains(id));
        require(is_known, || Fault::UnknownCorner(triangle))?;
        require(points.turns_left(a, b, c), || Fault::NotCounterClockwise(triangle))?;
        triangle.iter().for_each(|&id| is_used[id as usize] = true);
    }
    if let Some(&id) = points.ids().iter().find(|&&id| !is_used[id as usize]) {
        return Err(Fault::UnusedPoint(id));
    }
    // With the hull's outer sides added, every side must occur once in each direction.
    let inner = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let outer = hull.sides.iter().map(|&[a, b]| [b, a]);
    let mut sides: Vec<_> =
        inner.chain(outer).map(|[a, b]| (Edge::new(a, b), a < b)).collect();
    sides.par_sort_unstable();
    for pair in sides.chunks(2) {
        let (edge, _) = pair[0];
        require(pair == [(edge, false), (edge, true)], || Fault::GapOrOverlap(edge))?;
    }
    let edges = sides.into_iter().step_by(2).map(|(edge, _)| edge);
    Ok(edges.min_by(|&e, &f| points.compare(e, f)).expect("the hull has sides"))
}
