//! Whether a polygon has a triangulation with only long diagonals.
//!
//! The usual dynamic program runs over only the *pieces* that can be filled: the
//! corners from a start to an end, closed by a long diagonal. Counter-clockwise triangles
//! that glue to the boundary always tile it, so it needs no test of visibility.
//!
//! Where corners see many others, the pieces are quadratically many. A beam then keeps
//! the nearest and the farthest of each start, which finds triangulations but refutes
//! nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use melt_geometry::{PointId, PointSet, Triangle};

use crate::effort::{Effort, Step};

/// The most pieces. The verifier allows a few more.
const MOST_PIECES: usize = 40_000_000;
/// With room for the list to grow.
const BYTES_PER_PIECE: usize = 24;
/// Queueing and measuring a piece takes about as long as trying this many triangles.
const STEPS_PER_PIECE: usize = 30;
const STARTS_BETWEEN_STOPS: usize = 16;
const NO_APEX: u32 = u32::MAX;

pub(super) enum Filling {
    Found(Vec<Triangle>),
    Impossible,
    /// The largest piece has grown from the ear that starts at this corner.
    Unknown {
        ear: usize,
    },
}

#[derive(Clone, Copy)]
struct Piece {
    end: u32,
    /// The corner opposite the closing diagonal.
    apex: u32,
}

struct Table<'a> {
    corners: &'a [PointId],
    pieces: Vec<Piece>,
    /// For each start, its range of `pieces`, by rising end.
    rows: Vec<Range<usize>>,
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
    let most_pieces = effort.room_for(BYTES_PER_PIECE, MOST_PIECES);
    let mut table = Table { corners, pieces: Vec::new(), rows: vec![0..0; last + 1] };
    let mut apexes = vec![NO_APEX; last + 1];
    let mut reached = BinaryHeap::new();
    let mut is_complete = true;
    for start in (0..last).rev() {
        let first = table.pieces.len();
        if first > most_pieces
            || (start % STARTS_BETWEEN_STOPS == 0 && effort.should_stop())
        {
            return Filling::Unknown { ear: table.deepest_ear() };
        }
        let mut steps = 0;
        reached.push(Reverse(start + 1));
        while let Some(Reverse(end)) = reached.pop() {
            steps += STEPS_PER_PIECE;
            let apex = std::mem::replace(&mut apexes[end], NO_APEX);
            let [a, b] = [corners[start], corners[end]];
            if end > start + 1 && end - start < last && !allows(a, b) {
                continue;
            }
            if table.pieces.len() - first >= width && reached.len() >= width {
                is_complete = false;
                continue;
            }
            table.pieces.push(Piece { end: end as u32, apex });
            let row = &table.pieces[table.rows[end].clone()];
            let (nearest, others) = row.split_at(width.min(row.len()));
            let (dropped, farthest) = others.split_at(others.len().saturating_sub(width));
            is_complete &= dropped.is_empty();
            steps += nearest.len() + farthest.len();
            for far in nearest.iter().chain(farthest).map(|piece| piece.end as usize) {
                if apexes[far] == NO_APEX && points.turns_left(a, b, corners[far]) {
                    apexes[far] = end as u32;
                    reached.push(Reverse(far));
                }
            }
        }
        table.rows[start] = first..table.pieces.len();
        Step::PIECE.spend(steps);
    }
    match table.read_off() {
        Some(triangles) => Filling::Found(triangles),
        None if is_complete => Filling::Impossible,
        None => Filling::Unknown { ear: table.deepest_ear() },
    }
}

impl Table<'_> {
    fn row(&self, start: u32) -> &[Piece] {
        &self.pieces[self.rows[start as usize].clone()]
    }

    fn apex(&self, start: u32, end: u32) -> Option<u32> {
        let row = self.row(start);
        Some(row[row.binary_search_by_key(&end, |it| it.end).ok()?].apex)
    }

    /// Goes down from the largest piece, always into the larger part.
    fn deepest_ear(&self) -> usize {
        let starts = 0..self.corners.len() as u32;
        let pieces =
            starts.filter_map(|start| Some((start, self.row(start).last()?.end)));
        let (mut start, mut end) =
            pieces.max_by_key(|(start, end)| end - start).unwrap_or((0, 0));
        while end > start + 2
            && let Some(apex) = self.apex(start, end)
        {
            (start, end) =
                if apex - start > end - apex { (start, apex) } else { (apex, end) };
        }
        start as usize
    }

    fn read_off(&self) -> Option<Vec<Triangle>> {
        let mut triangles = Vec::new();
        let mut open = vec![(0, self.corners.len() as u32 - 1)];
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
