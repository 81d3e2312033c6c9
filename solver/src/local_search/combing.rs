//! Ways out of a stall: long, parallel edges in a new direction.
//!
//! A dense spot is best cut by edges that all run one way, and moves cannot turn a whole
//! bundle. So the triangulation is *combed*: made Delaunay for the points squeezed in
//! some direction. Each spot may need its own.

use melt_geometry::{Edge, Mesh, PointSet, Squeeze};

use super::LocalSearch;
use crate::Control;

/// Squeezing in steps of this factor takes far fewer flips than squeezing at once.
const FACTOR_PER_STEP: f64 = 4.0;
/// How often the direction is that of a separator of the edge in the way.
const SHARE_ALONG_SEPARATORS: f64 = 0.6;
const SEPARATORS_TO_CHOOSE_FROM: usize = 50;
/// The fewest points that are combed. More than k are with a chance of about the root of
/// this over k.
const FEWEST_POINTS: f64 = 20.0;
/// The factor is the number of combed points to a power between these. Above 1, they lie
/// in a thin corridor, which suits a tight cluster among sparse points.
const POWERS: [f64; 2] = [0.2, 1.7];
const PATIENCE_PER_POINT: f64 = 8_000.0;
const MOST_PATIENCE: f64 = 10_000_000.0;
const PATIENCE_GROWTH: u64 = 4;
/// A search that has got down to so few blocking edges gets more patience.
const PROMISING_COUNT: usize = 2;

impl LocalSearch<'_> {
    /// Goes back to the best triangulation, combs it around an edge in the way, and
    /// searches from there.
    pub fn comb_nearby(&mut self, control: &Control) {
        let points = self.instance.points;
        let Some(edge) = self.edge_in_the_way() else { return };
        let angle = self.direction_for(edge);
        let random = &mut self.mover.aim.random;
        let least_share = (FEWEST_POINTS / points.len() as f64).min(1.0).sqrt();
        let count = FEWEST_POINTS / between([least_share, 1.0], random.f64()).powi(2);
        let factor = count.powf(between(POWERS, random.f64()));
        let factor = factor.min(points.len() as f64);
        let squeeze = Squeeze { centre: edge.ends()[0], angle, factor };

        self.restore();
        let slots = self.mesh.slots_near(points, squeeze, count as usize);
        comb_slots(&mut self.mesh, points, squeeze, &slots, control);
        let patience = (PATIENCE_PER_POINT * count).min(MOST_PATIENCE) as u64;
        self.run_combed(&slots, [patience, PATIENCE_GROWTH * patience], control);
    }

    /// Searches on after `slots` were combed, and a second time if that is promising.
    pub(super) fn run_combed(
        &mut self,
        slots: &[usize],
        [first_patience, second_patience]: [u64; 2],
        control: &Control,
    ) {
        self.record.notice(&self.mesh, slots);
        let obstacle = self.obstacle();
        let fewest_blocking = self.run(first_patience, control);
        if fewest_blocking <= PROMISING_COUNT || self.obstacle() != obstacle {
            self.run(second_patience, control);
        }
    }

    /// All of `mesh`, combed by `factor` in a direction that may suit this search's spot.
    pub fn comb_all(&mut self, mut mesh: Mesh, factor: f64, control: &Control) -> Mesh {
        if let Some(edge) = self.edge_in_the_way() {
            let angle = self.direction_for(edge);
            let squeeze = Squeeze { centre: edge.ends()[0], angle, factor };
            comb(&mut mesh, self.instance.points, squeeze, control);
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
        let separators = match random.f64() < SHARE_ALONG_SEPARATORS {
            true => self.instance.some_separators(edge, SEPARATORS_TO_CHOOSE_FROM),
            false => Vec::new(),
        };
        let Some([a, b]) = random.choice(separators).map(Edge::ends) else {
            return std::f64::consts::PI * random.f64();
        };
        let [x, y] = self.instance.points.offset(a, b);
        y.atan2(x)
    }
}

/// Makes `mesh` Delaunay for the squeezed points.
pub(crate) fn comb(
    mesh: &mut Mesh,
    points: &PointSet,
    squeeze: Squeeze,
    control: &Control,
) {
    let slots = Vec::from_iter(0..mesh.triangles().len());
    comb_slots(mesh, points, squeeze, &slots, control);
}

fn comb_slots(
    mesh: &mut Mesh,
    points: &PointSet,
    squeeze: Squeeze,
    slots: &[usize],
    control: &Control,
) {
    let steps = squeeze.factor.log(FACTOR_PER_STEP).ceil() as i32;
    for steps_left in (0..=steps).rev() {
        let factor = (squeeze.factor / FACTOR_PER_STEP.powi(steps_left)).max(1.0);
        let so_far = Squeeze { factor, ..squeeze };
        mesh.stretch(points, so_far, slots, || control.should_stop());
    }
}

fn between([low, high]: [f64; 2], share: f64) -> f64 {
    low + share * (high - low)
}
