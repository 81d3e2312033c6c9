//! Signs of polynomials in rounded vectors, where the rounding cannot have changed them.

use std::cmp::Ordering::{self, Greater, Less};

use crate::number::{Number, norm};

/// Two factors that are each off by about `EPSILON`, and two roundings of half that, with
/// room to spare.
const DEGREE_TWO_ERROR: f64 = 8.0 * f64::EPSILON;
/// Four such factors and seven roundings, with room to spare.
const DEGREE_FOUR_ERROR: f64 = 32.0 * f64::EPSILON;

#[inline(always)]
fn certain_sign<N: Number>(value: N, error: N) -> Option<Ordering> {
    let sign = if value > N::from(0.0) { Greater } else { Less };
    (value.abs() > error).then_some(sign)
}

/// `Greater` if `v` points to the left of `u`.
#[inline(always)]
pub(crate) fn turn<N: Number>(u: [N; 2], v: [N; 2]) -> Option<Ordering> {
    let left = u[0] * v[1];
    let right = u[1] * v[0];
    certain_sign(left - right, N::from(DEGREE_TWO_ERROR) * (left.abs() + right.abs()))
}

/// The same for vectors between highest limbs. `slack` covers what the others can add.
#[inline(always)]
pub(crate) fn turn_within(u: [f64; 2], v: [f64; 2], slack: f64) -> Option<Ordering> {
    let left = u[0] * v[1];
    let right = u[1] * v[0];
    certain_sign(left - right, DEGREE_TWO_ERROR * (left.abs() + right.abs()) + slack)
}

/// Orders the norms of two vectors between highest limbs.
#[inline(always)]
pub(crate) fn by_norm_within(left: f64, right: f64, slack: f64) -> Option<Ordering> {
    certain_sign(left - right, DEGREE_TWO_ERROR * (left + right) + slack)
}

/// Orders two vectors by length.
#[inline(always)]
pub(crate) fn by_length<N: Number>(u: [N; 2], v: [N; 2]) -> Option<Ordering> {
    let left = norm(u);
    let right = norm(v);
    certain_sign(left - right, N::from(DEGREE_TWO_ERROR) * (left + right))
}

/// `Greater` if the origin lies inside the circle through three counter-clockwise points.
#[inline(always)]
pub(crate) fn in_circle<N: Number>([u, v, w]: [[N; 2]; 3]) -> Option<Ordering> {
    let term = |lifted: [N; 2], p: [N; 2], q: [N; 2]| {
        let lift = norm(lifted);
        let left = p[0] * q[1];
        let right = p[1] * q[0];
        [lift * (left - right), lift * (left.abs() + right.abs())]
    };
    let [first, second, third] = [term(u, v, w), term(v, w, u), term(w, u, v)];
    let value = first[0] + second[0] + third[0];
    let size = first[1] + second[1] + third[1];
    certain_sign(value, N::from(DEGREE_FOUR_ERROR) * size)
}
