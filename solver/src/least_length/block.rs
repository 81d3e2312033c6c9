//! Some rows of a face's triangle model, as an integer program in the reduced costs.
//!
//! It has each triangle that is in one of those rows, so it is a relaxation. A solution
//! within some *reach* has no triangle that costs more, which leaves HiGHS few of them.

use std::collections::{BTreeMap, BTreeSet};

use highs::RowProblem;
use rustc_hash::FxHashMap;

use super::complex::{Complex, Flanks, LARGEST};
use super::prices::total;
use super::program::TRIANGLE_COST;
use crate::SolveError;
use crate::effort::{Effort, Step};
use crate::engine::highs::{Ending, sparse};

/// About what HiGHS holds for an integer column.
const BYTES_PER_COLUMN: usize = 4_000;

/// The slots come first, and then the edges.
type Row = u32;
/// A row, and whether a triangle counts against it, as on the right of an edge.
type Term = (Row, bool);
pub(super) type Block = BTreeSet<Row>;

pub(super) struct Model<'a> {
    pub face: &'a Complex,
    pub neighbours: Flanks<u32>,
    /// None is negative.
    pub costs: Vec<i64>,
    pub scale: f64,
}

pub(super) struct Optimum {
    /// Ascending.
    pub triangles: Vec<usize>,
    pub value: i64,
}

impl Optimum {
    const NONE: Optimum = Optimum { triangles: Vec::new(), value: LARGEST };

    pub fn exists(&self) -> bool {
        !self.triangles.is_empty()
    }
}

impl Model<'_> {
    pub fn row_count(&self) -> usize {
        self.face.slots.len() + self.face.edges.len()
    }

    pub fn rows(&self, triangle: usize) -> impl Iterator<Item = Row> {
        self.terms(triangle).map(|it| it.0)
    }

    fn terms(&self, triangle: usize) -> impl Iterator<Item = Term> {
        let first_edge = self.face.slots.len() as Row;
        let edges = self
            .face
            .open_sides(triangle)
            .map(move |it| (first_edge + it / 2, it % 2 == 1));
        edges.chain([(self.face.slot(triangle) as Row, false)])
    }

    /// Its edge, unless it is a slot's.
    fn edge(&self, row: Row) -> Option<usize> {
        (row as usize).checked_sub(self.face.slots.len())
    }

    /// Ascending.
    pub fn triangles_in(&self, block: &Block) -> Vec<usize> {
        let mut all = Vec::new();
        for &row in block {
            match self.edge(row).map(|edge| self.neighbours.beside(edge)) {
                Some(sides) => {
                    all.extend(sides.into_iter().flatten().map(|&at| at as usize))
                }
                None => all.extend(self.face.slots[row as usize].clone()),
            }
        }
        Step::SORT.spend(all.len());
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The triangles that are within `reach` together with their cheapest neighbours, and
    /// their terms in the block. Of those with the same terms, the cheapest serves for all.
    fn within(&self, block: &Block, reach: i64) -> Vec<(usize, Vec<Term>)> {
        let costs = &self.costs;
        let all = self.triangles_in(block).into_iter().filter(|&at| costs[at] <= reach);
        let terms =
            |at| Vec::from_iter(self.terms(at).filter(|it| block.contains(&it.0)));
        let mut left: Vec<_> = all.map(|at| (at, terms(at))).collect();
        left.sort_by(|one, other| {
            (&one.1, costs[one.0]).cmp(&(&other.1, costs[other.0]))
        });
        left.dedup_by(|one, other| one.1 == other.1);
        left.sort_unstable();
        loop {
            let mut cheapest = FxHashMap::default();
            for (at, terms) in &left {
                for &term in terms {
                    let least = cheapest.entry(term).or_insert(costs[*at]);
                    *least = costs[*at].min(*least);
                }
            }
            let before = left.len();
            left.retain(|(at, terms)| {
                let edges = terms.iter().filter(|it| self.edge(it.0).is_some());
                let across = edges.map(|&(row, side)| cheapest.get(&(row, !side)));
                across.sum::<Option<i64>>().is_some_and(|sum| costs[*at] + sum <= reach)
            });
            Step::COMPLEX.spend(before);
            if left.len() == before {
                return left;
            }
        }
    }
}

/// The optimum among the triangles within `reach`. It is the block's if it lies within that
/// too. `None` if out of work or memory.
pub(super) fn solve(
    model: &Model,
    block: &Block,
    reach: i64,
    effort: &Effort,
) -> Result<Option<Optimum>, SolveError> {
    let columns = model.within(block, reach);
    if effort.room_for(BYTES_PER_COLUMN, columns.len()) < columns.len()
        || effort.should_stop()
    {
        return Ok(None);
    }
    let mut problem = RowProblem::new();
    let mut rows = BTreeMap::<_, Vec<_>>::new();
    for (at, terms) in &columns {
        let cost = model.costs[*at] as f64 / model.scale * TRIANGLE_COST;
        let column = problem.add_integer_column(cost, 0.0..=1.0);
        for &(row, is_against) in terms {
            rows.entry(row)
                .or_default()
                .push((column, if is_against { -1.0 } else { 1.0 }));
        }
    }
    if block.iter().any(|row| model.edge(*row).is_none() && !rows.contains_key(row)) {
        return Ok(Some(Optimum::NONE));
    }
    for (row, terms) in rows {
        let sum = f64::from(u8::from(model.edge(row).is_none()));
        problem.add_row(sum..=sum, terms);
    }
    let solved = sparse::in_integers(problem, effort)?;
    if solved.ending == Ending::Infeasible {
        return Ok(Some(Optimum::NONE));
    }
    Ok(solved.is_finished().then(|| {
        let taken = columns.iter().zip(solved.columns()).filter(|it| it.1 > 0.5);
        let triangles: Vec<_> = taken.map(|(column, _)| column.0).collect();
        let value = total(triangles.iter().map(|&at| model.costs[at]));
        Optimum { triangles, value }
    }))
}
