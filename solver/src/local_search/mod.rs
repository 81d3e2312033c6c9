//! Local search for the lower bound.
//!
//! It keeps a whole triangulation and works on its shortest edges. A move takes the triangles along a line through one
//! of them and retriangulates that polygon optimally, where a short edge costs its weight. An edge that survives a move
//! gains weight, until evicting another one pays. Random ties keep the rest of the triangulation drifting.

mod aim;
mod cavity;
mod polygon;
mod record;

use melt_geometry::{Edge, HalfEdge, Mesh, Triangle};
use rustc_hash::FxHashMap;

use crate::Control;
use crate::instance::{Cutoff, Instance};
use aim::Aim;
use cavity::Cavity;
use polygon::Triangulator;
use record::Record;

/// Random tie-breaks are below this for each edge.
const NOISE: u64 = 1 << 8;
/// The cost of an edge that is short, but does not block the next improvement.
const LATER_COST: u64 = 1 << 18;
const BLOCKING_COST: u64 = 1 << 24;
/// What an edge gains for surviving a move. All weights lose a fifth every so many moves.
const WEIGHT_STEP: u64 = BLOCKING_COST / 10;
const DECAY_PERIOD: u64 = 300;
/// The most triangles tried in one move.
const MOVE_EFFORT: u64 = 2_000_000;

pub(crate) struct LocalSearch<'a> {
    instance: &'a Instance<'a>,
    mesh: Mesh,
    record: Record<'a>,
    resistance: FxHashMap<Edge, Resistance>,
    aim: Aim,
    cavity: Cavity,
    triangulator: Triangulator,
    moves: u64,
}

#[derive(Clone, Copy, Default)]
struct Resistance {
    /// Moves that the edge survived.
    failures: u32,
    /// What it costs on top of `BLOCKING_COST`.
    weight: u64,
}

impl<'a> LocalSearch<'a> {
    pub fn new(instance: &'a Instance<'a>, mesh: Mesh, goal: Cutoff, seed: u64) -> LocalSearch<'a> {
        LocalSearch {
            instance,
            record: Record::new(instance.points, &mesh, goal),
            resistance: FxHashMap::default(),
            aim: Aim::new(seed),
            cavity: Cavity::new(&mesh),
            triangulator: Triangulator::default(),
            mesh,
            moves: 0,
        }
    }

    /// The shortest edge of the best triangulation, unless that reaches the goal.
    pub fn obstacle(&self) -> Option<Edge> {
        self.record.shortest
    }

    /// The current triangulation, which may be worse than the best.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// Searches until the goal is reached, `control` says stop, or `patience` steps of work bring no improvement.
    pub fn run(&mut self, patience: u64, control: &Control) {
        let (mut obstacle, mut improved_at) = (self.obstacle(), self.triangulator.work);
        while let Some(half) = self.record.pick(&self.mesh, &mut self.aim.random) {
            if obstacle != self.obstacle() {
                (obstacle, improved_at) = (self.obstacle(), self.triangulator.work);
            }
            if self.triangulator.work - improved_at >= patience || control.should_stop() {
                return;
            }
            self.attack(half);
        }
    }

    fn attack(&mut self, half: HalfEdge) {
        self.moves += 1;
        let (points, edge) = (self.instance.points, self.mesh.edge(half));
        let failures = self.resistance.get(&edge).map_or(0, |resistance| resistance.failures);
        self.aim.choose(self.instance, &self.mesh, half, failures, &mut self.cavity);
        let cost = |edge| match self.record.goal.is_short(points, edge) {
            false => 0,
            true if !self.record.is_blocking(edge) => LATER_COST,
            true => BLOCKING_COST + self.resistance.get(&edge).map_or(0, |resistance| resistance.weight),
        };
        let ceiling = self.cavity.diagonals.iter().map(|&edge| cost(edge) + NOISE).sum();
        let corners = self.cavity.corners(&self.mesh);
        let noisy = |edge| cost(edge) + self.aim.random.u64(..) % NOISE;
        self.triangulator.work += 4 * corners.len() as u64;
        if let Some(triangles) = self.triangulator.cheapest(points, &corners, ceiling, MOVE_EFFORT, noisy) {
            self.mesh.replace(&self.cavity.slots, &triangles);
            self.record.notice(&self.mesh, &self.cavity.slots);
        }
        if self.mesh.find(edge).is_some() {
            let resistance = self.resistance.entry(edge).or_default();
            resistance.failures = resistance.failures.saturating_add(1);
            resistance.weight += WEIGHT_STEP;
        }
        if self.moves.is_multiple_of(DECAY_PERIOD) {
            self.resistance.values_mut().for_each(|resistance| resistance.weight -= resistance.weight / 5);
        }
    }

    /// The blocking edges that have resisted, hardest first.
    pub fn stubborn_edges(&self) -> Vec<Edge> {
        let blocking = self.resistance.iter().filter(|&(&edge, _)| self.record.is_blocking(edge));
        let mut ranked: Vec<_> =
            blocking.map(|(&edge, resistance)| (resistance.weight, resistance.failures, edge)).collect();
        ranked.sort_unstable_by(|a, b| b.cmp(a));
        ranked.into_iter().map(|(_, _, edge)| edge).collect()
    }

    /// Puts `triangles` in `slots`, as [`Mesh::replace`] does.
    pub fn replace(&mut self, slots: &[usize], triangles: &[Triangle]) {
        self.mesh.replace(slots, triangles);
        self.record.notice(&self.mesh, slots);
    }

    /// Forces `edge` into the current triangulation.
    pub fn force(&mut self, edge: Edge) {
        let slots = self.mesh.force(self.instance.points, edge).unwrap_or_default();
        self.record.notice(&self.mesh, &slots);
    }

    /// The best triangulation, made Delaunay wherever that brings in no short edge.
    pub fn finish(mut self) -> Vec<Triangle> {
        let (points, goal) = (self.instance.points, self.record.goal);
        if self.record.pick(&self.mesh, &mut self.aim.random).is_some() {
            self.record.restore(&mut self.mesh);
        }
        self.mesh.relax(points, |_, new| !goal.is_short(points, new));
        self.mesh.into_triangles()
    }
}
