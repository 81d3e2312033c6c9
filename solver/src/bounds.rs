//! The hull and non-separated bounds.

use melt_geometry::{Edge, HalfEdge, Mesh, PARALLEL_SIZE, PointSet};
use rayon::prelude::*;

use crate::effort::Step;
use crate::instance::{Cutoff, Instance};
use crate::surrounding::Surrounding;
use crate::{Control, HeuristicBounds};

/// Up to this many points, the closest pairs are tried before a triangulation is made.
const SMALL_SIZE: usize = 2_000;
/// How many pairs for each point are listed, one attempt after the other.
const PAIRS_PER_POINT: [f64; 3] = [0.1, 0.4, 1.6];
/// The threads share this many candidates at a time, so none runs far past the answer.
const BLOCK_SIZE: usize = 512;
/// So many triangles count as near the hull, for each root of the number of points.
const NEAR_HULL_PER_ROOT: usize = 40;

/// The shortest hull edge and the shortest edge that no other edge crosses. Every
/// triangulation has both.
pub fn bounds(points: &PointSet, control: &Control) -> HeuristicBounds {
    let instance = Instance::new(points);
    let non_separated = among_closest_pairs(&instance, control).or_else(|| {
        let mesh = (!control.should_stop()).then(|| triangulate(&instance))?;
        shortest_non_separated(&instance, &mesh, shortest_hull_edge(points), control)
    });
    with_indices(&instance, non_separated, control)
}

/// On small sets the closest pairs mostly hold the answer, and cost less than a
/// triangulation.
fn among_closest_pairs(instance: &Instance, control: &Control) -> Option<Edge> {
    let Instance { points, tree, .. } = instance;
    if points.len() > SMALL_SIZE {
        return None;
    }
    let hull_edge = shortest_hull_edge(points);
    let mut tried = 0;
    for share in PAIRS_PER_POINT {
        let pairs =
            tree.shortest_pairs(points, (share * points.len() as f64).ceil() as usize);
        for &pair in &pairs[tried..] {
            if !Cutoff::Below(hull_edge).is_short(points, pair) {
                return Some(hull_edge);
            }
            if !instance.is_separated(pair) && tree.is_edge(points, pair) {
                return Some(pair);
            }
            if control.should_stop() {
                return None;
            }
        }
        tried = pairs.len();
    }
    None
}

pub(crate) fn triangulate(instance: &Instance) -> Mesh {
    let mesh = Mesh::delaunay_along(instance.points, &instance.tree);
    Step::DELAUNAY.spend(instance.points.len());
    mesh
}

pub(crate) fn shortest_hull_edge(points: &PointSet) -> Edge {
    points.shortest(points.hull_sides().map(Edge::from)).expect("a point set has a hull")
}

/// An edge without a separator, and most often the shortest: that nearly always lies a
/// few triangles from the hull.
pub(crate) fn non_separated_near_hull(
    instance: &Instance,
    mesh: &Mesh,
    control: &Control,
) -> Edge {
    let points = instance.points;
    let hull_edge = shortest_hull_edge(points);
    let rim = points.hull_sides().filter_map(|side| mesh.find(side.into()));
    let count = NEAR_HULL_PER_ROOT * points.len().isqrt();
    let mut surrounding = Surrounding::new(mesh);
    let entries = surrounding.spread(mesh, rim.take(count)).take(count);
    let sides = entries.flat_map(|entry| [entry.next(), entry.previous()]);
    let halves = sides.filter(|&half| is_candidate(points, mesh, half, hull_edge));
    first_non_separated(instance, mesh, halves, hull_edge, control).unwrap_or(hull_edge)
}

/// The shortest edge without a separator, given that `known` has none.
pub(crate) fn shortest_non_separated(
    instance: &Instance,
    mesh: &Mesh,
    known: Edge,
    control: &Control,
) -> Option<Edge> {
    if control.should_stop() {
        return None;
    }
    let halves =
        mesh.half_edges_where(|half| is_candidate(instance.points, mesh, half, known));
    Step::SCAN.spend(instance.points.len());
    first_non_separated(instance, mesh, halves.into_iter(), known, control)
}

/// An edge without a separator is in every triangulation and cannot be flipped, so any
/// mesh holds all candidates.
fn is_candidate(points: &PointSet, mesh: &Mesh, half: HalfEdge, known: Edge) -> bool {
    Cutoff::Below(known).is_short(points, mesh.edge(half))
        && mesh.flipped(points, half).is_none()
}

/// The shortest of the `halves` that has no separator, or else `known`.
fn first_non_separated(
    instance: &Instance,
    mesh: &Mesh,
    halves: impl Iterator<Item = HalfEdge>,
    known: Edge,
    control: &Control,
) -> Option<Edge> {
    let points = instance.points;
    let mut candidates: Vec<_> = halves.map(|half| mesh.edge(half)).collect();
    points.sort_by_length(&mut candidates);
    // The search ends with an answer, or with `None` for lack of time.
    let examine = |&edge: &Edge| match control.should_stop() {
        true => Some(None),
        false => (!is_separated(instance, mesh, edge)).then_some(Some(edge)),
    };
    let first = match points.len() < PARALLEL_SIZE {
        true => candidates.iter().find_map(examine),
        false => {
            candidates.par_iter().by_uniform_blocks(BLOCK_SIZE).find_map_first(examine)
        }
    };
    let examined = candidates.iter().take_while(|&&edge| first != Some(Some(edge)));
    Step::SEPARATE.spend(examined.count());
    first.unwrap_or(Some(known))
}

/// Most edges have a separator that ends at one of their apexes. Along a dense curve that
/// is the only quick way to one, since all near points lie on the same side.
fn is_separated(instance: &Instance, mesh: &Mesh, edge: Edge) -> bool {
    let halves = mesh.find(edge).into_iter().flat_map(|it| [Some(it), mesh.twin(it)]);
    let mut apexes = halves.flatten().map(|half| mesh.apex(half));
    apexes.any(|apex| instance.tree.behind(instance.points, edge, apex).is_some())
        || instance.is_separated(edge)
}

pub(crate) fn with_indices(
    instance: &Instance,
    non_separated: Option<Edge>,
    control: &Control,
) -> HeuristicBounds {
    let non_separated = non_separated.map(|edge| instance.bound_within(edge, control));
    let hull_edge = shortest_hull_edge(instance.points);
    let known = non_separated.clone().filter(|bound| bound.edge == hull_edge);
    HeuristicBounds {
        hull: known.unwrap_or_else(|| instance.bound_within(hull_edge, control)),
        non_separated,
    }
}
