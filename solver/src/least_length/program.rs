//! The linear program of a shortlist, on HiGHS.

use std::ops::Range;

use highs::RowProblem;

use super::complex::{Complex, LARGEST};
use super::cycles::WHOLE;
use super::prices::Reduced;
use super::shortlist::Shortlist;
use crate::SolveError;
use crate::effort::Effort;
use crate::engine::highs::{Ending, sparse};

/// The face's scale, in HiGHS's units. Its absolute tolerances are small against that.
pub(super) const TRIANGLE_COST: f64 = 1_000.0;
/// A value this close to 0 or 1 counts as that.
const INTEGRALITY: f64 = 1e-5;

/// Its costs are the reduced ones.
pub(super) struct Program {
    pub list: Shortlist,
    pub reduced: Reduced,
    pub scale: f64,
}

/// An optimal solution.
pub(super) struct Vertex {
    /// No shifts within the box give a better bound.
    pub value: i64,
    /// The triangle of each slot with the greatest part in it.
    pub likeliest: Vec<usize>,
    /// The triangles with any part in it, ascending, and that part.
    pub values: Vec<(usize, f64)>,
    /// Whether a shift has wanted to go further. Then it misses some rows.
    pub is_boxed_in: bool,
}

impl Vertex {
    pub fn fractional(&self) -> impl Iterator<Item = usize> {
        self.values.iter().filter(|it| it.1 < 1.0 - INTEGRALITY).map(|it| it.0)
    }
}

impl Program {
    /// Moves the prices and multipliers by the optimal duals within a box of this `width`.
    /// `None` if out of work.
    pub fn solve(
        &self,
        face: &mut Complex,
        width: f64,
        effort: &Effort,
    ) -> Result<Option<Vertex>, SolveError> {
        let Program { list, reduced, .. } = self;
        let is_cheapest = |&column: &usize| reduced.costs[list.triangles[column]] == 0;
        let basis = list.slots.iter().filter_map(|slot| slot.clone().find(is_cheapest));
        let problem = self.problem(face, width * TRIANGLE_COST);
        let solved = sparse::from_basis(problem, &Vec::from_iter(basis), effort)?;
        if solved.ending != Ending::Optimal {
            return Ok(None);
        }
        let (values, duals) = (solved.columns(), solved.row_duals());
        let (of_slots, of_others) = duals.split_at(list.slots.len());
        let (of_edges, of_cuts) = of_others.split_at(list.rows.len());
        for (row, &dual) in list.rows.iter().zip(of_edges) {
            face.shift(row.edge, self.units(-dual));
        }
        for (cut, &dual) in face.cuts.iter_mut().zip(of_cuts) {
            cut.raise(self.units(dual) / WHOLE);
        }
        let gain = of_slots.iter().chain(of_cuts).sum();
        // The last columns are the surpluses of the cuts, which are no slack.
        let of_slacks = &values[list.triangles.len()..values.len() - face.cuts.len()];
        let is_boxed_in = of_slacks.iter().any(|&slack| slack > INTEGRALITY);
        let parts = list.triangles.iter().copied().zip(values.iter().copied());
        let parts = Vec::from_iter(parts.filter(|it| it.1 > INTEGRALITY));
        let likeliest = |slot: &Range<usize>| {
            slot.clone().max_by(|&one, &other| values[one].total_cmp(&values[other]))
        };
        Ok(Some(Vertex {
            value: reduced.bound + self.units(gain),
            likeliest: list
                .slots
                .iter()
                .filter_map(likeliest)
                .map(|it| list.triangles[it])
                .collect(),
            values: parts,
            is_boxed_in,
        }))
    }

    /// The row of an edge or a cut may be missed at a `penalty`.
    fn problem(&self, face: &Complex, penalty: f64) -> RowProblem {
        let Program { list, reduced, scale } = self;
        let mut problem = RowProblem::new();
        let column = |&at: &usize| {
            let cost = reduced.costs[at] as f64 / scale * TRIANGLE_COST;
            problem.add_column(cost, 0.0..)
        };
        let columns: Vec<_> = list.triangles.iter().map(column).collect();
        for slot in &list.slots {
            problem.add_row(1.0..=1.0, columns[slot.clone()].iter().map(|&it| (it, 1.0)));
        }
        for row in &list.rows {
            let mut terms = Vec::new();
            for (side, sign) in list.sides(row).into_iter().zip([1.0, -1.0]) {
                terms.extend(side.iter().map(|&at| (columns[at as usize], sign)));
                terms.push((problem.add_column(penalty, 0.0..), sign));
            }
            problem.add_row(0.0..=0.0, terms);
        }
        let shortfalls =
            Vec::from_iter(face.cuts.iter().map(|_| problem.add_column(penalty, 0.0..)));
        for ((cut, listed), shortfall) in face.cuts.iter().zip(&list.cuts).zip(shortfalls)
        {
            let mut terms =
                Vec::from_iter(listed.iter().map(|&(at, part)| (columns[at], part)));
            let surplus = (WHOLE * cut.multiplier) as f64 / scale * TRIANGLE_COST;
            terms.push((shortfall, 1.0));
            terms.push((problem.add_column(surplus, 0.0..), -1.0));
            problem.add_row(1.0..=1.0, terms);
        }
        problem
    }

    /// From HiGHS's.
    fn units(&self, cost: f64) -> i64 {
        ((cost / TRIANGLE_COST * self.scale).round() as i64).clamp(-LARGEST, LARGEST)
    }
}
