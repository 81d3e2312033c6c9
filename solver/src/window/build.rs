//! Lists a window's triangles.

use melt_geometry::{
    Edge, HalfEdge, Mesh, PointId, PointSet, Star, Triangle, triangles_around,
};
use rustc_hash::FxHashSet;

use super::pruning::{PLENTY, State};
use super::{EdgeNumber, Side, Window};
use crate::Control;
use crate::instance::Cutoff;

impl Window {
    /// All triangles without a short edge, unless there are over `budget`.
    pub fn whole(
        points: &PointSet,
        cutoff: Cutoff,
        budget: usize,
        control: &Control,
    ) -> Option<Window> {
        let mut order = points.ids().to_vec();
        order.sort_unstable_by(|&a, &b| points.lexicographic(a, b));
        let mut builder = Builder::new(points, &order);
        order.iter().for_each(|&centre| builder.add_centre(centre));
        let mut triangles = Vec::new();
        for (at, &a) in order.iter().enumerate() {
            if control.should_stop() || triangles.len() > budget {
                return None;
            }
            // A triangle is found once, from its first corner. No earlier point lies in
            // it.
            Star::within(points, a, &order[at..], budget)?.for_each_triangle(|b, c| {
                let mut is_kept = true;
                for edge in Edge::sides_of([a, b, c]) {
                    if cutoff.is_short(points, edge) {
                        is_kept = false;
                    } else {
                        builder.track(edge);
                    }
                }
                triangles.extend(is_kept.then_some([a, b, c]));
            });
        }
        Some(builder.finish(triangles, &Vec::from_iter(points.hull_sides())))
    }

    /// The triangles without a short edge at each of the `wanted` points in turn, until
    /// there are over `budget`. `None` if the first alone has far more, or time is up.
    pub fn around(
        points: &PointSet,
        wanted: &[PointId],
        cutoff: Cutoff,
        budget: usize,
        control: &Control,
    ) -> Option<Window> {
        let mut builder = Builder::new(points, points.ids());
        let mut triangles = Vec::new();
        let is_long = |a, b| !cutoff.is_short(points, Edge::new(a, b));
        for &centre in wanted {
            if control.should_stop() {
                return None;
            }
            if triangles.len() > budget {
                break;
            }
            let Some(star) = Star::within(points, centre, points.ids(), budget) else {
                break;
            };
            builder.add_centre(centre);
            let mut previous = centre;
            star.for_each_triangle(|b, c| {
                // Edges without any triangle are tracked too, so that a certificate can
                // say why they are gone.
                if std::mem::replace(&mut previous, b) != b && is_long(centre, b) {
                    builder.track(Edge::new(centre, b));
                }
                if !builder.is_centre(b)
                    && !builder.is_centre(c)
                    && is_long(centre, b)
                    && is_long(b, c)
                    && is_long(c, centre)
                {
                    triangles.push([centre, b, c]);
                }
            });
        }
        if builder.centres.is_empty() {
            return None;
        }
        let boundary: Vec<_> = points
            .hull_sides()
            .filter(|ends| ends.iter().any(|&end| builder.is_centre(end)))
            .collect();
        Some(builder.finish(triangles, &boundary))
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
        let boundary: Vec<_> =
            rim.map(|half| [mesh.origin(half), mesh.target(half)]).collect();
        let mut corners: Vec<_> = sides.clone().map(|half| mesh.origin(half)).collect();
        corners.sort_unstable();
        corners.dedup();

        let mut builder = Builder::new(points, &corners);
        corners.iter().for_each(|&corner| builder.add_centre(corner));
        boundary.iter().for_each(|&ends| builder.track(ends.into()));
        sides
            .map(|half| mesh.edge(half))
            .filter(|&edge| !cutoff.is_short(points, edge))
            .for_each(|edge| builder.track(edge));
        for (at, &a) in corners.iter().enumerate() {
            if control.should_stop() {
                return None;
            }
            for &b in corners[..at]
                .iter()
                .filter(|&&b| !cutoff.is_short(points, Edge::new(a, b)))
            {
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
                if a < b
                    && a < c
                    && [(a, b), (b, c), (c, a)]
                        .iter()
                        .all(|&(p, q)| builder.number(p, q).is_some())
                {
                    triangles.push([a, b, c]);
                }
            });
        }
        Some(builder.finish(triangles, &boundary))
    }
}

/// Numbers the edges that have a centre for an end.
struct Builder {
    edges: Vec<Edge>,
    centres: Vec<PointId>,
    corners: Vec<PointId>,
    places: Vec<Place>,
    /// One row for each centre and one column for each corner. An edge is in the row of
    /// its earlier centre.
    numbers: Vec<EdgeNumber>,
}

const NONE: u32 = u32::MAX;

/// Where a point stands among the centres and among the corners.
#[derive(Clone, Copy)]
pub(super) struct Place {
    centre: u32,
    corner: u32,
}

impl Place {
    pub fn is_centre(self) -> bool {
        self.centre != NONE
    }
}

