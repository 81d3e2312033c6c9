//! Some rows of a face's triangle model, as an integer program in the reduced costs.
//!
//! It has each triangle that is in one of those rows, so it is a relaxation. A solution
//! within some *reach* has no triangle that costs more, which leaves HiGHS few of them.

use std::collections::{BTreeMap, BTreeSet};

use highs::RowProblem;
use rustc_hash::FxHashMap;

use super::complex::{Complex, Flanks, LARGEST};
use super::cuts::Cut;
use super::cycles::WHOLE;
use super::prices::{Reduced, total};
use super::program::TRIANGLE_COST;
use crate::SolveError;
use crate::effort::{Effort, Step};
use crate::engine::highs::{Ending, sparse};

/// About what HiGHS holds for an integer column.
const BYTES_PER_COLUMN: usize = 4_000;

/// The slots come first, then the edges, and then the cuts.
type Row = u32;
/// A row, and a triangle's factor in it. That is negative on the right of an edge.
type Term = (Row, i64);
pub(super) type Block = BTreeSet<Row>;

enum Meaning<'a> {
    Slot(usize),
    Edge(usize),
    Cut(&'a Cut),
}

pub(super) struct Model<'a> {
    pub face: &'a Complex,
    neighbours: Flanks<u32>,
    /// The cuts that each triangle is in.
    in_cuts: FxHashMap<usize, Vec<Term>>,
    /// What a solution costs beyond the `bound` is theirs, and the surplus of its cuts. None
    /// is negative.
    pub costs: Vec<i64>,
    pub bound: i64,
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
    pub fn new(face: &Complex) -> Model<'_> {
        let Reduced { costs, bound } = face.reduced();
        let mut in_cuts = FxHashMap::<_, Vec<_>>::default();
        for (row, cut) in ((face.slots.len() + face.edges.len()) as Row..).zip(&face.cuts)
        {
            for &(at, weight) in &cut.terms {
                in_cuts.entry(at).or_default().push((row, weight));
            }
            Step::SORT.spend(cut.terms.len());
        }
        Model {
            face,
            neighbours: face.neighbours(),
            in_cuts,
            costs,
            bound,
            scale: face.scale(),
        }
    }

    pub fn row_count(&self) -> usize {
        self.face.slots.len() + self.face.edges.len() + self.face.cuts.len()
    }

    pub fn rows(&self, triangle: usize) -> impl Iterator<Item = Row> {
        self.terms(triangle).map(|it| it.0)
    }

    fn terms(&self, triangle: usize) -> impl Iterator<Item = Term> {
        let first_edge = self.face.slots.len() as Row;
        let edges = self
            .face
            .open_sides(triangle)
            .map(move |it| (first_edge + it / 2, if it % 2 == 0 { 1 } else { -1 }));
        let cuts = self.in_cuts.get(&triangle).into_iter().flatten().copied();
        edges.chain([(self.face.slot(triangle) as Row, 1)]).chain(cuts)
    }

    fn meaning(&self, row: Row) -> Meaning<'_> {
        let Some(edge) = (row as usize).checked_sub(self.face.slots.len()) else {
            return Meaning::Slot(row as usize);
        };
        let cut = edge.checked_sub(self.face.edges.len());
        cut.map_or(Meaning::Edge(edge), |at| Meaning::Cut(&self.face.cuts[at]))
    }

    /// Ascending.
    pub fn triangles_in(&self, block: &Block) -> Vec<usize> {
        let mut all = Vec::new();
        for &row in block {
            match self.meaning(row) {
                Meaning::Slot(slot) => all.extend(self.face.slots[slot].clone()),
                Meaning::Edge(edge) => {
                    let sides = self.neighbours.beside(edge).into_iter();
                    all.extend(sides.flatten().map(|&at| at as usize));
                }
                Meaning::Cut(cut) => all.extend(cut.terms.iter().map(|it| it.0)),
            }
        }
        Step::SORT.spend(all.len());
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The `allowed` triangles that are within `reach` together with their cheapest neighbours,
    /// and their terms in the block. Of those with the same terms, the cheapest serves for all.
    fn within(
        &self,
        block: &Block,
        reach: i64,
        allowed: impl Fn(usize) -> bool,
    ) -> Vec<(usize, Vec<Term>)> {
        let costs = &self.costs;
        let all = self
            .triangles_in(block)
            .into_iter()
            .filter(|&at| costs[at] <= reach && allowed(at));
        let terms =
            |at| Vec::from_iter(self.terms(at).filter(|it| block.contains(&it.0)));
        let mut left: Vec<_> = all.map(|at| (at, terms(at))).collect();
        left.sort_by(|one, other| {
            (&one.1, costs[one.0]).cmp(&(&other.1, costs[other.0]))
        });
        // A cut's row alone may have several of them.
        let are_rivals =
            |terms: &[Term]| !matches!(self.meaning(terms[0].0), Meaning::Cut(_));
        left.dedup_by(|one, other| one.1 == other.1 && are_rivals(&one.1));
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
                let edges = terms
                    .iter()
                    .filter(|it| matches!(self.meaning(it.0), Meaning::Edge(_)));
                let across = edges.map(|&(row, side)| cheapest.get(&(row, -side)));
                across.sum::<Option<i64>>().is_some_and(|sum| costs[*at] + sum <= reach)
            });
            Step::COMPLEX.spend(before);
            if left.len() == before {
                return left;
            }
        }
    }
}

