//! Brings the prices of a large face near their optimum, by iterative scaling.
//!
//! At a temperature T, a triangle has the weight exp(-price / T). As in Sinkhorn's method,
//! each slot is scaled to the weight 1, and each edge to the same weight on both sides, which
//! is a shift. As T falls, the prices approach the middle of the optimal ones. Those of the
//! simplex method lie at their rim, where the next triangle undercuts them.

use super::complex::{Complex, Flanks};
use super::pass::Pass;
use super::shortlist::Shortlist;
use crate::effort::Step;

pub(super) fn anneal(pass: Pass, face: &mut Complex, neighbours: &Flanks<u32>) {
    let Pass { parameters, effort, .. } = pass;
    let scale = face.scale();
    let mut heat = parameters.length_first_heat;
    let mut patience = parameters.length_patience;
    while heat >= parameters.length_last_heat && !effort.should_stop() {
        let temperature = heat * scale;
        let margin = (parameters.length_margin * temperature) as i64;
        face.balance(neighbours, face.reduced().costs, margin);
        let costs = face.reduced().costs;
        let list = Shortlist::new(face, |at| costs[at] <= margin);
        let weight = |&at: &usize| libm::exp(-costs[at] as f64 / temperature);
        let mut scaling = Scaling {
            list: &list,
            weights: list.triangles.iter().map(weight).collect(),
            factors: vec![1.0; list.rows.len()],
            unlisted: libm::exp(-parameters.length_margin),
        };
        let mut imbalance = 0.0;
        for _ in 0..parameters.length_sweeps {
            imbalance = scaling.sweep();
        }
        for (row, &factor) in list.rows.iter().zip(&scaling.factors) {
            face.shift(row.edge, (-temperature * libm::log(factor)) as i64);
        }
        match patience.checked_sub(1) {
            Some(left)
                if imbalance > parameters.length_settled * face.slots.len() as f64 =>
            {
                patience = left;
            }
            _ => heat *= parameters.length_cooling,
        }
    }
}

struct Scaling<'a> {
    list: &'a Shortlist,
    /// By column.
    weights: Vec<f64>,
    /// What the left of each row has been scaled by. The right has the inverse.
    factors: Vec<f64>,
    /// The weight that stands for the triangles off the list, on each side of a row. It
    /// keeps a price from moving so far that they would matter.
    unlisted: f64,
}

impl Scaling<'_> {
    /// Returns by how much the sides of the rows have differed.
    fn sweep(&mut self) -> f64 {
        let Scaling { list, weights, factors, unlisted } = self;
        for slot in &list.slots {
            let own = &mut weights[slot.clone()];
            let factor = 1.0 / own.iter().sum::<f64>();
            own.iter_mut().for_each(|weight| *weight *= factor);
        }
        let mut imbalance = 0.0;
        for (row, so_far) in list.rows.iter().zip(factors) {
            let sides = list.sides(row);
            let [left, right] = sides
                .map(|side| side.iter().map(|&at| weights[at as usize]).sum::<f64>());
            imbalance += (left - right).abs();
            let ratio = (right + *unlisted / *so_far) / (left + *unlisted * *so_far);
            // The square root would even them. Going further is over-relaxation.
            let factor = ratio / ratio.sqrt().sqrt().sqrt();
            *so_far *= factor;
            for (side, factor) in sides.into_iter().zip([factor, 1.0 / factor]) {
                side.iter().for_each(|&at| weights[at as usize] *= factor);
            }
        }
        Step::SCALE.spend(weights.len());
        imbalance
    }
}
