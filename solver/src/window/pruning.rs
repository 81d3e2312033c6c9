//! Triangle pruning: an edge without a triangle on one side cannot be used, nor can its other triangles.

use melt_geometry::{Edge, PointId, PointSet, Triangle};

use super::{EdgeNumber, Side, UNTRACKED, Window};
use crate::instance::Cutoff;

pub(super) const ALIVE: EdgeNumber = EdgeNumber::MAX;

/// Why a window has no triangulation.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DeadEnd {
    /// An edge that must be present is gone.
    Edge(EdgeNumber),
    /// A centre has no edge left.
    Point(PointId),
}

#[derive(Clone, Copy)]
pub(super) enum Cause {
    Emptied(Side),
    /// Too short, or ruled out by an assumption.
    Excluded,
    /// The failed probe with this number.
    Probe(u32),
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub(super) removed: usize,
    dropped: usize,
    assumed: usize,
}

pub(super) struct State {
    /// For each side, how many triangles it has left.
    counts: Vec<u32>,
    /// For each triangle, the edge that took it away.
    pub killers: Vec<EdgeNumber>,
    /// The edges that are left come first, and `places` is the inverse.
    order: Vec<EdgeNumber>,
    places: Vec<u32>,
    left: usize,
    pub is_required: Vec<bool>,
    /// For each centre, how many edges it has left.
    pub degrees: Vec<u32>,
    pub removed: Vec<(EdgeNumber, Cause)>,
    dropped: Vec<u32>,
    assumed: Vec<EdgeNumber>,
    /// Triangles dropped and edges scanned so far.
    pub work: u64,
}

impl State {
    pub fn new(counts: Vec<u32>, triangles: usize, boundary: &[Side], degrees: Vec<u32>) -> State {
        let (left, order) = (counts.len() / 2, Vec::from_iter(0..counts.len() as EdgeNumber / 2));
        let mut is_required = vec![false; left];
        boundary.iter().for_each(|&side| is_required[side as usize / 2] = true);
        let (removed, dropped, assumed, killers) = (Vec::new(), Vec::new(), Vec::new(), vec![ALIVE; triangles]);
        State {
            counts,
            killers,
            places: order.clone(),
            order,
            left,
            is_required,
            degrees,
            removed,
            dropped,
            assumed,
            work: 0,
        }
    }
}

impl Window {
    #[inline]
    pub fn has_edge(&self, edge: EdgeNumber) -> bool {
        (self.state.places[edge as usize] as usize) < self.state.left
    }

    #[inline]
    pub fn has_triangle(&self, triangle: u32) -> bool {
        self.state.killers[triangle as usize] == ALIVE
    }

    pub fn triangles_left(&self) -> impl Iterator<Item = Triangle> {
        (0..).zip(&self.triangles).filter(|&(at, _)| self.has_triangle(at)).map(|(_, &triangle)| triangle)
    }

    pub fn triangles_on(&self, side: Side) -> impl Iterator<Item = u32> {
        self.members(side).iter().copied().filter(|&triangle| self.has_triangle(triangle))
    }

    /// Prunes a fresh window as far as possible.
    pub fn prune(&mut self) -> Result<(), DeadEnd> {
        if let Some(at) = self.state.degrees.iter().position(|&degree| degree == 0) {
            return Err(DeadEnd::Point(self.centres[at]));
        }
        for side in 0..self.outer.len() as Side {
            if self.state.counts[side as usize] == 0 && !self.outer[side as usize] {
                self.remove(side / 2, Cause::Emptied(side));
            }
        }
        self.propagate(0)
    }

    /// Deletes the edges that are short by `limit` in order of length, up to a dead end. The edge deleted last is then
    /// an upper bound.
    pub fn prune_by_length(&mut self, points: &PointSet, limit: Cutoff) -> Option<(Edge, DeadEnd)> {
        // A hull edge bounds the optimum by itself.
        let is_short = |&edge: &EdgeNumber| {
            !self.state.is_required[edge as usize] && limit.is_short(points, self.edges[edge as usize])
        };
        let mut short: Vec<_> = self.state.order[..self.state.left].iter().copied().filter(is_short).collect();
        short.sort_unstable_by(|&e, &f| points.compare(self.edges[e as usize], self.edges[f as usize]));
        short
            .into_iter()
            .find_map(|edge| self.exclude(edge, Cause::Excluded).err().map(|end| (self.edges[edge as usize], end)))
    }

