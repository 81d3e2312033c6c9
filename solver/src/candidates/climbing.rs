//! The thresholds between the one at hand and the horizon.
//!
//! Removing the candidates by their shortest edge raises the threshold. A solution after
//! that lets the lower bound leap, and a conflict is an upper bound.

use melt_geometry::{Edge, Triangle};

use super::{Candidate, CandidateSet, Search};
use crate::effort::Step;
use crate::instance::Cutoff;
use melt_data::certificate::Deduction;

impl Search<'_> {
    /// Forbids the shortest `edge` of a witness, if it lies short of the horizon and the
    /// bound. Returns whether it does.
    pub fn climb_past(&mut self, edge: Edge) -> bool {
        let is_open = self.limit().is_short(self.minimality.points, edge);
        if is_open {
            self.forbid(edge);
        }
        is_open
    }

    /// The lowest upper bound that dives have proved, and its steps.
    pub fn bound(&self) -> Option<&(Edge, Vec<Deduction>)> {
        self.bound.as_ref()
    }

    /// Raises the threshold for good.
    pub(super) fn forbid(&mut self, edge: Edge) {
        let near = self.near_candidates(Cutoff::UpTo(edge));
        // A conflict stays, and whatever comes next will see it.
        let _ = self.set.remove(near.into_iter().map(|(_, candidate)| candidate));
    }

    /// The lowest upper bound without more search, and its steps. `forbidden` is the
    /// longest pair that is short by now.
    pub fn take_bound(&mut self, forbidden: Edge) -> Option<(Edge, Vec<Deduction>)> {
        if self.set.is_at_conflict() {
            return Some((forbidden, self.deductions.steps.clone()));
        }
        let kept = self.set.removed.len();
        if let Some(edge) = self.set.remove_in_turn(&self.near_candidates(self.limit())) {
            self.bound = Some((edge, self.deductions.steps.clone()));
        }
        self.set.undo(kept);
        self.bound.take()
    }

    pub(super) fn limit(&self) -> Cutoff {
        self.bound
            .as_ref()
            .map_or(self.minimality.horizon, |&(edge, _)| Cutoff::Below(edge))
    }

    /// The candidates that are short by `limit`, with and by their shortest edges.
    pub(super) fn near_candidates(&self, limit: Cutoff) -> Vec<(Edge, Candidate)> {
        let points = self.minimality.points;
        let with_edge = |(candidate, &triangle): (Candidate, &Triangle)| {
            let edges = Edge::sides_of(triangle).into_iter();
            Some((
                points.shortest(edges.filter(|&it| limit.is_short(points, it)))?,
                candidate,
            ))
        };
        let candidates = (0..).zip(self.set.triangles.iter());
        let left = candidates.filter(|&(candidate, _)| self.set.has(candidate));
        let mut near: Vec<_> = left.filter_map(with_edge).collect();
        near.sort_unstable_by(|&(one, _), &(other, _)| points.compare(one, other));
        Step::PASS.spend(
            self.set.candidates_left() + 4 * near.len() + self.set.triangles.len() / 8,
        );
        near
    }
}

impl CandidateSet {
    /// Stops at a conflict, and returns its edge: an upper bound.
    pub(super) fn remove_in_turn(&mut self, near: &[(Edge, Candidate)]) -> Option<Edge> {
        let fatal =
            near.iter().find(|&&(_, candidate)| self.remove([candidate]).is_err());
        fatal.map(|&(edge, _)| edge)
    }
}
