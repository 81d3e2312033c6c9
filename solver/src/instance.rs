//! A point set with its spatial index, and the line between short and long edges.

use std::cmp::Ordering;

use melt_geometry::{Edge, KdTree, PointId, PointSet};

use crate::{Bound, Control};

pub(crate) struct Instance<'a> {
    pub points: &'a PointSet,
    pub tree: KdTree,
}

impl<'a> Instance<'a> {
    pub fn new(points: &'a PointSet) -> Instance<'a> {
        Instance { points, tree: KdTree::new(points) }
    }

    pub fn bound(&self, edge: Edge) -> Bound {
        Bound::new(self.points, edge, Some(self.tree.index(self.points, edge)))
    }

    /// The bound, without its index if `control` stops the count.
    pub fn bound_within(&self, edge: Edge, control: &Control) -> Bound {
        Bound::new(
            self.points,
            edge,
            self.tree.index_unless(self.points, edge, &|| control.should_stop()),
        )
    }

    /// The longest pair whose index is below `threshold`, if there is one.
    pub fn longest_forbidden(&self, threshold: u64) -> Option<Edge> {
        let count = usize::try_from(threshold.saturating_sub(1)).unwrap_or(usize::MAX);
        self.tree.shortest_pairs(self.points, count).last().copied()
    }
}

/// Which edges count as short.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cutoff {
    /// Those strictly shorter than this pair.
    Below(Edge),
    /// Those no longer than this pair.
    UpTo(Edge),
}

impl Cutoff {
    #[inline(always)]
    pub fn is_short(self, points: &PointSet, edge: Edge) -> bool {
        self.includes(points.compare(edge, self.limit()))
    }

    /// Tells of many pairs whether they are long enough.
    #[inline(always)]
    pub fn long_pairs(self, points: &PointSet) -> impl Fn(PointId, PointId) -> bool {
        let limit = points.measure(self.limit());
        move |a, b| {
            let pair = points.measure(Edge::new(a, b));
            !self.includes(points.compare_measured(pair, limit))
        }
    }

    #[inline(always)]
    pub fn limit(self) -> Edge {
        let (Cutoff::Below(limit) | Cutoff::UpTo(limit)) = self;
        limit
    }

    /// Whether an edge that compares so with the limit is short.
    #[inline(always)]
    pub fn includes(self, to_limit: Ordering) -> bool {
        match to_limit {
            Ordering::Less => true,
            Ordering::Equal => matches!(self, Cutoff::UpTo(_)),
            Ordering::Greater => false,
        }
    }
}

/// For heuristics, in a unit that is the same for all edges.
pub(crate) fn rough_length(points: &PointSet, edge: Edge) -> f64 {
    let [a, b] = edge.ends();
    let [x, y] = points.offset(a, b);
    x.hypot(y).min(f64::MAX)
}
