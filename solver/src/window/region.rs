//! A part of a triangulation, and the edges that may replace those inside it.

use melt_geometry::{HalfEdge, Mesh, PointId, PointSet};

use super::Corners;
use crate::instance::Cutoff;

pub(crate) struct Region<'a> {
    pub(super) points: &'a PointSet,
    /// In lexicographic order.
    pub(super) ids: Vec<PointId>,
    /// Each with the region on its left.
    pub(super) boundary: Vec<[PointId; 2]>,
    /// For each corner, the later ones that it has an edge to, short ones too.
    pub(super) in_sight: Vec<Vec<PointId>>,
    corners: Corners,
    slots: Vec<usize>,
    /// For each slot of the mesh.
    holds: Vec<bool>,
    /// For each ordered pair of corners, whether it may have a triangle on its left.
    allowed: Vec<bool>,
}

impl<'a> Region<'a> {
    /// The triangles in `slots`, with no inner edge allowed yet. `None` if they have more
    /// than so many corners.
    pub fn new(
        points: &'a PointSet,
        mesh: &Mesh,
        slots: Vec<usize>,
        most_corners: usize,
    ) -> Option<Region<'a>> {
        let halves = slots.iter().flat_map(|&slot| HalfEdge::all_of(slot));
        let mut ids: Vec<_> = halves.clone().map(|half| mesh.origin(half)).collect();
        ids.sort_unstable_by(|&a, &b| points.lexicographic(a, b));
        ids.dedup();
        if ids.len() > most_corners {
            return None;
        }
        let mut region = Region {
            points,
            boundary: Vec::new(),
            in_sight: vec![Vec::new(); ids.len()],
            corners: Corners::new(points, ids.clone()),
            holds: vec![false; mesh.triangles().len()],
            allowed: vec![false; ids.len() * ids.len()],
            ids,
            slots: slots.clone(),
        };
        slots.iter().for_each(|&slot| region.holds[slot] = true);
        for half in halves {
            if !region.is_inner(mesh, half) {
                let side = [mesh.origin(half), mesh.target(half)];
                let place = region.place(side);
                region.allowed[place] = true;
                region.boundary.push(side);
                let [from, to] = side.map(|id| region.corners.of(id) as usize);
                region.in_sight[from.min(to)].push(region.ids[from.max(to)]);
            }
        }
        Some(region)
    }

    pub fn slots(&self) -> &[usize] {
        &self.slots
    }

    /// Allows the long edges that cross at most so many edges of `mesh`, which must have
    /// this region in the same slots.
    pub fn allow_near(&mut self, mesh: &Mesh, most_crossed: usize, cutoff: Cutoff) {
        let is_long = cutoff.long_pairs(self.points);
        for (at, &from) in self.ids.iter().enumerate() {
            let mut ends = std::mem::take(&mut self.in_sight[at]);
            let is_inner = |half| self.is_inner(mesh, half);
            let known = ends.len();
            let own = mesh.around(from).filter(|&half| is_inner(half));
            ends.extend(own.map(|half| mesh.target(half)));
            mesh.look_ahead(self.points, from, most_crossed, is_inner, |to| {
                ends.push(to)
            });
            for &to in ends[known..].iter().filter(|&&to| is_long(from, to)) {
                for place in [[from, to], [to, from]].map(|side| self.place(side)) {
                    self.allowed[place] = true;
                }
            }
            ends.retain(|&to| self.corners.of(to) as usize > at);
            ends.sort_unstable();
            ends.dedup();
            self.in_sight[at] = ends;
        }
    }

    #[inline(always)]
    pub(super) fn allows(&self, from: PointId, to: PointId) -> bool {
        self.allowed[self.place([from, to])]
    }

    #[inline(always)]
    fn is_inner(&self, mesh: &Mesh, half: HalfEdge) -> bool {
        self.holds[half.slot()] && mesh.twin(half).is_some_and(|it| self.holds[it.slot()])
    }

    #[inline(always)]
    fn place(&self, side: [PointId; 2]) -> usize {
        let [from, to] = side.map(|id| self.corners.of(id) as usize);
        from * self.ids.len() + to
    }
}
