//! A search depends on its counted work alone, and keeps within its work and memory.

use std::sync::Arc;
use std::thread;

use melt_solver::driver::Run;
use melt_solver::{Engine, Generator, Method, PointSet, Strategy, Work};
use serde_json::{Value, json};

use crate::support::{document, generated, searched, verified};

/// All of a run that does not come from the real clock.
fn record(points: &PointSet, run: &Run) -> Value {
    let statistics = &run.statistics;
    let trace =
        statistics.trace.iter().map(|it| (it.work, it.lower_index, it.upper_index));
    let work = (statistics.work, statistics.total_work, &statistics.subsolvers);
    json!([document(points, &run.solution), work, Vec::from_iter(trace)])
}

fn limited(units: f64, seed: u64) -> Strategy {
    let mut strategy = Strategy::default();
    strategy.work_limit = Some(Work::from_units(units));
    strategy.seed = seed;
    strategy
}

/// Runs `work` while other threads compete for the cores.
fn under_load<T>(work: impl FnOnce() -> T) -> T {
    let running = Arc::new(());
    for watched in [(); 2].map(|()| Arc::downgrade(&running)) {
        thread::spawn(move || {
            while watched.strong_count() > 0 {
                std::hint::spin_loop();
            }
        });
    }
    work()
}

#[test]
fn any_width_gives_the_same_run_on_any_cores_and_under_load() {
    let mut ends = [0; 2];
    for (n, threads, units) in
        [(250, 1, 0.8), (250, 2, 0.5), (150, 4, 2.0), (300, 64, 0.04), (30_000, 3, 0.3)]
    {
        let points = generated(Generator::Normal, n, 3);
        let strategy = limited(units, 7);
        let run = searched(&points, &strategy, threads, 1);
        let again = under_load(|| searched(&points, &strategy, threads, threads.min(5)));
        assert!(
            record(&points, &run) == record(&points, &again),
            "{n} points, {threads} threads"
        );
        assert!(verified(&points, &run.solution).upper_proved);
        let statistics = &run.statistics;
        assert!(
            run.solution.is_optimal()
                || (units..1.5 * units).contains(&statistics.work.units())
        );
        assert!(statistics.total_work >= statistics.work);
        ends[usize::from(run.solution.is_optimal())] += 1;
    }
    assert!(!ends.contains(&0), "{ends:?}");
}

#[test]
fn the_engines_stop_at_the_same_point_each_time() {
    let points = generated(Generator::Normal, 60, 4);
    let mut strategies = [(); 3].map(|()| limited(0.3, 0));
    strategies[0].method = Method::Paper(Default::default());
    strategies[1].engine = Some(Engine::Highs);
    for strategy in &mut strategies[1..] {
        let others = ["windows", "probing", "restart", "local-search"];
        strategy.settings.extend(others.map(|name| (name.into(), "off".into())));
    }
    for strategy in strategies {
        let [run, again] = [(); 2].map(|()| searched(&points, &strategy, 1, 1));
        assert!(run.tests.iter().any(|&(_, _, used_engine)| used_engine));
        assert!(record(&points, &run) == record(&points, &again), "{strategy:?}");
    }
}

#[test]
fn another_seed_is_another_search_and_more_work_goes_on_with_the_same() {
    let points = generated(Generator::Normal, 1_300, 1);
    let moves = |units, seed| {
        let trace = searched(&points, &limited(units, seed), 1, 1).statistics.trace;
        let early = trace.iter().filter(|it| it.work.units() < 0.5);
        Vec::from_iter(early.map(|it| (it.work, it.lower_index)))
    };
    let first = moves(0.5, 1);
    assert!(first.len() >= 3, "{first:?}");
    assert_eq!(moves(0.8, 1), first);
    assert_ne!(moves(0.5, 2), first);
}

#[test]
fn with_too_little_memory_the_heuristics_go_on_and_nothing_is_refuted_for_it() {
    let points = generated(Generator::Normal, 300, 3);
    for memory in [0, 300_000, 3_000_000] {
        let mut strategy = limited(0.3, 0);
        strategy.memory = Some(memory);
        let run = searched(&points, &strategy, 2, 2);
        assert!(run.statistics.trace.len() > 1);
        assert!(verified(&points, &run.solution).upper_proved);
    }
}
