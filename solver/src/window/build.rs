//! Lists a window's triangles.

use melt_geometry::{Edge, HalfEdge, Mesh, PointId, PointSet, Triangle, triangles_around};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{EdgeNumber, Side, UNTRACKED, Window, pruning};
use crate::Control;
use crate::instance::Cutoff;

impl Window {
    /// The triangles without a short edge at each of the `wanted` points in turn, until there are over `budget`.
    pub fn around(
        points: &PointSet,
        wanted: &[PointId],
        cutoff: Cutoff,
        budget: usize,
        control: &Control,
    ) -> Option<Window> {
        let (mut centres, mut done) = (Vec::new(), vec![false; points.rows()]);
        let (mut builder, mut triangles) = (Builder::default(), Vec::new());
        let is_long = |a, b| !cutoff.is_short(points, Edge::new(a, b));
        for &centre in wanted {
            if control.should_stop() {
                return None;
            }
            if triangles.len() > budget {
                break;
            }
            let mut previous = centre;
            triangles_around(points, centre, points.ids(), |b, c| {
                // Edges without any triangle are tracked too, so that a certificate can say why they are gone.
                if std::mem::replace(&mut previous, b) != b && is_long(centre, b) {
                    builder.track(Edge::new(centre, b));
                }
                if !done[b as usize] && !done[c as usize] && is_long(centre, b) && is_long(b, c) && is_long(c, centre) {
                    triangles.push([centre, b, c]);
                }
            });
            done[centre as usize] = true;
            centres.push(centre);
        }
        let boundary: Vec<_> = points.hull_sides().filter(|ends| ends.iter().any(|&end| done[end as usize])).collect();
        Some(builder.finish(points, triangles, &boundary, centres, points.ids().to_vec()))
    }

    /// The triangles without a short edge that lie inside the triangles in `slots`.
    pub fn inside(
        points: &PointSet,
        mesh: &Mesh,
        slots: &[usize],
        cutoff: Cutoff,
        control: &Control,
    ) -> Option<Window> {
        let region: FxHashSet<usize> = slots.iter().copied().collect();
        let holds = |half: HalfEdge| region.contains(&half.slot());
        let sides = slots.iter().flat_map(|&slot| HalfEdge::all_of(slot));
        let rim = sides.clone().filter(|&half| !mesh.twin(half).is_some_and(holds));
        let boundary: Vec<_> = rim.map(|half| [mesh.origin(half), mesh.target(half)]).collect();
        let mut corners: Vec<_> = sides.clone().map(|half| mesh.origin(half)).collect();
        corners.sort_unstable();
        corners.dedup();

        let mut builder = Builder::default();
        boundary.iter().for_each(|&ends| builder.track(ends.into()));
        sides
            .map(|half| mesh.edge(half))
            .filter(|&edge| !cutoff.is_short(points, edge))
            .for_each(|edge| builder.track(edge));
        for (at, &a) in corners.iter().enumerate() {
            if control.should_stop() {
                return None;
            }
            for &b in corners[..at].iter().filter(|&&b| !cutoff.is_short(points, Edge::new(a, b))) {
                let mut crosses_any = false;
                let stays_inside = |exit| {
                    crosses_any = true;
                    holds(exit) && mesh.twin(exit).is_some_and(holds)
                };
                if mesh.walk(points, a, b, stays_inside) && crosses_any {
                    builder.track(Edge::new(a, b));
                }
            }
        }
        let mut triangles = Vec::new();
        for &a in &corners {
            triangles_around(points, a, &corners, |b, c| {
                if a < b && a < c && Edge::sides_of([a, b, c]).iter().all(|edge| builder.numbers.contains_key(edge)) {
                    triangles.push([a, b, c]);
                }
            });
        }
        Some(builder.finish(points, triangles, &boundary, corners.clone(), corners))
    }
}

#[derive(Default)]
struct Builder {
    edges: Vec<Edge>,
    numbers: FxHashMap<Edge, EdgeNumber>,
}

impl Builder {
    fn track(&mut self, edge: Edge) {
        self.numbers.entry(edge).or_insert_with(|| {
            self.edges.push(edge);
            self.edges.len() as EdgeNumber - 1
        });
    }

    fn side(&self, a: PointId, b: PointId) -> Side {
        self.numbers.get(&Edge::new(a, b)).map_or(UNTRACKED, |number| 2 * number + Side::from(a > b))
    }

    fn finish(
        mut self,
        points: &PointSet,
        candidates: Vec<Triangle>,
        boundary: &[[PointId; 2]],
        centres: Vec<PointId>,
        corners: Vec<PointId>,
    ) -> Window {
        boundary.iter().for_each(|&ends| self.track(ends.into()));
        let boundary: Vec<_> = boundary.iter().map(|&[a, b]| self.side(a, b)).collect();
        let mut outer = vec![false; 2 * self.edges.len()];
        boundary.iter().for_each(|&side| outer[side as usize ^ 1] = true);

        let with_sides =
            candidates.into_iter().map(|[a, b, c]| ([a, b, c], [self.side(a, b), self.side(b, c), self.side(c, a)]));
        let is_inner = |&side: &Side| side == UNTRACKED || !outer[side as usize];
        let (triangles, sides_of): (Vec<_>, Vec<_>) =
            with_sides.filter(|(_, sides)| sides.iter().all(is_inner)).unzip();

        let memberships = || (0..).zip(sides_of.as_flattened()).filter(|&(_, &side)| side != UNTRACKED);
        let mut starts = vec![0u32; outer.len() + 1];
        memberships().for_each(|(_, &side)| starts[side as usize] += 1);
        let counts = starts[..outer.len()].to_vec();
        (1..starts.len()).for_each(|side| starts[side] += starts[side - 1]);
        let mut members = vec![0; starts[outer.len()] as usize];
        for (corner, &side) in memberships() {
            starts[side as usize] -= 1;
            members[starts[side as usize] as usize] = corner / 3u32;
        }

        let mut places = vec![UNTRACKED; points.rows()];
        (0..).zip(&centres).for_each(|(at, &centre)| places[centre as usize] = at);
        let centres_of: Vec<_> = self.edges.iter().map(|edge| edge.ends().map(|end| places[end as usize])).collect();
        let mut edges_at = vec![Vec::new(); centres.len()];
        for (end, &at) in (0u32..).zip(centres_of.as_flattened()).filter(|&(_, &at)| at != UNTRACKED) {
            edges_at[at as usize].push(end / 2);
        }
        let degrees = edges_at.iter().map(|edges| edges.len() as u32).collect();
        Window {
            state: pruning::State::new(counts, triangles.len(), &boundary, degrees),
            edges: self.edges,
            turns: vec![0; points.rows()],
            failed_probes: Vec::new(),
            boundary,
            centres,
            edges_at,
            triangles,
            sides_of,
            centres_of,
            corners,
            starts,
            members,
            outer,
        }
    }
}
