//! Finds the few triangles that are worth storing, in one pass over the corners.
//!
//! ```text
//!            c               A triangle's *base* joins its first corner and its last. The
//!         /     \            neighbour across the base ab has the same base, or one that
//!      a --------- b         reaches further, as ad does. So if the edges are taken by
//!         \          \       their first corner, and then from the last backwards, that
//!            ---------- d    neighbour's fate is known when abc comes up.
//! ```
//!
//! Going from left to right, nearly all neighbours with the same base could be flipped.
//! So few triangles are kept, and the others are never stored.

use std::ops::Range;

use melt_geometry::{PointId, PointSet, Star};

use super::hinges::{Flank, Hinge, Hinges, sift_flanks};
use super::{Candidate, Counter, Minimality, counter, owner};
use crate::effort::{Effort, Step};
use crate::instance::Cutoff;
use crate::window::{Corner, Corners, STAR_STEPS_PER_POINT, Window};

/// The counter of a triangle that is not a candidate yet.
const NEW: Counter = Counter::MAX;
const END: u32 = u32::MAX;

/// A side of an edge to a later corner: twice that corner, plus one for the right.
pub(super) type Key = u32;

fn key(later: Corner, side: usize) -> Key {
    2 * later + side as Key
}

/// The edges from some centres, its rows, to some later corners, its columns.
pub(super) struct Sweep<'a> {
    corners: &'a Corners,
    minimality: Minimality<'a>,
    /// For each corner on the hull, the next one.
    hull: Vec<Option<Corner>>,
    rows: Range<Corner>,
    columns: Range<Corner>,
    /// The number of its first candidate. Earlier ones are those of other sweeps.
    first: Candidate,
    /// For each row, the candidates of earlier centres on its edges.
    waiting: Vec<Vec<(Key, Flank)>>,
    /// The flanks at the centre at hand, in one chain for each key.
    heads: Vec<u32>,
    chained: Vec<(Flank, u32)>,
    sides: [Vec<Flank>; 2],
    found: Swept,
}

/// A candidate on an edge at a centre.
#[derive(Clone, Copy)]
pub(super) struct Posted {
    pub centre: Corner,
    pub key: Key,
    pub flank: Flank,
}

#[derive(Default)]
pub(super) struct Swept {
    /// Here `gone` counts from the sweep's own first candidate.
    pub hinges: Hinges,
    /// The candidates of other sweeps that have no support here.
    pub others_gone: Vec<Candidate>,
    /// Its candidates on the edges of earlier columns, and on those of later rows.
    pub posted: Vec<Posted>,
}

impl Posted {
    /// The triangle of `centre` and two later corners, counter-clockwise, on its base.
    #[inline(always)]
    pub fn triangle(corners: &Corners, centre: Corner, b: Corner, c: Corner) -> Posted {
        let flank = Flank { apex: corners.id(b.min(c)), counter: NEW };
        Posted { centre, key: key(b.max(c), usize::from(b < c)), flank }
    }

    pub fn later(self) -> Corner {
        self.key / 2
    }
}

/// Shows `found` the triangles whose first corner is `centre`, and whose edges are long by
/// `cutoff`. `None` if its star is larger than `budget`.
#[inline(always)]
pub(super) fn triangles_from(
    centre: Corner,
    corners: &Corners,
    points: &PointSet,
    cutoff: Cutoff,
    budget: usize,
    mut found: impl FnMut(Posted),
) -> Option<()> {
    let is_long = cutoff.long_pairs(points);
    let (a, later) = (corners.id(centre), &corners.centres()[centre as usize..]);
    let star = Star::within(points, a, later, budget)?;
    Step::STAR.spend(STAR_STEPS_PER_POINT * later.len() + star.size());
    star.for_each_triangle(|b, c| {
        if is_long(a, b) && is_long(b, c) && is_long(c, a) {
            found(Posted::triangle(corners, centre, corners.of(b), corners.of(c)));
        }
    });
    Some(())
}

impl Hinges {
    /// From the triangles that are left in a window. `None` if out of work.
    pub fn of_window(
        window: &Window,
        minimality: Minimality,
        effort: &Effort,
    ) -> Option<Hinges> {
        let mut sweep = Sweep::of_all_edges(&window.corners, minimality);
        for centre in 0..window.centres().len() as Corner {
            if effort.should_stop() {
                return None;
            }
            for [_, b, c] in window.triangles_left_from(centre) {
                sweep.offer(Posted::triangle(&window.corners, centre, b, c));
            }
            sweep.pass(centre);
        }
        Some(sweep.found.hinges)
    }

    /// From all triangles whose edges are long by `cutoff`. `None` if out of work, if more
    /// than `budget` must be stored, or if it `gives_way` at some centre.
    pub fn of_all(
        corners: &Corners,
        minimality: Minimality,
        cutoff: Cutoff,
        budget: usize,
        gives_way: &dyn Fn(Corner) -> bool,
        effort: &Effort,
    ) -> Option<Hinges> {
        let mut sweep = Sweep::of_all_edges(corners, minimality);
        for centre in 0..corners.len() as Corner {
            let is_too_large = sweep.found.hinges.triangles.len() > budget;
            if effort.should_stop() || is_too_large || gives_way(centre) {
                return None;
            }
            let offer = |triangle| sweep.offer(triangle);
            triangles_from(centre, corners, minimality.points, cutoff, budget, offer)?;
            sweep.pass(centre);
        }
        Some(sweep.found.hinges)
    }
}

