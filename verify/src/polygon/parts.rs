//! The dynamic program for simple polygons.
//!
//! Every triangulation of a face joins its corners into counter-clockwise triangles. The
//! program asks no more of them than that, so it overlooks none. Dropping the diagonals
//! that are no edges changes no verdict, but spares it the parts that overlap themselves.

use std::ops::Range;

use melt_geometry::{Edge, PointId};
use memchr::memchr;

use crate::facts::Facts;
use crate::fault::{Check, Fault, require};
use crate::memory;

/// The format's limit.
const MOST_RUNS: usize = 64_000_000;

/// What is known of a part from the corner at hand. Bytes are searched many at a time.
const OPEN: u8 = 0;
const FILLABLE: u8 = 1;
const UNFILLABLE: u8 = 2;

/// A segment bounds faces, so it lies inside none.
pub(super) fn may_be_diagonal(facts: &Facts, a: PointId, b: PointId) -> bool {
    let edge = Edge::new(a, b);
    !facts.is_short(edge) && !facts.domain.is_segment(edge)
}

/// Calls `found(i, j)` for each part of a chain of `corners` that can be filled, whatever the
/// distance of its ends. It drops diagonals until the corners have seen `most_seen` points.
pub(super) fn list(
    facts: &Facts,
    corners: &[PointId],
    most_seen: usize,
    found: impl Fn(usize, usize) -> Check,
    after_corner: impl Fn() -> Check,
) -> Check {
    // For each corner i, the runs of later j for which the polygon from i to j can be filled.
    let mut runs: Vec<Range<u32>> = Vec::new();
    let mut lists = vec![0..0; corners.len()];
    let mut marks = vec![OPEN; corners.len()];
    let mut sight = Sight { facts, from: Vec::new(), latest: None, left: most_seen };
    for i in (0..corners.len() - 1).rev() {
        let (start, looks) = (runs.len(), sight.left > 0);
        marks[i + 1] = FILLABLE;
        // Only the corners before `end` are marked, and none from k up to `open` is open.
        let (mut k, mut open, mut end) = (i, i + 2, i + 2);
        while let Some(next) = first(&marks, FILLABLE, k + 1..end) {
            k = next;
            match runs[start..].last_mut() {
                Some(run) if run.end == k as u32 => run.end += 1,
                _ => memory::push(&mut runs, k as u32..k as u32 + 1)?,
            }
            open = first(&marks, OPEN, open.max(k + 1)..end).unwrap_or(end);
            let later = runs[lists[k].clone()].iter().rev();
            for run in later.take_while(|run| run.end as usize > open) {
                let mut rest = open.max(run.start as usize)..run.end as usize;
                while let Some(j) = first(&marks, OPEN, rest.clone()) {
                    rest.start = j + 1;
                    let [a, apex, b] = [i, k, j].map(|at| corners[at]);
                    if facts.points.turns_left(a, apex, b) {
                        found(i, j)?;
                        let fits =
                            may_be_diagonal(facts, a, b) && (!looks || sight.sees(a, b));
                        marks[j] = if fits { FILLABLE } else { UNFILLABLE };
                        end = end.max(j + 1);
                    }
                }
            }
        }
        marks[i + 1..end].fill(OPEN);
        require(runs.len() <= MOST_RUNS, || {
            Fault::TooMany(MOST_RUNS, "runs of fillable parts of a polygon")
        })?;
        lists[i] = start..runs.len();
        after_corner()?;
    }
    Ok(())
}

#[inline]
fn first(marks: &[u8], mark: u8, places: Range<usize>) -> Option<usize> {
    match marks.get(places.clone())? {
        [next, ..] if *next == mark => Some(places.start),
        marks => Some(places.start + memchr(mark, marks)?),
    }
}

/// Tells which points have an edge. It is quick if asked about one corner after the other.
struct Sight<'a> {
    facts: &'a Facts<'a>,
    latest: Option<PointId>,
    /// For each point, the last corner that has seen it.
    from: Vec<Option<PointId>>,
    /// How many more points are worth seeing.
    left: usize,
}

impl Sight<'_> {
    fn sees(&mut self, corner: PointId, other: PointId) -> bool {
        if self.latest.replace(corner) != Some(corner) {
            let neighbours = self.facts.domain.neighbours(corner);
            self.from.resize(self.facts.points.rows(), None);
            neighbours.iter().for_each(|&id| self.from[id as usize] = Some(corner));
            self.left = self.left.saturating_sub(neighbours.len());
        }
        self.from[other as usize] == Some(corner)
    }
}
