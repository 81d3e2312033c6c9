//! Local search for the lower bound.
//!
//! It keeps a whole triangulation and works on its shortest edges. A move takes the
//! triangles along a line through one of them, and retriangulates that polygon optimally.
//!
//! ```text
//!        +---a---+                    +---a---+
//!       / \  |  / \                  / .-' '-. \       The short edge ab is a diagonal
//!      p   \ | /   q      ==>       p-----------q      of the polygon, so the cheapest
//!       \   \|/   /                  \ '-. .-' /       triangulation drops it if any
//!        +---b---+                    +---b---+        separator fits inside.
//! ```
//!
//! The old diagonals are one of the choices, so a move never costs more than it saves.
//! An edge that survives a move gains weight, until evicting another one pays. Random
//! ties keep the rest of the triangulation drifting.

mod aim;
mod anisotropic;
mod cavity;
mod lookout;
mod metric;
mod mover;
mod polygon;
mod record;
mod resistance;
mod spot_restart;
#[cfg(test)]
mod tests;
mod thinning;

use melt_geometry::{Edge, HalfEdge, Mesh, PointSet, Triangle};

use crate::effort::{Effort, Step};
use crate::instance::{Cutoff, Instance};
pub(crate) use metric::local_metric;
use mover::Mover;
use record::Record;
use resistance::Resistance;
pub(crate) use thinning::thin;

/// The cost of an edge that is short of the goal, but does not block the record.
const LATER_COST: u64 = 1 << 21;
const BLOCKING_COST: u64 = 1 << 24;
/// What each unit of weight adds to that. Where many edges tie it is less, or else they
/// would evict each other faster than they go.
const WEIGHT_COST: f32 = BLOCKING_COST as f32;

pub(crate) struct LocalSearch<'a> {
    instance: &'a Instance<'a>,
    mesh: Mesh,
    record: Record<'a>,
    resistance: Resistance,
    mover: Mover,
}

impl<'a> LocalSearch<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        mesh: Mesh,
        goal: Cutoff,
        seed: u64,
    ) -> LocalSearch<'a> {
        LocalSearch {
            instance,
            record: Record::new(instance.points, &mesh, goal),
            resistance: Resistance::new(instance.parameters),
            mover: Mover::new(instance.points, &mesh, seed),
            mesh,
        }
    }

    pub fn points(&self) -> &'a PointSet {
        self.instance.points
    }

    /// The shortest edge of the best triangulation, unless that reaches the goal.
    pub fn obstacle(&self) -> Option<Edge> {
        self.record.shortest
    }

    /// Whether its best triangulation is better than that of `other`.
    pub fn beats(&self, other: &LocalSearch) -> bool {
        match (self.obstacle(), other.obstacle()) {
            (_, None) => false,
            (None, Some(_)) => true,
            (Some(own), Some(other)) => self.instance.points.compare(own, other).is_gt(),
        }
    }

    /// The current triangulation, which may be worse than the best.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// Searches until the goal is reached, `effort` says stop, or `patience` steps
    /// bring no improvement. Returns the fewest edges that have blocked the record.
    pub fn run(&mut self, patience: u64, effort: &Effort) -> usize {
        self.run_up_to(u64::MAX, patience, effort)
    }

    /// The same, for at most so many steps in all.
    ///
    /// Where many edges tie, having fewer of them is an improvement too. They go ever
    /// more slowly, so work that is not yet kept in the record adds to the patience.
    pub fn run_up_to(
        &mut self,
        most_steps: u64,
        patience: u64,
        effort: &Effort,
    ) -> usize {
        const PATIENCE_PER_SUNK_STEP: u64 = 3;
        let end = self.mover.steps().saturating_add(most_steps);
        let mut obstacle = None;
        let mut kept_at = 0;
        let mut fewest_blocking = 0;
        let mut improved_at = 0;
        while let Some(half) = self.pick() {
            let now = self.mover.steps();
            if obstacle != self.obstacle() {
                obstacle = self.obstacle();
                kept_at = now;
                fewest_blocking = usize::MAX;
            }
            if self.record.blocking_count() < fewest_blocking {
                fewest_blocking = self.record.blocking_count();
                improved_at = now;
                if self.record.keep_if_tied(&self.mesh) {
                    kept_at = now;
                }
            }
            let allowance = patience + PATIENCE_PER_SUNK_STEP * (improved_at - kept_at);
            if now - improved_at >= allowance || now >= end || effort.should_stop() {
                return fewest_blocking;
            }
            self.attack(half);
        }
        0
    }

    /// A blocking edge, after raising the record if there was none; `None` at the goal.
    fn pick(&mut self) -> Option<HalfEdge> {
        self.record.pick(&self.mesh, &mut self.mover.aim.random)
    }

    fn attack(&mut self, half: HalfEdge) {
        let LocalSearch { instance, mesh, record, resistance, mover } = self;
        resistance.note_move(record.blocking_count());
        let edge = mesh.edge(half);
        let weight_cost = WEIGHT_COST / (record.ties as f32).sqrt();
        let cost = |edge| {
            if !record.goal.is_short(instance.points, edge) {
                0
            } else if record.is_blocking(edge) {
                BLOCKING_COST + (weight_cost * resistance.weight(edge)) as u64
            } else {
                LATER_COST
            }
        };
        let slots = mover.attack(instance, mesh, half, resistance.failures(edge), cost);
        record.notice(mesh, slots);
        if mesh.find(edge).is_some() {
            resistance.note_failure(edge);
        }
    }

    /// The blocking edges that have resisted, hardest first.
    pub fn stubborn_edges(&self) -> Vec<Edge> {
        self.resistance
            .ranking()
            .into_iter()
            .filter(|&edge| self.record.is_blocking(edge))
            .collect()
    }

    /// Goes on from another triangulation.
    pub fn replace(&mut self, triangles: &[Triangle]) {
        let slots = Vec::from_iter(0..triangles.len());
        self.mesh.replace(&slots, triangles);
        self.record.notice(&self.mesh, &slots);
        Step::REWRITE.spend(slots.len());
        self.pick();
    }

    /// Forces `edge` into the current triangulation.
    pub fn force(&mut self, edge: Edge) {
        let slots = self.mesh.force(self.instance.points, edge).unwrap_or_default();
        self.record.notice(&self.mesh, &slots);
        Step::REWRITE.spend(slots.len() + 1);
    }

    /// Goes back to the best triangulation.
    pub fn restore(&mut self) {
        self.record.restore(&mut self.mesh);
        self.resistance = Resistance::new(self.instance.parameters);
    }

    /// The best triangulation.
    pub fn finish(mut self) -> Mesh {
        if self.pick().is_some() {
            self.record.restore(&mut self.mesh);
        }
        self.mesh
    }
}
