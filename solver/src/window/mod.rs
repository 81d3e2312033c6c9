//! The empty triangles in one part of a point set, and which of them can still be used.
//!
//! A window is built in one of two ways. Around some points, its *centres*, it leaves
//! everything beyond their triangles possible, so what it refutes is refuted. Inside a
//! region of a triangulation, it keeps everything beyond as it is, so what it solves is
//! solved. A window on all points is both.
//!
//! ```text
//!      p . . . . q         Around the centre c, every edge at c needs a triangle on both
//!       \       / .        sides. The edge pq has no centre for an end, so it is left
//!        \     /   .       open: whatever lies beyond it is taken to fit. A real
//!         \   /     .      triangulation meets all of these demands and more, so if they
//!           c ------- r    cannot be met, there is none.
//! ```

mod build;
mod pruning;
mod replay;

use std::ops::Range;

use melt_geometry::{Edge, PointId, Triangle};

pub(crate) use pruning::DeadEnd;
pub(crate) use replay::Conclusion;

/// An edge's place in [`Window::edges`]. The number past the last stands for all edges
/// that the window leaves open.
pub(crate) type EdgeNumber = u32;

/// One side of an edge: twice its number, plus one for the side left of its way from the
/// larger end to the smaller.
pub(crate) type Side = u32;

pub(crate) struct Window {
    pub edges: Vec<Edge>,
    /// For each edge that must be present, the one side that needs a triangle.
    pub boundary: Vec<Side>,
    /// The points all of whose triangles are here, and the edges at each.
    pub centres: Vec<PointId>,
    pub edges_at: Vec<Vec<EdgeNumber>>,
    pub triangles: Vec<Triangle>,
    /// How many points its edges can end at.
    corners: usize,
    places: Vec<build::Place>,
    /// The triangles of each side are a range of the next two lists: their numbers, and
    /// their other two sides.
    starts: Vec<u32>,
    members: Vec<u32>,
    other_sides: Vec<[Side; 2]>,
    /// The sides beyond the boundary.
    outer: Vec<bool>,
    state: pruning::State,
}

impl Window {
    /// Whether nothing is left open, so that a solution is a triangulation.
    pub fn is_closed(&self) -> bool {
        self.centres.len() == self.corners
    }

    /// Where the triangles on some consecutive sides are listed, pruned ones included.
    #[inline]
    fn range(&self, sides: Range<Side>) -> Range<usize> {
        self.starts[sides.start as usize] as usize
            ..self.starts[sides.end as usize] as usize
    }

    /// The ends of a side, so that it lies to their left.
    pub fn ends(&self, side: Side) -> [PointId; 2] {
        let [a, b] = self.edges[side as usize / 2].ends();
        if side.is_multiple_of(2) { [a, b] } else { [b, a] }
    }

    pub fn edges_left(&self) -> impl Iterator<Item = EdgeNumber> {
        (0..self.edges.len() as EdgeNumber).filter(|&edge| self.has_edge(edge))
    }

    /// The sides of an edge that need a triangle if the edge is present.
    pub fn inner_sides(&self, edge: EdgeNumber) -> impl Iterator<Item = Side> {
        [2 * edge, 2 * edge + 1].into_iter().filter(|&side| !self.outer[side as usize])
    }

    /// Whether an edge needs a triangle on both sides: it is neither open nor boundary.
    pub fn is_shared(&self, edge: EdgeNumber) -> bool {
        (edge as usize) < self.edges.len() && self.inner_sides(edge).count() == 2
    }

    /// The numbers of the triangles that are left on one side of an edge that is left.
    pub fn triangles_on(&self, side: Side) -> impl Iterator<Item = u32> {
        let is_left = |&at: &usize| {
            self.other_sides[at].iter().all(|&other| self.has_edge(other / 2))
        };
        self.range(side..side + 1).filter(is_left).map(|at| self.members[at])
    }

    /// Shows `visit` each triangle that is left, once, and the side that starts at each
    /// of its corners.
    pub fn for_each_triangle(&self, mut visit: impl FnMut(Triangle, [Side; 3])) {
        for side in self.edges_left().flat_map(|edge| self.inner_sides(edge)) {
            for at in self.range(side..side + 1) {
                let [second, third] = self.other_sides[at];
                let is_first = side < second && side < third;
                if is_first && self.has_edge(second / 2) && self.has_edge(third / 2) {
                    let [a, b] = self.ends(side);
                    let corners = self.triangles[self.members[at] as usize];
                    let apex = corners.into_iter().fold(a ^ b, |rest, id| rest ^ id);
                    visit([a, b, apex], [side, second, third]);
                }
            }
        }
    }

    pub fn is_centre(&self, point: PointId) -> bool {
        self.places[point as usize].is_centre()
    }

    /// The numbers of all triangles that are left, ascending.
    pub fn triangles_left(&self) -> Vec<u32> {
        let mut is_left = vec![false; self.triangles.len()];
        let sides = self.edges_left().flat_map(|edge| self.inner_sides(edge));
        sides
            .flat_map(|side| self.triangles_on(side))
            .for_each(|triangle| is_left[triangle as usize] = true);
        (0..self.triangles.len() as u32)
            .filter(|&triangle| is_left[triangle as usize])
            .collect()
    }
}
