//! Which tests of the default method run next, and for how long.
//!
//! The search follows several *lines* of attack. Each gets its share of the time, and a
//! line that has just tightened a bound gets several times its share. A line's tests
//! grow longer while they come back unknown. Spare slots go to further copies of the
//! lines whose work can be divided.

use super::budget::{can_prune_all, can_take_cases_on_all};
use super::lines::{LINES, Line, STEPS, length, pays_for_all};
use super::{Aim, Part, SearchState, Test, TestKind, Verdict};
use crate::{Engine, Strategy};

/// It beats HiGHS on the models, and the descent does on their LP.
const USUAL_ENGINE: Engine = Engine::Cadical;

/// A line gains while one of its last few tests has moved a bound past its threshold.
const GAIN_LASTS: usize = 2;
const GAIN_BONUS: f64 = 4.0;
/// Pruning alone and cases alone are tried while the bounds' indices are so far apart.
const GAP_FOR_PRUNING: f64 = 2.0;
const GAP_FOR_CASES: f64 = 1.2;
/// A jigsaw seldom refutes an index that lies more than this factor below the upper one.
const REACH_OF_JIGSAW: f64 = 1.5;
/// A test lists all pairs below its threshold, so that must not lie too far out.
const FARTHEST_STEP: u64 = 2_000_000;

pub(super) fn next_tests(
    strategy: &Strategy,
    state: &SearchState,
    slots: usize,
) -> Vec<Test> {
    let lines = LINES.iter().filter(|line| line.share(state.points) > 0.0);
    let mut accounts: Vec<_> = lines.map(|line| Account::new(line, state)).collect();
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

/// Whether the jigsaw of all points has failed at a lower bound far below the upper one.
fn is_beyond_jigsaw(state: &SearchState) -> bool {
    let is_failed_jigsaw = |(test, verdict): &(Test, Verdict)| {
        (test.kind, test.aim) == (TestKind::Triangles, Aim::FirstOpen)
            && *verdict == Verdict::Unknown
            && pays_for_all(test, state.points)
    };
    state.upper.is_some()
        && is_gap_over(REACH_OF_JIGSAW, state)
        && state.finished.iter().any(is_failed_jigsaw)
}

/// Pruning all points always ends at the same bound, well above the optimum.
fn may_pruning_gain(state: &SearchState) -> bool {
    can_prune_all(state.points)
        && is_gap_over(GAP_FOR_PRUNING, state)
        && state.finished.iter().all(|(test, _)| test.kind != TestKind::Pruning)
}

/// Whether the bounds' indices are more than `factor` apart.
fn is_gap_over(factor: f64, state: &SearchState) -> bool {
    state.upper.is_none_or(|upper| upper as f64 > factor * state.lower as f64)
}

/// What one line has done so far.
struct Account<'a> {
    line: &'a Line,
    first_round: u32,
    /// Whether its tests go on to higher thresholds, and so use all of their time.
    climbs: bool,
    /// What its time counts for. This is 1, unless it has traded shares with its twin.
    price: f64,
    finished: Vec<&'a (Test, Verdict)>,
    running: Vec<Test>,
}

impl<'a> Account<'a> {
    fn new(line: &'a Line, state: &'a SearchState) -> Account<'a> {
        let finished = state.finished.iter().filter(|(test, _)| line.includes(test));
        let running = state.running.iter().filter(|test| line.includes(test));
        let climbs = line.has_jigsaw(state.points);
        let trades = climbs && is_beyond_jigsaw(state);
        Account {
            line,
            first_round: line.first_round(state.points),
            climbs,
            price: if trades { line.share_over_twin(state.points) } else { 1.0 },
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
        let is_gaining = latest.any(|(_, verdict)| !self.is_setback(*verdict));
        self.wait() + self.price * if is_gaining { used / GAIN_BONUS } else { used }
    }

    /// A line that climbs is there to refute. Others find witnesses faster.
    fn is_setback(&self, verdict: Verdict) -> bool {
        verdict == Verdict::Unknown || (self.climbs && verdict == Verdict::Feasible)
    }

    /// The length of the rounds that it sits out.
    fn wait(&self) -> f64 {
        f64::from((1 << self.first_round) - 1)
    }

    /// The next test is as long as all the unknown ones together, so that a test that
    /// starts over repeats at most half of the work.
    fn round(&self) -> u32 {
        let unknown = self.finished.iter().filter(|(_, it)| self.is_setback(*it));
        let wasted: f64 = unknown.map(|(test, _)| length(test)).sum();
        // Copies side by side do not add up to a longer test.
        let copies = self.finished.last().map_or(1, |(test, _)| test.part.count.max(1));
        (1 + (self.wait() + wasted / f64::from(copies)) as u64).ilog2()
    }

