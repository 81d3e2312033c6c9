//! The lines of attack of the default method, and how long their tests are.

use std::time::Duration;

use super::budget::{SMALL_SET, whole_window_seconds};
use super::{Aim, Test, TestKind};

/// One line of attack.
pub(super) struct Line {
    pub kind: TestKind,
    pub aim: Aim,
    /// Its share of the time on small and on large point sets.
    shares: [f64; 2],
    /// What its time counts for once cases have begun on a small set. By then it is they
    /// and refits that gain.
    pub late_price: f64,
    /// It waits until the others have had this many rounds, since less time is no use.
    first_round: u32,
    /// The most tests that it runs at once.
    pub copies: usize,
}

/// How a line uses the jigsaw of all points.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gait {
    /// Its longer tests go from the lower bound up, and so use all of their time.
    Climbs,
    /// Its steps down take seconds, and go on until the bounds meet.
    Bisects,
    /// Its steps down are slow, and each is harder than the one before.
    Descends,
    /// It seldom or never has that jigsaw.
    Plain,
}

const ANY: usize = usize::MAX;
/// The upper bound comes down in steps of so many sizes, each half of the one before.
pub(super) const STEPS: usize = 3;

/// Where lines are equally due, the earlier one goes first. Local search has most often
/// stopped at the optimum, so the cheap refutations lead, and of those the one with the
/// shorter proofs.
#[rustfmt::skip]
pub(super) const LINES: [Line; 10] = {
    use Aim::{FirstOpen, BelowUpper};
    use TestKind::{Cases, Pruning, Refit, Repair, Restart, Separators, Triangles, Weights};
    [
        Line { kind: Triangles,  aim: FirstOpen,  shares: [7.0, 0.7], late_price: 40.0, first_round: 0, copies: ANY },
        Line { kind: Separators, aim: FirstOpen,  shares: [0.4, 0.3], late_price:  8.0, first_round: 0, copies: 1 },
        Line { kind: Repair,     aim: FirstOpen,  shares: [1.5, 3.0], late_price:  8.0, first_round: 0, copies: ANY },
        Line { kind: Restart,    aim: FirstOpen,  shares: [1.0, 3.0], late_price:  8.0, first_round: 0, copies: ANY },
        Line { kind: Refit,      aim: FirstOpen,  shares: [3.5, 0.0], late_price:  1.0, first_round: 4, copies: ANY },
        Line { kind: Triangles,  aim: BelowUpper, shares: [0.0, 0.5], late_price:  8.0, first_round: 2, copies: STEPS },
        Line { kind: Weights,    aim: BelowUpper, shares: [0.5, 0.2], late_price:  8.0, first_round: 7, copies: STEPS },
        Line { kind: Weights,    aim: FirstOpen,  shares: [0.3, 0.2], late_price:  8.0, first_round: 7, copies: 1 },
        Line { kind: Pruning,    aim: FirstOpen,  shares: [7.0, 50.0], late_price:  1.0, first_round: 1, copies: 1 },
        Line { kind: Cases,      aim: BelowUpper, shares: [7.0, 4.0], late_price:  1.0, first_round: 2, copies: 1 },
    ]
};

/// A share of 1 in the first round, in seconds: a fixed part, and a part for each point.
const FIRST_SLICE: f64 = 0.004;
const FIRST_SLICE_PER_POINT: f64 = 2e-5;
/// The jigsaw of all points is slow to build. So once a slice pays for pruning them all,
/// the line skips this many rounds.
const SKIPPED_FOR_JIGSAW: i32 = 2;
/// A step down seldom comes back to its threshold, so it must succeed in one slice.
const SKIPPED_FOR_STEP: i32 = 3;
const LAST_ROUND: u32 = 30;

/// How long a test works before it gives up.
pub(crate) fn time_slice(test: &Test, points: usize) -> Duration {
    Duration::from_secs_f64(first_slice(line_of(test), points) * length(test))
}

fn line_of(test: &Test) -> Option<&'static Line> {
    LINES.iter().find(|line| line.includes(test))
}

/// In seconds.
fn first_slice(line: Option<&Line>, points: usize) -> f64 {
    let share = line.map_or(1.0, |line| line.share(points));
    share * (FIRST_SLICE + FIRST_SLICE_PER_POINT * points as f64)
}

/// In units of its line's first slice.
pub(super) fn length(test: &Test) -> f64 {
    f64::from(1 << test.round.min(LAST_ROUND))
}

impl Line {
    pub fn includes(&self, test: &Test) -> bool {
        test.kind == self.kind && test.aim == self.aim
    }

    pub fn share(&self, points: usize) -> f64 {
        self.shares[usize::from(points > SMALL_SET)]
    }

    pub fn gait(&self, points: usize) -> Gait {
        match (self.kind, points <= SMALL_SET) {
            (TestKind::Triangles, true) => Gait::Climbs,
            (TestKind::Cases, true) => Gait::Bisects,
            (TestKind::Cases, false) => Gait::Descends,
            _ => Gait::Plain,
        }
    }

    /// Most lines gain little from a part of the points, so they also wait for the round
    /// that pays for all.
    pub fn first_round(&self, points: usize) -> u32 {
        let needs_all = match self.kind {
            TestKind::Pruning => true,
            TestKind::Refit | TestKind::Weights => points <= SMALL_SET,
            _ => points <= SMALL_SET && self.aim == Aim::BelowUpper,
        };
        let for_all = if needs_all { self.round_for_all(points) } else { 0 };
        self.first_round.max(for_all.max(0) as u32)
    }

    /// Negative if less than the first slice would do.
    fn round_for_all(&self, points: usize) -> i32 {
        let seconds = whole_window_seconds(self.kind, points);
        (seconds / first_slice(Some(self), points)).log2().ceil() as i32
    }

    /// The first round from this one on that is not skipped. Cases skip all that are too
    /// short, so that they need not wait until the others have come as far. A *step* is a
    /// test that starts further up than the first open threshold.
    pub fn worthwhile(&self, round: u32, is_step: bool, points: usize) -> u32 {
        let for_all = self.round_for_all(points);
        let skipped = match self.gait(points) {
            Gait::Bisects if is_step => 0..for_all + SKIPPED_FOR_STEP,
            Gait::Bisects => 0..for_all + SKIPPED_FOR_JIGSAW,
            Gait::Climbs => for_all..for_all + SKIPPED_FOR_JIGSAW,
            Gait::Descends => 0..for_all,
            Gait::Plain => 0..0,
        };
        if skipped.contains(&(round as i32)) { skipped.end as u32 } else { round }
    }
}
