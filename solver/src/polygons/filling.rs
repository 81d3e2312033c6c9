//! Whether a polygon has a triangulation with only long diagonals.
//!
//! The usual dynamic program runs over only the *pieces* that can be filled: the
//! corners from a start to an end, closed by a long diagonal. Counter-clockwise triangles
//! that glue to the boundary always tile it, so it needs no test of visibility.
//!
//! Where corners see many others, the pieces are quadratically many. A beam then keeps
//! the nearest and the farthest of each start, and samples between them for when those come
//! to a dead end. That finds triangulations, but refutes nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use melt_data::Work;
use melt_geometry::{PointId, PointSet, Triangle};

use crate::effort::{Effort, Step};

/// The most pieces. The verifier allows a few more.
const MOST_PIECES: usize = 40_000_000;
/// With room for the list to grow.
const BYTES_PER_PIECE: usize = 24;
/// Queueing and measuring a piece takes about as long as trying this many triangles.
const STEPS_PER_PIECE: usize = 30;
const STEPS_PER_SQUARED_WIDTH: usize = 16;
/// Along a smooth wall, each start could fan out to thousands of corners. Beyond this mean,
/// starts go without fans until it is met again.
const PIECES_PER_WIDTH: usize = 6;
const STARTS_BETWEEN_STOPS: usize = 16;
const NO_APEX: u32 = u32::MAX;

pub(super) enum Filling {
    Found(Vec<Triangle>),
    Impossible,
    /// The largest piece has `span` sides, and has grown from the `ear` that starts at this
    /// corner.
    Unknown {
        ear: usize,
        span: usize,
    },
}

#[derive(Clone, Copy)]
struct Piece {
    end: u32,
    /// The corner opposite the closing diagonal.
    apex: u32,
}

/// The pieces of a chain of corners.
pub(super) struct Table<'a> {
    corners: &'a [PointId],
    pieces: Vec<Piece>,
    /// For each start, its range of `pieces`, by rising end.
    rows: Vec<Range<usize>>,
    /// Whether it has every piece.
    pub is_complete: bool,
}

/// Fills the counter-clockwise polygon, with a beam of this `width`. `allows` is asked
/// about the diagonals from one corner after the other.
pub(super) fn fill(
    points: &PointSet,
    corners: &[PointId],
    mut allows: impl FnMut(PointId, PointId) -> bool,
    width: usize,
    effort: &Effort,
) -> Filling {
    let last = corners.len() - 1;
    let closes = |start, end| end - start == last || allows(corners[start], corners[end]);
    let table = Table::new(points, corners, closes, width, effort);
    match table.read_off(0, last) {
        Some(triangles) => Filling::Found(triangles),
        None if table.is_complete => Filling::Impossible,
        None => table.largest_piece(),
    }
}

/// That of the beam which takes about so much `work` on so many corners.
pub(super) fn width_for(work: Work, corners: usize) -> usize {
    ((work.0 / Step::PIECE.times(STEPS_PER_SQUARED_WIDTH * corners).0).isqrt() as usize)
        .max(2)
}

