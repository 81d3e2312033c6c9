//! A choice of edges, for a window that has only their triangles.

use melt_geometry::{Mesh, PointId, PointSet};

use super::Corners;
use super::corners::from_left_to_right;
use crate::effort::Step;
use crate::instance::Cutoff;

pub(crate) struct Selection<'a> {
    pub(super) points: &'a PointSet,
    /// In lexicographic order.
    pub(super) ids: Vec<PointId>,
    /// For each corner, the later ones that it has an edge to, short ones too.
    pub(super) in_sight: Vec<Vec<PointId>>,
    corners: Corners,
    /// For each ordered pair of corners.
    is_allowed: Vec<bool>,
}

impl<'a> Selection<'a> {
    /// With no edge allowed yet.
    pub fn new(points: &'a PointSet) -> Selection<'a> {
        let ids = from_left_to_right(points);
        Selection {
            points,
            in_sight: vec![Vec::new(); ids.len()],
            corners: Corners::new(points, ids.clone()),
            is_allowed: vec![false; ids.len() * ids.len()],
            ids,
        }
    }

    /// Allows the long edges that cross at most so many edges of `mesh`.
    pub fn allow_near(&mut self, mesh: &Mesh, most_crossed: usize, cutoff: Cutoff) {
        let is_long = cutoff.long_pairs(self.points);
        for (at, &from) in self.ids.iter().enumerate() {
            let mut ends = std::mem::take(&mut self.in_sight[at]);
            let known = ends.len();
            ends.extend(mesh.around(from).map(|half| mesh.target(half)));
            // At the hull, one neighbour is no triangle's second corner.
            ends.extend(mesh.around(from).map(|half| mesh.apex(half)));
            mesh.look_ahead(self.points, from, most_crossed, |to| ends.push(to));
            for &to in ends[known..].iter().filter(|&&to| is_long(from, to)) {
                for place in [self.place(from, to), self.place(to, from)] {
                    self.is_allowed[place] = true;
                }
            }
            let seen = ends.len();
            ends.retain(|&to| self.corners.of(to) as usize > at);
            ends.sort_unstable();
            ends.dedup();
            self.in_sight[at] = ends;
            Step::SIGHT.spend(seen);
        }
    }

    #[inline(always)]
    pub(super) fn allows(&self, from: PointId, to: PointId) -> bool {
        self.is_allowed[self.place(from, to)]
    }

    #[inline(always)]
    fn place(&self, from: PointId, to: PointId) -> usize {
        self.corners.of(from) as usize * self.ids.len() + self.corners.of(to) as usize
    }
}
