//! What each subsolver achieves by itself, within counted work.

use std::sync::Arc;

use melt_solver::driver::Run;
use melt_solver::{Generator, PointSet, Strategy, Work};

use crate::support::{generated, searched, solved, verified};

const ALL: [&str; 5] = ["windows", "separators", "local-search", "restart", "probing"];

/// A search that starts from the Delaunay triangulation, with only this subsolver.
fn alone(name: &str, points: &Arc<PointSet>, units: f64) -> Run {
    let mut strategy = Strategy::default();
    let others = ALL
        .into_iter()
        .filter(|&other| other != name)
        .chain(["preprocess-steps", "preprocess-steps-per-point"]);
    strategy.settings.extend(others.map(|other| (other.into(), "off".into())));
    strategy.work_limit = Some(Work::from_units(units));
    let run = searched(points, &strategy, 1, 1);
    let names = Vec::from_iter(run.statistics.subsolvers.iter().map(|it| it.name));
    assert_eq!(names, ["preprocessing", name]);
    assert!(verified(points, &run.solution).upper_proved);
    run
}

#[test]
fn each_heuristic_comes_close_to_the_optimum_of_a_dense_set() {
    for seed in 1..=3 {
        let points = generated(Generator::Normal, 150, seed);
        let optimum = solved(&points, None).lower.length();
        for name in ["local-search", "restart"] {
            let run = alone(name, &points, 0.3);
            let [before, after] =
                [run.statistics.trace[0].lower_length, run.solution.lower.length()];
            assert!(
                before < 0.5 * optimum && after >= 0.85 * optimum,
                "{name} {seed}: {after} of {optimum}"
            );
        }
    }
}

#[test]
fn each_exact_subsolver_proves_an_optimum_below_the_first_bounds() {
    let is_telling = |points: &Arc<PointSet>| {
        let solution = solved(points, None);
        solution.lower.squared < solution.heuristic.non_separated.unwrap().squared
    };
    for points in (1..)
        .map(|seed| generated(Generator::Uniform, 40, seed))
        .filter(is_telling)
        .take(3)
    {
        for name in ["windows", "separators", "probing"] {
            assert!(alone(name, &points, 5.0).solution.is_optimal(), "{name}");
        }
    }
}
