//! The optimum is right.

use crate::support::run_test;
use melt_data::{Test, TestKind, Verdict};
use melt_geometry::Mesh;
use melt_solver::{
    Control, Decimal, Edge, Engine, Generator, PointSet, Solution, bounds, explain,
};

use crate::brute_force::{Point, truth};
use crate::support::{
    beyond_pruning, decide, degenerate, generated, point_set, solved, verified,
};

#[test]
fn it_matches_the_brute_force() {
    let mut beyond_the_heuristic_bounds = 0;
    for seed in 0..400 {
        let (rows, points) = degenerate(seed, 10);
        let truth = truth(&rows);
        let solution = solved(&points, None);
        assert_eq!(
            (&solution.lower.squared, solution.lower.index),
            (&truth.squared.into(), Some(truth.index)),
            "{rows:?}"
        );
        assert_eq!(
            bounds(&points, &Control::default()).non_separated.unwrap().squared,
            truth.non_separated_squared.into()
        );
        assert!(verified(&points, &solution).optimal_proved);
        beyond_the_heuristic_bounds +=
            usize::from(truth.squared < truth.non_separated_squared);
    }
    assert!(
        beyond_the_heuristic_bounds >= 20,
        "only {beyond_the_heuristic_bounds} sets needed a refutation"
    );
}

#[test]
fn each_model_and_engine_draws_the_line_at_the_optimum() {
    let mut engine_runs = [[0; 3]; 2];
    for points in (0..60).map(|seed| degenerate(seed, 18).1).chain([beyond_pruning()]) {
        let rows = points.to_text();
        let solution = solved(&points, None);
        let delaunay = Mesh::delaunay(&points).into_triangles();
        let optimum = solution.lower.index.unwrap();
        for (kind, runs) in
            [TestKind::Separators, TestKind::Windows].into_iter().zip(&mut engine_runs)
        {
            for (engine, runs) in
                [Some(Engine::Cadical), Some(Engine::Highs), None].into_iter().zip(runs)
            {
                if optimum > 1 {
                    assert_eq!(
                        decide(&points, kind, engine, optimum, &delaunay).0,
                        Verdict::Feasible,
                        "{rows:?}"
                    );
                }
                let (verdict, outcome) =
                    decide(&points, kind, engine, optimum + 1, &delaunay);
                assert_eq!(verdict, Verdict::Infeasible, "{rows:?}");
                let (upper, certificate) = outcome.refutation.unwrap();
                let verdict = verified(
                    &points,
                    &Solution { upper, certificate, ..solution.clone() },
                );
                assert!(verdict.optimal_proved, "{rows:?}");
                *runs += usize::from(outcome.used_engine);
            }
        }
    }
    assert!(
        engine_runs.iter().all(|&[cadical, highs, _]| cadical > 0 && highs > 0),
        "{engine_runs:?}"
    );
}

#[test]
fn pruning_all_points_gives_a_proved_bound_at_or_above_the_optimum() {
    let dense = (0..10).map(|seed| generated(Generator::Normal, 80, seed));
    let mut kinds = std::collections::BTreeSet::new();
    for points in (0..100).map(|seed| degenerate(seed, 18).1).chain(dense) {
        let solution = solved(&points, None);
        let delaunay = Mesh::delaunay(&points).into_triangles();
        let test = Test::new(2, TestKind::Pruning, Engine::Cadical);
        let outcome = run_test(&points, &test, &delaunay, &Control::default()).unwrap();
        let Some((upper, certificate)) = outcome.refutation else { continue };
        assert!(upper.squared >= solution.lower.squared, "{}", points.to_text());
        kinds.insert(certificate.kind());
        assert!(
            verified(&points, &Solution { upper, certificate, ..solution }).upper_proved
        );
    }
    assert!(kinds.contains("pruning") && kinds.contains("cases"), "{kinds:?}");
}

#[test]
fn probing_finds_the_optimum_and_proves_what_lies_beyond() {
    let dense = [24, 28, 88, 154].map(|seed| generated(Generator::Normal, 90, seed));
    let mut with_steps = 0;
    for points in (0..150).map(|seed| degenerate(seed, 18).1).chain(dense) {
        let solution = solved(&points, None);
        let optimum = solution.lower.index.unwrap();
        let delaunay = Mesh::delaunay(&points).into_triangles();
        let run = |threshold, target| {
            let test = Test::new(threshold, TestKind::Probing, Engine::Cadical);
            let test = Test { round: 14, target, ..test };
            run_test(&points, &test, &delaunay, &Control::default()).unwrap()
        };
        let mut refutations = vec![run(optimum + 1, None).refutation.unwrap()];
        // From just below, it climbs to both bounds if the target is close enough.
        for threshold in (2..=optimum).rev().take(2) {
            let outcome = run(threshold, Some(optimum + 1));
            let reached = outcome.witness.unwrap().1.index.unwrap();
            assert!((threshold..=optimum).contains(&reached), "{}", points.to_text());
            refutations.extend(outcome.refutation);
        }
        for (upper, certificate) in refutations {
            let steps = &serde_json::json!(certificate)["steps"];
            with_steps += usize::from(!steps[0].is_null());
            let claim = Solution { upper, certificate, ..solution.clone() };
            assert!(verified(&points, &claim).optimal_proved, "{}", points.to_text());
        }
    }
    assert!(with_steps >= 2, "{with_steps}");
}

