//! Whether a few adjacent triangles can be replaced by leaner ones.
//!
//! Counter-clockwise triangles with the same outline cover the same area, so swapping
//! them gives a triangulation again. If the new diagonals are all shorter than the
//! longest old one, its list of edges, longest first, comes earlier. That cannot go on
//! for ever, so if any triangulation beats the bound, one without such a swap does.

use melt_geometry::{Edge, PointId};

use crate::facts::Facts;

/// Whether the triangles `a`, `b`, `c` and `b`, `a`, `d` can be flipped.
#[inline]
pub(super) fn in_quadrilateral(facts: &Facts, [a, d, b, c]: [PointId; 4]) -> bool {
    has_leaner_fan(facts, [d, b, c, a], Edge::new(a, b))
}

/// The same for a pentagon with the diagonals from `b` to `a` and `c`.
#[inline]
pub(super) fn in_pentagon(facts: &Facts, [a, d, b, e, c]: [PointId; 5]) -> bool {
    let [one, other] = [Edge::new(a, b), Edge::new(b, c)];
    let longest = if is_shorter(facts, one, other) { other } else { one };
    // The other fans keep an old diagonal, so they are flips.
    has_leaner_fan(facts, [d, b, e, c, a], longest)
        || has_leaner_fan(facts, [e, c, a, d, b], longest)
}

/// Whether the diagonals from the first corner triangulate the polygon, and are all
/// longer than the bound but shorter than `longest`.
#[inline]
fn has_leaner_fan<const N: usize>(
    facts: &Facts,
    corners: [PointId; N],
    longest: Edge,
) -> bool {
    let hub = corners[0];
    let is_lean = |&end: &PointId| {
        let diagonal = Edge::new(hub, end);
        is_shorter(facts, diagonal, longest) && !facts.is_short(diagonal)
    };
    corners[2..N - 1].iter().all(is_lean)
        && corners[1..].windows(2).all(|it| facts.points.turns_left(hub, it[0], it[1]))
}

#[inline]
fn is_shorter(facts: &Facts, one: Edge, other: Edge) -> bool {
    facts.points.compare(one, other).then(one.ends().cmp(&other.ends())).is_lt()
}
