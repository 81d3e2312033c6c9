//! Drops the triangles of a window that fit no neighbour on some side.
//!
//! That is most of them, so the pairs that fit are only listed afterwards.

use std::collections::VecDeque;
use std::ops::Range;

use melt_geometry::{Edge, PointId, PointSet, Triangle};

use super::assembly::Parts;
use super::{FREE, Fit, Piece, counter};
use crate::Control;
use crate::window::{Side, Window};

const EDGES_BETWEEN_STOPS: usize = 1 << 12;
/// The most links in a jigsaw. Each takes 4 bytes, in each of a few copies.
const MOST_LINKS: usize = 60_000_000;

/// A triangle, seen from one of its sides.
#[derive(Clone, Copy, Default)]
struct Member {
    triangle: u32,
    apex: PointId,
}

pub(super) struct Sieve<'a> {
    window: &'a Window,
    fit: Fit<'a>,
    triangles: Vec<(Triangle, [Side; 3])>,
    is_left: Vec<bool>,
    /// For each side, its start and end in `members`.
    lists: Vec<[u32; 2]>,
    members: Vec<Member>,
    waiting: VecDeque<u32>,
    is_waiting: Vec<bool>,
}

impl<'a> Sieve<'a> {
    pub fn new(window: &'a Window, fit: Fit<'a>) -> Sieve<'a> {
        let mut triangles = Vec::new();
        window.for_each_triangle(|triangle, sides| triangles.push((triangle, sides)));
        let edges = window.edges.len();
        let mut lists = vec![[0; 2]; 2 * edges + 1];
        for &side in triangles.iter().flat_map(|(_, sides)| sides) {
            lists[side as usize][1] += 1;
        }
        let mut total = 0;
        for list in &mut lists {
            let count = std::mem::replace(list, [total; 2])[1];
            total += count;
        }
        let mut members = vec![Member::default(); total as usize];
        for (triangle, &([a, b, c], sides)) in (0..).zip(&triangles) {
            for (side, apex) in sides.into_iter().zip([c, a, b]) {
                let [_, end] = &mut lists[side as usize];
                members[*end as usize] = Member { triangle, apex };
                *end += 1;
            }
        }
        let is_shared = |&edge: &u32| window.is_shared(edge);
        Sieve {
            is_left: vec![true; triangles.len()],
            waiting: window.edges_left().filter(is_shared).collect(),
            // The others never wait, because they seem to already.
            is_waiting: vec![true; edges + 1],
            window,
            fit,
            triangles,
            lists,
            members,
        }
    }

    /// The pieces that are left, and their links. `None` if out of time or too large.
    pub fn run(mut self, control: &Control) -> Option<Parts> {
        while !self.waiting.is_empty() {
            if control.should_stop() {
                return None;
            }
            for _ in 0..EDGES_BETWEEN_STOPS {
                let Some(edge) = self.waiting.pop_front() else { break };
                self.sift(2 * edge);
                self.sift(2 * edge + 1);
                self.is_waiting[edge as usize] = false;
            }
        }
        self.link(control)
    }

    fn list(&self, side: Side) -> Range<usize> {
        let [start, end] = self.lists[side as usize];
        start as usize..end as usize
    }

    /// Drops the triangles on `side` that fit none opposite. Those were no support to
    /// any opposite, so one look at each side is enough.
    fn sift(&mut self, side: Side) {
        let ends = self.window.ends(side);
        let opposite = self.list(side ^ 1);
        let mut kept = self.list(side).start;
        for at in self.list(side) {
            let member @ Member { triangle, apex } = self.members[at];
            if !self.is_left[triangle as usize] {
                continue;
            }
            let fits = |other: &Member| {
                self.is_left[other.triangle as usize]
                    && self.fit.pair(ends, apex, other.apex)
            };
            if self.members[opposite.clone()].iter().any(fits) {
                self.members[kept] = member;
                kept += 1;
            } else {
                self.drop(triangle);
            }
        }
        self.lists[side as usize][1] = kept as u32;
    }

    fn drop(&mut self, triangle: u32) {
        self.is_left[triangle as usize] = false;
        for edge in self.triangles[triangle as usize].1.map(|side| side / 2) {
            if !std::mem::replace(&mut self.is_waiting[edge as usize], true) {
                self.waiting.push_back(edge);
            }
        }
    }

    fn link(&self, control: &Control) -> Option<Parts> {
        let mut order: Vec<_> = (0..self.triangles.len()).collect();
        order.retain(|&triangle| self.is_left[triangle]);
        let origin = self.window.centres[0];
        let key = |&at: &usize| place(self.fit.points, origin, self.triangles[at].0);
        order.sort_by_cached_key(key);
        let mut pieces: Vec<Piece> = vec![0; self.triangles.len()];
        (0..).zip(&order).for_each(|(piece, &triangle)| pieces[triangle] = piece);
        let mut parts = Parts::default();
        for batch in order.chunks(EDGES_BETWEEN_STOPS) {
            if control.should_stop() || parts.links.len() > MOST_LINKS {
                return None;
            }
            for &triangle in batch {
                let (corners, sides) = self.triangles[triangle];
                let counts = [0, 1, 2].map(|at| {
                    let side = sides[at];
                    if !self.window.is_shared(side / 2) {
                        return FREE;
                    }
                    let [a, b, c] = [0, 1, 2].map(|step| corners[(at + step) % 3]);
                    let opposite = self.members[self.list(side ^ 1)].iter();
                    let fitting =
                        opposite.filter(|other| self.fit.pair([a, b], c, other.apex));
                    let before = parts.links.len();
                    parts.links.extend(fitting.map(|other| {
                        let (_, sides) = self.triangles[other.triangle as usize];
                        let at = usize::from(sides[1] == side ^ 1)
                            + 2 * usize::from(sides[2] == side ^ 1);
                        counter(pieces[other.triangle as usize], at)
                    }));
                    (parts.links.len() - before) as u32
                });
                parts.pieces.push((corners, counts));
            }
        }
        Some(parts)
    }
}

/// Most pieces are long and thin, and their neighbours lie nearly along the same line. So
/// going by that line's direction, then by its offset, keeps neighbours close in memory.
fn place(points: &PointSet, origin: PointId, triangle: Triangle) -> (i32, i64) {
    const DIRECTIONS_PER_RADIAN: f64 = 20.0;
    let by_length = |&one: &Edge, &other: &Edge| points.compare(one, other);
    let longest = Edge::sides_of(triangle).into_iter().max_by(by_length);
    let [a, b] = longest.expect("a triangle has sides").ends();
    let [x, y] = points.offset(a, b);
    let angle = (y / x).atan();
    let [across, up] = points.offset(origin, a);
    let offset = (up * x - across * y) / x.hypot(y).copysign(x);
    // The bits of a double order its size.
    let order = offset.abs().to_bits() as i64 * offset.signum() as i64;
    ((DIRECTIONS_PER_RADIAN * angle).floor() as i32, order)
}
