//! How large a window a time slice pays for.

use std::time::Duration;

use super::TestKind;
use crate::memory;

/// Up to this many points, a window and weights on all of them are within reach.
pub(crate) const SMALL_SET: usize = 1_600;
/// The most triangles for pruning alone. The verifier allows a few more.
const LARGEST_PRUNED: usize = 160_000_000;
/// What pruning alone takes for each triangle, with room to spare.
const BYTES_PER_PRUNED: u64 = 20;
/// The most triangles for cases. They store about a fifth, in these bytes each.
const LARGEST_FOR_CASES: usize = 80_000_000;
const BYTES_PER_STORED: u64 = 200;
/// Sets differ from random ones, so a window may have this many times its budget.
const LEEWAY: usize = 4;
/// A random set has about 6n empty triangles at each point, and so 2n² in all.
const TRIANGLES_AT_POINT_PER_POINT: usize = 6;
const CORNERS: usize = 3;
/// Building and pruning a window at this rate takes about half of the time.
const PRUNED_PER_SECOND: f64 = 2e6;
/// A window on some points is of little use without its jigsaw, so it is smaller by this.
const JIGSAW_FACTOR: usize = 3;
/// This leaves time for a few hundred passes over the pruned window.
const WEIGHED_PER_SECOND: f64 = 4e5;
/// This leaves about half of the time for cases.
const SWEPT_PER_SECOND: f64 = 1.1e6;
/// A refit lists only a part of the triangles, and mostly ends with pruning them.
const REFITTED_PER_SECOND: f64 = 6e6;

/// A number of triangles.
#[derive(Clone, Copy)]
pub(crate) struct Budget(usize);

impl Budget {
    /// The most for a jigsaw or weights, which take about 100 bytes for each.
    pub const LARGEST: usize = 16_000_000;

    pub fn new(kind: TestKind, slice: Duration) -> Budget {
        let triangles = (slice.as_secs_f64() * triangles_per_second(kind)).round();
        Budget((triangles as usize).min(Budget::LARGEST))
    }

    /// About how many centres it pays for.
    pub fn centres(self, points: usize) -> usize {
        if self.0 >= all_triangles(points) {
            return points;
        }
        (self.0 / JIGSAW_FACTOR / (TRIANGLES_AT_POINT_PER_POINT * points)).max(1)
    }

    /// The most triangles for pruning alone, in the memory that there is.
    pub fn for_pruning_alone() -> usize {
        room_for(BYTES_PER_PRUNED, LARGEST_PRUNED)
    }

    /// The most triangles that cases may store.
    pub fn for_cases() -> usize {
        room_for(BYTES_PER_STORED, Budget::LARGEST)
    }

    /// The most triangles that a window may have.
    pub fn limit(self) -> usize {
        (LEEWAY * self.0).min(Budget::LARGEST)
    }
}

/// The shortest slice that pays for all points.
pub(crate) fn whole_window_seconds(kind: TestKind, points: usize) -> f64 {
    all_triangles(points) as f64 / triangles_per_second(kind)
}

pub(super) fn can_prune_all(points: usize) -> bool {
    all_triangles(points) <= LARGEST_PRUNED
}

pub(super) fn can_take_cases_on_all(points: usize) -> bool {
    all_triangles(points) <= LARGEST_FOR_CASES
}

/// How many things of this size fit the memory, up to `most`.
fn room_for(bytes_each: u64, most: usize) -> usize {
    let bytes = memory::available_to_process().unwrap_or(u64::MAX);
    (bytes / bytes_each).min(most as u64) as usize
}

fn all_triangles(points: usize) -> usize {
    TRIANGLES_AT_POINT_PER_POINT * points * points / CORNERS
}

fn triangles_per_second(kind: TestKind) -> f64 {
    match kind {
        TestKind::Weights => WEIGHED_PER_SECOND,
        TestKind::Refit => REFITTED_PER_SECOND,
        TestKind::Cases => SWEPT_PER_SECOND,
        _ => PRUNED_PER_SECOND,
    }
}
