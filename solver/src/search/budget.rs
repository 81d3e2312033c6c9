//! How large a window a time slice pays for.

use std::time::Duration;

use super::TestKind;

/// The most triangles in any window. Each takes about 80 bytes.
const LARGEST: usize = 16_000_000;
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

/// A number of triangles.
#[derive(Clone, Copy)]
pub(crate) struct Budget(usize);

impl Budget {
    pub fn new(kind: TestKind, slice: Duration) -> Budget {
        let triangles = (slice.as_secs_f64() * triangles_per_second(kind)).round();
        Budget((triangles as usize).min(LARGEST))
    }

    /// About how many centres it pays for.
    pub fn centres(self, points: usize) -> usize {
        if self.0 >= all_triangles(points) {
            return points;
        }
        (self.0 / JIGSAW_FACTOR / (TRIANGLES_AT_POINT_PER_POINT * points)).max(1)
    }

    /// The most triangles that a window may have.
    pub fn limit(self) -> usize {
        (LEEWAY * self.0).min(LARGEST)
    }
}

/// The shortest slice that pays for all points.
pub(super) fn whole_window_seconds(kind: TestKind, points: usize) -> f64 {
    all_triangles(points) as f64 / triangles_per_second(kind)
}

fn all_triangles(points: usize) -> usize {
    TRIANGLES_AT_POINT_PER_POINT * points * points / CORNERS
}

fn triangles_per_second(kind: TestKind) -> f64 {
    if kind == TestKind::Weights { WEIGHED_PER_SECOND } else { PRUNED_PER_SECOND }
}
