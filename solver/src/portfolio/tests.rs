//! The portfolio against made-up outcomes, with no points.

use std::collections::BTreeMap;

use melt_data::{Outcome, Test, TestKind, Work};
use melt_geometry::Edge;

use super::{Loans, Portfolio};
use crate::{
    Bound, Certificate, Engine, Method, PaperOptions, Search, Strategy, subsolvers,
};

/// The squared length is the index, which keeps the two in order.
fn outcome(lower: Option<u64>, upper: Option<u64>, work: Work) -> Outcome {
    let edge = Edge::new(0, 1);
    let bound =
        |index| Bound { edge, squared: (index as i64).into(), index: Some(index) };
    Outcome {
        witness: lower.map(|index| (Vec::new(), bound(index))),
        refutation: upper.map(|index| (bound(index), Certificate::HullEdge { edge })),
        work,
        total_work: work,
        ..Outcome::default()
    }
}

fn start(strategy: &Strategy, points: usize, lower: u64, upper: u64) -> Portfolio {
    let mut portfolio = Portfolio::new(strategy, points);
    portfolio.absorb(None, &outcome(Some(lower), Some(upper), Work::default()), false);
    portfolio
}

fn with(settings: &[(&str, &str)]) -> Strategy {
    let mut strategy = Strategy::default();
    strategy.settings.extend(settings.iter().map(|&(name, to)| (name.into(), to.into())));
    strategy
}

/// The units that each subsolver has had after 300 tests, of which `play` tells the share
/// of its slice that each takes, and whether it finds a witness.
fn work_by_subsolver(
    strategy: &Strategy,
    play: impl Fn(&Test) -> (f64, bool),
) -> BTreeMap<&'static str, f64> {
    let mut portfolio = start(strategy, 100_000, 10, 1_000_000);
    let mut work = BTreeMap::new();
    for _ in 0..300 {
        let test = portfolio.start_test().unwrap();
        let (share, finds) = play(&test);
        let taken = portfolio.slice(&test) * share;
        portfolio.absorb(
            Some(&test),
            &outcome(finds.then_some(test.threshold), None, taken),
            false,
        );
        *work.entry(subsolvers::name(&test)).or_default() += taken.units();
    }
    work
}

#[test]
fn work_follows_the_shares_whatever_a_test_costs() {
    let strategy = with(&[("local-search", "30"), ("restart", "10"), ("windows", "off")]);
    let share_taken =
        |test: &Test| if test.kind == TestKind::Restart { 0.1 } else { 1.0 };
    let work = work_by_subsolver(&strategy, |test| (share_taken(test), true));
    assert!((2.8..3.2).contains(&(work["local-search"] / work["restart"])), "{work:?}");
    assert!(!work.contains_key("windows"));
}

#[test]
fn a_subsolver_that_gains_gets_more() {
    let strategy = with(&[("local-search", "10"), ("restart", "10")]);
    for (gains, fails) in [("local-search", "restart"), ("restart", "local-search")] {
        let work =
            work_by_subsolver(&strategy, |test| (1.0, subsolvers::name(test) == gains));
        assert!(work[gains] > 2.0 * work[fails], "{work:?}");
    }
}

#[test]
fn a_subsolver_that_gives_up_does_not_keep_a_spare_thread_busy() {
    let mut portfolio = start(&Strategy::default(), 5_000, 10, 1_000);
    let mut tests = 0;
    while let Some(test) = portfolio.start_test() {
        portfolio.absorb(Some(&test), &Outcome::default(), false);
        tests += 1;
        assert!(tests <= 2 * subsolvers::ALL.len());
    }
    portfolio.now = Work::from_units(100.0);
    assert!(portfolio.next_test().is_some());
}

