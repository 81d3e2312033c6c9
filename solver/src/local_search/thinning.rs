//! One pass over the short edges of a large mesh, in the order in which they lie.
//!
//! The search proper takes them by length, and so waits for memory at each. Where short
//! edges are few, most go within a move or two in any order.

use melt_geometry::Mesh;

use super::BLOCKING_COST;
use super::mover::Mover;
use crate::effort::{Effort, Step};
use crate::instance::{Cutoff, Instance};

const MOVES_PER_EDGE: u32 = 4;
/// With more short edges than this for each point, the order matters.
const MOST_EDGES_PER_POINT: f64 = 0.9;
const EDGES_BETWEEN_STOPS: usize = 256;

/// Removes those edges short of the `goal` that go easily.
pub(crate) fn thin(instance: &Instance, mesh: &mut Mesh, goal: Cutoff, effort: &Effort) {
    let points = instance.points;
    let halves = mesh.half_edges_where(|half| goal.is_short(points, mesh.edge(half)));
    Step::SCAN.spend(points.len());
    if halves.len() as f64 > MOST_EDGES_PER_POINT * points.len() as f64 {
        return;
    }
    let short: Vec<_> = halves.into_iter().map(|half| mesh.edge(half)).collect();
    let cost = |edge| BLOCKING_COST * u64::from(goal.is_short(points, edge));
    let mut mover = Mover::new(points, mesh, 0);
    let batches = short.chunks(EDGES_BETWEEN_STOPS);
    for &edge in batches.take_while(|_| !effort.should_stop()).flatten() {
        for failures in 0..MOVES_PER_EDGE {
            let Some(half) = mesh.find(edge) else { break };
            mover.attack(instance, mesh, half, failures, cost);
        }
    }
}