    fn is_of_use(&self, state: &SearchState) -> bool {
        match self.line.kind {
            TestKind::Pruning => may_pruning_gain(state),
            // They aim by the bound that pruning leaves.
            TestKind::Cases => {
                can_take_cases_on_all(state.points)
                    && !may_pruning_gain(state)
                    && is_gap_over(GAP_FOR_CASES, state)
            }
            _ => true,
        }
    }

    fn next_test(&self, strategy: &Strategy, state: &SearchState) -> Option<Test> {
        if self.running.len() >= self.line.copies || !self.is_of_use(state) {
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
            round: self.line.worthwhile(self.round(), state.points),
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
        let share_of_gap = self.line.largest_step(state.points)
            / f64::from(1 << ((halvings + copy) % STEPS));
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
    use crate::search::budget::{Budget, SMALL_SET, whole_window_seconds};
    use crate::search::lines::time_slice;

    /// The tests that one slot runs, if all end as `verdict` says.
    fn history(count: usize, verdict: impl Fn(&Test) -> Verdict) -> Vec<Test> {
        let state =
            SearchState { lower: 99, upper: Some(25_600), ..SearchState::default() };
        history_from(state, count, verdict)
    }

    fn history_from(
        mut state: SearchState,
        count: usize,
        verdict: impl Fn(&Test) -> Verdict,
    ) -> Vec<Test> {
        for _ in 0..count {
            let test = next_tests(&Strategy::default(), &state, 1).remove(0);
            state.finished.push((test.clone(), verdict(&test)));
        }
        state.finished.into_iter().map(|(test, _)| test).collect()
    }

    #[test]
    fn one_slot_attacks_the_upper_bound_early_and_in_shrinking_steps() {
        let is_descent = |test: &&Test| {
            test.kind == TestKind::Triangles && test.aim == Aim::BelowUpper
        };
        for (points, expected) in [
            (0, [(2, 6_400), (3, 12_800), (4, 18_102)]),
            (20_000, [(2, 1_600), (3, 6_400), (4, 12_800)]),
        ] {
            let upper = Some(25_600);
            let state = SearchState { points, lower: 99, upper, ..Default::default() };
            let descent: Vec<_> = history_from(state, 40, |_| Verdict::Unknown)
                .iter()
                .filter(is_descent)
                .map(|test| (test.round, test.threshold))
                .collect();
            assert_eq!(descent[..3], expected, "{points}");
        }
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
    fn all_points_are_pruned_once_if_they_fit_and_the_gap_is_wide() {
        for (points, upper, expected) in
            [(700, 900, 1), (8_000, 900, 1), (8_000, 150, 0), (20_000, 900, 0)]
        {
            let upper = Some(upper);
            let state = SearchState { points, lower: 99, upper, ..Default::default() };
            let tests = history_from(state, 100, |_| Verdict::Unknown);
            let prunings = tests.iter().filter(|test| test.kind == TestKind::Pruning);
            assert_eq!(prunings.count(), expected, "{points} {upper:?}");
        }
    }

    #[test]
    fn cases_alone_follow_pruning_on_sets_that_are_too_large_for_dives() {
        for (points, upper, expected) in [
            (5_000, 900, &[TestKind::Pruning, TestKind::Cases][..]),
            (5_000, 150, &[TestKind::Cases]),
            (5_000, 110, &[]),
            (8_000, 150, &[]),
            (SMALL_SET, 150, &[]),
        ] {
            let upper = Some(upper);
            let state = SearchState { points, lower: 99, upper, ..Default::default() };
            let tests = history_from(state, 40, |_| Verdict::Unknown);
            let mut kinds: Vec<_> = tests.iter().map(|test| test.kind).collect();
            kinds.retain(|kind| matches!(kind, TestKind::Pruning | TestKind::Cases));
            kinds.dedup();
            assert_eq!(kinds, expected, "{points} {upper:?}");
            for test in tests.iter().filter(|test| test.kind == TestKind::Cases) {
                let needed = whole_window_seconds(test.kind, points);
                assert!(time_slice(test, points).as_secs_f64() >= needed);
            }
        }
    }

    #[test]
    fn steps_down_get_most_of_the_jigsaws_time_only_while_the_bounds_are_far_apart() {
        let steps_over_climbs = |points, upper| {
            let upper = Some(upper);
            let state = SearchState { points, lower: 700, upper, ..Default::default() };
            let tests = history_from(state, 120, |_| Verdict::Unknown);
            let seconds = |aim| {
                let is_meant =
                    |it: &&Test| (it.kind, it.aim) == (TestKind::Triangles, aim);
                let slices =
                    tests.iter().filter(is_meant).map(|it| time_slice(it, points));
                slices.sum::<std::time::Duration>().as_secs_f64()
            };
            seconds(Aim::BelowUpper) / seconds(Aim::FirstOpen)
        };
        assert!(steps_over_climbs(1_000, 2_100) > 3.0);
        assert!(steps_over_climbs(1_000, 900) < 0.3);
        assert_eq!(steps_over_climbs(20_000, 2_100), steps_over_climbs(20_000, 900));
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
