//! Looks for refuting weights by accelerated gradient descent.
//!
//! Each slot shares one unit among its triangles, in proportion to the exponential of
//! their weights. An edge whose left side then holds more than its right gets lighter.
//! If the relaxation has a solution, the shares settle on its most even one. If not, the
//! weights grow without end in a direction that refutes it.

use melt_geometry::Edge;

use super::relaxation::{EdgeWeights, OPEN, Relaxation, Side};
use crate::Control;

/// Three edges move each triangle at once, so more than a third would overshoot.
const STEP: f32 = 0.3;
/// Edges whose share is far below this hardly move.
const NEGLIGIBLE_SHARE: f32 = 1e-3;
/// Inflating the weights sharpens the shares, which nearly halves the passes that a
/// refutation takes. It starts once they have roughly settled.
const PASSES_BEFORE_INFLATION: u32 = 100;

/// The state of one edge.
#[derive(Clone, Copy, Default)]
struct Motion {
    weight: f32,
    velocity: f32,
    /// Added on both sides, to steer towards one solution. It voids a refutation.
    preference: f32,
    share: f32,
}

/// What a pass reads and writes for one side.
#[derive(Clone, Copy, Default)]
struct Cell {
    weight: f32,
    share: f32,
}

pub(crate) struct Descent {
    relaxation: Relaxation,
    motions: Vec<Motion>,
    cells: Vec<Cell>,
    /// Room for the triangles of one slot.
    scratch: Vec<f32>,
    passes: u32,
}

/// What one pass has seen.
pub(super) struct Pass {
    /// By how much the heaviest triangles outweigh the boundary, preferences included.
    excess: f64,
    /// The sum over all edges of the difference between their two sides' shares.
    imbalance: f32,
}

impl Descent {
    pub fn new(relaxation: Relaxation) -> Descent {
        let edges = relaxation.edges.len();
        Descent {
            relaxation,
            motions: vec![Motion::default(); edges],
            cells: vec![Cell::default(); 2 * edges],
            scratch: Vec::new(),
            passes: 0,
        }
    }

    /// Descends until the weights refute the window, the shares balance to within
    /// `tolerance`, or `control` says stop.
    pub fn refute(&mut self, tolerance: f32, control: &Control) -> Option<EdgeWeights> {
        while !control.should_stop() {
            let age = self.passes as f32;
            let inflates = self.passes > PASSES_BEFORE_INFLATION;
            let inflation = if inflates { 1.0 + 1.0 / age } else { 1.0 };
            let pass = self.pass(age / (age + 3.0), inflation);
            if pass.excess < 0.0 {
                let forward = self.cells.iter().step_by(2);
                let weights: Vec<_> =
                    forward.map(|cell| f64::from(cell.weight)).collect();
                if let Some(refuting) = self.relaxation.check(&weights) {
                    return Some(refuting);
                }
            }
            if pass.imbalance < tolerance {
                break;
            }
        }
        None
    }

    /// Each edge of the window that is left, and how much of it the relaxation uses.
    pub(super) fn shares(&self) -> impl Iterator<Item = (Edge, f32)> {
        let shares = self.motions.iter().map(|motion| motion.share);
        self.relaxation.edges.iter().copied().zip(shares).skip(OPEN + 1)
    }

    /// Adds to the preference for each edge, given its share.
    pub(super) fn prefer(&mut self, bonus: impl Fn(Edge, f32) -> f32) {
        let edges = self.relaxation.edges.iter().zip(&mut self.motions);
        for (&edge, motion) in edges.skip(OPEN + 1) {
            motion.preference += bonus(edge, motion.share);
        }
    }

    /// Forgets the triangles that hardly count in their slot, which speeds up later
    /// passes. Returns whether any slot still has a choice.
    pub(super) fn drop_unused(&mut self) -> bool {
        const LIGHTEST_KEPT: f32 = -10.0;
        let Relaxation { triangles, slots, .. } = &mut self.relaxation;
        let mut kept = 0;
        for slot in slots.iter_mut() {
            let weights = triangles[slot.triangles.clone()]
                .iter()
                .map(|sides| weight_of(&self.cells, sides));
            let least = weights.fold(f32::MIN, f32::max) + LIGHTEST_KEPT;
            let start = kept;
            for at in slot.triangles.clone() {
                triangles[kept] = triangles[at];
                kept += usize::from(weight_of(&self.cells, &triangles[at]) >= least);
            }
            slot.triangles = start..kept;
        }
        triangles.truncate(kept);
        let used = self.relaxation.renumber_edges();
        self.motions = used.iter().map(|&edge| self.motions[edge as usize]).collect();
        self.cells.truncate(2 * used.len());
        kept > self.relaxation.slots.len()
    }

