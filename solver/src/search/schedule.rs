//! Which tests of the default method run next, and for how long.
//!
//! The search follows several *lines* of attack. Each gets its share of the time, and a
//! line that has just tightened a bound gets several times its share. A line's tests
//! grow longer while they come back unknown. Spare slots go to further copies of the
//! lines whose work can be divided.

use std::time::Duration;

use super::budget::whole_window_seconds;
use super::{Aim, Part, SearchState, Test, TestKind, Verdict};
use crate::{Engine, Strategy};

/// One line of attack.
struct Line {
    kind: TestKind,
    aim: Aim,
    /// Its share of the time on small and on large point sets.
    shares: [f64; 2],
    /// It waits until the others have had this many rounds, since less time is no use.
    first_round: u32,
    /// The most tests that it runs at once.
    copies: usize,
}

/// It beats HiGHS on the models, and the descent does on their LP.
const USUAL_ENGINE: Engine = Engine::Cadical;
const ANY: usize = usize::MAX;

/// Where lines are equally due, the earlier one goes first. Local search has most often
/// stopped at the optimum, so the cheap refutations lead.
#[rustfmt::skip]
const LINES: [Line; 7] = {
    use Aim::{FirstOpen, BelowUpper};
    use TestKind::{Repair, Restart, Separators, Triangles, Weights};
    [
        Line { kind: Separators, aim: FirstOpen,  shares: [0.4, 0.3], first_round: 0, copies: 1 },
        Line { kind: Triangles,  aim: FirstOpen,  shares: [3.5, 0.7], first_round: 0, copies: ANY },
        Line { kind: Repair,     aim: FirstOpen,  shares: [1.5, 3.0], first_round: 0, copies: ANY },
        Line { kind: Restart,    aim: FirstOpen,  shares: [1.5, 3.0], first_round: 0, copies: ANY },
        Line { kind: Triangles,  aim: BelowUpper, shares: [3.5, 0.5], first_round: 2, copies: STEPS },
        Line { kind: Weights,    aim: BelowUpper, shares: [0.5, 0.2], first_round: 7, copies: STEPS },
        Line { kind: Weights,    aim: FirstOpen,  shares: [0.3, 0.2], first_round: 7, copies: 1 },
    ]
};

/// Up to this many points, a window on all of them is within reach.
const SMALL_SET: usize = 1_600;
/// A share of 1 in the first round, in seconds: a fixed part, and a part for each point.
const FIRST_SLICE: f64 = 0.004;
const FIRST_SLICE_PER_POINT: f64 = 2e-5;
/// The jigsaw of all points settles much that nothing else does, but is slow to build. So
/// a slice that pays for pruning all points is at least this many times as long as that.
const LONG_LOOK: f64 = 12.0;
const LAST_ROUND: u32 = 30;
/// A line gains while one of its last few tests has moved a bound past its threshold.
const GAIN_LASTS: usize = 2;
const GAIN_BONUS: f64 = 4.0;
/// The upper bound comes down by a half, a quarter or an eighth of the gap.
const STEPS: usize = 3;
/// A test lists all pairs below its threshold, so that must not lie too far out.
const FARTHEST_STEP: u64 = 2_000_000;

pub(super) fn next_tests(
    strategy: &Strategy,
    state: &SearchState,
    slots: usize,
) -> Vec<Test> {
    let mut accounts: Vec<_> =
        LINES.iter().map(|line| Account::new(line, state)).collect();
    let mut chosen = Vec::new();
    while chosen.len() < slots {
        let available = accounts.iter_mut().filter_map(|account| {
            let test = account.next_test(strategy, state)?;
            Some((account, test))
        });
        let Some((account, test)) =
            available.min_by(|(one, _), (other, _)| one.cmp_due(other))
        else {
            break;
        };
        account.running.push(test.clone());
        chosen.push(test);
    }
    for test in &mut chosen {
        let account = accounts.iter().find(|account| account.line.includes(test));
        let numbers = account
            .iter()
            .flat_map(|account| &account.running)
            .map(|copy| copy.part.number);
        test.part.count = numbers.max().unwrap_or(0) + 1;
    }
    chosen
}

