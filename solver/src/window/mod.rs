//! The empty triangles in one part of a point set, and which of them can still be used.
//!
//! A window has all triangles at some points, its *centres*. It leaves everything beyond
//! them possible, so what it refutes is refuted. If all points are centres, what it solves
//! is solved too.
//!
//! ```text
//!      p . . . . q         Around the centre c, every edge at c needs a triangle on both
//!       \       / .        sides. The edge pq has no centre for an end, so it is left
//!        \     /   .       open: whatever lies beyond it is taken to fit. A real
//!         \   /     .      triangulation meets all of these demands and more, so if they
//!           c ------- r    cannot be met, there is none.
//! ```

mod build;
mod corners;
mod pruning;
mod replay;
mod row;
pub(crate) mod sizes;

use melt_geometry::PointId;
use rustc_hash::FxHashSet;

pub(crate) use build::STAR_STEPS_PER_POINT;
pub(crate) use corners::{Corner, Corners, Side, from_corner, reverse, sides_of};
pub(crate) use pruning::Conflict;
pub(crate) use replay::Conclusion;

pub(crate) struct Window {
    pub corners: Corners,
    /// For each edge of the boundary, the one side that needs a triangle.
    pub boundary: Vec<Side>,
    /// The edges that must be present: those, and the domain's inner segments.
    pub required: Vec<Side>,
    /// The numbers of the domain's segments.
    segments: FxHashSet<usize>,
    /// One for each centre.
    rows: Vec<row::Row>,
    state: pruning::State,
}

impl Window {
    /// The points all of whose triangles are here.
    pub fn centres(&self) -> &[PointId] {
        self.corners.centres()
    }

    /// Whether nothing is left open, so that a solution is a triangulation.
    pub fn is_closed(&self) -> bool {
        self.centres().len() == self.corners.len()
    }

    /// The third corners of the triangles on a side that is not open, pruned ones too.
    #[inline(always)]
    fn apexes(&self, side: Side) -> impl Iterator<Item = Corner> {
        self.rows[side[0].min(side[1]) as usize].apexes(side)
    }

    /// The third corners of the triangles that are left on a side of an edge that is.
    #[inline(always)]
    pub fn apexes_left(&self, side @ [a, b]: Side) -> impl Iterator<Item = Corner> {
        self.apexes(side).filter(move |&c| self.has_edge([b, c]) & self.has_edge([c, a]))
    }

    /// Each by its side from the earlier corner to the later.
    pub fn edges_left(&self) -> impl Iterator<Item = Side> {
        self.corners.edges().filter(|&edge| self.has_edge(edge))
    }

    pub fn edges_left_at(&self, centre: Corner) -> impl Iterator<Item = Side> {
        self.corners.edges_at(centre).filter(|&edge| self.has_edge(edge))
    }

    /// The sides of an edge that need a triangle if the edge is present.
    pub fn inner_sides(&self, edge: Side) -> impl Iterator<Item = Side> {
        [edge, reverse(edge)].into_iter().filter(|&side| !self.is_outer(side))
    }

    /// Each once, counter-clockwise from its earliest corner.
    pub fn triangles_left(&self) -> impl Iterator<Item = [Corner; 3]> {
        let centres = 0..self.centres().len() as Corner;
        centres.flat_map(|centre| self.triangles_left_from(centre))
    }

    /// Those whose earliest corner is `a`.
    pub fn triangles_left_from(&self, a: Corner) -> impl Iterator<Item = [Corner; 3]> {
        let later = a + 1..self.corners.len() as Corner;
        later.filter(move |&b| self.has_edge([a, b])).flat_map(move |b| {
            self.apexes_left([a, b]).filter(move |&c| a < c).map(move |c| [a, b, c])
        })
    }
}
