//! The thresholds of a line that steps down from the upper bound.

use super::lines::{Gait, STEPS};
use super::{Test, TestKind, Verdict};

/// A test lists all pairs below its threshold, so that must not lie too far out.
const FARTHEST_STEP: u64 = 2_000_000;
/// A large set's jigsaw barely fits the memory. Its horizon lies at most one of so many
/// parts above its threshold.
const PARTS_FOR_LARGE_HORIZON: u64 = 12;
/// Steps stay above a failed climb until the upper index is within this factor of it.
const LEAST_GAP_ABOVE_CLIMB: f64 = 1.02;

/// What the line has done so far.
pub(super) struct Stairs<'a> {
    pub gait: Gait,
    pub finished: &'a [&'a (Test, Verdict)],
    pub running: &'a [Test],
}

impl Stairs<'_> {
    /// `first_open` at the next threshold of a `copy`. `None` if there is no room for one.
    pub fn next(&self, first_open: Test, copy: usize) -> Option<Test> {
        let (first, upper) = (first_open.threshold, first_open.target);
        let at = |threshold| self.within_memory(Test { threshold, ..first_open.clone() });
        let threshold = match self.failed_climb(first, upper) {
            Some(climb) => self.step_towards(climb, upper?, copy),
            None if climbs_to(upper, &at(first)) => first,
            None => self.step(first, upper, copy)?,
        };
        Some(at(threshold))
    }

    /// The threshold of the latest unknown test, if that climbed and is still open.
    ///
    /// It may lie well below the optimum, where cases leave too many pieces for a dive.
    /// Steps above it start from its progress, and so are quick. Two unknowns in a row
    /// mean that the set is simply hard.
    fn failed_climb(&self, first: u64, upper: Option<u64>) -> Option<u64> {
        let is_unknown = |ended: &&(Test, Verdict)| ended.1 == Verdict::Unknown;
        let mut earlier = self.finished.iter().rev().skip_while(|it| !is_unknown(it));
        let (climb, _) = earlier.next()?;
        let is_second_in_a_row = earlier.next().is_some_and(is_unknown);
        let is_open =
            (first..=upper?).contains(&climb.threshold) && climbs_to(upper, climb);
        (is_open && !is_second_in_a_row).then_some(climb.threshold)
    }

    /// A step above a failed `climb`, or else that climb again.
    fn step_towards(&self, climb: u64, upper: u64, copy: usize) -> u64 {
        let has_room = upper as f64 > LEAST_GAP_ABOVE_CLIMB * climb as f64;
        self.step(climb, Some(upper), copy).filter(|_| has_room).unwrap_or(climb)
    }

    /// A threshold between `floor` and the upper bound that no other copy has.
    fn step(&self, floor: u64, upper: Option<u64>, copy: usize) -> Option<u64> {
        let share_of_gap = 0.5 / f64::from(1 << ((self.halvings() + copy) % STEPS));
        let last = upper.unwrap_or(u64::MAX).min(floor + FARTHEST_STEP);
        // The gap is a ratio, since the bounds can be orders of magnitude apart.
        let step = (floor as f64 / last as f64).powf(share_of_gap);
        let threshold = ((last as f64 * step).round() as u64).min(last);
        let is_taken = self.running.iter().any(|test| test.threshold == threshold);
        (threshold > floor && !is_taken).then_some(threshold)
    }

    /// A refutation doubles the step, and an unknown halves it.
    fn halvings(&self) -> usize {
        self.finished.iter().fold(0, |halvings, (_, verdict)| match verdict {
            Verdict::Infeasible => halvings.saturating_sub(1),
            Verdict::Feasible => halvings,
            Verdict::Unknown => (halvings + 1).min(STEPS - 1),
        })
    }

    /// Without a target, cases have no horizon.
    fn within_memory(&self, test: Test) -> Test {
        let reach =
            test.threshold.saturating_add(test.threshold / PARTS_FOR_LARGE_HORIZON);
        let fits = |&target: &u64| self.gait != Gait::Descends || target <= reach;
        Test { target: test.target.filter(fits), ..test }
    }
}

/// Whether the test's jigsaw serves all thresholds from its own up to the upper bound.
fn climbs_to(upper: Option<u64>, test: &Test) -> bool {
    test.kind == TestKind::Cases && upper.is_some_and(|upper| upper <= test.horizon())
}
