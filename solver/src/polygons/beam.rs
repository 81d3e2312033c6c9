//! Lists some of the pieces, where they are quadratically many.
//!
//! It keeps the nearest and the farthest of each start, and samples between them for when those
//! come to a dead end. That finds triangulations, but refutes nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use melt_data::Work;
use melt_geometry::{PointId, PointSet};

use super::table::{STEPS_PER_PIECE, Table};
use crate::effort::{Effort, Step};

const STEPS_PER_SQUARED_WIDTH: usize = 16;
/// Along a smooth wall, each start could fan out to thousands of corners. Beyond this mean,
/// starts go without fans until it is met again.
const PIECES_PER_WIDTH: usize = 6;

/// That of the beam which takes about so much `work` on so many corners.
pub(super) fn width_for(work: Work, corners: usize) -> usize {
    ((work.0 / Step::PIECE.times(STEPS_PER_SQUARED_WIDTH * corners).0).isqrt() as usize)
        .max(2)
}

/// `closes` tells whether the corners at two places may have a diagonal.
pub(super) fn table<'a>(
    points: &'a PointSet,
    corners: &'a [PointId],
    mut closes: impl FnMut(usize, usize) -> bool,
    width: usize,
    effort: &Effort,
) -> Table<'a> {
    let last = corners.len() - 1;
    let mut reached_from = vec![usize::MAX; last + 1];
    let mut reached = BinaryHeap::new();
    let (mut pieces, mut all_pieces) = (vec![0; last + 1], 0);
    Table::by_rows(points, corners, effort, |table, start| {
        let may_fan =
            all_pieces <= width * PIECES_PER_WIDTH * (last - start) || start == 0;
        let stride = stride(table, start + 1, width);
        let is_sample = |end: &usize| end & (stride - 1) == 0;
        let mut steps = 0;
        reached.push(Reverse(start + 1));
        while let Some(Reverse(end)) = reached.pop() {
            steps += STEPS_PER_PIECE;
            if end > start + 1 && !closes(start, end) {
                continue;
            }
            let is_between = pieces[start] >= width && reached.len() >= width;
            if !is_between || is_sample(&end) {
                table.add(start, end..end + 1);
                pieces[start] += 1;
            }
            if is_between || !may_fan && pieces[start] > width {
                table.is_complete = false;
                continue;
            }
            let [a, b] = [corners[start], corners[end]];
            let mut join = |far: usize| {
                if reached_from[far] != start && points.turns_left(a, b, corners[far]) {
                    reached_from[far] = start;
                    reached.push(Reverse(far));
                }
            };
            steps += pieces[end].min(2 * width);
            if pieces[end] <= 2 * width {
                table.ends(end).for_each(join);
                continue;
            }
            table.is_complete = false;
            table.ends(end).take(width).for_each(&mut join);
            table.ends(end).rev().take(width).for_each(&mut join);
            if end == start + 1 {
                table.ends(end).filter(is_sample).for_each(join);
                steps += pieces[end];
            }
        }
        all_pieces += pieces[start];
        Step::PIECE.spend(steps);
    })
}

/// The distance between `width` samples of a row. As a power of two, it picks the same ends
/// from one row to the next.
fn stride(table: &Table, start: usize, width: usize) -> usize {
    let mut ends = table.ends(start);
    let extent = ends.nth(1).zip(ends.next_back()).map_or(0, |(low, high)| high - low);
    (extent / width).next_power_of_two()
}