#[test]
fn it_is_unchanged_by_reordering_translating_and_reflecting() {
    let changes: [fn(Point) -> Point; 4] = [
        |row| row,
        |[x, y]| [x - 1_000_000_000_000_000_007, y + 13],
        |[x, y]| [-x, y],
        |[x, y]| [y, x],
    ];
    for seed in 0..25 {
        let (mut rows, points) = degenerate(seed, 24);
        let expected = solved(&points, None).lower;
        for change in changes {
            fastrand::Rng::with_seed(seed).shuffle(&mut rows);
            let lower = solved(
                &point_set(&rows.iter().copied().map(change).collect::<Vec<_>>())
                    .unwrap(),
                None,
            )
            .lower;
            assert_eq!(
                (&lower.squared, lower.index),
                (&expected.squared, expected.index),
                "{rows:?}"
            );
        }
    }
}

#[test]
fn it_is_unchanged_by_a_scale_that_no_machine_word_holds() {
    for (seed, zeros) in (0..30).zip([20, 50].into_iter().cycle()) {
        let (rows, points) = degenerate(seed, 16);
        // Writing a number twice, far apart, multiplies it by 1.00…01.
        let scaled = |value: i64| {
            format!("{0}.{0:0>zeros$}", value + 100).parse::<Decimal>().unwrap()
        };
        let wide =
            PointSet::new(&rows.iter().map(|row| row.map(scaled)).collect::<Vec<_>>())
                .unwrap()
                .into();
        let solution = solved(&wide, None);
        assert_eq!(solution.lower.index, solved(&points, None).lower.index, "{rows:?}");
        assert!(verified(&wide, &solution).optimal_proved);
    }
}

#[test]
fn both_engines_agree_on_generated_sets() {
    let generators =
        [Generator::Uniform, Generator::Normal, Generator::Clustered, Generator::Lattice];
    let mut engine_runs = [0; 2];
    for (seed, generator) in (0..100).zip(generators.into_iter().cycle()) {
        let points = generated(generator, 30, seed);
        let solution = solved(&points, None);
        assert!(verified(&points, &solution).optimal_proved);
        assert_eq!(bounds(&points, &Control::default()), solution.heuristic);
        // Preprocessing settles most sets, so each engine is also asked directly.
        let beyond = solution.lower.index.unwrap() + 1;
        for (engine, runs) in
            [Engine::Cadical, Engine::Highs].into_iter().zip(&mut engine_runs)
        {
            assert_eq!(
                solved(&points, Some(engine)).lower.squared,
                solution.lower.squared
            );
            let (verdict, outcome) = decide(
                &points,
                TestKind::Separators,
                Some(engine),
                beyond,
                &solution.triangles,
            );
            assert_eq!(verdict, Verdict::Infeasible);
            *runs += usize::from(outcome.used_engine);
        }
    }
    assert!(engine_runs.iter().all(|&runs| runs >= 3), "{engine_runs:?}");
}

#[test]
fn the_non_separated_bound_matches_its_definition() {
    for (seed, generator) in
        (0..6).zip([Generator::Uniform, Generator::Normal].into_iter().cycle())
    {
        let points = generated(generator, 150, seed);
        let mut pairs: Vec<_> =
            (0..150).flat_map(|a| (0..a).map(move |b| Edge::new(a, b))).collect();
        points.sort_by_length(&mut pairs);
        let first = pairs
            .iter()
            .position(|&edge| !pairs.iter().any(|&other| points.crosses(edge, other)))
            .unwrap();
        let bound = bounds(&points, &Control::default()).non_separated.unwrap();
        assert_eq!((bound.edge, bound.index), (pairs[first], Some(first as u64 + 1)));
    }
}

#[test]
fn the_triangulation_is_the_constrained_delaunay_one_of_its_separators() {
    for seed in 0..20 {
        let points = generated(Generator::Uniform, 120, seed);
        let solution = solved(&points, None);
        let explanation = explain(&points, &solution.triangles);
        assert_eq!(explanation.short.len() as u64 + 1, solution.lower.index.unwrap());
        let edges = |mesh: Mesh| mesh.edges().collect::<std::collections::BTreeSet<_>>();
        let completed = Mesh::constrained(&points, &explanation.separators).unwrap();
        assert_eq!(
            edges(completed),
            edges(Mesh::from_triangles(&points, &solution.triangles).unwrap())
        );
    }
}