/// How long a test works before it gives up.
pub(crate) fn time_slice(test: &Test, points: usize) -> Duration {
    let line = LINES.iter().find(|line| line.includes(test));
    let slice = first_slice(line, points) * length(test);
    let whole = whole_window_seconds(test.kind, points);
    let is_long_look =
        test.kind == TestKind::Triangles && points <= SMALL_SET && slice >= whole;
    Duration::from_secs_f64(if is_long_look {
        slice.max(LONG_LOOK * whole)
    } else {
        slice
    })
}

/// In seconds.
fn first_slice(line: Option<&Line>, points: usize) -> f64 {
    let share = line.map_or(1.0, |line| line.shares[usize::from(points > SMALL_SET)]);
    share * (FIRST_SLICE + FIRST_SLICE_PER_POINT * points as f64)
}

/// In units of its line's first slice.
fn length(test: &Test) -> f64 {
    f64::from(1 << test.round.min(LAST_ROUND))
}

impl Line {
    fn includes(&self, test: &Test) -> bool {
        test.kind == self.kind && test.aim == self.aim
    }

    /// Weights, and steps down from the upper bound, gain little from a part of the
    /// points. So on a small set they also wait for the round that pays for all.
    fn first_round(&self, points: usize) -> u32 {
        let needs_all = self.kind == TestKind::Weights || self.aim == Aim::BelowUpper;
        if !needs_all || points > SMALL_SET {
            return self.first_round;
        }
        let slices =
            whole_window_seconds(self.kind, points) / first_slice(Some(self), points);
        self.first_round.max(slices.log2().ceil() as u32)
    }
}

/// What one line has done so far.
struct Account<'a> {
    line: &'a Line,
    first_round: u32,
    /// Whether its tests go on to higher thresholds, and so use all of their time.
    climbs: bool,
    finished: Vec<&'a (Test, Verdict)>,
    running: Vec<Test>,
}