#[test]
fn many_threads_get_distinct_tests_until_the_bounds_or_the_work_limit_end_them() {
    let mut strategy = Strategy::default();
    strategy.engine = Some(Engine::Highs);
    strategy.work_limit = Some(Work::from_units(5.0));
    let mut portfolio = start(&strategy, 700, 400, 500);
    let tests = Vec::from_iter((0..64).map(|_| portfolio.start_test().unwrap()));
    for (at, test) in tests.iter().enumerate() {
        assert!(!tests[..at].contains(test) && !portfolio.is_pointless(test));
        assert_eq!(test.engine, Engine::Highs);
    }
    let of_kind = |kind| tests.iter().find(|test| test.kind == kind).unwrap();
    portfolio.absorb(None, &outcome(Some(401), None, Work::default()), false);
    assert!(portfolio.is_pointless(of_kind(TestKind::Windows)));
    let climbs = of_kind(TestKind::Probing);
    assert!(portfolio.is_overtaken(climbs) && !portfolio.is_pointless(climbs));
    assert!(!portfolio.is_pointless(of_kind(TestKind::Restart)));

    portfolio.absorb(None, &outcome(None, None, Work::from_units(5.0)), false);
    assert_eq!(portfolio.next_test(), None);
    portfolio.absorb(None, &outcome(None, Some(401), Work::default()), false);
    assert!(tests.iter().all(|test| portfolio.is_pointless(test)));
}

/// The tests until the bounds meet, when each is decided and a witness just reaches its
/// threshold.
fn thresholds(mut portfolio: Portfolio, optimum: u64) -> String {
    let mut steps = Vec::new();
    while let Some(test) = portfolio.start_test() {
        assert!(!portfolio.is_pointless(&test), "{test:?}");
        let (lower, upper) = match test.target {
            _ if test.kind == TestKind::Pruning => (None, None),
            _ if test.threshold > optimum => (None, Some(test.threshold - 1)),
            Some(target) => {
                (Some(optimum.min(target)), (optimum < target).then_some(optimum))
            }
            None => (Some(test.threshold), None),
        };
        portfolio.absorb(Some(&test), &outcome(lower, upper, Work::default()), false);
        let target = test.target.map(|target| format!("..{target}")).unwrap_or_default();
        steps.push(format!("{}{target}", test.threshold));
    }
    assert_eq!((portfolio.lower(), portfolio.upper()), (optimum, Some(optimum)));
    steps.join(" ")
}

#[test]
fn probing_alone_closes_any_gap_in_a_few_steps() {
    let others = subsolvers::ALL
        .map(|it| (it.name, if it.name == "probing" { "1" } else { "off" }));
    for points in [50, 5_000] {
        for optimum in [1, 2, 3, 77, 1_000, 99_999, 100_000] {
            let steps = thresholds(start(&with(&others), points, 1, 100_000), optimum);
            assert!(steps.split(' ').count() <= 12, "{steps}");
        }
    }
}

#[test]
fn on_a_large_set_few_steps_are_too_deep_for_their_work() {
    let off = ["windows", "separators", "local-search", "restart"].map(|it| (it, "off"));
    let mut portfolio = start(&with(&off), 4_000, 14_000, 60_000);
    let mut lost = Work::default();
    while portfolio.now < Work::from_units(1_000.0) {
        let test = portfolio.start_test().unwrap();
        let (work, upper) = match test.kind {
            TestKind::Pruning => (6.0, 50_000),
            _ => {
                (30.0 + 10.0 * (33e3 / test.threshold as f64).powi(9), test.threshold - 1)
            }
        };
        let (work, slice) = (Work::from_units(work), portfolio.slice(&test));
        let upper = (work <= slice).then_some(upper);
        lost += if upper.is_none() { slice } else { Work::default() };
        portfolio.absorb(Some(&test), &outcome(None, upper, work.min(slice)), false);
    }
    assert!(lost < portfolio.now * 0.1 && portfolio.upper() < Some(23_000), "{lost:?}");
}

#[test]
fn a_threshold_that_probing_gives_up_on_gets_pruning() {
    let off = ["windows", "separators", "local-search", "restart"].map(|it| (it, "off"));
    let mut portfolio = start(&with(&off), 8_000, 10, 1_000_000);
    portfolio.only_threshold = Some(50_000);
    for kind in [TestKind::Probing, TestKind::Pruning] {
        let test = portfolio.start_test().unwrap();
        assert_eq!((test.kind, test.threshold), (kind, 50_000));
        portfolio.absorb(Some(&test), &outcome(None, None, Work::default()), false);
    }
}

fn by_paper(search: Search, upper: u64) -> Portfolio {
    let mut strategy = Strategy::default();
    strategy.method = Method::Paper(PaperOptions { search, ..PaperOptions::default() });
    start(&strategy, 50, 1, upper)
}

