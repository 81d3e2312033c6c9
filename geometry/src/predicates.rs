//! Exact predicates. Each tries a filter in rounded numbers first, and computes in
//! integers when that cannot tell.
//!
//! The inlined path looks at the highest limbs alone. A vector to a far point says little
//! about the near ones, so the other path tries a second origin before it turns to
//! integers.

use std::cmp::Ordering::{self, Equal, Greater};

use num_bigint::BigInt;
use robust::Coord;

use crate::number::{self, Number, Unbounded};
use crate::{Decimal, Edge, PointId, PointSet, filters};

/// A box, by two points that give its width and two that give its height.
type Legs = [[PointId; 2]; 2];

/// An edge with its rounded length.
#[derive(Clone, Copy, Debug)]
pub struct Measured {
    edge: Edge,
    norm: f64,
}

impl Measured {
    pub fn edge(self) -> Edge {
        self.edge
    }
}

impl PointSet {
    /// `Greater` if `c` lies left of the line from `a` to `b`, `Less` if right, `Equal`
    /// if on it.
    #[inline(always)]
    pub fn orient(&self, a: PointId, b: PointId, c: PointId) -> Ordering {
        let integers = &self.integers;
        let [u, v] = [integers.narrow_delta(a, b), integers.narrow_delta(a, c)];
        if let Some(sign) = filters::turn_within(u, v, integers.slack()) {
            return sign;
        }
        self.orient_slowly(a, b, c)
    }

    #[inline(never)]
    fn orient_slowly(&self, a: PointId, b: PointId, c: PointId) -> Ordering {
        let integers = &self.integers;
        if a == b || b == c || c == a {
            return Equal;
        }
        if integers.is_narrow() {
            return robust::orient2d(self.coord(a), self.coord(b), self.coord(c))
                .order(0.0);
        }
        let filter = |a, b, c| match integers.fits_doubles() {
            true => filters::turn::<f64>(integers.delta(a, b), integers.delta(a, c)),
            false => {
                filters::turn::<Unbounded>(integers.delta(a, b), integers.delta(a, c))
            }
        };
        filter(a, b, c).or_else(|| filter(b, c, a)).unwrap_or_else(|| {
            cross(&integers.exact_delta(a, b), &integers.exact_delta(a, c))
                .cmp(&BigInt::ZERO)
        })
    }

    /// Whether `a`, `b`, `c` make a strict left turn.
    #[inline(always)]
    pub fn turns_left(&self, a: PointId, b: PointId, c: PointId) -> bool {
        self.orient(a, b, c) == Greater
    }

    /// Whether two segments meet in one point that is interior to both.
    #[inline]
    pub fn crosses(&self, e: Edge, f: Edge) -> bool {
        let [a, b] = e.ends();
        let [c, d] = f.ends();
        let opposite =
            |one: Ordering, other: Ordering| one != Equal && one == other.reverse();
        opposite(self.orient(a, b, c), self.orient(a, b, d))
            && opposite(self.orient(c, d, a), self.orient(c, d, b))
    }

    /// Whether `point` lies on the segment, and is not one of its ends.
    pub fn blocks(&self, point: PointId, edge: Edge) -> bool {
        let [a, b] = edge.ends();
        self.orient(a, b, point) == Equal
            && self.lexicographic(a, point) == self.lexicographic(point, b)
    }

    /// Orders points by x, then by y.
    #[inline]
    pub fn lexicographic(&self, a: PointId, b: PointId) -> Ordering {
        self.integers.lexicographic(a, b)
    }

    /// Orders points counter-clockwise around `centre`.
    #[inline]
    pub fn by_angle(&self, centre: PointId, a: PointId, b: PointId) -> Ordering {
        let half_plane = |id| self.lexicographic(centre, id);
        half_plane(a).cmp(&half_plane(b)).then_with(|| self.orient(centre, b, a))
    }

    /// Orders points by x if `axis` is 0, and by y if it is 1.
    #[inline]
    pub fn along(&self, axis: usize, a: PointId, b: PointId) -> Ordering {
        self.integers.along(axis, a, b)
    }

    /// The vector from one point to another, for heuristics. Unlike a difference of
    /// positions it is precise for close points, however far away others lie. Its unit is
    /// the same for all pairs.
    #[inline]
    pub fn offset(&self, from: PointId, to: PointId) -> [f64; 2] {
        match self.integers.is_narrow() {
            true => self.integers.narrow_delta(from, to),
            false => self.integers.offset(from, to),
        }
    }

    /// Orders edges by length.
    #[inline(always)]
    pub fn compare(&self, e: Edge, f: Edge) -> Ordering {
        self.compare_diagonals([e.ends(); 2], [f.ends(); 2])
    }

    /// Readies an edge for many comparisons.
    #[inline(always)]
    pub fn measure(&self, edge: Edge) -> Measured {
        Measured { edge, norm: self.narrow_norm([edge.ends(); 2]) }
    }

