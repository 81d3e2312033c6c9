//! The convex hull, by monotone chains.

use crate::{PointId, PointSet};

/// The counter-clockwise boundary of lexicographically `sorted` points, or `None` if they lie on one line.
pub(crate) fn boundary(points: &PointSet, sorted: &[PointId]) -> Option<Vec<PointId>> {
    if sorted.iter().all(|&id| points.orient(sorted[0], sorted[1], id).is_eq()) {
        return None;
    }
    let mut hull = chain(points, sorted.iter().copied());
    hull.extend(chain(points, sorted.iter().rev().copied()));
    Some(hull)
}

/// The right-hand side of the hull from the first point up to, but without, the last.
fn chain(points: &PointSet, order: impl Iterator<Item = PointId>) -> Vec<PointId> {
    let mut chain = Vec::new();
    for id in order {
        while matches!(chain[..], [.., a, b] if points.orient(a, b, id).is_lt()) {
            chain.pop();
        }
        chain.push(id);
    }
    chain.pop();
    chain
}