#[test]
fn each_search_runs_the_tests_of_the_paper() {
    let trace = |search, optimum, upper| thresholds(by_paper(search, upper), optimum);
    assert_eq!(trace(Search::Pedestrian, 4, 40), "2 3 4 5");
    assert_eq!(trace(Search::Normal, 11, 40), "1..40");
    assert_eq!(trace(Search::Binary, 11, 40), "21 11 16 13 12");
    assert_eq!(trace(Search::Doubling, 11, 40), "2 4 8 16 8..15");
    assert_eq!(trace(Search::Doubling, 11, 11), "2 4 8 11");
    assert_eq!(trace(Search::Combined, 11, 40), "2 4 8 16 12 10 11");
    assert_eq!(trace(Search::Binary, 1, 1), "");
    let mut uncounted = by_paper(Search::Normal, 40);
    uncounted.bracket.upper.as_mut().unwrap().bound.index = None;
    assert_eq!(thresholds(uncounted, 5), "2 4 8 4..7");
}

#[test]
fn a_test_of_the_paper_that_stays_unknown_ends_the_search() {
    let mut portfolio = by_paper(Search::Doubling, 9);
    for round in 0..4 {
        let test = portfolio.start_test().unwrap();
        assert_eq!((test.threshold, test.round, portfolio.next_test()), (2, round, None));
        portfolio.absorb(Some(&test), &Outcome::default(), false);
    }
    assert_eq!(portfolio.next_test(), None);
}

#[test]
fn probing_gets_its_ratio_of_the_other_threads_however_many_there_are() {
    for threads in [2, 3, 16] {
        let mut portfolio = start(&Strategy::default(), 700, 100, 500);
        let other = portfolio.first_open(TestKind::Restart);
        portfolio.running.push(portfolio.first_open(TestKind::Probing));
        let mut loans = Loans::default();
        let [mut lent, mut others] = [0.0; 2];
        for step in 0..1000 {
            // The other tests take one step each.
            loans.settle(&portfolio, Work::from_units(0.1 * f64::from(step)));
            portfolio.running.truncate(1);
            loans.recall(&portfolio);
            while portfolio.running.len() + loans.lent < threads {
                if !loans.lend(&portfolio) {
                    portfolio.running.push(other.clone());
                }
            }
            lent += loans.lent as f64;
            others += (portfolio.running.len() - 1).pow(2) as f64;
        }
        let share = lent / others / portfolio.parameters.loan_ratio;
        assert!((0.85..1.15).contains(&share), "{threads}: {lent} {others}");
        portfolio.running.clear();
        loans.recall(&portfolio);
        assert_eq!(loans.lent, 0);
    }
}

#[test]
fn the_other_tests_get_more_slots_only_while_they_gain() {
    let others_after = |lower, now| {
        let mut portfolio = start(&Strategy::default(), 700, 300, 500);
        for lower in [None, lower] {
            let test = portfolio.first_open(TestKind::Restart);
            portfolio.absorb(
                Some(&test),
                &outcome(lower, None, Work::from_units(1.0)),
                false,
            );
        }
        portfolio.now = Work::from_units(now);
        let tests = (0..64).map(|_| portfolio.start_test_or_part().unwrap());
        tests.filter(|test| !Portfolio::divides(test)).count()
    };
    let usual = others_after(None, 1.0);
    assert!(others_after(Some(310), 1.0) > 2 * usual, "{usual}");
    assert_eq!(others_after(Some(310), 10.0), usual);
}

#[test]
fn most_of_a_clusters_slots_get_parts_of_one_test_until_a_part_gives_up() {
    let mut portfolio = start(&Strategy::default(), 700, 300, 500);
    let warm_up = portfolio.start_test().unwrap();
    portfolio.absorb(Some(&warm_up), &outcome(None, None, Work::from_units(1.0)), false);
    let tests = Vec::from_iter((0..64).map(|_| portfolio.start_test_or_part().unwrap()));
    let (parts, others): (Vec<_>, Vec<_>) =
        tests.into_iter().partition(Portfolio::divides);
    assert!(parts.iter().all(|part| *part == parts[0]));
    assert!((1..=3).contains(&others.len()), "{}", others.len());

    portfolio.absorb(Some(&parts[0]), &Outcome::default(), false);
    portfolio.running.push(parts[0].clone());
    assert!(!Portfolio::divides(&portfolio.start_test_or_part().unwrap()));
}