impl<'a> Sweep<'a> {
    fn of_all_edges(corners: &'a Corners, minimality: Minimality<'a>) -> Sweep<'a> {
        let ends = [corners.centres().len(), corners.len()];
        Sweep::new(corners, minimality, ends.map(|end| 0..end as Corner), 0)
    }

    pub fn new(
        corners: &'a Corners,
        minimality: Minimality<'a>,
        [rows, columns]: [Range<Corner>; 2],
        first: Candidate,
    ) -> Sweep<'a> {
        let mut hull = vec![None; corners.len()];
        for [from, to] in minimality.points.hull_sides() {
            hull[corners.of(from) as usize] = Some(corners.of(to));
        }
        Sweep {
            corners,
            minimality,
            hull,
            waiting: vec![Vec::new(); rows.len()],
            heads: vec![END; 2 * columns.len()],
            rows,
            columns,
            first,
            chained: Vec::new(),
            sides: Default::default(),
            found: Swept::default(),
        }
    }

    pub fn finish(self) -> Swept {
        self.found
    }

    /// Takes a triangle of the next centre.
    #[inline(always)]
    pub fn offer(&mut self, triangle: Posted) {
        self.chain(triangle.key, triangle.flank);
    }

    /// Keeps a candidate for the turn of its centre.
    #[inline(always)]
    pub fn receive(&mut self, Posted { centre, key, flank }: Posted) {
        self.waiting[(centre - self.rows.start) as usize].push((key, flank));
    }

    #[inline(always)]
    fn head(&mut self, key: Key) -> &mut u32 {
        &mut self.heads[(key - 2 * self.columns.start) as usize]
    }

    #[inline(always)]
    fn chain(&mut self, key: Key, flank: Flank) {
        let place = self.chained.len() as u32;
        let before = std::mem::replace(self.head(key), place);
        self.chained.push((flank, before));
    }

    /// Goes through the edges from `centre` to later corners.
    pub fn pass(&mut self, centre: Corner) {
        let row = (centre - self.rows.start) as usize;
        for (key, flank) in std::mem::take(&mut self.waiting[row]) {
            let own = owner(flank.counter).checked_sub(self.first);
            if !own.is_some_and(|own| self.found.hinges.gone.contains(own)) {
                self.chain(key, flank);
            }
        }
        let Hinges { gone, triangles, .. } = &mut self.found.hinges;
        gone.make_room(triangles.len() + self.chained.len());
        let columns = self.columns.start.max(centre + 1)..self.columns.end;
        let mut sides = std::mem::take(&mut self.sides);
        for later in columns.clone().rev() {
            for (side, flanks) in sides.iter_mut().enumerate() {
                flanks.clear();
                let mut next = std::mem::replace(self.head(key(later, side)), END);
                while let Some(&(flank, after)) = self.chained.get(next as usize) {
                    flanks.push(flank);
                    next = after;
                }
            }
            self.settle([centre, later], &mut sides);
        }
        self.sides = sides;
        Step::OFFER.spend(self.chained.len() + columns.len() / 4);
        self.chained.clear();
    }

    /// Keeps those of an edge's flanks that have a neighbour, or need none.
    #[inline(always)]
    fn settle(&mut self, edge @ [a, b]: [Corner; 2], sides: &mut [Vec<Flank>; 2]) {
        let ends = self.corners.ids_of(edge);
        let is_required = self.hull[a as usize] == Some(b)
            || self.hull[b as usize] == Some(a)
            || self.minimality.points.domain().is_segment(ends.into());
        let sizes = match is_required {
            true => sides.each_ref().map(Vec::len),
            false => {
                sift_flanks(self.minimality, ends, sides.each_mut().map(|it| &mut it[..]))
            }
        };
        let start = self.found.hinges.flanks.len() as u32;
        for (side, flanks) in sides.iter_mut().enumerate() {
            let (kept, lone) = flanks.split_at_mut(sizes[side]);
            for flank in lone.iter().filter(|it| it.counter != NEW) {
                match owner(flank.counter).checked_sub(self.first) {
                    Some(own) => self.found.hinges.gone.insert(own),
                    None => self.found.others_gone.push(owner(flank.counter)),
                }
            }
            for flank in kept.iter_mut().filter(|it| it.counter == NEW) {
                flank.counter = self.add_candidate(edge, side, flank.apex);
            }
            if !is_required {
                self.found.hinges.flanks.extend_from_slice(kept);
            }
        }
        if !is_required && sizes[0] > 0 {
            let sizes = sizes.map(|size| size as u32);
            self.found.hinges.hinges.push(Hinge { ends, start, sizes });
        }
    }

    /// Lists a triangle on its other two sides. Returns the counter of its base.
    fn add_candidate(
        &mut self,
        base: [Corner; 2],
        side: usize,
        apex: PointId,
    ) -> Counter {
        let candidate = self.first + self.found.hinges.triangles.len() as Candidate;
        let [first, last] = self.corners.ids_of(base);
        let middle = self.corners.of(apex);
        let (triangle, [from_first, to_last]) = match side {
            0 => ([first, last, apex], [2, 1]),
            _ => ([last, first, apex], [1, 2]),
        };
        self.found.hinges.triangles.push(triangle);
        let flank = Flank { apex: last, counter: counter(candidate, from_first) };
        let posted = Posted { centre: base[0], key: key(middle, 1 - side), flank };
        match self.columns.contains(&middle) {
            true => self.offer(posted),
            false => self.found.posted.push(posted),
        }
        let flank = Flank { apex: first, counter: counter(candidate, to_last) };
        let posted = Posted { centre: middle, key: key(base[1], 1 - side), flank };
        if self.rows.contains(&middle) {
            self.receive(posted);
        } else if self.corners.is_centre(middle) {
            self.found.posted.push(posted);
        }
        counter(candidate, 0)
    }
}
