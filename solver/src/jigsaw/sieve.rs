//! Drops the triangles of a window that fit no neighbour on some side.
//!
//! That is most of them, so the pairs that fit are only listed afterwards.

use std::ops::Range;

use melt_geometry::{Edge, PointId, PointSet, Triangle};

use super::agenda::Agenda;
use super::assembly::Parts;
use super::{FREE, Fit, counter};
use crate::Control;
use crate::window::{Corner, Side, Window, reverse, sides_of};

const STEPS_BETWEEN_STOPS: usize = 1 << 12;
/// The most links in a jigsaw. Each takes 4 bytes, in each of a few copies.
const MOST_LINKS: usize = 60_000_000;

pub(super) struct Sieve<'a> {
    window: &'a Window,
    fit: Fit<'a>,
    /// For each side by its number, its start and end in `apexes`.
    lists: Vec<[u32; 2]>,
    /// The third corners of the triangles that are left.
    apexes: Vec<PointId>,
    agenda: Agenda<Side>,
}

impl<'a> Sieve<'a> {
    pub fn new(window: &'a Window, fit: Fit<'a>) -> Sieve<'a> {
        let corners = &window.corners;
        let mut lists = vec![[0; 2]; 2 * corners.edge_numbers()];
        let mut apexes = Vec::new();
        let mut agenda = Agenda::closed(corners.edge_numbers());
        for edge in window.edges_left() {
            for side in [edge, reverse(edge)] {
                let start = apexes.len() as u32;
                apexes.extend(window.apexes_left(side).map(|apex| corners.id(apex)));
                lists[corners.side_number(side)] = [start, apexes.len() as u32];
            }
            if !window.is_boundary(edge) {
                agenda.admit(corners.edge_number(edge), edge);
            }
        }
        Sieve { window, fit, lists, apexes, agenda }
    }

    /// The pieces that are left, and their links. `None` if out of time or too large.
    pub fn run(mut self, control: &Control) -> Option<Parts> {
        for step in 0.. {
            let Some(edge) = self.agenda.next() else { break };
            if step % STEPS_BETWEEN_STOPS == 0 && control.should_stop() {
                return None;
            }
            self.sift(edge);
            self.sift(reverse(edge));
            self.agenda.finish(self.window.corners.edge_number(edge));
        }
        self.link(control)
    }

    #[inline(always)]
    fn list(&self, side: Side) -> Range<usize> {
        let [start, end] = self.lists[self.window.corners.side_number(side)];
        start as usize..end as usize
    }

    /// Drops the triangles on `side` that fit none opposite. Those were no support to
    /// any opposite, so one look at each side is enough.
    #[inline(always)]
    fn sift(&mut self, side @ [a, b]: Side) {
        let corners = &self.window.corners;
        let ends = corners.ids_of(side);
        let opposite = self.list(reverse(side));
        let fits = self.fit.pairs(ends);
        let mut kept = self.list(side).start;
        for at in self.list(side) {
            let apex = self.apexes[at];
            if self.apexes[opposite.clone()].iter().any(|&it| fits(apex, it)) {
                self.apexes[kept] = apex;
                kept += 1;
            } else {
                self.strike([b, corners.of(apex)], ends[0]);
                self.strike([corners.of(apex), a], ends[1]);
            }
        }
        self.lists[corners.side_number(side)][1] = kept as u32;
    }

    /// Takes a triangle off the list of one side.
    #[inline(always)]
    fn strike(&mut self, side: Side, apex: PointId) {
        let corners = &self.window.corners;
        if corners.is_open(side) {
            return;
        }
        let at = self.find(side, apex);
        let [_, end] = &mut self.lists[corners.side_number(side)];
        *end -= 1;
        self.apexes[at] = self.apexes[*end as usize];
        self.agenda.wake(corners.edge_number(side), side);
    }

    #[inline(always)]
    fn find(&self, side: Side, apex: PointId) -> usize {
        let found = self.list(side).find(|&at| self.apexes[at] == apex);
        found.expect("a triangle is listed on all its sides or on none")
    }

    fn triangles_left(&self) -> Vec<[Corner; 3]> {
        let corners = &self.window.corners;
        let mut triangles = Vec::new();
        for edge @ [a, b] in corners.edges() {
            let apexes = self.apexes[self.list(edge)].iter().map(|&id| corners.of(id));
            triangles.extend(apexes.filter(|&c| a < c).map(|c| [a, b, c]));
        }
        triangles
    }

    fn link(&self, control: &Control) -> Option<Parts> {
        let corners = &self.window.corners;
        let mut triangles = self.triangles_left();
        let origin = corners.id(0);
        triangles
            .sort_by_cached_key(|&it| place(self.fit.points, origin, corners.ids_of(it)));
        let is_shared = |side| !corners.is_open(side) && !self.window.is_boundary(side);
        let mut counters = vec![0; self.apexes.len()];
        for (piece, &triangle) in (0..).zip(&triangles) {
            for (at, side) in sides_of(triangle).into_iter().enumerate() {
                if !corners.is_open(side) {
                    let apex = corners.id(triangle[(at + 2) % 3]);
                    counters[self.find(side, apex)] = counter(piece, at);
                }
            }
        }
        let mut parts = Parts::default();
        for batch in triangles.chunks(STEPS_BETWEEN_STOPS) {
            if control.should_stop() || parts.links.len() > MOST_LINKS {
                return None;
            }
            for &triangle in batch {
                let ids = corners.ids_of(triangle);
                let mut counts = [FREE; 3];
                for (at, side) in sides_of(triangle).into_iter().enumerate() {
                    if is_shared(side) {
                        let [a, b, c] = [0, 1, 2].map(|step| ids[(at + step) % 3]);
                        let fits = self.fit.pairs([a, b]);
                        let opposite = self.list(reverse(side));
                        let fitting = opposite.filter(|&it| fits(c, self.apexes[it]));
                        let before = parts.links.len();
                        parts.links.extend(fitting.map(|it| counters[it]));
                        counts[at] = (parts.links.len() - before) as u32;
                    }
                }
                parts.pieces.push((ids, counts));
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
