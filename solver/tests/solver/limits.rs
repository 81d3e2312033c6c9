//! Stopping early, and sets that are large or in a special position.

use std::sync::Arc;
use std::time::Duration;

use melt_geometry::{Mesh, PARALLEL_SIZE};
use melt_solver::driver::{
    SearchState, Test, TestKind, Verdict, next_tests, preprocess, run_test,
};
use melt_solver::{
    Control, Engine, Generator, Options, PointSet, Strategy, bounds, solve,
};

use crate::support::{generated, point_set, solved, verified};

#[test]
fn no_time_at_all_still_gives_a_triangulation_and_both_bounds() {
    let points = generated(Generator::Uniform, 3_000, 1);
    let solution = solve(
        &points,
        &Options::default(),
        &Control::with_time_limit(Duration::ZERO),
        |_| {},
    )
    .unwrap();
    let verdict = verified(&points, &solution);
    assert!(verdict.upper_proved && !verdict.optimal_proved);
}

#[test]
fn a_stopped_test_is_unknown_and_never_infeasible() {
    let points = generated(Generator::Uniform, 200, 1);
    let threshold = solved(&points, None).lower.index.unwrap();
    let delaunay = Mesh::delaunay(&points).into_triangles();
    let stopped = Control::default();
    stopped.cancel();
    for kind in [
        TestKind::Repair,
        TestKind::Restart,
        TestKind::Refit,
        TestKind::Separators,
        TestKind::Triangles,
        TestKind::Weights,
        TestKind::Pruning,
        TestKind::Cases,
    ] {
        for engine in [Engine::Cadical, Engine::Highs] {
            let test = Test::new(threshold, kind, engine);
            assert_eq!(
                run_test(&points, &test, &delaunay, &stopped).unwrap().verdict(&test),
                Verdict::Unknown
            );
        }
    }
}

#[test]
fn convex_position_and_a_large_grid_are_solved() {
    let parabola: Vec<_> = (0..30_000).map(|x| [x, x * x]).collect();
    let grid: Vec<_> = (0..40_000).map(|cell| [cell % 200, cell / 200]).collect();
    for (rows, squared) in [(parabola, 2), (grid, 1)] {
        let points = point_set(&rows).unwrap();
        let solution = solved(&points, None);
        assert_eq!(solution.lower.squared, squared.into());
        assert!(verified(&points, &solution).optimal_proved);
    }
}

#[test]
fn a_large_set_keeps_its_rows_and_finds_a_non_separated_edge_far_from_the_hull() {
    let mut rows = Generator::Uniform.generate(PARALLEL_SIZE, 1);
    rows.insert(7, rows[3].clone());
    let twins = [rows.len() as u32, rows.len() as u32 + 1];
    for has_twins in [false, true] {
        if has_twins {
            let close = ["0.5", "0.50000000000001"];
            rows.extend(close.map(|x| [x, "0.5"].map(|text| text.parse().unwrap())));
        }
        let points = Arc::new(PointSet::new(&rows).unwrap());
        let first = preprocess(&points, &Strategy::default(), &Control::default());
        assert!(verified(&points, &first).upper_proved);
        assert_eq!(first.heuristic, bounds(&points, &Control::default()));
        assert_eq!(first.upper.edge == twins.into(), has_twins);
    }
}

#[test]
fn spare_slots_get_other_thresholds_and_results_cancel_them() {
    let mut state =
        SearchState { lower: 100, upper: Some(500), ..SearchState::default() };
    state.running = next_tests(&Strategy::default(), &state, 2);
    let further = next_tests(&Strategy::default(), &state, 20);
    assert!(
        further
            .iter()
            .all(|test| !state.running.contains(test)
                && !test.is_pointless(100, Some(500)))
    );
    let higher = further.iter().find(|test| test.threshold > 101).unwrap();
    assert!(higher.is_pointless(100, Some(101)) && higher.is_pointless(499, Some(500)));
    assert_eq!(
        next_tests(&Strategy::default(), &SearchState { lower: 500, ..state }, 20),
        []
    );
}

#[test]
fn a_chosen_engine_is_the_only_one() {
    let mut strategy = Strategy::default();
    strategy.engine = Some(Engine::Highs);
    let tests = next_tests(
        &strategy,
        &SearchState { lower: 10, upper: Some(90), ..SearchState::default() },
        20,
    );
    assert!(tests.len() > 3 && tests.iter().all(|test| test.engine == Engine::Highs));
}
