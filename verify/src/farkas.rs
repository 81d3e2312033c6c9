//! Checks a Farkas certificate: edge weights under which the possible triangles are too
//! light to make a triangulation.
//!
//! An edge weighs the negative of its reverse, and a triangle the sum of its
//! counter-clockwise sides. In a triangulation the inner edges cancel, so its triangles
//! weigh exactly what the boundary does.
//!
//! ```text
//!    low ------- high       With its corners in lexicographic order, a triangle lies
//!       \ above /           just above its middle corner or just below it. That is its
//!        middle             slot. Two triangles in one slot overlap, so a triangulation
//!       / below \           has at most one. It has exactly one if the slot lies inside
//!    low ------- high       the region, which any triangle in the slot shows.
//! ```
//!
//! So no triangulation weighs more than the heaviest possible triangles of all slots.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use melt_geometry::{Edge, PointId, PointSet, Triangle};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::certificate::Farkas;
use crate::facts::Facts;
use crate::fault::{Check, Fault, require};
use crate::memory;

/// Every weight is smaller than this, so a triangle's is far from the two marks below.
const WEIGHT_LIMIT: u64 = 1 << 40;
/// The mark of a slot without any empty triangle.
const OUTSIDE: i64 = i64::MIN;
/// The weight of a triangle with an edge that is out.
const IMPOSSIBLE: i64 = i64::MIN + 1;
/// At most what a weight takes in a growing hash table.
const BYTES_PER_WEIGHT: usize = 64;

pub(crate) fn check(facts: &Facts, farkas: &Farkas) -> Check {
    let is_centre = facts.centres(farkas.centres.as_deref())?;
    let weights = Weights::new(facts, farkas, &is_centre)?;
    let mut triangles = 0i128;
    for (slots, &is_centre) in
        heaviest(facts, &weights, &is_centre)?.iter().zip(&is_centre)
    {
        for slot in slots {
            triangles += i128::from(match slot.load(Relaxed) {
                // The slot may also hold triangles without a centre, which weigh 0.
                weight if !is_centre => weight.max(0),
                OUTSIDE => 0,
                IMPOSSIBLE => return Ok(()),
                weight => weight,
            });
        }
    }
    let sides = facts.domain.boundary.iter();
    let hull = sides.map(|&[from, to]| i128::from(weights.of(from, to))).sum();
    require(triangles < hull, || Fault::HeavyEnough { triangles, hull })
}

/// The weight of each edge from its smaller end to its larger.
struct Weights(FxHashMap<Edge, i64>);

impl Weights {
    fn new(facts: &Facts, farkas: &Farkas, is_centre: &[bool]) -> Result<Weights, Fault> {
        memory::expect(farkas.weights.len(), BYTES_PER_WEIGHT)?;
        let mut rising = FxHashMap::default();
        for &(from, to, weight) in &farkas.weights {
            let edge = Edge::new(from, to);
            facts.check_pair(edge)?;
            require(weight.unsigned_abs() < WEIGHT_LIMIT, || {
                Fault::WeightTooLarge(edge)
            })?;
            let has_centre = is_centre[from as usize] || is_centre[to as usize];
            require(has_centre, || Fault::FarFromCentres(edge))?;
            let earlier = rising.insert(edge, if from < to { weight } else { -weight });
            require(earlier.is_none(), || Fault::WeighedTwice(edge))?;
        }
        Ok(Weights(rising))
    }

    fn of(&self, from: PointId, to: PointId) -> i64 {
        let rising = self.0.get(&Edge::new(from, to)).copied().unwrap_or(0);
        if from < to { rising } else { -rising }
    }
}

/// For both slots of each row, the heaviest triangle that has a centre for a corner.
fn heaviest(
    facts: &Facts,
    weights: &Weights,
    is_centre: &[bool],
) -> Result<Vec<[AtomicI64; 2]>, Fault> {
    let points = facts.points;
    let slots: Vec<_> =
        is_centre.iter().map(|_| [OUTSIDE; 2].map(AtomicI64::new)).collect();
    let centres: Vec<_> =
        points.ids().iter().filter(|&&a| is_centre[a as usize]).collect();
    let stage = facts.stage("weighing the triangles at the centres", centres.len());
    centres.into_par_iter().try_for_each(|&a| {
        // A triangle with several centres is left to the first.
        let comes_earlier = |corner: PointId| corner < a && is_centre[corner as usize];
        facts.domain.triangles_at(a, &stage, |b, c| {
            if comes_earlier(b) || comes_earlier(c) {
                return Ok(());
            }
            let (middle, is_above) = slot_of(points, [a, b, c]);
            let slot = &slots[middle as usize][usize::from(is_above)];
            let is_possible = !Edge::sides_of([a, b, c]).iter().any(|&e| facts.is_out(e));
            let weight = match is_possible {
                true => weights.of(a, b) + weights.of(b, c) + weights.of(c, a),
                false => IMPOSSIBLE,
            };
            if weight > slot.load(Relaxed) {
                slot.fetch_max(weight, Relaxed);
            }
            Ok(())
        })?;
        stage.advance(1)
    })?;
    Ok(slots)
}

/// The middle corner of a counter-clockwise triangle, and whether it lies above that.
pub(crate) fn slot_of(points: &PointSet, [a, b, c]: Triangle) -> (PointId, bool) {
    let rises = |from, to| points.lexicographic(from, to).is_lt();
    // The boundary keeps its direction at the middle corner alone, and it runs to the
    // right along the bottom.
    match [rises(a, b), rises(b, c), rises(c, a)] {
        [ab, bc, _] if ab == bc => (b, ab),
        [_, bc, ca] if bc == ca => (c, bc),
        [ab, ..] => (a, ab),
    }
}
