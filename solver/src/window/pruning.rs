//! Triangle pruning: an edge without a triangle on one side cannot be used, nor can its
//! other triangles.
//!
//! ```text
//!          c             The only empty triangle above ab is abc, and bc is short. So ab
//!        /  \            goes, and abd with it. If that was the last triangle on this
//!      a --- b           side of ad, then ad goes next. An edge of a triangulation has a
//!        \  /            triangle on each inner side, so none of them is ever lost.
//!          d
//! ```
//!
//! Triangles have no state of their own. One is gone once one of its edges has been
//! cleared, which keeps all that pruning writes small enough for the cache.

use melt_geometry::{Edge, PointId, PointSet};

use super::{EdgeNumber, Side, Window};
use crate::instance::Cutoff;

/// A count that never reaches zero.
pub(super) const PLENTY: u32 = u32::MAX / 2;

/// Why a window has no triangulation.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DeadEnd {
    /// An edge that must be present is gone.
    Edge(EdgeNumber),
    /// A centre has no edge left.
    Point(PointId),
}

impl DeadEnd {
    pub fn stranded(self) -> Option<PointId> {
        match self {
            DeadEnd::Edge(_) => None,
            DeadEnd::Point(point) => Some(point),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Cause {
    Emptied(Side),
    TooShort,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Undecided,
    Required,
    /// Gone, but its triangles are still counted.
    Removed,
    Cleared,
}

#[derive(Clone)]
struct Counts {
    /// For each side, how many triangles it has left.
    triangles: Vec<u32>,
    status: Vec<Status>,
    /// For each centre, by its id, how many edges it has left.
    degrees: Vec<u32>,
}

#[derive(Clone)]
pub(crate) struct State {
    counts: Counts,
    pub(super) removed: Vec<(EdgeNumber, Cause)>,
}

impl State {
    pub(super) fn new(
        triangles: Vec<u32>,
        boundary: &[Side],
        degrees: Vec<u32>,
    ) -> State {
        let mut status = vec![Status::Undecided; triangles.len() / 2];
        boundary.iter().for_each(|&side| status[side as usize / 2] = Status::Required);
        State { counts: Counts { triangles, status, degrees }, removed: Vec::new() }
    }

    #[inline]
    fn remove(
        &mut self,
        edges: &[Edge],
        edge: EdgeNumber,
        cause: Cause,
    ) -> Result<(), DeadEnd> {
        let status = &mut self.counts.status[edge as usize];
        if !matches!(status, Status::Undecided | Status::Required) {
            return Ok(());
        }
        self.removed.push((edge, cause));
        let was_required = std::mem::replace(status, Status::Removed) == Status::Required;
        let mut result = Ok(());
        for end in edges[edge as usize].ends() {
            self.counts.degrees[end as usize] -= 1;
            if self.counts.degrees[end as usize] == 0 {
                result = Err(DeadEnd::Point(end));
            }
        }
        if was_required { Err(DeadEnd::Edge(edge)) } else { result }
    }
}

impl Window {
    #[inline]
    pub fn has_edge(&self, edge: EdgeNumber) -> bool {
        matches!(
            self.state.counts.status[edge as usize],
            Status::Undecided | Status::Required
        )
    }

    /// Prunes a fresh window as far as possible.
    pub fn prune(&mut self) -> Result<(), DeadEnd> {
        if let Some(&centre) = self
            .centres
            .iter()
            .find(|&&centre| self.state.counts.degrees[centre as usize] == 0)
        {
            return Err(DeadEnd::Point(centre));
        }
        for side in 0..2 * self.edges.len() as Side {
            if self.state.counts.triangles[side as usize] == 0
                && !self.outer[side as usize]
            {
                self.state.remove(&self.edges, side / 2, Cause::Emptied(side))?;
            }
        }
        self.propagate(0)
    }

    /// Deletes the edges that are short by `limit` in order of length, up to a dead end.
    /// The edge deleted last is then an upper bound.
    pub fn prune_by_length(
        &mut self,
        points: &PointSet,
        limit: Cutoff,
    ) -> Option<(Edge, DeadEnd)> {
        // A hull edge bounds the optimum by itself.
        let is_short = |&edge: &EdgeNumber| {
            self.is_undecided(edge) && limit.is_short(points, self.edges[edge as usize])
        };
        let mut short: Vec<_> = self.edges_left().filter(is_short).collect();
        short.sort_unstable_by(|&e, &f| {
            points.compare(self.edges[e as usize], self.edges[f as usize])
        });
        short.into_iter().find_map(|edge| {
            self.exclude(edge).err().map(|end| (self.edges[edge as usize], end))
        })
    }

    fn is_undecided(&self, edge: EdgeNumber) -> bool {
        self.state.counts.status[edge as usize] == Status::Undecided
    }

    fn exclude(&mut self, edge: EdgeNumber) -> Result<(), DeadEnd> {
        let known = self.state.removed.len();
        self.state.remove(&self.edges, edge, Cause::TooShort)?;
        self.propagate(known)
    }

    fn propagate(&mut self, mut next: usize) -> Result<(), DeadEnd> {
        while let Some(&(edge, _)) = self.state.removed.get(next) {
            next += 1;
            let triangles = &self.other_sides[self.range(2 * edge..2 * edge + 2)];
            let mut result = Ok(());
            let state = &mut self.state;
            state.counts.status[edge as usize] = Status::Cleared;
            for &sides in triangles {
                if state.counts.is_counted(sides) {
                    for side in sides {
                        state.counts.triangles[side as usize] -= 1;
                        if state.counts.triangles[side as usize] == 0 && result.is_ok() {
                            result =
                                state.remove(&self.edges, side / 2, Cause::Emptied(side));
                        }
                    }
                }
            }
            result?;
        }
        Ok(())
    }

    pub fn snapshot(&self) -> State {
        self.state.clone()
    }

    pub fn restore(&mut self, snapshot: State) {
        self.state = snapshot;
    }
}

impl Counts {
    /// Whether the triangle with these other two sides has lost neither of them yet.
    #[inline]
    fn is_counted(&self, [one, other]: [Side; 2]) -> bool {
        (self.status[one as usize / 2] != Status::Cleared)
            & (self.status[other as usize / 2] != Status::Cleared)
    }
}
