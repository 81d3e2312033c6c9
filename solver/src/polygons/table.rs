//! The table of the dynamic program on a chain of corners.
//!
//! It holds only the *pieces* that can be filled: the corners from a start to an end, closed by
//! a long diagonal. Counter-clockwise triangles that glue to the boundary always tile it, so it
//! needs no test of visibility.

use std::ops::Range;

use melt_geometry::{PointId, PointSet, Triangle};

use crate::effort::{Effort, Step};

/// The verifier allows a few more.
const MOST_RUNS: usize = 40_000_000;
/// With room for the list to grow.
const BYTES_PER_RUN: usize = 24;
/// Queueing and measuring a piece takes about as long as trying this many triangles.
pub(super) const STEPS_PER_PIECE: usize = 30;
const STARTS_BETWEEN_STOPS: usize = 16;
/// The work is released in so many stages, so that a table which cannot finish gives up early.
const STAGES: usize = 10;

pub(super) struct Table<'a> {
    points: &'a PointSet,
    corners: &'a [PointId],
    /// Consecutive ends of one start's pieces. Along a smooth wall, a run has thousands.
    runs: Vec<Range<u32>>,
    /// For each start, its range of `runs`, which rise.
    rows: Vec<Range<usize>>,
    /// Whether it has every piece.
    pub is_complete: bool,
}

impl<'a> Table<'a> {
    /// Has `add_row` add the pieces of each start, from the last to the first.
    pub fn by_rows(
        points: &'a PointSet,
        corners: &'a [PointId],
        effort: &Effort,
        mut add_row: impl FnMut(&mut Table, usize),
    ) -> Table<'a> {
        let most_runs = effort.room_for(BYTES_PER_RUN, MOST_RUNS);
        let (runs, rows) = (Vec::new(), vec![0..0; corners.len()]);
        let mut table = Table { points, corners, runs, rows, is_complete: true };
        let paced: [_; STAGES] =
            std::array::from_fn(|stage| effort.share(1.0 - stage as f64 / STAGES as f64));
        for start in (0..corners.len() - 1).rev() {
            let (first, effort) =
                (table.runs.len(), &paced[start * STAGES / corners.len()]);
            if first > most_runs
                || (start % STARTS_BETWEEN_STOPS == 0 && effort.should_stop())
            {
                return Table { is_complete: false, ..table };
            }
            table.rows[start] = first..first;
            add_row(&mut table, start);
        }
        table
    }

    /// They lie beyond those that the latest row has.
    pub fn add(&mut self, start: usize, ends: Range<usize>) {
        let (row, ends) = (&mut self.rows[start], ends.start as u32..ends.end as u32);
        match self.runs[row.start..].last_mut() {
            Some(run) if run.end == ends.start => run.end = ends.end,
            _ => self.runs.push(ends),
        }
        row.end = self.runs.len();
    }

    pub fn runs(&self, start: usize) -> &[Range<u32>] {
        &self.runs[self.rows[start].clone()]
    }

    /// Those of the pieces from `start`, rising. The first is that of its side.
    pub fn ends(&self, start: usize) -> impl DoubleEndedIterator<Item = usize> {
        self.runs(start).iter().cloned().flatten().map(|end| end as usize)
    }

    pub fn has(&self, start: usize, end: usize) -> bool {
        let (runs, end) = (self.runs(start), end as u32);
        runs.get(runs.partition_point(|run| run.end <= end))
            .is_some_and(|it| it.start <= end)
    }

    /// The corner opposite the diagonal that closes a piece.
    pub fn apex(&self, start: usize, end: usize) -> Option<usize> {
        let runs = self.runs(start);
        let runs = &runs[..runs.partition_point(|run| run.start < end as u32)];
        let inner =
            runs.iter().flat_map(|it| it.start as usize..end.min(it.end as usize));
        // From both sides, the search takes no longer than the smaller part is large.
        inner.clone().zip(inner.rev()).flat_map(<[usize; 2]>::from).find(|&apex| {
            let [a, b, c] = [start, apex, end].map(|at| self.corners[at]);
            Step::PIECE.spend(4);
            self.has(apex, end) && self.points.turns_left(a, b, c)
        })
    }

    /// The triangles of a piece. Each has the diagonal that closes it from its last corner to
    /// its first, and comes before those within.
    pub fn read_off(&self, start: usize, end: usize) -> Option<Vec<Triangle>> {
        let mut triangles = Vec::new();
        let mut open = vec![(start, end)];
        while let Some((start, end)) = open.pop() {
            if end > start + 1 {
                let apex = self.apex(start, end)?;
                triangles.push([start, apex, end].map(|at| self.corners[at]));
                open.extend([(start, apex), (apex, end)]);
            }
        }
        Some(triangles)
    }
}
