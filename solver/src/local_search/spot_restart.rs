//! A way out of a stall that keeps the direction of the edges: a fresh start for one spot.
//!
//! Among many dense spots a few trap the moves, mostly with three close points in a row.
//! The Delaunay triangulation in nearly the spot's own metric has other edges, which
//! seldom trap again.

use melt_geometry::Metric;

use super::anisotropic::flip;
use super::{LocalSearch, local_metric};
use crate::effort::Effort;

/// The metric is estimated from about twice the spot's triangles.
const TRIANGLES_PER_POINT: f64 = 4.0;
const PATIENCE_GROWTH: u64 = 2;

impl LocalSearch<'_> {
    /// Searches, and restarts each spot at which that stalls. It ends at the goal, when
    /// `effort` says stop, or once `patience` steps bring no improvement.
    pub fn persevere(&mut self, patience: u64, effort: &Effort) {
        loop {
            self.run(self.instance.parameters.spot_patience, effort);
            let Some(obstacle) = self.obstacle() else { return };
            let mut end = self.mover.steps().saturating_add(patience);
            while self.obstacle() == Some(obstacle) {
                if self.mover.steps() >= end || effort.should_stop() {
                    return;
                }
                self.restart_spot(effort);
                // Outlining a spot takes about a step for each point of the set.
                end = end.saturating_sub(self.points().len() as u64);
            }
        }
    }

    fn restart_spot(&mut self, effort: &Effort) {
        let (points, parameters) = (self.instance.points, self.instance.parameters);
        let Some(edge) = self.edge_in_the_way() else { return };
        self.restore();
        let random = &mut self.mover.aim.random;
        let fewest = parameters.spot_fewest_points;
        let count =
            fewest * libm::pow(parameters.spot_most_points / fewest, random.f64());
        let triangles = (TRIANGLES_PER_POINT * count) as usize;
        let own = local_metric(points, &self.mesh, edge.ends()[0], triangles);
        let mut noise = || random.f64() - random.f64();
        let metric = Metric {
            angle: own.angle + parameters.spot_angle_noise * noise() / own.factor,
            factor: own.factor * libm::pow(parameters.spot_factor_noise, noise()),
            ..own
        };
        let slots = self.spot(metric, count);
        flip(&mut self.mesh, points, metric, &slots, effort);
        let patience = (parameters.spot_patience_per_point * count) as u64;
        self.run_after_flips(&slots, [patience, PATIENCE_GROWTH * patience], effort);
    }
}