    pub(super) fn exclude(&mut self, edge: EdgeNumber, cause: Cause) -> Result<(), DeadEnd> {
        let known = self.state.removed.len();
        self.remove(edge, cause);
        self.propagate(known)
    }

    /// Requires `edge`, and so removes all that cross it.
    pub(super) fn assume(&mut self, points: &PointSet, edge: EdgeNumber) -> Result<(), DeadEnd> {
        let (known, assumed) = (self.state.removed.len(), self.edges[edge as usize]);
        self.state.is_required[edge as usize] = true;
        self.state.assumed.push(edge);
        self.state.work += self.state.left as u64 / 8;
        let [a, b] = assumed.ends();
        self.corners.iter().for_each(|&corner| self.turns[corner as usize] = points.orient(a, b, corner) as i8);
        let crosses = |&other: &EdgeNumber| {
            let [c, d] = self.edges[other as usize].ends();
            self.turns[c as usize] * self.turns[d as usize] < 0
                && points.orient(c, d, a) as i8 * (points.orient(c, d, b) as i8) < 0
        };
        let crossing: Vec<_> = self.state.order[..self.state.left].iter().copied().filter(crosses).collect();
        crossing.into_iter().for_each(|other| self.remove(other, Cause::Excluded));
        self.propagate(known)
    }

    pub fn mark(&self) -> Mark {
        Mark { removed: self.state.removed.len(), dropped: self.state.dropped.len(), assumed: self.state.assumed.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        let state = &mut self.state;
        for (edge, _) in state.removed.drain(mark.removed..) {
            state.left += 1;
            self.centres_of[edge as usize]
                .into_iter()
                .filter(|&at| at != UNTRACKED)
                .for_each(|at| state.degrees[at as usize] += 1);
        }
        for triangle in state.dropped.drain(mark.dropped..) {
            state.killers[triangle as usize] = ALIVE;
            self.sides_of[triangle as usize]
                .into_iter()
                .filter(|&side| side != UNTRACKED)
                .for_each(|side| state.counts[side as usize] += 1);
        }
        state.assumed.drain(mark.assumed..).for_each(|edge| state.is_required[edge as usize] = false);
    }

    #[inline]
    fn remove(&mut self, edge: EdgeNumber, cause: Cause) {
        if !self.has_edge(edge) {
            return;
        }
        let state = &mut self.state;
        state.left -= 1;
        let (place, last) = (state.places[edge as usize], state.order[state.left]);
        state.order.swap(place as usize, state.left);
        (state.places[last as usize], state.places[edge as usize]) = (place, state.left as u32);
        self.centres_of[edge as usize]
            .into_iter()
            .filter(|&at| at != UNTRACKED)
            .for_each(|at| state.degrees[at as usize] -= 1);
        state.removed.push((edge, cause));
    }

    fn propagate(&mut self, mut next: usize) -> Result<(), DeadEnd> {
        let mut checked = next;
        while next < self.state.removed.len() {
            // A dead end shows as soon as its edge is removed, long before that edge's turn comes.
            self.state.removed[checked..].iter().try_for_each(|&(edge, _)| self.check_loss(edge))?;
            checked = self.state.removed.len();
            self.drop_triangles(self.state.removed[next].0);
            next += 1;
        }
        Ok(())
    }

    #[inline]
    fn check_loss(&self, edge: EdgeNumber) -> Result<(), DeadEnd> {
        if self.state.is_required[edge as usize] {
            return Err(DeadEnd::Edge(edge));
        }
        let is_stranded = |&at: &u32| at != UNTRACKED && self.state.degrees[at as usize] == 0;
        self.centres_of[edge as usize]
            .into_iter()
            .find(is_stranded)
            .map_or(Ok(()), |at| Err(DeadEnd::Point(self.centres[at as usize])))
    }

    #[inline]
    fn drop_triangles(&mut self, edge: EdgeNumber) {
        if self.state.counts[2 * edge as usize] + self.state.counts[2 * edge as usize + 1] == 0 {
            return;
        }
        for member in self.starts[2 * edge as usize]..self.starts[2 * edge as usize + 2] {
            let triangle = self.members[member as usize];
            if self.has_triangle(triangle) {
                self.state.killers[triangle as usize] = edge;
                self.state.dropped.push(triangle);
                self.state.work += 1;
                for side in self.sides_of[triangle as usize].into_iter().filter(|&side| side != UNTRACKED) {
                    self.state.counts[side as usize] -= 1;
                    if self.state.counts[side as usize] == 0 {
                        self.remove(side / 2, Cause::Emptied(side));
                    }
                }
            }
        }
    }
}
