//! How many triangles a window has, and how many an effort pays for.

use melt_data::Work;
use melt_geometry::PointSet;

use crate::effort::Effort;

/// The most triangles for work on all points. The verifier allows a few more.
const LARGEST_PRUNED: usize = 160_000_000;
/// What pruning alone takes for each, with room to spare.
const BYTES_PER_PRUNED: usize = 20;
/// The most triangles in a window that is probed.
const LARGEST_PROBED: usize = 16_000_000;
const BYTES_PER_PROBED: usize = 130;
/// The most that building a candidate set may hold. The verifier allows a few more.
const MOST_CANDIDATES: usize = 60_000_000;
/// Without a window, about one triangle in five becomes a candidate.
const TRIANGLES_PER_CANDIDATE: usize = 5;
const BYTES_PER_CANDIDATE: usize = 200;
/// Candidates that are kept take at most one of so many parts of the memory.
const KEPT_SHARE: usize = 4;
/// Sets differ from random ones, so a window may have this many times its plan.
const LEEWAY: usize = 4;
/// A random set has about 6n empty triangles at each point, and so 2n² in all.
const TRIANGLES_AT_POINT_PER_POINT: usize = 6;
const CORNERS: usize = 3;
/// Listing a triangle and making a candidate of it take about this, in units of work.
const WORK_PER_TRIANGLE: f64 = 5e-7;
/// A window on some points is of little use without a search, so it is smaller by this.
const SEARCH_FACTOR: usize = 3;

/// About how many centres a window may have, and its most triangles.
pub(crate) fn plan(work: Work, points: &PointSet, effort: &Effort) -> (usize, usize) {
    // In a domain a centre may see next to nothing, and then only costs its row of pairs.
    let per_pair = match points.domain().is_plain() {
        true => SEARCH_FACTOR * TRIANGLES_AT_POINT_PER_POINT,
        false => 1,
    };
    let points = points.len();
    let most = most_probed(effort);
    let triangles = ((work.units() / WORK_PER_TRIANGLE).round() as usize).min(most);
    let centres = match triangles >= all_triangles(points) {
        true => points,
        false => (triangles / (per_pair * points)).min(points),
    };
    (centres.max(1), (LEEWAY * triangles).min(most))
}

/// About what the candidate set of all points takes to build.
pub(crate) fn work_for_all(points: usize) -> Work {
    Work::from_units(all_triangles(points) as f64 * WORK_PER_TRIANGLE)
}

pub(crate) fn most_pruned(effort: &Effort) -> usize {
    effort.room_for(BYTES_PER_PRUNED, LARGEST_PRUNED)
}

pub(crate) fn most_probed(effort: &Effort) -> usize {
    effort.room_for(BYTES_PER_PROBED, LARGEST_PROBED)
}

pub(crate) fn most_candidates(effort: &Effort) -> usize {
    effort.room_for(BYTES_PER_CANDIDATE, MOST_CANDIDATES)
}

pub(crate) fn can_prune_all(points: usize, effort: &Effort) -> bool {
    all_triangles(points) <= most_pruned(effort)
}

pub(crate) fn can_probe_all(points: usize, effort: &Effort) -> bool {
    all_triangles(points) / TRIANGLES_PER_CANDIDATE <= most_candidates(effort)
}

/// Whether those candidates can also stay for later tests.
pub(crate) fn can_keep_all(points: usize, effort: &Effort) -> bool {
    let candidates = all_triangles(points) / TRIANGLES_PER_CANDIDATE;
    effort.room_for(KEPT_SHARE * BYTES_PER_CANDIDATE, candidates) == candidates
}

fn all_triangles(points: usize) -> usize {
    TRIANGLES_AT_POINT_PER_POINT * points * points / CORNERS
}
