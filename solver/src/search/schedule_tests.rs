//! The schedule is pure, so it is tested on made-up verdicts.

use super::budget::{Budget, SMALL_SET, whole_window_seconds};
use super::lines::{STEPS, length, time_slice};
use super::schedule::next_tests;
use super::{Aim, Part, SearchState, Test, TestKind, Verdict};
use crate::Strategy;

/// The tests that one slot runs, if all end as `verdict` says.
fn history(count: usize, verdict: impl Fn(&Test) -> Verdict) -> Vec<Test> {
    let state = SearchState { lower: 99, upper: Some(25_600), ..SearchState::default() };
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
    for (points, kind, within, expected) in [
        (700, TestKind::Cases, 80, [(6, 1_600), (6, 6_400), (7, 12_800)]),
        (20_000, TestKind::Triangles, 40, [(2, 1_600), (3, 6_400), (4, 12_800)]),
    ] {
        let upper = Some(25_600);
        let state = SearchState { points, lower: 99, upper, ..Default::default() };
        let tests = history_from(state, within, |_| Verdict::Unknown);
        let descent =
            tests.iter().filter(|test| (test.kind, test.aim) == (kind, Aim::BelowUpper));
        let steps: Vec<_> = descent.map(|it| (it.round, it.threshold)).take(3).collect();
        assert_eq!(steps, expected, "{points}");
    }
}

#[test]
fn on_a_small_set_weights_and_steps_down_start_with_time_for_all_points() {
    for points in [10, 700, SMALL_SET] {
        let state =
            SearchState { points, lower: 9, upper: Some(900), ..Default::default() };
        let mut tests = next_tests(&Strategy::default(), &state, 64);
        tests
            .retain(|test| test.kind == TestKind::Weights || test.aim == Aim::BelowUpper);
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
fn cases_follow_pruning_if_they_fit() {
    for (points, upper, expected) in [
        (5_000, 900, &[TestKind::Pruning, TestKind::Cases][..]),
        (5_000, 150, &[TestKind::Cases]),
        (5_000, 110, &[TestKind::Cases]),
        (8_000, 150, &[]),
        (SMALL_SET, 150, &[TestKind::Cases]),
        (SMALL_SET, 110, &[TestKind::Cases]),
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
fn on_a_small_set_the_other_lines_yield_to_cases_and_refits_but_never_stop() {
    use TestKind::{Refit, Repair, Restart, Separators, Triangles};
    let over = |points, upper, kind, other| {
        let upper = Some(upper);
        let state = SearchState { points, lower: 700, upper, ..Default::default() };
        let tests = history_from(state, 120, |_| Verdict::Unknown);
        let units = |kind| {
            let is_meant = |it: &&Test| (it.kind, it.aim) == (kind, Aim::FirstOpen);
            tests.iter().filter(is_meant).map(length).sum::<f64>()
        };
        units(kind) / units(other)
    };
    let climbs_over_repairs = |points, upper| over(points, upper, Triangles, Repair);
    for upper in [900, 2_100] {
        for kind in [Repair, Restart, Separators] {
            assert!(
                (0.05..0.3).contains(&over(1_000, upper, kind, Refit)),
                "{kind} {upper}"
            );
        }
        assert!((0.1..0.4).contains(&climbs_over_repairs(1_000, upper)), "{upper}");
        assert!(climbs_over_repairs(5_000, upper) > 0.4, "{upper}");
        assert!(climbs_over_repairs(20_000, upper) > 0.4, "{upper}");
    }
    assert_eq!(climbs_over_repairs(20_000, 2_100), climbs_over_repairs(20_000, 900));
}

#[test]
fn cases_take_all_of_a_narrow_gap_at_once_and_climb_only_to_the_upper_bound() {
    for (points, upper, expected) in [
        (5_000, 4_000, (2_000, 2_000)),
        (5_000, 1_210, (1_100, 1_100)),
        (5_000, 1_080, (1_000, 1_080)),
        (1_000, 4_000, (2_000, 2_000)),
        (1_000, 1_440, (1_200, 1_440)),
        (1_000, 1_210, (1_000, 1_210)),
    ] {
        let upper = Some(upper);
        let state = SearchState { points, lower: 999, upper, ..Default::default() };
        let tests = history_from(state, 40, |_| Verdict::Unknown);
        let cases = tests.iter().find(|test| test.kind == TestKind::Cases).unwrap();
        assert_eq!((cases.threshold, cases.horizon()), expected, "{points}");
    }
}

#[test]
fn cases_bisect_a_small_sets_gap_to_the_end_while_the_other_lines_fail() {
    for (optimum, expected) in [
        (700, &[(7, 991), (7, 833), (6, 701)][..]),
        (760, &[(7, 991), (7, 833), (6, 701), (6, 761)]),
        (805, &[(7, 991), (7, 833), (6, 701), (6, 806)]),
        (1_390, &[(7, 991), (7, 1_178), (6, 1_391)]),
    ] {
        let (lower, upper) = (700, Some(1_400));
        let mut state = SearchState { points: 1_000, lower, upper, ..Default::default() };
        while state.upper != Some(state.lower) {
            let test = next_tests(&Strategy::default(), &state, 1).remove(0);
            let verdict = if test.kind != TestKind::Cases {
                Verdict::Unknown
            } else if test.threshold <= optimum {
                state.lower = test.horizon().min(optimum);
                Verdict::Feasible
            } else {
                state.upper = Some(test.threshold - 1);
                Verdict::Infeasible
            };
            state.finished.push((test, verdict));
            assert!(state.finished.len() < 200);
        }
        let tests = state.finished.iter().map(|(test, _)| test);
        let (steps, others): (Vec<_>, Vec<_>) =
            tests.partition(|test| test.kind == TestKind::Cases);
        let tried = Vec::from_iter(steps.iter().map(|it| (it.round, it.threshold)));
        assert_eq!(tried, expected);
        assert!(others.iter().all(|it| it.round + 2 <= steps[0].round), "{optimum}");
        assert_eq!(state.lower, optimum);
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
    let parts: Vec<_> = tests.iter().filter(has_cases).map(|test| test.part).collect();
    let count = parts.len() as u32;
    assert!(count > 10);
    assert_eq!(parts, Vec::from_iter((0..count).map(|number| Part { number, count })));
}
