//! The empty triangles in one part of a point set, and which of them can still be used.
//!
//! A window is built in one of two ways. Around some points, it leaves everything beyond their triangles possible, so
//! what it refutes is refuted. Inside a region of a triangulation, it keeps everything beyond as it is, so what it
//! solves is solved. A window on all points is both.

mod build;
mod probing;
mod pruning;
mod replay;

use melt_geometry::{Edge, PointId, Triangle};

pub(crate) use probing::Finding;
pub(crate) use pruning::DeadEnd;

/// An edge's place in [`Window::edges`].
pub(crate) type EdgeNumber = u32;

/// One side of an edge: twice its number, plus one for the side left of its way from the larger end to the smaller.
pub(crate) type Side = u32;

/// In place of a side whose edge the window does not keep track of, or of a point that is not a centre.
const UNTRACKED: u32 = u32::MAX;

pub(crate) struct Window {
    pub edges: Vec<Edge>,
    /// For each edge that must be present, the one side that needs a triangle.
    pub boundary: Vec<Side>,
    /// The points all of whose triangles are here, and the edges at each.
    pub centres: Vec<PointId>,
    pub edges_at: Vec<Vec<EdgeNumber>>,
    pub triangles: Vec<Triangle>,
    sides_of: Vec<[Side; 3]>,
    /// For each edge, the places of its ends in `centres`.
    centres_of: Vec<[u32; 2]>,
    /// All ends of edges, and room to note on which side of a line each lies.
    corners: Vec<PointId>,
    turns: Vec<i8>,
    /// The triangles of each side are a range of `members`.
    starts: Vec<u32>,
    members: Vec<u32>,
    /// The sides beyond the boundary.
    outer: Vec<bool>,
    state: pruning::State,
    failed_probes: Vec<replay::FailedProbe>,
}

impl Window {
    /// Whether nothing is left open, so that a solution is a triangulation.
    pub fn is_closed(&self) -> bool {
        self.centres.len() == self.corners.len()
    }

    /// The numbers of the triangles on one side of an edge, pruned ones included.
    fn members(&self, side: Side) -> &[u32] {
        &self.members[self.starts[side as usize] as usize..self.starts[side as usize + 1] as usize]
    }

    /// The ends of a side, so that it lies to their left.
    fn ends(&self, side: Side) -> [PointId; 2] {
        let [a, b] = self.edges[side as usize / 2].ends();
        if side.is_multiple_of(2) { [a, b] } else { [b, a] }
    }

    /// The sides of an edge that need a triangle if the edge is present.
    pub fn inner_sides(&self, edge: EdgeNumber) -> impl Iterator<Item = Side> {
        [2 * edge, 2 * edge + 1].into_iter().filter(|&side| !self.outer[side as usize])
    }
}
