//! Closes the gap of a face whose linear program is fractional.
//!
//! It is so only in spots. The rows of a spot are a [block](super::block), whose integer
//! optimum adds to the bound. A block grows until that optimum differs from the linear one
//! only within it, and then the two fit together. That is the idea of CombiLP.

use super::block::{self, Block, Model, Optimum};
use super::complex::{Complex, LARGEST};
use super::components::Components;
use super::pass::Pass;
use super::prices::total;
use super::program::Vertex;
use crate::SolveError;
use crate::engine::failure;

/// The part of a triangle's cost that is put down to rounding, as HiGHS does.
const NOTHING: f64 = 1e-9;

/// A block whose optimum fits.
struct Settled {
    block: Block,
    optimum: Optimum,
    /// As much of each reduced cost as that optimum rests on. No other block may count it.
    taken: Vec<(usize, i64)>,
}

struct Branching<'a> {
    pass: Pass<'a>,
    model: Model<'a>,
    vertex: &'a Vertex,
    /// The smallest last.
    waiting: Vec<Block>,
    settled: Vec<Settled>,
    /// What the blocks have added to the bound, at best.
    gain: i64,
}

/// Improves the face's solution, and returns a bound that rests on HiGHS's word. The prices
/// prove the `vertex` optimal.
pub(super) fn close(
    pass: Pass,
    face: &mut Complex,
    vertex: &Vertex,
) -> Result<i64, SolveError> {
    let model = Model::new(face);
    let waiting = spots(&model, vertex);
    let mut branching =
        Branching { pass, model, vertex, waiting, settled: Vec::new(), gain: 0 };
    while let Some(block) = branching.waiting.pop()
        && let Some(settled) = branching.settle(block)?
    {
        branching.settled.push(settled);
    }
    let Branching { model: Model { bound, .. }, settled, gain, .. } = branching;
    let mut proposed = vertex.likeliest.clone();
    for at in settled.into_iter().flat_map(|it| it.optimum.triangles) {
        proposed[face.slot(at)] = at;
    }
    face.improve(proposed);
    Ok(total([bound, gain]))
}

/// The rows of the fractional triangles, by their connected parts, the smallest last.
fn spots(model: &Model, vertex: &Vertex) -> Vec<Block> {
    let mut components = Components::new(model.row_count());
    let rows = || vertex.fractional().map(|at| model.rows(at));
    rows().for_each(|rows| components.join(rows));
    let mut keyed: Vec<_> =
        rows().flatten().map(|row| (components.root(row), row)).collect();
    keyed.sort_unstable();
    let parts = keyed.chunk_by(|one, other| one.0 == other.0);
    let mut spots: Vec<Block> =
        parts.map(|part| part.iter().map(|it| it.1).collect()).collect();
    spots.sort_by_key(|spot| std::cmp::Reverse(spot.len()));
    spots
}

impl Branching<'_> {
    /// `None` if out of work or memory.
    fn settle(&mut self, mut block: Block) -> Result<Option<Settled>, SolveError> {
        let parameters = self.pass.parameters;
        let mut reach =
            ((self.model.scale * parameters.length_first_reach) as i64).clamp(1, LARGEST);
        let mut last = None;
        while let Some(optimum) = self.solve(&block, reach, last)? {
            if !optimum.exists() && reach == LARGEST {
                return Err(failure(
                    "HiGHS calls a block infeasible that has a solution",
                ));
            }
            let others = self.settled.iter().map(|it| it.optimum.value);
            self.gain = self.gain.max(total(others.chain([optimum.value.min(reach)])));
            let beyond = self.differing_rows(&block, &optimum);
            if beyond.is_empty() && optimum.value <= reach {
                let all = self.model.triangles_in(&block).into_iter();
                let taken: Vec<_> =
                    all.map(|at| (at, self.model.costs[at].min(optimum.value))).collect();
                taken.iter().for_each(|&(at, part)| self.model.costs[at] -= part);
                return Ok(Some(Settled { block, optimum, taken }));
            }
            self.grow(&mut block, beyond);
            let is_bound = optimum.value <= reach;
            let wanted = optimum.value as f64 * parameters.length_spare_reach;
            let most = reach as f64 * parameters.length_reach_growth;
            reach = (wanted.min(most).ceil() as i64).clamp(reach, LARGEST);
            last = is_bound.then_some(optimum);
        }
        Ok(None)
    }

    /// The optimum of a `smaller` block often goes on over triangles that cost nothing. That is
    /// quick to find out, and no solution costs less.
    fn solve(
        &self,
        block: &Block,
        reach: i64,
        smaller: Option<Optimum>,
    ) -> Result<Option<Optimum>, SolveError> {
        let (model, effort) = (&self.model, self.pass.effort);
        if let Some(Optimum { triangles, value }) = smaller {
            let nothing = (NOTHING * model.scale) as i64;
            let allowed =
                |at| model.costs[at] <= nothing || triangles.binary_search(&at).is_ok();
            let found = block::solve(model, block, reach, allowed, effort)?;
            if found.as_ref().is_none_or(|it| it.value <= value + nothing) {
                return Ok(found);
            }
        }
        block::solve(model, block, reach, |_| true, effort)
    }

    /// Those outside the block, of the triangles in which its optimum differs from the vertex.
    fn differing_rows(&self, block: &Block, optimum: &Optimum) -> Block {
        let is_linear = |at| self.vertex.likeliest[self.model.face.slot(at)] == at;
        let differs = |at: &usize| {
            optimum.exists()
                && is_linear(*at) != optimum.triangles.binary_search(at).is_ok()
        };
        let differing = self.model.triangles_in(block).into_iter().filter(differs);
        differing
            .flat_map(|at| self.model.rows(at))
            .filter(|it| !block.contains(it))
            .collect()
    }

    /// Adds these rows, those that cheap triangles lead to, and the blocks that it meets.
    fn grow(&mut self, block: &mut Block, mut rows: Block) {
        let Branching { model, waiting, settled, .. } = self;
        let parameters = self.pass.parameters;
        let cheap = (parameters.length_cheap * model.scale) as i64;
        for _ in 0..parameters.length_rings {
            let near = model
                .triangles_in(&rows)
                .into_iter()
                .filter(|&at| model.costs[at] <= cheap);
            rows.extend(near.flat_map(|at| model.rows(at)));
        }
        block.extend(waiting.extract_if(.., |other| !other.is_disjoint(&rows)).flatten());
        for other in settled.extract_if(.., |other| !other.block.is_disjoint(&rows)) {
            block.extend(other.block);
            other.taken.into_iter().for_each(|(at, part)| model.costs[at] += part);
        }
        block.extend(rows);
    }
}
