//! A triangulation with adjacency, which can be changed in place.

mod constrained;
mod delaunay;
mod half_edge;
mod refill;
mod segments;
mod stretched;
mod tiling;
mod visibility;
mod walk;

use rustc_hash::FxHashMap;

use crate::{Edge, PointId, PointSet, Triangle, parallel};
pub use half_edge::HalfEdge;
use half_edge::OUTSIDE;
pub use stretched::Metric;
pub use tiling::TilingError;

/// A triangulation of a point set's domain.
#[derive(Clone, Debug)]
pub struct Mesh {
    triangles: Vec<Triangle>,
    twins: Vec<HalfEdge>,
    /// For each point, some half-edge that starts there.
    outgoing: Vec<HalfEdge>,
    /// How many of the triangles lie in the region. They come first.
    inside: usize,
    has_segments: bool,
}

impl Mesh {
    /// Checks the triangles and finds their adjacency.
    pub fn from_triangles(
        points: &PointSet,
        triangles: &[Triangle],
    ) -> Result<Mesh, TilingError> {
        let inside = triangles.len();
        let triangles = tiling::with_outside(points, triangles)?;
        let mut twins = vec![OUTSIDE; 3 * triangles.len()];
        tiling::check(points, &triangles, |g, h, is_segment| {
            twins[g.index()] = if is_segment { h.marked() } else { h };
            twins[h.index()] = if is_segment { g.marked() } else { g };
        })?;
        let mut outgoing = vec![OUTSIDE; points.rows()];
        (0..)
            .zip(triangles.as_flattened())
            .for_each(|(half, &corner)| outgoing[corner as usize] = HalfEdge(half));
        Ok(Mesh {
            triangles: triangles.into_owned(),
            twins,
            outgoing,
            inside,
            has_segments: !points.domain().is_plain(),
        })
    }

    /// The triangles, by slot.
    pub fn triangles(&self) -> &[Triangle] {
        &self.triangles[..self.inside]
    }

    /// The triangles, without the adjacency.
    pub fn into_triangles(mut self) -> Vec<Triangle> {
        self.triangles.truncate(self.inside);
        self.triangles
    }

    /// Where a half-edge starts.
    #[inline]
    pub fn origin(&self, half: HalfEdge) -> PointId {
        self.triangles.as_flattened()[half.index()]
    }

    /// Where it ends.
    #[inline]
    pub fn target(&self, half: HalfEdge) -> PointId {
        self.origin(half.next())
    }

    /// The third corner of its triangle.
    #[inline]
    pub fn apex(&self, half: HalfEdge) -> PointId {
        self.origin(half.previous())
    }

    /// Its two ends.
    #[inline]
    pub fn edge(&self, half: HalfEdge) -> Edge {
        Edge::new(self.origin(half), self.target(half))
    }

    /// The same edge in the neighbouring triangle; a hull edge has none, nor has a segment.
    #[inline]
    pub fn twin(&self, half: HalfEdge) -> Option<HalfEdge> {
        Some(self.twins[half.index()]).filter(|&twin| !twin.is_marked())
    }

    /// The same across segments too, even out of the region.
    #[inline]
    pub(crate) fn across(&self, half: HalfEdge) -> Option<HalfEdge> {
        let twin = self.twins[half.index()];
        (twin != OUTSIDE).then(|| twin.unmarked())
    }

    /// One half-edge of each edge.
    pub fn half_edges(&self) -> impl Iterator<Item = HalfEdge> {
        (0..3 * self.inside as u32)
            .map(HalfEdge)
            .filter(|half| half.0 < self.twins[half.index()].unmarked().0)
    }

    /// Those of [`half_edges`](Self::half_edges) that pass `test`, found on all threads.
    pub fn half_edges_where(
        &self,
        test: impl Fn(HalfEdge) -> bool + Sync,
    ) -> Vec<HalfEdge> {
        parallel::filter_map(3 * self.inside, |at| {
            let half = HalfEdge(at as u32);
            (half.0 < self.twins[at].unmarked().0 && test(half)).then_some(half)
        })
    }

    /// Every edge, once.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.half_edges().map(|half| self.edge(half))
    }

    /// The other diagonal of the two triangles at `half`, if they form a strictly convex
    /// quadrilateral.
    #[inline]
    pub fn flipped(&self, points: &PointSet, half: HalfEdge) -> Option<Edge> {
        let left = self.apex(half);
        let right = self.apex(self.twin(half)?);
        (points.turns_left(right, left, self.origin(half))
            && points.turns_left(left, right, self.target(half)))
        .then(|| Edge::new(left, right))
    }

    /// Puts `triangles` in the `slots`. They must tile the same region as the triangles
    /// there now.
    pub fn replace(&mut self, slots: &[usize], triangles: &[Triangle]) {
        debug_assert_eq!(slots.len(), triangles.len());
        let sides = || slots.iter().flat_map(|&slot| HalfEdge::all_of(slot));
        let mut by_ends =
            FxHashMap::with_capacity_and_hasher(4 * slots.len(), Default::default());
        for half in sides() {
            by_ends
                .insert((self.target(half), self.origin(half)), self.twins[half.index()]);
        }
        for (&slot, &triangle) in slots.iter().zip(triangles) {
            self.set(slot, triangle);
        }
        // A new side takes the place of an old one that has the same ends.
        for half in sides() {
            let place = by_ends.entry((self.origin(half), self.target(half)));
            place.and_modify(|old| *old = half.marked_like(*old)).or_insert(half);
        }
        for half in sides() {
            self.link(half, by_ends[&(self.target(half), self.origin(half))]);
        }
    }

    #[inline]
    fn set(&mut self, slot: usize, triangle: Triangle) {
        self.triangles[slot] = triangle;
        for (half, corner) in HalfEdge::all_of(slot).into_iter().zip(triangle) {
            self.outgoing[corner as usize] = half;
        }
    }

    #[inline]
    fn link(&mut self, half: HalfEdge, twin: HalfEdge) {
        self.twins[half.index()] = twin;
        if twin != OUTSIDE {
            self.twins[twin.unmarked().index()] = half.marked_like(twin);
        }
    }

    /// Swaps an inner edge for the other diagonal, and returns the four sides around it.
    /// The first two are the ones opposite the old apex of `half`, and have it as their
    /// apex.
    #[inline]
    fn flip(&mut self, half: HalfEdge) -> [HalfEdge; 4] {
        let twin = self.twins[half.index()];
        let [a, b, c, d] =
            [self.origin(half), self.target(half), self.apex(half), self.apex(twin)];
        let outer = [twin.next(), twin.previous(), half.next(), half.previous()]
            .map(|side| self.twins[side.index()]);
        let [ad, dc, ca] = HalfEdge::all_of(half.slot());
        let [db, bc, cd] = HalfEdge::all_of(twin.slot());
        self.set(half.slot(), [a, d, c]);
        self.set(twin.slot(), [d, b, c]);
        self.link(dc, cd);
        let sides = [ad, db, bc, ca];
        (0..4).for_each(|at| self.link(sides[at], outer[at]));
        sides
    }
}