impl Builder {
    fn new(points: &PointSet, corners: &[PointId]) -> Builder {
        let mut places = vec![Place { centre: NONE, corner: NONE }; points.rows()];
        (0..).zip(corners).for_each(|(at, &corner)| places[corner as usize].corner = at);
        Builder {
            edges: Vec::new(),
            centres: Vec::new(),
            corners: corners.to_vec(),
            places,
            numbers: Vec::new(),
        }
    }

    fn add_centre(&mut self, centre: PointId) {
        self.places[centre as usize].centre = self.centres.len() as u32;
        self.centres.push(centre);
        self.numbers.resize(self.centres.len() * self.corners.len(), NONE);
    }

    fn is_centre(&self, point: PointId) -> bool {
        self.places[point as usize].is_centre()
    }

    fn cell(&self, a: PointId, b: PointId) -> Option<usize> {
        let [a, b] = [a, b].map(|end| self.places[end as usize]);
        let (row, column) =
            if a.centre < b.centre { (a.centre, b.corner) } else { (b.centre, a.corner) };
        (row != NONE).then(|| row as usize * self.corners.len() + column as usize)
    }

    fn track(&mut self, edge: Edge) {
        let [a, b] = edge.ends();
        if let Some(cell) = self.cell(a, b).filter(|&cell| self.numbers[cell] == NONE) {
            self.numbers[cell] = self.edges.len() as EdgeNumber;
            self.edges.push(edge);
        }
    }

    fn number(&self, a: PointId, b: PointId) -> Option<EdgeNumber> {
        self.cell(a, b).map(|cell| self.numbers[cell]).filter(|&number| number != NONE)
    }

    fn finish(
        mut self,
        mut triangles: Vec<Triangle>,
        boundary: &[[PointId; 2]],
    ) -> Window {
        boundary.iter().for_each(|&ends| self.track(ends.into()));
        let open = 2 * self.edges.len();
        let side = |a, b| {
            self.number(a, b)
                .map_or(open as Side, |number| 2 * number + Side::from(a > b))
        };
        let boundary: Vec<_> = boundary.iter().map(|&[a, b]| side(a, b)).collect();
        let mut outer = vec![false; open + 2];
        boundary.iter().for_each(|&side| outer[side as usize ^ 1] = true);

        let mut counts = vec![0; open + 2];
        let mut sides_of = Vec::with_capacity(triangles.len());
        triangles.retain(|&[a, b, c]| {
            let sides = [side(a, b), side(b, c), side(c, a)];
            let is_inner = sides.iter().all(|&side| !outer[side as usize]);
            sides_of.extend(is_inner.then_some(sides));
            is_inner
        });
        sides_of.as_flattened().iter().for_each(|&side| counts[side as usize] += 1);
        counts[open] = PLENTY;
        let (starts, members, other_sides) = list_by_side(&counts[..open], &sides_of);

        let (edges_at, degrees) = self.incidences();
        let state = State::new(counts, &boundary, degrees);
        let Builder { edges, centres, corners, places, .. } = self;
        Window {
            edges,
            boundary,
            centres,
            edges_at,
            triangles,
            corners: corners.len(),
            places,
            starts,
            members,
            other_sides,
            outer,
            state,
        }
    }

    /// The edges at each centre, and their number for each point.
    fn incidences(&self) -> (Vec<Vec<EdgeNumber>>, Vec<u32>) {
        let edges_at = |&centre: &PointId| {
            self.corners.iter().filter_map(|&other| self.number(centre, other)).collect()
        };
        let edges_at: Vec<Vec<_>> = self.centres.iter().map(edges_at).collect();
        let mut degrees = vec![PLENTY; self.places.len()];
        self.centres
            .iter()
            .zip(&edges_at)
            .for_each(|(&centre, edges)| degrees[centre as usize] = edges.len() as u32);
        (edges_at, degrees)
    }
}

/// Sorts the triangles by each of their tracked sides, given how many each side has.
/// Returns where each side's range starts, the triangles' numbers and their other sides.
fn list_by_side(
    counts: &[u32],
    sides_of: &[[Side; 3]],
) -> (Vec<u32>, Vec<u32>, Vec<[Side; 2]>) {
    // Each range is filled from its end, which leaves its start behind.
    let mut total = 0;
    let mut starts = Vec::with_capacity(counts.len() + 1);
    for count in counts.iter().chain([&0]) {
        total += count;
        starts.push(total);
    }
    let mut members = vec![0; total as usize];
    let mut other_sides = vec![[0; 2]; total as usize];
    for (triangle, &[a, b, c]) in (0..).zip(sides_of) {
        for (side, others) in [(a, [b, c]), (b, [c, a]), (c, [a, b])] {
            if (side as usize) < counts.len() {
                starts[side as usize] -= 1;
                let at = starts[side as usize] as usize;
                members[at] = triangle;
                other_sides[at] = others;
            }
        }
    }
    (starts, members, other_sides)
}
