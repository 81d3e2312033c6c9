//! The steps of cases, on made-up verdicts.

use super::lines::Gait;
use super::stairs::Stairs;
use super::{Test, TestKind, Verdict};
use crate::Engine;

/// The first thresholds that one copy tries, until the bounds meet.
fn thresholds(
    [mut lower, mut upper]: [u64; 2],
    most: usize,
    verdict: impl Fn(u64) -> Verdict,
) -> Vec<u64> {
    let mut finished: Vec<(Test, Verdict)> = Vec::new();
    while lower < upper && finished.len() < most {
        let first_open = Test {
            target: Some(upper),
            ..Test::new(lower + 1, TestKind::Cases, Engine::Cadical)
        };
        let so_far = Vec::from_iter(&finished);
        let stairs = Stairs { gait: Gait::Bisects, finished: &so_far, running: &[] };
        let test = stairs.next(first_open, 0).expect("an open gap has a next test");
        assert!((lower + 1..=upper).contains(&test.threshold));
        let verdict = verdict(test.threshold);
        match verdict {
            Verdict::Feasible => lower = test.threshold,
            Verdict::Infeasible => upper = test.threshold - 1,
            Verdict::Unknown => {}
        }
        finished.push((test, verdict));
    }
    finished.iter().map(|(test, _)| test.threshold).collect()
}

#[test]
fn steps_come_down_to_a_failed_climb_and_then_try_it_again() {
    let verdict = |it| if it > 1_000 { Verdict::Infeasible } else { Verdict::Unknown };
    let expected = [1_000, 1_147, 1_071, 1_034, 1_016, 1_000];
    assert_eq!(thresholds([999, 1_200], 6, verdict), expected);
}

#[test]
fn after_two_unknowns_in_a_row_it_stays_at_the_lower_bound() {
    let tried = thresholds([999, 1_200], 4, |_| Verdict::Unknown);
    assert_eq!(tried, [1_000, 1_147, 1_000, 1_000]);
}

#[test]
fn the_bounds_meet_whichever_tests_come_back_unknown() {
    for seed in 0..500 {
        let random = std::cell::RefCell::new(fastrand::Rng::with_seed(seed));
        let lower = random.borrow_mut().u64(1..2_000);
        let upper = lower + random.borrow_mut().u64(1..=lower / 4 + 1);
        let optimum = random.borrow_mut().u64(lower..=upper);
        let verdict = |threshold| match random.borrow_mut().u8(0..3) {
            0 => Verdict::Unknown,
            _ if threshold <= optimum => Verdict::Feasible,
            _ => Verdict::Infeasible,
        };
        let tried = thresholds([lower, upper], 2_000, verdict);
        assert!(tried.len() < 2_000, "seed {seed}");
    }
}

#[test]
fn only_a_small_sets_climb_is_overtaken_by_a_witness_for_its_threshold() {
    let test = |kind| Test::new(100, kind, Engine::Cadical);
    assert!(test(TestKind::Cases).is_overtaken(100, 1_000));
    assert!(test(TestKind::Triangles).is_overtaken(100, 1_000));
    assert!(!test(TestKind::Cases).is_overtaken(99, 1_000));
    assert!(!test(TestKind::Cases).is_overtaken(100, 5_000));
    assert!(!test(TestKind::Refit).is_overtaken(100, 1_000));
}
