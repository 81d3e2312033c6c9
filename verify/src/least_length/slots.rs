//! The bound that shifts prove.
//!
//! A triangle pays half the length of each side, plus that side's shift. The two shifts of
//! an edge cancel, so the triangles of a triangulation pay its length, less half the
//! boundary. Each covers the direction straight up or down at just one corner, its *slot*,
//! and all triangulations have the same slots. So none pays less than the cheapest
//! candidates of those.

use melt_geometry::{Edge, PointId, Triangle};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::stars::Discounts;
use super::{LARGEST, wrong};
use crate::facts::Facts;
use crate::farkas::slot_of;
use crate::fault::Fault;
use crate::memory;

const BYTES_PER_SHIFT: usize = 40;
const TRIANGLES_BETWEEN_POLLS: usize = 1 << 16;

/// In units of `length`, and less the `discounts`. The `candidates` include the triangles of a
/// shortest triangulation, and `triangles` are those of any. All are counter-clockwise.
pub(super) fn bound(
    facts: &Facts,
    triangles: &[Triangle],
    candidates: &[Triangle],
    shifts: &[(PointId, PointId, i64)],
    discounts: &Discounts,
    length: impl Fn(Edge) -> i64 + Sync,
) -> Result<i128, Fault> {
    let stage = facts.stage("pricing the triangles", None);
    memory::expect(shifts.len() + triangles.len(), BYTES_PER_SHIFT)?;
    let sign = |from, to| if from < to { 1 } else { -1 };
    // On the boundary, nothing would cancel a shift.
    let shifts: FxHashMap<_, _> = shifts
        .iter()
        .map(|&(a, b, shift)| {
            (Edge::new(a, b), sign(a, b) * shift.clamp(-LARGEST, LARGEST))
        })
        .filter(|&(edge, _)| !facts.domain.is_required(edge))
        .collect();
    let price = |(from, to)| {
        let edge = Edge::new(from, to);
        length(edge) / 2 + sign(from, to) * shifts.get(&edge).unwrap_or(&0)
    };
    let priced = |&[a, b, c]: &Triangle| -> (_, i64) {
        let saved: i64 = discounts.wedges([a, b, c]).map(|(_, wedge)| wedge.1).sum();
        (
            slot_of(facts.points, [a, b, c]),
            [(a, b), (b, c), (c, a)].map(price).iter().sum::<i64>() - saved,
        )
    };
    let mut cheapest = FxHashMap::default();
    for batch in candidates.chunks(TRIANGLES_BETWEEN_POLLS) {
        for (slot, price) in batch.par_iter().map(priced).collect::<Vec<_>>() {
            let least = cheapest.entry(slot).or_insert(price);
            *least = price.min(*least);
        }
        stage.poll()?;
    }
    let least =
        triangles.iter().map(|&it| cheapest.get(&slot_of(facts.points, it)).copied());
    let least = least.collect::<Option<Vec<_>>>();
    let least = least.ok_or_else(|| wrong("a slot of the solution has no candidate"))?;
    let outside = facts.domain.free_boundary().map(|edge| length(edge) / 2);
    Ok(least.into_iter().chain(outside).map(i128::from).sum())
}
