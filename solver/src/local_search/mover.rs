//! One move: the cheapest triangulation of a cavity around a short edge.

use melt_geometry::{Edge, HalfEdge, Mesh, PointSet};

use super::aim::Aim;
use super::cavity::Cavity;
use super::polygon::Triangulator;
use crate::effort::Step;
use crate::instance::Instance;

/// Random tie-breaks are below this for each edge. A fixed preference, say for long
/// edges, would stop the drift and halve the speed of the search.
const NOISE: u64 = 1 << 8;
/// The most triangles tried in one move.
const MOST_STEPS: u64 = 2_000_000;
/// The work of gathering and rewriting a cavity, for each of its corners.
const WORK_PER_CORNER: u64 = 4;
/// The work of picking an edge and keeping the record.
const MOVE_STEPS: usize = 40;

pub(super) struct Mover {
    pub aim: Aim,
    cavity: Cavity,
    triangulator: Triangulator,
}

impl Mover {
    pub fn new(points: &PointSet, mesh: &Mesh, seed: u64) -> Mover {
        Mover {
            aim: Aim::new(points, mesh, seed),
            cavity: Cavity::new(mesh),
            triangulator: Triangulator::default(),
        }
    }

    /// All that its moves have taken.
    pub fn steps(&self) -> u64 {
        self.triangulator.work + self.aim.lookout.work
    }

    /// Makes a move at an edge that has survived so many. Returns the changed slots.
    pub fn attack(
        &mut self,
        instance: &Instance,
        mesh: &mut Mesh,
        half: HalfEdge,
        failures: u32,
        cost: impl Fn(Edge) -> u64,
    ) -> &[usize] {
        let Mover { aim, cavity, triangulator } = self;
        let before = [aim.lookout.work, triangulator.work];
        aim.choose(instance, mesh, half, failures, cavity);
        let gathering = MOVE_STEPS + 2 * WORK_PER_CORNER as usize * cavity.slots.len();
        Step::LOOKOUT.spend((aim.lookout.work - before[0]) as usize + gathering);
        let ceiling = cavity.diagonals.iter().map(|&edge| cost(edge) + NOISE).sum();
        let rim = cavity.rim(mesh);
        let corners: Vec<_> = rim.iter().map(|&side| mesh.origin(side)).collect();
        let noisy = |edge| cost(edge) + aim.random.u64(..) % NOISE;
        triangulator.work += WORK_PER_CORNER * corners.len() as u64;
        let cheapest =
            triangulator.cheapest(instance.points, &corners, ceiling, MOST_STEPS, noisy);
        Step::POLYGON.spend((triangulator.work - before[1]) as usize);
        match cheapest {
            Some(triangles) => {
                mesh.refill(&cavity.slots, &rim, &triangles);
                &cavity.slots
            }
            None => &[],
        }
    }
}