    /// One step of Nesterov's method, scaled for each edge by its share.
    pub(super) fn pass(&mut self, momentum: f32, inflation: f32) -> Pass {
        self.passes += 1;
        let sides = self.cells.as_chunks_mut().0.iter_mut().zip(&self.motions);
        for (sides, motion) in sides {
            let ahead = motion.weight + momentum * motion.velocity;
            let cell =
                |weight: f32| Cell { weight: motion.preference + weight, share: 0.0 };
            *sides = [cell(ahead), cell(-ahead)];
        }
        let excess = self.share_out();
        let mut imbalance = 0.0;
        let sides = self.cells.as_chunks().0.iter().zip(&mut self.motions);
        for ([left, right], motion) in sides.skip(OPEN + 1) {
            let lack = right.share - left.share;
            let scale = left.share + right.share + NEGLIGIBLE_SHARE;
            motion.velocity = momentum * motion.velocity + STEP * lack / scale;
            motion.weight = inflation * motion.weight + motion.velocity;
            motion.share = left.share.min(right.share);
            imbalance += lack.abs();
        }
        Pass { excess, imbalance }
    }

    /// Fills in the shares of all sides, and returns the excess.
    fn share_out(&mut self) -> f64 {
        let Descent { relaxation, cells, scratch, .. } = self;
        let mut excess = 0.0;
        for slot in &relaxation.slots {
            let triangles = &relaxation.triangles[slot.triangles.clone()];
            scratch.clear();
            scratch.extend(triangles.iter().map(|sides| weight_of(cells, sides)));
            if !slot.is_complete {
                scratch.push(0.0);
            }
            let heaviest = reduce(scratch, f32::MIN, |a, b| if a < b { b } else { a });
            scratch.iter_mut().for_each(|weight| *weight = rough_exp(*weight - heaviest));
            let scale = reduce(scratch, 0.0, |a, b| a + b).recip();
            for (sides, amount) in triangles.iter().zip(scratch.iter()) {
                for &side in sides {
                    cells[side as usize].share += scale * amount;
                }
            }
            excess += f64::from(heaviest);
        }
        for &inner in &relaxation.boundary {
            // The world outside stands in for the triangle on the other side.
            cells[inner as usize ^ 1].share = 1.0;
            excess -= f64::from(cells[inner as usize].weight);
        }
        excess
    }
}

#[inline(always)]
fn weight_of(cells: &[Cell], &[a, b, c]: &[Side; 3]) -> f32 {
    cells[a as usize].weight + cells[b as usize].weight + cells[c as usize].weight
}

/// A fold in several independent lanes, which the compiler turns into vector code.
#[inline(always)]
fn reduce(values: &[f32], start: f32, combine: impl Fn(f32, f32) -> f32) -> f32 {
    const LANES: usize = 8;
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut lanes = [start; LANES];
    for chunk in chunks {
        lanes = std::array::from_fn(|lane| combine(lanes[lane], chunk[lane]));
    }
    lanes.iter().chain(rest).fold(start, |all, &value| combine(all, value))
}

/// The exponential of a number that is at most 0, to about four digits. Unlike the
/// library's, it has no branch, and never gives a subnormal number, which would be slow.
#[inline(always)]
fn rough_exp(x: f32) -> f32 {
    const LOWEST_POWER: f32 = -60.0;
    /// Adding this rounds to a whole number, which then stands in the lowest bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    const MANTISSA_BITS: u32 = 23;
    let power = x * std::f32::consts::LOG2_E;
    let power = if power > LOWEST_POWER { power } else { LOWEST_POWER };
    let rounded = power + ROUNDER;
    let rest = (power - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest / 24.0)));
    let exponent = (rounded.to_bits() << MANTISSA_BITS).wrapping_add(1f32.to_bits());
    series * f32::from_bits(exponent)
}
