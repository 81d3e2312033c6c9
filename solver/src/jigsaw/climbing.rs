//! The thresholds between the one at hand and the horizon.
//!
//! Removing the pieces by their shortest edge raises the threshold. A solution after that
//! lets the lower bound leap, and a dead end is an upper bound.

use melt_geometry::{Edge, Triangle};

use super::dive::Dive;
use super::{Ending, Piece, Search};
use crate::Control;
use crate::certificate::Deduction;
use crate::instance::Cutoff;

impl Search<'_> {
    /// Forbids the shortest of a witness's `edges` and returns it, if it lies short of
    /// the horizon and the bound.
    pub fn climb_past(&mut self, edges: impl Iterator<Item = Edge>) -> Option<Edge> {
        let points = self.fit.points;
        let edge =
            points.shortest(edges).filter(|&it| self.limit().is_short(points, it))?;
        self.forbid(edge);
        Some(edge)
    }

    /// Raises the threshold for good.
    pub(super) fn forbid(&mut self, edge: Edge) {
        let near = self.near_pieces(Cutoff::UpTo(edge));
        // A dead end stays, and whatever comes next will see it.
        let _ = self.jigsaw.remove(near.into_iter().map(|(_, piece)| piece));
    }

    /// The lowest upper bound without more search, and its steps. `forbidden` is the
    /// longest pair that is short by now.
    pub fn take_bound(&mut self, forbidden: Edge) -> Option<(Edge, Vec<Deduction>)> {
        if self.jigsaw.is_at_dead_end() {
            return Some((forbidden, self.findings.steps.clone()));
        }
        let kept = self.jigsaw.removed.len();
        self.remove_in_turn(&self.near_pieces(self.limit()));
        self.jigsaw.undo(kept);
        self.bound.take()
    }

    /// A dive at some higher threshold. `None` if the next dive is not to leap.
    pub(super) fn leap(&mut self, control: &Control) -> Option<Ending> {
        let mut near = self.near_pieces(self.limit());
        near.truncate((self.instinct.next_leap() * near.len() as f64) as usize);
        let &(longest, _) = near.last()?;
        let kept = self.jigsaw.removed.len();
        let known = self.findings.steps.len();
        let mut ending = Ending::Open;
        if self.remove_in_turn(&near) {
            let steps = &mut self.findings.steps;
            match Dive::run(&mut self.jigsaw, &mut self.instinct, steps, control) {
                Ending::Refuted => self.bound = Some((longest, steps.clone())),
                other => ending = other,
            }
        }
        self.jigsaw.undo(kept);
        self.findings.steps.truncate(known);
        Some(ending)
    }

    fn limit(&self) -> Cutoff {
        self.bound.as_ref().map_or(self.fit.horizon, |&(edge, _)| Cutoff::Below(edge))
    }

    /// The pieces that are short by `limit`, with and by their shortest edges.
    fn near_pieces(&self, limit: Cutoff) -> Vec<(Edge, Piece)> {
        let points = self.fit.points;
        let with_edge = |(piece, &triangle): (Piece, &Triangle)| {
            let edges = Edge::sides_of(triangle).into_iter();
            Some((
                points.shortest(edges.filter(|&it| limit.is_short(points, it)))?,
                piece,
            ))
        };
        let pieces = (0..).zip(self.jigsaw.triangles.iter());
        let left = pieces.filter(|&(piece, _)| self.jigsaw.has(piece));
        let mut near: Vec<_> = left.filter_map(with_edge).collect();
        near.sort_unstable_by(|&(one, _), &(other, _)| points.compare(one, other));
        near
    }

    /// Returns whether that ends without a dead end, which would be a new bound.
    fn remove_in_turn(&mut self, near: &[(Edge, Piece)]) -> bool {
        let fatal = near.iter().find(|&&(_, piece)| self.jigsaw.remove([piece]).is_err());
        if let Some(&(edge, _)) = fatal {
            self.bound = Some((edge, self.findings.steps.clone()));
        }
        fatal.is_none()
    }
}
