//! The Lagrangian bound, and the moves on prices that keep it true.
//!
//! A *shift* raises the price of one half of an edge, and lowers the other's. That changes
//! the cost of no solution, and none costs less than the cheapest triangles of all slots.

use melt_geometry::PointId;

use super::complex::{Complex, Flanks, LARGEST};
use super::cycles::WHOLE;
use crate::effort::Step;

const BALANCING_PASSES: usize = 2;

pub(super) struct Reduced {
    /// What each triangle costs more than the cheapest of its slot.
    pub costs: Vec<i64>,
    /// No solution costs less.
    pub bound: i64,
}

impl Complex {
    #[inline]
    pub fn price(&self, triangle: usize) -> i64 {
        self.triangles[triangle].iter().map(|&half| self.prices[half as usize]).sum()
    }

    pub fn reduced(&self) -> Reduced {
        let mut costs: Vec<_> =
            (0..self.triangles.len()).map(|at| self.price(at)).collect();
        for cut in self.cuts.iter().filter(|cut| cut.multiplier > 0) {
            cut.terms
                .iter()
                .for_each(|&(at, weight)| costs[at] -= weight * cut.multiplier);
            Step::PRICE.spend(cut.terms.len());
        }
        let cheapest = self.slots.iter().map(|slot| {
            let costs = &mut costs[slot.clone()];
            let least = costs.iter().copied().min().unwrap_or(0);
            costs.iter_mut().for_each(|cost| *cost -= least);
            least
        });
        let bound =
            total(cheapest.chain(self.cuts.iter().map(|it| WHOLE * it.multiplier)));
        Step::PRICE.spend(costs.len());
        Reduced { costs, bound }
    }

    /// The mean of the least half perimeter in each slot. All tuning is relative to it.
    pub fn scale(&self) -> f64 {
        let half_perimeter = |at: usize| -> i64 {
            let length = |half: usize| self.prices[half] + self.prices[half ^ 1];
            self.triangles[at].iter().map(|&half| length(half as usize) / 2).sum()
        };
        let least =
            self.slots.iter().filter_map(|it| it.clone().map(half_perimeter).min());
        Step::PRICE.spend(self.triangles.len());
        total(least).max(1) as f64 / self.slots.len() as f64
    }

    /// That of the edge's first half so far.
    fn shift_of(&self, edge: usize) -> i64 {
        (self.prices[2 * edge] - self.prices[2 * edge + 1]) / 2
    }

    /// Shifts by `more`, as far as the format allows. Returns how far that is.
    pub fn shift(&mut self, edge: usize, more: i64) -> i64 {
        let before = self.shift_of(edge);
        let more = before.saturating_add(more).clamp(-LARGEST, LARGEST) - before;
        self.prices[2 * edge] += more;
        self.prices[2 * edge + 1] -= more;
        more
    }

    pub fn neighbours(&self) -> Flanks<u32> {
        self.flanks(|at| [at as u32; 3])
    }

    /// Min-sum diffusion, on the edges that have one of the reduced `costs` within the
    /// `margin` on one side only. Both sides get the same least one, so the bound cannot fall.
    pub fn balance(
        &mut self,
        neighbours: &Flanks<u32>,
        mut costs: Vec<i64>,
        margin: i64,
    ) {
        (0..BALANCING_PASSES)
            .for_each(|_| self.balance_once(neighbours, &mut costs, margin));
    }

    fn balance_once(&mut self, neighbours: &Flanks<u32>, costs: &mut [i64], margin: i64) {
        let mut is_cheap = vec![false; self.prices.len()];
        for (halves, _) in self.triangles.iter().zip(&*costs).filter(|it| *it.1 <= margin)
        {
            halves.iter().for_each(|&half| is_cheap[half as usize] = true);
        }
        Step::PRICE.spend(costs.len() / 2);
        for edge in 0..self.edges.len() {
            if is_cheap[2 * edge] != is_cheap[2 * edge + 1] {
                self.trade(edge, neighbours, costs, |[left, right]| (right - left) / 2);
            }
        }
    }

    /// The shifts for the certificate, less those that the bound does not need.
    pub fn needed_shifts(&mut self) -> Vec<(PointId, PointId, i64)> {
        let (neighbours, mut costs) = (self.neighbours(), self.reduced().costs);
        let mut needed = Vec::new();
        for edge in (0..self.edges.len()).rev() {
            let back = -self.shift_of(edge);
            let if_free = |[left, right]: [i64; 2]| match (-left..=right).contains(&back)
            {
                true => back,
                false => 0,
            };
            if back != 0 && self.trade(edge, &neighbours, &mut costs, if_free) == 0 {
                let [from, to] = self.edges[edge].edge.ends();
                needed.push((from, to, -back));
            }
        }
        needed
    }

    /// Shifts an open edge by what `choose` makes of the least reduced cost on each side, and
    /// keeps those `costs` up to date. Returns how far.
    fn trade(
        &mut self,
        edge: usize,
        neighbours: &Flanks<u32>,
        costs: &mut [i64],
        choose: impl FnOnce([i64; 2]) -> i64,
    ) -> i64 {
        let sides @ [left, right] = neighbours.beside(edge);
        Step::TRADE.spend(left.len() + right.len());
        let least = sides.map(|side| side.iter().map(|&at| costs[at as usize]).min());
        let ([Some(on_left), Some(on_right)], false) = (least, self.edges[edge].is_fixed)
        else {
            return 0;
        };
        let more = self.shift(edge, choose([on_left, on_right]));
        left.iter().for_each(|&at| costs[at as usize] += more);
        right.iter().for_each(|&at| costs[at as usize] -= more);
        more
    }
}

/// Their sum, within the format's range.
pub(super) fn total(terms: impl IntoIterator<Item = i64>) -> i64 {
    let sum: i128 = terms.into_iter().map(i128::from).sum();
    sum.clamp((-LARGEST).into(), LARGEST.into()) as i64
}