/// The optimum among the `allowed` triangles within `reach`. If all are allowed and it lies
/// within that too, it is the block's. `None` if out of work or memory.
pub(super) fn solve(
    model: &Model,
    block: &Block,
    reach: i64,
    allowed: impl Fn(usize) -> bool,
    effort: &Effort,
) -> Result<Option<Optimum>, SolveError> {
    let columns = model.within(block, reach, allowed);
    if effort.room_for(BYTES_PER_COLUMN, columns.len()) < columns.len()
        || effort.should_stop()
    {
        return Ok(None);
    }
    let mut problem = RowProblem::new();
    let in_highs = |cost: i64| cost as f64 / model.scale * TRIANGLE_COST;
    let mut rows = BTreeMap::from_iter(block.iter().map(|&row| (row, Vec::new())));
    for (at, terms) in &columns {
        let column = problem.add_integer_column(in_highs(model.costs[*at]), 0.0..=1.0);
        for &(row, factor) in terms {
            rows.entry(row).or_default().push((column, factor as f64));
        }
    }
    for (row, mut terms) in rows {
        let sum = match model.meaning(row) {
            Meaning::Edge(_) => 0.0,
            _ if terms.is_empty() => return Ok(Some(Optimum::NONE)),
            Meaning::Slot(_) => 1.0,
            Meaning::Cut(cut) => {
                terms.push((problem.add_column(in_highs(cut.multiplier), 0.0..), -1.0));
                WHOLE as f64
            }
        };
        if !terms.is_empty() {
            problem.add_row(sum..=sum, terms);
        }
    }
    let solved = sparse::in_integers(problem, effort)?;
    if solved.ending == Ending::Infeasible {
        return Ok(Some(Optimum::NONE));
    }
    Ok(solved.is_finished().then(|| {
        let taken = columns.iter().zip(solved.columns()).filter(|it| it.1 > 0.5);
        let triangles: Vec<_> = taken.map(|(column, _)| column.0).collect();
        let surplus = block.iter().filter_map(|&row| match model.meaning(row) {
            Meaning::Cut(cut) => {
                let weight: i64 = triangles.iter().map(|&at| cut.weight(at)).sum();
                Some(cut.multiplier.saturating_mul(weight - WHOLE))
            }
            _ => None,
        });
        let value = total(triangles.iter().map(|&at| model.costs[at]).chain(surplus));
        Optimum { triangles, value }
    }))
}
