//! A way out of a stall: long, parallel edges in a new direction.
//!
//! A dense spot is best cut by edges that all run one way, and moves cannot turn a whole
//! bundle. So the spot is flipped to an anisotropic Delaunay triangulation, that of a
//! metric in which one direction is short. Each spot may need its own.

use melt_geometry::{Edge, Mesh, Metric, PointSet};

use super::LocalSearch;
use crate::effort::{Effort, Step};

/// Raising the anisotropy in steps of this factor takes far fewer flips than at once.
const FACTOR_PER_STEP: f64 = 4.0;
const SEPARATORS_TO_CHOOSE_FROM: usize = 50;
const MOST_PATIENCE: f64 = 10_000_000.0;
const PATIENCE_GROWTH: u64 = 4;
/// A search that has got down to so few blocking edges gets more patience.
const PROMISING_COUNT: usize = 2;

impl LocalSearch<'_> {
    /// Goes back to the best triangulation, turns it around an edge in the way, and
    /// searches from there.
    pub fn turn_nearby(&mut self, effort: &Effort) {
        let (points, parameters) = (self.instance.points, self.instance.parameters);
        let Some(edge) = self.edge_in_the_way() else { return };
        let angle = self.direction_for(edge);
        let mut between = |low, high| low + self.mover.aim.random.f64() * (high - low);
        // More than k points are taken with a chance of about the root of the fewest over
        // k.
        let fewest = parameters.turn_fewest_points;
        let least_share = (fewest / points.len() as f64).min(1.0).sqrt();
        let count = fewest / between(least_share, 1.0).powi(2);
        let power = between(parameters.turn_least_power, parameters.turn_most_power);
        let factor = libm::pow(count, power).min(points.len() as f64);
        let metric = Metric { centre: edge.ends()[0], angle, factor };

        self.restore();
        let slots = self.spot(metric, count);
        flip_in_steps(&mut self.mesh, points, metric, &slots, effort);
        let patience =
            (parameters.turn_patience_per_point * count).min(MOST_PATIENCE) as u64;
        self.run_after_flips(&slots, [patience, PATIENCE_GROWTH * patience], effort);
    }

    /// The slots of the triangles at the `count` points that are nearest in the metric.
    pub(super) fn spot(&self, metric: Metric, count: f64) -> Vec<usize> {
        let slots = self.mesh.slots_near(self.points(), metric, count as usize);
        Step::OUTLINE.spend(self.points().len() + 4 * slots.len());
        slots
    }

    /// Searches on after flips in `slots`, and a second time if that is promising.
    pub(super) fn run_after_flips(
        &mut self,
        slots: &[usize],
        [first_patience, second_patience]: [u64; 2],
        effort: &Effort,
    ) {
        self.record.notice(&self.mesh, slots);
        let obstacle = self.obstacle();
        let fewest_blocking = self.run(first_patience, effort);
        if fewest_blocking <= PROMISING_COUNT || self.obstacle() != obstacle {
            self.run(second_patience, effort);
        }
    }

    /// All of `mesh` with this anisotropy, in a direction that may suit this search's spot.
    pub fn turn_all(&mut self, mut mesh: Mesh, factor: f64, effort: &Effort) -> Mesh {
        if let Some(edge) = self.edge_in_the_way() {
            let angle = self.direction_for(edge);
            let metric = Metric { centre: edge.ends()[0], angle, factor };
            flip_to_metric(&mut mesh, self.instance.points, metric, effort);
        }
        mesh
    }

    /// The obstacle, or the edge that has most often come in its place.
    pub(super) fn edge_in_the_way(&mut self) -> Option<Edge> {
        let obstacle = self.obstacle()?;
        let heaviest = self.resistance.heaviest();
        Some(heaviest.filter(|_| self.mover.aim.random.bool()).unwrap_or(obstacle))
    }

    fn direction_for(&mut self, edge: Edge) -> f64 {
        let random = &mut self.mover.aim.random;
        let separators =
            match random.f64() < self.instance.parameters.turn_along_separator {
                true => self.instance.some_separators(edge, SEPARATORS_TO_CHOOSE_FROM),
                false => Vec::new(),
            };
        let Some([a, b]) = random.choice(separators).map(Edge::ends) else {
            return std::f64::consts::PI * random.f64();
        };
        let [x, y] = self.instance.points.offset(a, b);
        libm::atan2(y, x)
    }
}

/// Makes `mesh` Delaunay in the metric.
pub(crate) fn flip_to_metric(
    mesh: &mut Mesh,
    points: &PointSet,
    metric: Metric,
    effort: &Effort,
) {
    let slots = Vec::from_iter(0..mesh.triangles().len());
    flip_in_steps(mesh, points, metric, &slots, effort);
}

fn flip_in_steps(
    mesh: &mut Mesh,
    points: &PointSet,
    metric: Metric,
    slots: &[usize],
    effort: &Effort,
) {
    let steps = (libm::log(metric.factor) / libm::log(FACTOR_PER_STEP)).ceil() as i32;
    for steps_left in (0..=steps).rev() {
        let factor = (metric.factor / FACTOR_PER_STEP.powi(steps_left)).max(1.0);
        flip(mesh, points, Metric { factor, ..metric }, slots, effort);
    }
}

pub(super) fn flip(
    mesh: &mut Mesh,
    points: &PointSet,
    metric: Metric,
    slots: &[usize],
    effort: &Effort,
) {
    mesh.stretch(points, metric, slots, |tested| {
        Step::FLIP.spend(tested);
        effort.should_stop()
    });
}