impl<'a> Table<'a> {
    /// `closes` tells whether the corners at two places may have a diagonal.
    pub fn new(
        points: &PointSet,
        corners: &'a [PointId],
        mut closes: impl FnMut(usize, usize) -> bool,
        width: usize,
        effort: &Effort,
    ) -> Table<'a> {
        let last = corners.len() - 1;
        let most_pieces = effort.room_for(BYTES_PER_PIECE, MOST_PIECES);
        let (pieces, rows) = (Vec::new(), vec![0..0; last + 1]);
        let mut table = Table { corners, pieces, rows, is_complete: true };
        let mut apexes = vec![NO_APEX; last + 1];
        let mut reached = BinaryHeap::new();
        for start in (0..last).rev() {
            let first = table.pieces.len();
            if first > most_pieces
                || (start % STARTS_BETWEEN_STOPS == 0 && effort.should_stop())
            {
                return Table { is_complete: false, ..table };
            }
            let share = width.saturating_mul(PIECES_PER_WIDTH * (last - start));
            let may_fan = first <= share || start == 0;
            let stride = table.stride(start + 1, width);
            let is_sample = |end: usize| end & (stride - 1) == 0;
            let mut steps = 0;
            reached.push(Reverse(start + 1));
            while let Some(Reverse(end)) = reached.pop() {
                steps += STEPS_PER_PIECE;
                let apex = std::mem::replace(&mut apexes[end], NO_APEX);
                if end > start + 1 && !closes(start, end) {
                    continue;
                }
                if table.pieces.len() - first >= width && reached.len() >= width {
                    table.is_complete = false;
                    if is_sample(end) {
                        table.pieces.push(Piece { end: end as u32, apex });
                    }
                    continue;
                }
                table.pieces.push(Piece { end: end as u32, apex });
                if !may_fan && table.pieces.len() - first > width {
                    table.is_complete = false;
                    continue;
                }
                let row = &table.pieces[table.rows[end].clone()];
                let (nearest, others) = row.split_at(width.min(row.len()));
                let (dropped, farthest) =
                    others.split_at(others.len().saturating_sub(width));
                table.is_complete &= dropped.is_empty();
                steps += nearest.len() + farthest.len();
                let [a, b] = [corners[start], corners[end]];
                let between = if end == start + 1 { dropped } else { &[] };
                steps += between.len();
                let between = between.iter().filter(|it| is_sample(it.end as usize));
                for far in nearest
                    .iter()
                    .chain(between)
                    .chain(farthest)
                    .map(|it| it.end as usize)
                {
                    if apexes[far] == NO_APEX && points.turns_left(a, b, corners[far]) {
                        apexes[far] = end as u32;
                        reached.push(Reverse(far));
                    }
                }
            }
            table.rows[start] = first..table.pieces.len();
            Step::PIECE.spend(steps);
        }
        table
    }

    /// Those of the pieces from `start`, rising. The first is that of its side.
    pub fn ends(
        &self,
        start: usize,
    ) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.row(start as u32).iter().map(|piece| piece.end as usize)
    }

    /// The distance between `width` samples of a row. As a power of two, it picks the same ends
    /// from one row to the next.
    fn stride(&self, start: usize, width: usize) -> usize {
        let mut ends = self.ends(start).skip(1);
        let extent =
            ends.next().zip(ends.next_back()).map_or(0, |(low, high)| high - low);
        (extent / width).next_power_of_two()
    }

    fn row(&self, start: u32) -> &[Piece] {
        &self.pieces[self.rows[start as usize].clone()]
    }

    fn apex(&self, start: u32, end: u32) -> Option<u32> {
        let row = self.row(start);
        Some(row[row.binary_search_by_key(&end, |it| it.end).ok()?].apex)
    }

    /// Goes down from it to an ear, always into the larger part.
    fn largest_piece(&self) -> Filling {
        let starts = 0..self.corners.len() as u32;
        let pieces =
            starts.filter_map(|start| Some((start, self.row(start).last()?.end)));
        let (mut start, mut end) =
            pieces.max_by_key(|(start, end)| end - start).unwrap_or((0, 0));
        let span = (end - start) as usize;
        while end > start + 2
            && let Some(apex) = self.apex(start, end)
        {
            (start, end) =
                if apex - start > end - apex { (start, apex) } else { (apex, end) };
        }
        Filling::Unknown { ear: start as usize, span }
    }

    /// The triangles of a piece. Each has the diagonal that closes it from its last corner to
    /// its first, and comes before those within.
    pub fn read_off(&self, start: usize, end: usize) -> Option<Vec<Triangle>> {
        let mut triangles = Vec::new();
        let mut open = vec![(start as u32, end as u32)];
        while let Some((start, end)) = open.pop() {
            if end > start + 1 {
                let apex = self.apex(start, end)?;
                triangles.push([start, apex, end].map(|at| self.corners[at as usize]));
                open.extend([(start, apex), (apex, end)]);
            }
        }
        Some(triangles)
    }
}
