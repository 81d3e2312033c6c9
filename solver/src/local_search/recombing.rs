//! A way out of a stall that keeps the grain: a fresh start for one spot.
//!
//! Among many dense spots a few trap the moves, mostly with three close points in a row.
//! Combing such a spot nearly as it lies gives it other edges, which seldom trap again.

use melt_geometry::Squeeze;

use super::{LocalSearch, grain};
use crate::Control;

/// The work on one obstacle before its spot is combed.
const PATIENCE_OF_MOVES: u64 = 100_000;
/// A spot has between so many points.
const SPOT_SIZES: [f64; 2] = [30.0, 400.0];
/// The grain is taken from about twice the spot's triangles.
const TRIANGLES_PER_POINT: f64 = 4.0;
/// The most that a comb strays from the grain: by a slope, once squeezed, and by a factor.
const STRAYING_SLOPE: f64 = 1.5;
const STRAYING_FACTOR: f64 = 8.0;
const PATIENCE_PER_POINT: f64 = 1_500.0;
const PATIENCE_GROWTH: u64 = 2;

impl LocalSearch<'_> {
    /// Searches, and combs each spot anew at which that stalls. It ends at the goal, when
    /// `control` says stop, or once `patience` steps of work bring no improvement.
    pub fn persevere(&mut self, patience: u64, control: &Control) {
        loop {
            self.run(PATIENCE_OF_MOVES, control);
            let Some(obstacle) = self.obstacle() else { return };
            let mut end = self.mover.work().saturating_add(patience);
            while self.obstacle() == Some(obstacle) {
                if self.mover.work() >= end || control.should_stop() {
                    return;
                }
                self.recomb(control);
                // Outlining a spot takes about a step of work for each point of the set.
                end = end.saturating_sub(self.points().len() as u64);
            }
        }
    }

    fn recomb(&mut self, control: &Control) {
        let points = self.instance.points;
        let Some(edge) = self.edge_in_the_way() else { return };
        self.restore();
        let random = &mut self.mover.aim.random;
        let [fewest, most] = SPOT_SIZES;
        let count = fewest * (most / fewest).powf(random.f64());
        let triangles = (TRIANGLES_PER_POINT * count) as usize;
        let grain = grain(points, &self.mesh, edge.ends()[0], triangles);
        let mut stray = || random.f64() - random.f64();
        let squeeze = Squeeze {
            angle: grain.angle + STRAYING_SLOPE * stray() / grain.factor,
            factor: grain.factor * STRAYING_FACTOR.powf(stray()),
            ..grain
        };
        let slots = self.mesh.slots_near(points, squeeze, count as usize);
        self.mesh.stretch(points, squeeze, &slots, || control.should_stop());
        let patience = (PATIENCE_PER_POINT * count) as u64;
        self.run_combed(&slots, [patience, PATIENCE_GROWTH * patience], control);
    }
}
