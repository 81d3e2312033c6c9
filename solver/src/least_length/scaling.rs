//! Brings the prices of a large face near their optimum, by iterative scaling.
//!
//! At a temperature T, a triangle has the weight exp(-price / T). As in Sinkhorn's method,
//! each slot is scaled to the weight 1, and each edge to the same weight on both sides, which
//! is a shift. As T falls, the prices approach the middle of the optimal ones. Those of the
//! simplex method lie at their rim, where the next triangle undercuts them.

use super::complex::{Complex, Flanks};
use super::cuts::Cut;
use super::cycles::WHOLE;
use super::pass::Pass;
use super::shortlist::Shortlist;
use crate::SolveError;
use crate::effort::Step;

pub(super) fn anneal(
    pass: Pass,
    face: &mut Complex,
    neighbours: &Flanks<u32>,
    scale: f64,
) -> Result<(), SolveError> {
    let Pass { parameters, effort, .. } = pass;
    let mut heat = parameters.length_first_heat;
    let mut patience = parameters.length_patience;
    while heat >= parameters.length_last_heat && !effort.should_stop() {
        let temperature = heat * scale;
        let margin = (parameters.length_margin * temperature) as i64;
        face.balance(neighbours, face.reduced().costs, margin);
        let costs = face.reduced().costs;
        let list = Shortlist::new(face, |at| costs[at] <= margin);
        let weight = |&at: &usize| libm::exp(-costs[at] as f64 / temperature);
        let least_raise = |cut: &Cut| {
            -parameters.length_margin.min((WHOLE * cut.multiplier) as f64 / temperature)
        };
        let mut scaling = Scaling {
            list: &list,
            weights: list.triangles.iter().map(weight).collect(),
            factors: vec![1.0; list.rows.len()],
            raises: face.cuts.iter().map(|cut| (0.0, least_raise(cut))).collect(),
            unlisted: libm::exp(-parameters.length_margin),
        };
        let mut imbalance = 0.0;
        for _ in 0..parameters.length_sweeps {
            scaling.meet_cuts();
            imbalance = scaling.sweep();
        }
        for (row, &factor) in list.rows.iter().zip(&scaling.factors) {
            face.shift(row.edge, (-temperature * libm::log(factor)) as i64);
        }
        for (cut, &(raise, _)) in face.cuts.iter_mut().zip(&scaling.raises) {
            cut.raise((temperature * raise / WHOLE as f64).floor() as i64);
        }
        face.cuts.retain(|cut| cut.multiplier > 0);
        if heat <= parameters.length_cut_heat {
            let values = list.triangles.iter().copied().zip(scaling.weights);
            let values =
                Vec::from_iter(values.filter(|it| it.1 > parameters.length_cut_value));
            face.cuts.extend(face.separate(
                pass,
                &values,
                parameters.length_cut_part,
                &costs,
            )?);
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
    Ok(())
}

struct Scaling<'a> {
    list: &'a Shortlist,
    /// By column.
    weights: Vec<f64>,
    /// What the left of each row has been scaled by. The right has the inverse.
    factors: Vec<f64>,
    /// What each cut's multiplier has gained, in temperatures, and the least that it may.
    raises: Vec<(f64, f64)>,
    /// The weight that stands for the triangles off the list, on each side of a row. It
    /// keeps a price from moving so far that they would matter.
    unlisted: f64,
}

impl Scaling<'_> {
    /// A step of generalised iterative scaling for each.
    fn meet_cuts(&mut self) {
        let Scaling { list, weights, raises, unlisted, .. } = self;
        for (terms, (so_far, least)) in list.cuts.iter().zip(raises) {
            let listed: f64 = terms.iter().map(|&(at, part)| part * weights[at]).sum();
            let wanted = -libm::log(listed + *unlisted * libm::exp(*so_far));
            let raise = wanted.min(1.0).max(*least - *so_far);
            *so_far += raise;
            terms.iter().for_each(|&(at, part)| weights[at] *= libm::exp(part * raise));
            Step::SCALE.spend(terms.len());
        }
    }

    /// Returns by how much the sides of the rows have differed.
    fn sweep(&mut self) -> f64 {
        let Scaling { list, weights, factors, unlisted, .. } = self;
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
