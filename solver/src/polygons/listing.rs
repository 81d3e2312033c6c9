//! Lists all pieces, those along a smooth wall in bulk.
//!
//! A corner's distance from a point or a line changes no faster than the way along the wall. So
//! one corner that passes a test by a margin speaks for those behind it. Margins are rough, and
//! therefore only let pieces in: whatever rounding does, none is missed.

use std::ops::Range;

use melt_geometry::{Edge, PointId, PointSet};

use super::frontier::{Farthest, Frontier};
use super::table::{STEPS_PER_PIECE, Table};
use crate::effort::{Effort, Step};
use crate::instance::rough_length;

/// Fewer corners are quicker to test one by one.
const SHORTEST_BULK: usize = 16;
/// The rest is for rounding, so that a piece too many is rare.
const USED_MARGIN: f64 = 0.9;
const STEPS_PER_GAP: usize = 5;

struct Wall<'a> {
    points: &'a PointSet,
    corners: &'a [PointId],
    /// From the first corner to each.
    ways: Vec<f64>,
}

impl<'a> Wall<'a> {
    fn new(points: &'a PointSet, corners: &'a [PointId]) -> Wall<'a> {
        let mut ways = vec![0.0];
        for (at, side) in corners.windows(2).enumerate() {
            ways.push(ways[at] + norm(points.offset(side[0], side[1])));
        }
        Wall { points, corners, ways }
    }

    fn offset(&self, from: usize, to: usize) -> [f64; 2] {
        self.points.offset(self.corners[from], self.corners[to])
    }

    /// Of the corner `far` from the line through the other two, on its left.
    fn height(&self, start: usize, end: usize, far: usize) -> f64 {
        let [u, v] = [end, far].map(|it| self.offset(start, it));
        (u[0] * v[1] - u[1] * v[0]) / norm(u)
    }

    /// The first of the `places`, and those that lie within its `margin`.
    fn bulk(&self, places: Range<usize>, margin: impl Fn() -> f64) -> Range<usize> {
        let first = places.start;
        if places.len() < SHORTEST_BULK {
            return first..first + 1;
        }
        Step::PIECE.spend(STEPS_PER_PIECE);
        let limit = self.ways[first] + USED_MARGIN * margin();
        first..first + self.ways[places].partition_point(|&way| way < limit).max(1)
    }

    /// Reaches the gaps from `far` on that are in the `runs` of the `apex` and turn left there. It
    /// bars those that it misses and that cannot close, so that no other apex tries them.
    fn join(
        &self,
        [start, apex, mut far]: [usize; 3],
        mut runs: &[Range<u32>],
        frontier: &mut Frontier,
        closes: &mut impl FnMut(usize) -> bool,
    ) {
        let mut steps = 0;
        loop {
            steps += STEPS_PER_GAP;
            let is_passed = |run: &Range<u32>| run.end as usize <= far;
            if runs.first().is_some_and(is_passed) {
                steps += STEPS_PER_GAP;
                runs = &runs[runs.partition_point(is_passed)..];
            }
            let Some(run) = runs.first() else { return Step::PIECE.spend(steps) };
            let [a, b, c] = [start, apex, far].map(|at| self.corners[at]);
            if far >= run.start as usize && self.points.turns_left(a, b, c) {
                let margin = || self.height(start, apex, far);
                frontier.reach(self.bulk(far..run.end as usize, margin));
            } else {
                frontier.bar_unless(far, &mut *closes);
            }
            far = frontier.gap_from((far + 1).max(run.start as usize));
        }
    }
}

fn norm([x, y]: [f64; 2]) -> f64 {
    (x * x + y * y).sqrt()
}

