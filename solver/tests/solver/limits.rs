//! Stopping early, and sets that are large or in a special position.

use std::sync::Arc;
use std::time::Duration;

use melt_data::{Test, TestKind, Verdict};
use melt_geometry::{Mesh, PARALLEL_SIZE};
use melt_solver::driver::preprocess;
use melt_solver::{
    Control, Engine, Generator, Options, PointSet, Strategy, bounds, solve,
};

use crate::support::{generated, point_set, run_test, solved, verified};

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
        TestKind::LocalSearch,
        TestKind::Restart,
        TestKind::Lns,
        TestKind::Separators,
        TestKind::Windows,
        TestKind::Pruning,
        TestKind::Probing,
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
