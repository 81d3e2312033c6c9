//! Which triangles can lie next to each other in the leanest witness.

use melt_geometry::{Edge, PointId, PointSet};

use crate::instance::Cutoff;

#[derive(Clone, Copy)]
pub(crate) struct Fit<'a> {
    pub points: &'a PointSet,
    /// The edges that are short at the highest threshold that the jigsaw serves.
    pub horizon: Cutoff,
}

impl Fit<'_> {
    /// Whether the triangles `a`, `b`, `c` and `b`, `a`, `d` fit.
    #[inline(always)]
    pub(super) fn pair(self, [a, b]: [PointId; 2], c: PointId, d: PointId) -> bool {
        !(self.improves_on(Edge::new(a, b), c, d)
            && self.points.turns_left(a, d, c)
            && self.points.turns_left(d, b, c))
    }

    /// Whether `a`, `b`, `c` fits with both its neighbours at `b`. The other two ways to
    /// fill their pentagon take one flip, so [`Fit::pair`] has seen to those.
    ///
    /// ```text
    ///    d ---- b ---- e
    ///     \   /   \   /
    ///       a ----- c
    /// ```
    #[inline(always)]
    pub(super) fn pentagon(self, [a, d, b, e, c]: [PointId; 5], longest: Edge) -> bool {
        let is_left = |p, q, r| self.points.turns_left(p, q, r);
        let improves = |p, q| self.improves_on(longest, p, q);
        let by_dc = || improves(d, c) && is_left(d, e, c) && is_left(d, c, a);
        let by_ae = || improves(a, e) && is_left(a, d, e) && is_left(a, e, c);
        !(is_left(d, b, e) && improves(d, e) && (by_dc() || by_ae()))
    }

    pub(super) fn longer(self, one: Edge, other: Edge) -> Edge {
        if self.is_shorter(one, other) { other } else { one }
    }

    /// Whether a witness would be leaner with the edge from `p` to `q` than with `old`.
    #[inline(always)]
    fn improves_on(self, old: Edge, p: PointId, q: PointId) -> bool {
        let new = Edge::new(p, q);
        self.is_shorter(new, old) && !self.horizon.is_short(self.points, new)
    }

    /// Rows break ties, so that a grid has just one leanest witness too.
    #[inline(always)]
    fn is_shorter(self, one: Edge, other: Edge) -> bool {
        self.points.compare(one, other).then_with(|| one.cmp(&other)).is_lt()
    }
}
