//! The quadrilateral rule of the LMT-skeleton.
//!
//! Some shortest triangulation has no flip to an allowed diagonal that is shorter, or as
//! long and earlier by its rows. So a triangle goes if, on some side, each neighbour would
//! allow such a flip. The verifier must be left with the very same triangles, so this runs
//! until nothing changes.

use std::collections::VecDeque;

use melt_geometry::{HalfEdge, Mesh, PointId};

use super::complex::{BETWEEN_STOPS, Complex};
use crate::candidates::Minimality;
use crate::effort::{Effort, Step};

/// Flips until the rule holds everywhere, or the work is spent.
pub(super) fn flip(mesh: &mut Mesh, minimality: Minimality, effort: &Effort) {
    let mut suspects: Vec<_> = mesh.half_edges().collect();
    for taken in 0usize.. {
        let Some(half) = suspects.pop() else { break };
        if taken.is_multiple_of(BETWEEN_STOPS) && effort.should_stop() {
            break;
        }
        Step::FLIP.spend(1);
        let Some(twin) = mesh.twin(half) else { continue };
        let [a, b] = [mesh.origin(half), mesh.target(half)];
        let [c, d] = [mesh.apex(half), mesh.apex(twin)];
        if !minimality.pairs([a, b])(c, d) {
            let slots = [half.slot(), twin.slot()];
            mesh.replace(&slots, &[[a, d, c], [d, b, c]]);
            suspects.extend(slots.into_iter().flat_map(HalfEdge::all_of));
            Step::REWRITE.spend(2);
        }
    }
}

impl Complex {
    /// Which triangles the rule leaves. `None` if out of work.
    pub fn locally_minimal(
        &self,
        minimality: Minimality,
        effort: &Effort,
    ) -> Option<Vec<bool>> {
        let flanks = self.flanks(|at| {
            let [a, b, c] = self.corners(at);
            [c, a, b].map(|apex| (at as u32, apex))
        });
        let mut stays = vec![true; self.triangles.len()];
        let mut is_due = vec![true; self.edges.len()];
        // Long edges go first, and take the shorter ones that only they supported.
        let mut agenda: VecDeque<_> = (0..self.edges.len()).rev().collect();
        let mut beside: [Vec<(u32, PointId)>; 2] = Default::default();
        let mut looked_at = 0;
        while let Some(edge) = agenda.pop_front() {
            if self.edges[edge].is_fixed {
                continue;
            }
            for (all, list) in flanks.beside(edge).into_iter().zip(&mut beside) {
                list.clear();
                list.extend(all.iter().filter(|it| stays[it.0 as usize]));
                looked_at += all.len();
            }
            let is_pair = minimality.pairs(self.edges[edge].edge.ends());
            let [left, right] = &beside;
            let lone_left =
                left.iter().filter(|c| !right.iter().any(|d| is_pair(c.1, d.1)));
            let lone_right =
                right.iter().filter(|d| !left.iter().any(|c| is_pair(c.1, d.1)));
            for &(triangle, _) in lone_left.chain(lone_right) {
                stays[triangle as usize] = false;
                for other in self.triangles[triangle as usize].map(|it| it as usize / 2) {
                    if !std::mem::replace(&mut is_due[other], true) {
                        agenda.push_back(other);
                    }
                }
            }
            is_due[edge] = false;
            if looked_at > BETWEEN_STOPS {
                Step::LINK.spend(2 * std::mem::take(&mut looked_at));
                if effort.should_stop() {
                    return None;
                }
            }
        }
        Some(stays)
    }
}
