//! The hull and non-separated bounds.

use melt_data::certificate::{self, Replay};
use melt_geometry::{Edge, HalfEdge, Mesh, PARALLEL_SIZE, PointSet};
use rayon::prelude::*;

use crate::effort::Step;
use crate::instance::{Cutoff, Instance};
use crate::surrounding::Surrounding;
use crate::{Certificate, Control, HeuristicBounds};

/// Up to this many points, the closest pairs are tried before a triangulation is made.
const SMALL_SIZE: usize = 2_000;
/// How many pairs for each point are listed, one attempt after the other.
const PAIRS_PER_POINT: [f64; 3] = [0.1, 0.4, 1.6];
/// The threads share this many candidates at a time, so none runs far past the answer.
const BLOCK_SIZE: usize = 512;
/// So many triangles count as near the hull, for each root of the number of points.
const NEAR_HULL_PER_ROOT: usize = 40;

/// The shortest hull edge and the shortest edge that no other edge crosses. Every
/// triangulation has both. On a domain they are free edges, and either may not exist.
pub fn bounds(points: &PointSet, control: &Control) -> HeuristicBounds {
    let instance = Instance::new(points);
    let non_separated = among_closest_pairs(&instance, control).or_else(|| {
        let mesh = (!control.should_stop()).then(|| triangulate(&instance))?;
        shortest_non_separated(&instance, &mesh, points.shortest_hull_edge(), control)
    });
    with_indices(&instance, non_separated, control).0
}

/// On small sets the closest pairs mostly hold the answer, and cost less than a
/// triangulation.
fn among_closest_pairs(instance: &Instance, control: &Control) -> Option<Edge> {
    let Instance { points, tree, .. } = instance;
    if points.len() > SMALL_SIZE || !points.domain().is_plain() {
        return None;
    }
    let hull_edge = points.shortest_hull_edge()?;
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

/// An upper bound for a domain that has no other: the best that the triangle on one side of
/// a segment can be.
fn segment_bound(instance: &Instance) -> (Edge, Certificate) {
    let points = instance.points;
    let mesh = triangulate(instance);
    let has_choice = |half: &HalfEdge| {
        mesh.twin(*half).is_none()
            && [half.next(), half.previous()].iter().any(|&it| mesh.twin(it).is_some())
    };
    let sides = (0..mesh.triangles().len()).flat_map(HalfEdge::all_of).filter(has_choice);
    let side = sides.min_by(|&g, &h| points.compare(mesh.edge(g), mesh.edge(h)));
    let side = side.expect("a free edge has a face, and that has a segment");
    let [a, b] = [mesh.origin(side), mesh.target(side)];
    let shortest_side = |c| points.shortest_free([Edge::new(a, c), Edge::new(b, c)]);
    let edges = points.apexes(a, b).into_iter().filter_map(shortest_side);
    let edge = edges.max_by(|&e, &f| points.compare(e, f)).expect("it has a triangle");
    let pruned = vec![certificate::Step::Side([a, b])];
    (edge, Certificate::Pruning(Replay { pruned, stranded: None }))
}

/// An edge without a separator, and most often the shortest: that nearly always lies a
/// few triangles from the hull.
pub(crate) fn non_separated_near_hull(
    instance: &Instance,
    mesh: &Mesh,
    hull_edge: Edge,
    control: &Control,
) -> Edge {
    let points = instance.points;
    let known = Some(hull_edge);
    let rim = points.hull_sides().filter_map(|side| mesh.find(side.into()));
    let count = NEAR_HULL_PER_ROOT * points.len().isqrt();
    let mut surrounding = Surrounding::new(mesh);
    let entries = surrounding.spread(mesh, rim.take(count)).take(count);
    let sides = entries.flat_map(|entry| [entry.next(), entry.previous()]);
    let halves = sides.filter(|&half| is_candidate(points, mesh, half, known));
    first_non_separated(instance, mesh, halves, known, control).unwrap_or(hull_edge)
}

/// The shortest edge without a separator, given that `known` has none. `None` if there is
/// none, or for lack of time.
pub(crate) fn shortest_non_separated(
    instance: &Instance,
    mesh: &Mesh,
    known: Option<Edge>,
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
fn is_candidate(
    points: &PointSet,
    mesh: &Mesh,
    half: HalfEdge,
    known: Option<Edge>,
) -> bool {
    known.is_none_or(|known| points.compare(mesh.edge(half), known).is_lt())
        && mesh.twin(half).is_some()
        && mesh.flipped(points, half).is_none()
}

/// The shortest of the `halves` that has no separator, or else `known`.
fn first_non_separated(
    instance: &Instance,
    mesh: &Mesh,
    halves: impl Iterator<Item = HalfEdge>,
    known: Option<Edge>,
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
    first.unwrap_or(known)
}

/// Most edges have a separator that ends at one of their apexes. Along a dense curve that
/// is the only quick way to one, since all near points lie on the same side.
fn is_separated(instance: &Instance, mesh: &Mesh, edge: Edge) -> bool {
    let halves = mesh.find(edge).into_iter().flat_map(|it| [Some(it), mesh.twin(it)]);
    let Instance { points, tree, .. } = instance;
    let is_seen_through = |half| match points.domain().is_plain() {
        true => tree.behind(points, edge, mesh.apex(half)).is_some(),
        false => mesh.is_seen_through(points, half),
    };
    halves.flatten().any(is_seen_through) || instance.is_separated(edge)
}

/// Both bounds, and what the lower of them rests on.
pub(crate) fn with_indices(
    instance: &Instance,
    non_separated: Option<Edge>,
    control: &Control,
) -> (HeuristicBounds, Certificate) {
    let (hull_edge, certificate) =
        match (instance.points.shortest_hull_edge(), non_separated) {
            (hull_edge, Some(edge)) if hull_edge != Some(edge) => {
                (hull_edge.unwrap_or(edge), Certificate::NonSeparatedEdge { edge })
            }
            (Some(edge), _) => (edge, Certificate::HullEdge { edge }),
            (None, _) => segment_bound(instance),
        };
    let non_separated = non_separated.map(|edge| instance.bound_within(edge, control));
    let known = non_separated.clone().filter(|bound| bound.edge == hull_edge);
    let hull = known.unwrap_or_else(|| instance.bound_within(hull_edge, control));
    (HeuristicBounds { hull, non_separated }, certificate)
}