impl<'a> Account<'a> {
    fn new(line: &'a Line, state: &'a SearchState) -> Account<'a> {
        let finished = state.finished.iter().filter(|(test, _)| line.includes(test));
        let running = state.running.iter().filter(|test| line.includes(test));
        Account {
            line,
            first_round: line.first_round(state.points),
            climbs: line.kind == TestKind::Triangles && state.points <= SMALL_SET,
            finished: finished.collect(),
            running: running.cloned().collect(),
        }
    }

    /// The line with the fewest copies running is due first, and then the one that has
    /// used the least of its share.
    fn cmp_due(&self, other: &Account) -> std::cmp::Ordering {
        let by_copies = self.running.len().cmp(&other.running.len());
        by_copies.then(self.charge().total_cmp(&other.charge()))
    }

    fn charge(&self) -> f64 {
        let used: f64 = self.finished.iter().map(|(test, _)| length(test)).sum();
        let mut latest = self.finished.iter().rev().take(GAIN_LASTS);
        let is_gaining = latest.any(|(_, verdict)| *verdict != Verdict::Unknown);
        self.wait() + if is_gaining { used / GAIN_BONUS } else { used }
    }

    /// The length of the rounds that it sits out.
    fn wait(&self) -> f64 {
        f64::from((1 << self.first_round) - 1)
    }

    /// The next test is as long as all the unknown ones together, so that a test that
    /// starts over repeats at most half of the work.
    fn round(&self) -> u32 {
        let unknown = self.finished.iter().filter(|(_, verdict)| {
            *verdict == Verdict::Unknown || (self.climbs && *verdict == Verdict::Feasible)
        });
        let wasted: f64 = unknown.map(|(test, _)| length(test)).sum();
        // Copies side by side do not add up to a longer test.
        let copies = self.finished.last().map_or(1, |(test, _)| test.part.count.max(1));
        (1 + (self.wait() + wasted / f64::from(copies)) as u64).ilog2()
    }

    fn next_test(&self, strategy: &Strategy, state: &SearchState) -> Option<Test> {
        if self.running.len() >= self.line.copies {
            return None;
        }
        let is_free =
            |&number: &u32| self.running.iter().all(|test| test.part.number != number);
        let number = (0..).find(is_free)?;
        let threshold = match self.line.aim {
            Aim::FirstOpen => state.lower + 1,
            Aim::BelowUpper => self.threshold_below_upper(state, number as usize)?,
        };
        Some(Test {
            target: state.upper,
            aim: self.line.aim,
            round: self.round(),
            serial: (self.finished.len() + self.running.len()) as u32,
            part: Part { number, count: number + 1 },
            proof: strategy.proof,
            ..Test::new(
                threshold,
                self.line.kind,
                strategy.engine.unwrap_or(USUAL_ENGINE),
            )
        })
    }

    /// A refutation doubles the step down from the upper bound, and an unknown halves it.
    fn threshold_below_upper(&self, state: &SearchState, copy: usize) -> Option<u64> {
        let halvings =
            self.finished.iter().fold(0, |halvings: usize, (_, verdict)| match verdict {
                Verdict::Infeasible => halvings.saturating_sub(1),
                Verdict::Feasible => halvings,
                Verdict::Unknown => (halvings + 1).min(STEPS - 1),
            });
        let share_of_gap = 0.5 / f64::from(1 << ((halvings + copy) % STEPS));
        let first = state.lower + 1;
        let last = state.upper.unwrap_or(u64::MAX).min(first + FARTHEST_STEP);
        // The gap is a ratio, since the bounds can be orders of magnitude apart.
        let step = (first as f64 / last as f64).powf(share_of_gap);
        let threshold = ((last as f64 * step).round() as u64).min(last);
        let is_taken = self.running.iter().any(|test| test.threshold == threshold);
        (threshold > first && !is_taken).then_some(threshold)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Budget;

    /// The tests that one slot runs, if all end as `verdict` says.
    fn history(count: usize, verdict: impl Fn(&Test) -> Verdict) -> Vec<Test> {
        let mut state =
            SearchState { lower: 99, upper: Some(25_600), ..SearchState::default() };
        for _ in 0..count {
            let test = next_tests(&Strategy::default(), &state, 1).remove(0);
            state.finished.push((test.clone(), verdict(&test)));
        }
        state.finished.into_iter().map(|(test, _)| test).collect()
    }

    #[test]
    fn one_slot_attacks_the_upper_bound_early_and_in_shrinking_steps() {
        let tests = history(25, |_| Verdict::Unknown);
        let is_descent = |test: &&Test| {
            test.kind == TestKind::Triangles && test.aim == Aim::BelowUpper
        };
        let descent: Vec<_> = tests
            .iter()
            .filter(is_descent)
            .map(|test| (test.round, test.threshold))
            .collect();
        assert_eq!(descent, [(2, 1_600), (3, 6_400), (4, 12_800)]);
    }

    #[test]
    fn on_a_small_set_weights_and_steps_down_start_with_time_for_all_points() {
        for points in [10, 700, SMALL_SET] {
            let state =
                SearchState { points, lower: 9, upper: Some(900), ..Default::default() };
            let mut tests = next_tests(&Strategy::default(), &state, 64);
            tests.retain(|test| {
                test.kind == TestKind::Weights || test.aim == Aim::BelowUpper
            });
            assert!(tests.len() > STEPS);
            for test in tests {
                let budget = Budget::new(test.kind, time_slice(&test, points));
                assert_eq!(budget.centres(points), points);
            }
        }
    }

    #[test]
    fn a_gaining_line_gets_more_time_but_not_all() {
        let gains = |test: &Test| test.kind == TestKind::Repair;
        let tests =
            history(
                200,
                |test| if gains(test) { Verdict::Feasible } else { Verdict::Unknown },
            );
        let time_of =
            |kind| tests.iter().filter(|test| test.kind == kind).map(length).sum::<f64>();
        let ratio = time_of(TestKind::Repair) / time_of(TestKind::Restart);
        assert!((2.0..=8.0).contains(&ratio), "{ratio}");
    }

    #[test]
    fn many_slots_divide_the_cases_into_parts() {
        let state = SearchState { lower: 99, upper: Some(500), ..SearchState::default() };
        let tests = next_tests(&Strategy::default(), &state, 64);
        assert_eq!(tests.len(), 64);
        let has_cases =
            |test: &&Test| test.kind == TestKind::Triangles && test.aim == Aim::FirstOpen;
        let parts: Vec<_> =
            tests.iter().filter(has_cases).map(|test| test.part).collect();
        let count = parts.len() as u32;
        assert!(count > 10);
        assert_eq!(
            parts,
            Vec::from_iter((0..count).map(|number| Part { number, count }))
        );
    }
}
