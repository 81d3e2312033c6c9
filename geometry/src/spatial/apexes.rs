//! Searches for the empty triangles at an edge, and for the segments that cross it.
//!
//! If pq crosses the edge ab, so does the segment from p to any point in the triangle
//! abq, and one of those is an apex. So the apexes tell whether there are such segments,
//! and where they end.

use super::glance::{self, Impression};
use super::rectangle::Rectangle;
use super::scalar::Scalar;
use super::stairs::Stairs;
use super::tree::{Item, Tree};
use crate::{Edge, PointId, PointSet};

/// A side that looked sparse is given up on after this many points.
const SPARSE_BUDGET: usize = 500;

pub(super) fn left_of<'a, S: Scalar>(
    tree: &Tree<S>,
    points: &'a PointSet,
    side: [PointId; 2],
) -> Stairs<'a> {
    left_of_within(tree, points, side, usize::MAX).expect("the budget has no end")
}

/// The apexes, unless that takes a look at more than `budget` points on their side.
fn left_of_within<'a, S: Scalar>(
    tree: &Tree<S>,
    points: &'a PointSet,
    [a, b]: [PointId; 2],
    budget: usize,
) -> Option<Stairs<'a>> {
    let skip =
        |(stairs, seen): &(Stairs, usize), area| *seen > budget || stairs.hides(area);
    let offer = |(stairs, seen): &mut (Stairs, usize), item: &Item<S>| {
        if points.turns_left(a, b, item.id) {
            stairs.offer(item.id);
            *seen += 1;
        }
    };
    let mut state = (Stairs::new(points, a, b), 0);
    tree.search(points, Edge::new(a, b), &mut state, skip, offer);
    let (stairs, seen) = state;
    (seen <= budget).then_some(stairs)
}

/// The points on the right from which a segment to one of the `stairs` crosses their
/// edge, unless there are more than `limit`.
pub(super) fn reached_by<S: Scalar>(
    tree: &Tree<S>,
    points: &PointSet,
    stairs: &Stairs,
    limit: usize,
) -> Option<Vec<PointId>> {
    let [a, b] = stairs.side();
    let skip = |ends: &Vec<PointId>, area: Rectangle<S>| {
        ends.len() > limit || area.is_left_of(points, a, b) || stairs.misses(area)
    };
    let mut ends = Vec::new();
    tree.search(points, Edge::new(a, b), &mut ends, skip, |ends, item| {
        if points.turns_left(b, a, item.id) && stairs.reaches(item.id) {
            ends.push(item.id);
        }
    });
    (ends.len() <= limit).then_some(ends)
}

pub(super) fn behind<S: Scalar>(
    tree: &Tree<S>,
    points: &PointSet,
    edge: Edge,
    from: PointId,
) -> Option<PointId> {
    let [a, b] = edge.ends();
    let [a, b] = if points.turns_left(a, b, from) { [a, b] } else { [b, a] };
    let skip = |found: &Option<PointId>, area: Rectangle<S>| {
        found.is_some()
            || area.is_left_of(points, a, from)
            || area.is_left_of(points, from, b)
            || area.is_left_of(points, a, b)
    };
    let visit = |found: &mut Option<PointId>, &Item { id, .. }: &Item<S>| {
        if found.is_none() && points.crosses(Edge::new(from, id), edge) {
            *found = Some(id);
        }
    };
    let mut found = None;
    tree.search(points, edge, &mut found, skip, visit);
    found
}

pub(super) fn is_crossed<S: Scalar>(
    tree: &Tree<S>,
    points: &PointSet,
    edge: Edge,
    budget: usize,
) -> Option<bool> {
    let sparse = match glance::at(tree, points, edge) {
        Impression::Crossed => return Some(true),
        Impression::SparseLeftOf(side) => {
            left_of_within(tree, points, side, SPARSE_BUDGET)
        }
        Impression::Unclear => None,
    };
    match sparse {
        Some(stairs) => Some(reached_by(tree, points, &stairs, 0).is_none()),
        None => search_both_sides(tree, points, edge, budget),
    }
}

struct Progress<'a> {
    sides: [Stairs<'a>; 2],
    seen: usize,
    is_crossed: bool,
}

/// Builds both staircases at once, and stops as soon as one reaches the other.
fn search_both_sides<S: Scalar>(
    tree: &Tree<S>,
    points: &PointSet,
    edge: Edge,
    budget: usize,
) -> Option<bool> {
    let [a, b] = edge.ends();
    let sides = [Stairs::new(points, a, b), Stairs::new(points, b, a)];
    let mut progress = Progress { sides, seen: 0, is_crossed: false };
    let skip = |progress: &Progress, area| {
        progress.is_crossed
            || progress.seen > budget
            || progress.sides.iter().all(|side| side.hides(area))
    };
    let offer = |progress: &mut Progress, &Item { id, .. }: &Item<S>| {
        if progress.is_crossed || id == a || id == b {
            return;
        }
        let turn = points.orient(a, b, id);
        let side = usize::from(turn.is_lt());
        progress.seen += 1;
        if turn.is_ne() && progress.sides[side].offer(id) {
            progress.is_crossed = progress.sides[1 - side].reaches(id);
        }
    };
    tree.search(points, edge, &mut progress, skip, offer);
    (progress.is_crossed || progress.seen <= budget).then_some(progress.is_crossed)
}
