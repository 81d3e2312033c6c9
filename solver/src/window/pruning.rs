//! Triangle pruning: an edge without a triangle on one side cannot be used, nor can its other triangles.

use melt_geometry::{Edge, PointId, PointSet};

use super::{EdgeNumber, Side, UNTRACKED, Window};
use crate::instance::Cutoff;

const ALIVE: EdgeNumber = EdgeNumber::MAX;

#[derive(Clone)]
pub(super) struct State {
    /// For each side, how many triangles it has left.
    counts: Vec<u32>,
    /// For each triangle, the edge that took it away.
    killers: Vec<EdgeNumber>,
    gone: Vec<bool>,
    /// The sides that ran out of triangles, in order.
    emptied: Vec<Side>,
}

impl State {
    pub fn new(counts: Vec<u32>, triangles: usize) -> State {
        State { gone: vec![false; counts.len() / 2], counts, killers: vec![ALIVE; triangles], emptied: Vec::new() }
    }
}

impl Window {
    pub fn has_edge(&self, edge: EdgeNumber) -> bool {
        !self.pruning.gone[edge as usize]
    }

    pub fn has_triangle(&self, triangle: u32) -> bool {
        self.pruning.killers[triangle as usize] == ALIVE
    }

    pub fn triangles_on(&self, side: Side) -> impl Iterator<Item = u32> {
        self.members(side).iter().copied().filter(|&triangle| self.has_triangle(triangle))
    }

    /// Prunes as far as possible. Returns a boundary side that lost its last triangle, and stops there.
    pub fn prune(&mut self) -> Option<Side> {
        for side in 0..self.outer.len() as Side {
            self.note_if_empty(side);
        }
        self.propagate(0)
    }

    /// Deletes the edges that are short by `limit` in order of length, until a boundary side loses its last triangle.
    /// Returns that side and the edge deleted last, which is an upper bound.
    pub fn prune_by_length(&mut self, points: &PointSet, limit: Cutoff) -> Option<(Side, Edge)> {
        let is_inner = |&edge: &EdgeNumber| self.has_edge(edge) && self.inner_sides(edge).count() == 2;
        let all = (0..self.edges.len() as EdgeNumber).filter(is_inner);
        let mut order: Vec<_> = all.filter(|&edge| limit.is_short(points, self.edges[edge as usize])).collect();
        order.sort_unstable_by(|&e, &f| points.compare(self.edges[e as usize], self.edges[f as usize]));
        order.into_iter().find_map(|edge| {
            let known = self.pruning.emptied.len();
            self.pruning.gone[edge as usize] = true;
            self.drop_triangles(edge);
            Some((self.propagate(known)?, self.edges[edge as usize]))
        })
    }

    fn note_if_empty(&mut self, side: Side) {
        let state = &mut self.pruning;
        if state.counts[side as usize] == 0 && !self.outer[side as usize] && !state.gone[side as usize / 2] {
            state.gone[side as usize / 2] = true;
            state.emptied.push(side);
        }
    }

    fn propagate(&mut self, mut next: usize) -> Option<Side> {
        while let Some(&side) = self.pruning.emptied.get(next) {
            if self.outer[side as usize ^ 1] {
                return Some(side);
            }
            self.drop_triangles(side / 2);
            next += 1;
        }
        None
    }

    fn drop_triangles(&mut self, edge: EdgeNumber) {
        for member in self.starts[2 * edge as usize]..self.starts[2 * edge as usize + 2] {
            let triangle = self.members[member as usize];
            if self.has_triangle(triangle) {
                self.pruning.killers[triangle as usize] = edge;
                for side in self.sides_of[triangle as usize].into_iter().filter(|&side| side != UNTRACKED) {
                    self.pruning.counts[side as usize] -= 1;
                    self.note_if_empty(side);
                }
            }
        }
    }

    /// The pruning steps, in order, behind the edges that `is_cited` and the triangles that are missing at the
    /// edges that `is_shortened`.
    pub fn replay(&self, is_cited: impl Fn(Edge) -> bool, is_shortened: impl Fn(Edge) -> bool) -> Vec<[PointId; 2]> {
        let mut needed: Vec<bool> = self.edges.iter().map(|&edge| is_cited(edge)).collect();
        let cite_killers = |side: Side, needed: &mut [bool]| {
            let killers = self.members(side).iter().map(|&triangle| self.pruning.killers[triangle as usize]);
            killers.filter(|&killer| killer != ALIVE).for_each(|killer| needed[killer as usize] = true);
        };
        for side in (0..self.outer.len() as Side).filter(|&side| is_shortened(self.edges[side as usize / 2])) {
            cite_killers(side, &mut needed);
        }
        let mut steps = Vec::new();
        for &side in self.pruning.emptied.iter().rev() {
            if needed[side as usize / 2] {
                cite_killers(side, &mut needed);
                steps.push(self.ends(side));
            }
        }
        steps.reverse();
        steps
    }
}
