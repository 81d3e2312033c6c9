//! Greedy ear clipping, for polygons whose pieces are too many to list.

use std::collections::BTreeSet;

use melt_geometry::{Edge, PointId, PointSet, Triangle};

use crate::effort::{Effort, Step};
use crate::instance::rough_length;

/// Always cuts off the convex corner with the shortest diagonal of at least this `length`. Such
/// small steps seldom leave the polygon, and one that does never comes to an end. The triangles
/// are in the order of [`fill`](super::filling::fill).
pub(super) fn clip(
    points: &PointSet,
    corners: &[PointId],
    length: f64,
    effort: &Effort,
) -> Option<Vec<Triangle>> {
    let count = corners.len();
    let mut beside = Vec::from_iter(
        (0..count).map(|at| [at + count - 1, at + 1].map(|it| it % count)),
    );
    let ear = |beside: &[[usize; 2]], at: usize| {
        [beside[at][0], at, beside[at][1]].map(|it| corners[it])
    };
    // The bits of a length order it.
    let entry = |beside: &[[usize; 2]], at: usize| {
        let [a, b, c] = ear(beside, at);
        points
            .turns_left(a, b, c)
            .then(|| (rough_length(points, Edge::new(a, c)).to_bits(), at))
    };
    let mut convex = BTreeSet::from_iter((0..count).filter_map(|at| entry(&beside, at)));
    let mut triangles = Vec::new();
    while triangles.len() < count - 2 && !effort.should_stop() {
        let next @ (_, at) = *convex.range((length.to_bits(), 0)..).next()?;
        convex.remove(&next);
        triangles.push(ear(&beside, at));
        Step::CLIP.spend(1);
        let [before, after] = beside[at];
        for (own, side, other) in [(before, 1, after), (after, 0, before)] {
            entry(&beside, own).inspect(|old| _ = convex.remove(old));
            beside[own][side] = other;
            convex.extend(entry(&beside, own));
        }
    }
    triangles.reverse();
    (triangles.len() == count - 2).then_some(triangles)
}
