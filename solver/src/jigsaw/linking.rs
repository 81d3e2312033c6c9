//! Numbers the pieces that are left on their hinges, and links those that fit.

use std::ops::Range;

use melt_geometry::{Edge, PointId, PointSet, Triangle};

use super::assembly::{Assembly, thinnest_slots};
use super::hinges::{Flank, Hinges};
use super::star::Star;
use super::{Counter, FREE, Fit, Jigsaw, Piece, counter, owner, side_of};
use crate::Control;

/// Taking this many pieces at a time lets the memory fetch their flanks side by side.
const BATCH: usize = 256;
/// The most links in a jigsaw. Each takes 4 bytes, in each of two copies. The verifier
/// allows a few more.
const MOST_LINKS: usize = 120_000_000;

/// The flanks across each side of a piece, unless that side needs no neighbour.
type Across = [Option<Range<u32>>; 3];

impl Hinges {
    /// `None` if out of time or too large.
    pub fn link(
        mut self,
        centres: &[PointId],
        fit: Fit,
        control: &Control,
    ) -> Option<Jigsaw> {
        let has_time = || !control.should_stop();
        let numbers = self.sort_pieces(fit.points);
        let across = has_time().then(|| self.renumber_flanks(&numbers))?;
        let Hinges { triangles, flanks, .. } = self;
        let stars = has_time().then(|| Star::at_each(fit, centres, &triangles))?;
        let mut assembly = Assembly::new(triangles.len(), thinnest_slots(&stars));
        let mut fetched: Vec<Flank> = Vec::new();
        for (triangles, across) in triangles.chunks(BATCH).zip(across.chunks(BATCH)) {
            if !has_time() || assembly.links.len() > MOST_LINKS {
                return None;
            }
            fetched.clear();
            for range in across.as_flattened().iter().flatten() {
                fetched
                    .extend_from_slice(&flanks[range.start as usize..range.end as usize]);
            }
            let mut unread = &fetched[..];
            for (&[a, b, c], across) in triangles.iter().zip(across) {
                let turns = [[a, b, c], [b, c, a], [c, a, b]];
                let mut counts = [FREE; 3];
                for (side, range) in across.iter().enumerate() {
                    let Some(range) = range else { continue };
                    let opposite;
                    (opposite, unread) = unread.split_at(range.len());
                    counts[side] =
                        add_links(fit, turns[side], opposite, &mut assembly.links);
                }
                assembly.end_piece(counts);
            }
        }
        Some(assembly.finish(triangles, stars))
    }

    /// Keeps the triangles that are left, by their [`place`]. Returns their new numbers.
    fn sort_pieces(&mut self, points: &PointSet) -> Vec<Piece> {
        let origin = points.ids()[0];
        let all = (0..).zip(&self.triangles);
        let left = all.filter(|&(piece, _)| !self.gone.contains(piece));
        let mut order: Vec<_> =
            left.map(|(piece, &it)| (place(points, origin, it), piece)).collect();
        order.sort_unstable_by_key(|&(place, _)| place);
        let mut numbers = vec![0; self.triangles.len()];
        (0..).zip(&order).for_each(|(new, &(_, old))| numbers[old as usize] = new);
        self.triangles =
            order.iter().map(|&(_, old)| self.triangles[old as usize]).collect();
        numbers
    }

    /// Keeps the flanks that are left, and tells each piece where to find them.
    fn renumber_flanks(&mut self, numbers: &[Piece]) -> Vec<Across> {
        let mut across = vec![Across::default(); self.triangles.len()];
        for mut hinge in std::mem::take(&mut self.hinges) {
            hinge.drop_gone(&mut self.flanks, &self.gone);
            let [left, right] = hinge.sides();
            for (own, opposite) in [(left.clone(), right.clone()), (right, left)] {
                for flank in &mut self.flanks[own] {
                    let piece = numbers[owner(flank.counter) as usize];
                    let side = side_of(flank.counter);
                    flank.counter = counter(piece, side);
                    across[piece as usize][side] =
                        Some(opposite.start as u32..opposite.end as u32);
                }
            }
        }
        across
    }
}

/// Links a triangle to those across its first side that fit, and returns their number.
#[inline(always)]
fn add_links(
    fit: Fit,
    [a, b, c]: Triangle,
    opposite: &[Flank],
    links: &mut Vec<Counter>,
) -> u32 {
    let fits = fit.pairs([a, b]);
    let start = links.len();
    links.resize(start + opposite.len(), 0);
    let mut count = 0;
    for flank in opposite {
        links[start + count] = flank.counter;
        count += usize::from(fits(c, flank.apex));
    }
    links.truncate(start + count);
    count as u32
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
