//! The dynamic program for simple polygons.
//!
//! Every triangulation of a face joins its corners into counter-clockwise triangles. The
//! program asks no more of them than that, so it overlooks none. Dropping the diagonals
//! that are no edges changes no verdict, but spares it the parts that overlap themselves.

use std::ops::Range;

use melt_geometry::{Edge, PointId};

use crate::facts::Facts;
use crate::fault::{Check, Fault, require};
use crate::memory;

/// The format's limit.
const MOST_RUNS: usize = 64_000_000;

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
    let mut settled_for = vec![usize::MAX; corners.len()];
    let mut seen_from = vec![usize::MAX; facts.points.rows()];
    let mut seen = 0;
    for i in (0..corners.len() - 1).rev() {
        let looks = seen < most_seen;
        let mut has_looked = false;
        let mut fillable = vec![i as u32 + 1];
        let mut joined = 0;
        while let Some(&k) = fillable.get(joined) {
            let apex = corners[k as usize];
            for j in runs[lists[k as usize].clone()].iter().cloned().flatten() {
                let j = j as usize;
                if settled_for[j] != i
                    && facts.points.turns_left(corners[i], apex, corners[j])
                {
                    found(i, j)?;
                    settled_for[j] = i;
                    if !may_be_diagonal(facts, corners[i], corners[j]) {
                        continue;
                    }
                    if looks && !std::mem::replace(&mut has_looked, true) {
                        let neighbours = facts.domain.neighbours(corners[i]);
                        neighbours.iter().for_each(|&id| seen_from[id as usize] = i);
                        seen += neighbours.len();
                    }
                    if !looks || seen_from[corners[j] as usize] == i {
                        fillable.push(j as u32);
                    }
                }
            }
            joined += 1;
        }
        fillable.sort();
        let start = runs.len();
        for run in fillable.chunk_by(|&j, &next| j + 1 == next) {
            memory::push(&mut runs, run[0]..run[0] + run.len() as u32)?;
        }
        require(runs.len() <= MOST_RUNS, || {
            Fault::TooMany(MOST_RUNS, "runs of fillable parts of a polygon")
        })?;
        lists[i] = start..runs.len();
        after_corner()?;
    }
    Ok(())
}