/// `closes` tells whether the corners at two places may have a diagonal. It is not asked about
/// all that are well longer than `forbidden`.
pub(super) fn table<'a>(
    points: &'a PointSet,
    corners: &'a [PointId],
    mut closes: impl FnMut(usize, usize) -> bool,
    forbidden: Edge,
    effort: &Effort,
) -> Table<'a> {
    let wall = Wall::new(points, corners);
    let threshold = rough_length(points, forbidden);
    let mut frontier = Frontier::new(corners.len());
    let mut farthest = Farthest::new(corners.len());
    Table::by_rows(points, corners, effort, |table, start| {
        let mut closes = |end| end == start + 1 || closes(start, end);
        frontier.restart(start);
        let [mut end, mut unreached, mut gap] = [start + 1; 3];
        while let Some(first) = frontier.reached_from(end) {
            Step::PIECE.spend(STEPS_PER_PIECE);
            if !closes(first) {
                end = first + 1;
                continue;
            }
            unreached = frontier.unreached_from(unreached.max(first));
            let margin = || norm(wall.offset(start, first)) - threshold;
            let mut apexes = wall.bulk(first..unreached, margin);
            end = apexes.end;
            table.add(start, apexes.clone());
            // Only an apex with a piece to the first gap or beyond can lead anywhere new.
            gap = frontier.gap_from(gap.max(first));
            while let Some(apex) = farthest.take_first_to(gap, &mut apexes) {
                wall.join(
                    [start, apex, gap],
                    table.runs(apex),
                    &mut frontier,
                    &mut closes,
                );
                gap = frontier.gap_from(gap);
            }
        }
        farthest.note(start, table.ends(start).next_back().unwrap_or(start));
    })
}

#[cfg(test)]
mod tests {
    use super::super::beam;
    use super::*;
    use crate::instance::Cutoff;

    /// Between two banks that are smooth up to the `noise`. Its first side is about `first_side`
    /// long.
    fn band(random: &mut fastrand::Rng, first_side: f64, noise: f64) -> PointSet {
        let (frequency, width) = (1.0 + 3.0 * random.f64(), 0.2 + random.f64());
        let mut bank = |height: f64| {
            Vec::from_iter((0..120).map(|at| {
                let x = (f64::from(at) + random.f64()) / 40.0;
                [x, height + 0.3 * libm::sin(frequency * x) + noise * random.f64()]
            }))
        };
        let mut rows = vec![[-first_side, 0.0]];
        rows.extend(bank(0.0).into_iter().chain(bank(width).into_iter().rev()));
        PointSet::from_f64(&rows).unwrap()
    }

    #[test]
    fn it_has_the_pieces_that_testing_each_finds_and_asks_about_far_fewer() {
        let (mut random, effort) = (fastrand::Rng::with_seed(1), Effort::unlimited());
        let mut questions = [0; 2];
        // The longest first side rounds the ways along all the others away.
        let noises = [0.0, 0.0, 1e-3, 1e-2].into_iter().cycle();
        for (first_side, noise) in [0.1, 1.0, 1e20].repeat(20).into_iter().zip(noises) {
            let points = band(&mut random, first_side, noise);
            let corners = Vec::from_iter(0..points.len() as PointId);
            let across = random.u32(1..100);
            let forbidden = Edge::new(across, 241 - across - random.u32(0..10));
            let is_long = Cutoff::UpTo(forbidden).long_pairs_by_length(&points);
            let closes = |asked: &mut usize, start: usize, end: usize| {
                *asked += 1;
                is_long(corners[start], corners[end])
            };
            let [few, all] = &mut questions;
            let listed =
                table(&points, &corners, |a, b| closes(few, a, b), forbidden, &effort);
            let tested =
                beam::table(&points, &corners, |a, b| closes(all, a, b), 1_000, &effort);
            assert!(listed.is_complete && tested.is_complete);
            for start in 0..corners.len() {
                assert_eq!(
                    listed.runs(start),
                    tested.runs(start),
                    "{first_side}, {start}"
                );
            }
        }
        assert!(4 * questions[0] < 3 * questions[1], "{questions:?}");
    }
}
