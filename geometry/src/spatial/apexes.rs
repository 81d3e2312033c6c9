//! The empty triangles on one side of an edge.
//!
//! A point d lies in the triangle abc exactly when its angles at a and at b are both no larger than those of c. The
//! apexes are therefore a staircase in those two angles, and each one hides the whole cone behind it.

use super::region::Rectangle;
use super::{Item, KdTree, middle};
use crate::{Edge, PointId, PointSet};

impl KdTree {
    /// The points left of the edge from `a` to `b` that form an empty triangle with it, by rising angle at `a`.
    pub fn apexes(&self, points: &PointSet, a: PointId, b: PointId) -> Vec<PointId> {
        let (from, to) = (points.position(a), points.position(b));
        let hidden = |stairs: &Vec<PointId>, area: Rectangle| {
            let beyond_at_a = |&apex: &PointId| area.left_of(from, points.position(apex), self.slack);
            let beyond_at_b = |&apex: &PointId| area.left_of(points.position(apex), to, self.slack);
            area.left_of(to, from, self.slack)
                || stairs[..stairs.partition_point(beyond_at_a)]
                    .last()
                    .is_some_and(|apex| beyond_at_a(apex) && beyond_at_b(apex))
        };
        let offer = |stairs: &mut Vec<PointId>, Item { id, .. }| {
            if !points.turns_left(a, b, id) {
                return;
            }
            let after = stairs.partition_point(|&apex| points.orient(a, apex, id).is_ge());
            if after > 0 && points.orient(stairs[after - 1], b, id).is_ge() {
                return;
            }
            let start = after - usize::from(after > 0 && points.orient(a, stairs[after - 1], id).is_eq());
            let covered = stairs[after..].partition_point(|&apex| points.orient(id, b, apex).is_ge());
            stairs.splice(start..after + covered, [id]);
        };
        let mut stairs = Vec::new();
        self.search(self.root(), middle(points, Edge::new(a, b)), &mut stairs, &hidden, &offer);
        stairs
    }
}