    /// Orders measured edges by length.
    #[inline(always)]
    pub fn compare_measured(&self, e: Measured, f: Measured) -> Ordering {
        filters::by_norm_within(e.norm, f.norm, self.integers.slack())
            .unwrap_or_else(|| self.compare_slowly(e.edge, e.edge, f.edge, f.edge))
    }

    /// Orders two boxes by their diagonals. A box is as wide as its first pair of points,
    /// and as high as its second.
    #[inline(always)]
    pub fn compare_diagonals(&self, one: Legs, other: Legs) -> Ordering {
        let [left, right] = [self.narrow_norm(one), self.narrow_norm(other)];
        if let Some(order) = filters::by_norm_within(left, right, self.integers.slack()) {
            return order;
        }
        self.compare_slowly(
            one[0].into(),
            one[1].into(),
            other[0].into(),
            other[1].into(),
        )
    }

    #[inline(always)]
    fn narrow_norm(&self, legs: Legs) -> f64 {
        number::norm(self.narrow_diagonal(legs))
    }

    #[inline(always)]
    fn narrow_diagonal(&self, [[a, b], [c, d]]: Legs) -> [f64; 2] {
        [self.integers.narrow_delta(a, b)[0], self.integers.narrow_delta(c, d)[1]]
    }

    fn diagonal<N: Number>(&self, [[a, b], [c, d]]: Legs) -> [N; 2] {
        [self.integers.difference(0, a, b), self.integers.difference(1, c, d)]
    }

    /// Takes the four legs one by one, so that they travel in registers.
    #[inline(never)]
    fn compare_slowly(&self, x: Edge, y: Edge, other_x: Edge, other_y: Edge) -> Ordering {
        let one = [x.ends(), y.ends()];
        let other = [other_x.ends(), other_y.ends()];
        if self.integers.is_narrow() {
            return self.narrow_squared(one).cmp(&self.narrow_squared(other));
        }
        let filtered = match self.integers.fits_doubles() {
            _ if one == other => Some(Equal),
            true => filters::by_length::<f64>(self.diagonal(one), self.diagonal(other)),
            false => {
                filters::by_length::<Unbounded>(self.diagonal(one), self.diagonal(other))
            }
        };
        filtered.unwrap_or_else(|| self.big_squared(one).cmp(&self.big_squared(other)))
    }

    /// The exact squared diagonal, if the coordinates are narrow.
    #[inline]
    pub(crate) fn narrow_squared(&self, legs: Legs) -> i128 {
        let [x, y] = self.narrow_diagonal(legs).map(|part| i128::from(part as i64));
        x * x + y * y
    }

    pub(crate) fn big_squared(&self, [[a, b], [c, d]]: Legs) -> BigInt {
        let integers = &self.integers;
        norm(&[integers.exact_difference(0, a, b), integers.exact_difference(1, c, d)])
    }

    /// The exact squared length, in the input's units.
    pub fn squared(&self, edge: Edge) -> Decimal {
        Decimal::from_big(self.big_squared([edge.ends(); 2]), 2 * self.integers.power)
    }

    /// Whether `d` lies strictly inside the circle through the counter-clockwise `a`,
    /// `b`, `c`.
    #[inline]
    pub fn in_circle(&self, a: PointId, b: PointId, c: PointId, d: PointId) -> bool {
        let from_d = |corner| self.integers.narrow_delta(d, corner);
        if self.integers.is_narrow()
            && let Some(sign) = filters::in_circle([from_d(a), from_d(b), from_d(c)])
        {
            return sign.is_gt();
        }
        self.in_circle_slowly(a, b, c, d)
    }

    #[inline(never)]
    fn in_circle_slowly(&self, a: PointId, b: PointId, c: PointId, d: PointId) -> bool {
        let integers = &self.integers;
        if integers.is_narrow() {
            let [a, b, c, d] = [a, b, c, d].map(|id| self.coord(id));
            return robust::incircle(a, b, c, d) > 0.0;
        }
        let filter = |origin, corners: [PointId; 3]| match integers.fits_doubles() {
            true => {
                filters::in_circle::<f64>(corners.map(|id| integers.delta(origin, id)))
            }
            false => filters::in_circle::<Unbounded>(
                corners.map(|id| integers.delta(origin, id)),
            ),
        };
        // Swapping two pairs of points keeps the determinant's sign.
        if let Some(sign) = filter(d, [a, b, c]).or_else(|| filter(c, [b, a, d])) {
            return sign.is_gt();
        }
        let [u, v, w] = [a, b, c].map(|corner| integers.exact_delta(d, corner));
        norm(&u) * cross(&v, &w) + norm(&v) * cross(&w, &u) + norm(&w) * cross(&u, &v)
            > BigInt::ZERO
    }

    fn coord(&self, id: PointId) -> Coord<f64> {
        let [x, y] = self.position(id);
        Coord { x, y }
    }
}

fn cross(u: &[BigInt; 2], v: &[BigInt; 2]) -> BigInt {
    &u[0] * &v[1] - &u[1] * &v[0]
}

fn norm([x, y]: &[BigInt; 2]) -> BigInt {
    x * x + y * y
}
