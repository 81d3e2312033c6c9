//! Domains against the brute force, and their proofs against the verifier.

use std::collections::BTreeSet;
use std::sync::Arc;

use melt_data::witness::{check_separators, check_witness, separators, triangulate};
use melt_data::{TestKind, Verdict};
use melt_geometry::{Mesh, Outline, Region, triangles_around};
use melt_solver::driver::preprocess;
use melt_solver::{
    Certificate, Control, Decimal, Engine, PointId, PointSet, Solution, Strategy, bounds,
    explain,
};
use melt_verify::verify;

use crate::brute_force::{Point, cross, optimum_of, squared, turn};
use crate::shapes::Shape;
use crate::support::{decide, document, solved, verified};

const WAYS: [(TestKind, Option<Engine>); 6] = [
    (TestKind::Separators, Some(Engine::Cadical)),
    (TestKind::Windows, None),
    (TestKind::Windows, Some(Engine::Cadical)),
    (TestKind::Windows, Some(Engine::Highs)),
    (TestKind::Probing, None),
    (TestKind::Pruning, None),
];

fn shapes(count: u64, most: usize) -> impl Iterator<Item = (Shape, Arc<PointSet>)> {
    (0..count).filter_map(move |seed| Shape::random(seed, most))
}

fn polygon(rows: &[Point]) -> Arc<PointSet> {
    let count = rows.len() as PointId;
    let segments = (0..count).map(|at| [at, (at + 1) % count]).collect();
    let outline = Outline { segments, region: Region::EvenOdd, ..Outline::default() };
    let rows: Vec<_> = rows.iter().map(|row| row.map(Decimal::from)).collect();
    Arc::new(PointSet::new(&rows).unwrap().constrained(&outline).unwrap())
}

/// So many corners at random angles of an ellipse, each up to `noise` inside it.
fn rounded(count: usize, [width, height]: [f64; 2], noise: f64, seed: u64) -> Vec<Point> {
    let mut random = fastrand::Rng::with_seed(seed);
    let corner = |at: usize| {
        let turn = (at as f64 + 0.9 * random.f64()) / count as f64;
        let (sine, cosine) = libm::sincos(std::f64::consts::TAU * turn);
        let radius = 1.0 - noise * random.f64();
        [(width * radius * cosine) as i64, (height * radius * sine) as i64]
    };
    (0..count).map(corner).collect()
}

/// Has each exact method find the optimum from the Delaunay triangulation, and refute the
/// next threshold. Returns each proof in the solution.
fn proofs(points: &PointSet, solution: &Solution) -> Vec<Solution> {
    let delaunay = Mesh::delaunay(points).into_triangles();
    let optimum = solution.lower.index.unwrap();
    let mut proofs = vec![solution.clone()];
    for (kind, engine) in WAYS {
        let test = |threshold| decide(points, kind, engine, threshold, &delaunay);
        // Pruning alone decides nothing else.
        if kind == TestKind::Pruning && solution.certificate.kind() != "polygon" {
            continue;
        }
        if optimum > 1 && kind != TestKind::Pruning {
            assert_eq!(test(optimum).0, Verdict::Feasible, "{kind} {}", points.to_text());
        }
        let (upper, certificate) = test(optimum + 1).1.refutation.unwrap();
        proofs.push(Solution { upper, certificate, ..solution.clone() });
    }
    for proof in &proofs {
        let verdict = verify(points, &document(points, proof).to_string());
        let is_proved = verdict.as_ref().is_ok_and(|it| it.optimal_proved);
        assert!(is_proved, "{verdict:?} {:?} {}", proof.certificate, points.to_text());
    }
    proofs
}

#[test]
fn a_domain_has_the_edges_and_triangles_of_its_definition() {
    for (shape, points) in shapes(250, 22) {
        let at = |id: PointId| shape.rows[id as usize];
        let (mut free, mut by_star, mut by_apex) = (Vec::new(), Vec::new(), Vec::new());
        let domain = points.domain();
        for &a in points.ids().iter().filter(|_| !domain.is_plain()) {
            triangles_around(&points, a, points.ids(), |b, c| {
                by_star.push([a, b, c].map(at))
            });
            for b in points.visible_from(a) {
                by_apex
                    .extend(points.apexes(a, b).into_iter().map(|c| [a, b, c].map(at)));
                free.extend(
                    (at(a) < at(b) && !domain.is_segment([a, b].into()))
                        .then(|| [a, b].map(at)),
                );
            }
        }
        if !domain.is_plain() {
            let turned = |[a, b, c]: [Point; 3]| [[a, b, c], [b, c, a], [c, a, b]];
            let triangles =
                sorted(shape.triangles().into_iter().flat_map(turned).collect());
            assert_eq!(sorted(by_star), triangles, "{shape:?}");
            assert_eq!(sorted(by_apex), triangles, "{shape:?}");
            assert_eq!(sorted(free), sorted(shape.free_edges()), "{shape:?}");
        }
        assert_eq!(points.triangle_count(), shape.region.len());
    }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items
}

#[test]
fn rings_markers_and_text_give_the_same_domain() {
    for (shape, points) in shapes(150, 22) {
        let marker = |[a, b, c]: [Point; 3]| {
            [0, 1]
                .map(|axis| Decimal::new(31 * a[axis] + 32 * b[axis] + 37 * c[axis], -2))
        };
        let holes = shape.holes.iter().copied().map(marker).collect();
        let marked = shape.constrained(Region::Enclosed { holes }).unwrap().unwrap();
        let text = points.to_text();
        assert_eq!(marked.to_text(), text);
        assert_eq!(PointSet::from_text(&text).unwrap().to_text(), text);
        let copy = points.renumbered(&Vec::from_iter(points.ids().iter().rev().copied()));
        assert!(copy.check_triangulation(Mesh::delaunay(&copy).triangles()).is_ok());
    }
}

#[test]
fn the_optimum_and_the_bounds_of_a_domain_are_those_of_the_brute_force() {
    let mut kinds = BTreeSet::new();
    for (shape, points) in shapes(250, 11) {
        let free = shape.free_edges();
        let solution = solved(&points, None);
        assert_eq!(solution.lower.squared, optimum_of(&free).into(), "{shape:?}");
        let uncrossed = free.iter().filter(|&&e| !free.iter().any(|&f| cross(e, f)));
        let non_separated = uncrossed.map(|&edge| squared(edge)).min().map(Decimal::from);
        let heuristic = bounds(&points, &Control::default());
        assert_eq!(heuristic.non_separated.map(|it| it.squared), non_separated);
        assert!(heuristic.hull.squared >= solution.lower.squared);
        let shorter = free.iter().filter(|&&edge| squared(edge) < optimum_of(&free));
        assert_eq!(explain(&points, &solution.triangles).short.len(), shorter.count());
        if let Some(edges) = separators(&points, &solution.triangles, &solution.lower) {
            assert_eq!(check_separators(&points, &edges), Ok(solution.lower.clone()));
            let whole = check_witness(&points, &triangulate(&points, &edges).unwrap());
            assert_eq!(whole.unwrap().squared, solution.lower.squared);
        }
        kinds.extend(proofs(&points, &solution).iter().map(|it| it.certificate.kind()));
    }
    let expected =
        ["cases", "conflict", "hull-edge", "non-separated-edge", "polygon", "pruning"];
    assert_eq!(Vec::from_iter(kinds), expected);
}

#[test]
fn small_polygons_have_the_optimum_of_the_brute_force() {
    for seed in 0..150 {
        let axes = [1000.0, [1000.0, 300.0, 60.0][seed as usize % 3]];
        let rows = rounded(5 + seed as usize % 6, axes, 0.1 * (seed % 4) as f64, seed);
        let sides = (0..rows.len()).map(|at| [rows[at], rows[(at + 1) % rows.len()]]);
        let region = sides.clone().map(|[a, b]| [[0, 0], a, b]).collect::<Vec<_>>();
        assert!(region.iter().all(|&[centre, a, b]| turn(centre, a, b) > 0));
        let rings = sides.map(|[a, b]| [a.min(b), a.max(b)]).collect();
        let points = polygon(&rows);
        let shape = Shape { rows, region, holes: Vec::new(), rings, inner: Vec::new() };
        // Without local search, the dynamic program does it all.
        let mut strategy = Strategy::default();
        let steps = ["preprocess-steps", "preprocess-steps-per-point"];
        strategy.settings.extend(steps.map(|name| (name.into(), "off".into())));
        let solution = preprocess(&points, &strategy, &Control::default());
        assert_eq!(solution.lower.squared, optimum_of(&shape.free_edges()).into());
        assert!(verified(&points, &solution).optimal_proved);
        let stopped = Control::with_time_limit(Default::default());
        assert!(
            verified(&points, &preprocess(&points, &strategy, &stopped)).upper_proved
        );
    }
}

#[test]
fn preprocessing_proves_a_large_convex_polygon() {
    for axes in [[1e12, 1e12], [1e12, 1e11]] {
        let points = polygon(&rounded(6_000, axes, 0.0, 1));
        let solution = preprocess(&points, &Strategy::default(), &Control::default());
        assert!(verified(&points, &solution).optimal_proved);
    }
}

#[test]
fn preprocessing_proves_a_spiral_of_many_turns() {
    let wall = |offset: f64| {
        (0..4_000).map(move |at| {
            let angle = std::f64::consts::TAU * (1.0 + f64::from(at) / 100.0);
            let (sine, cosine) = libm::sincos(angle);
            [cosine, sine].map(|part| (1e6 * (angle + offset) * part) as i64)
        })
    };
    let points = polygon(&Vec::from_iter(wall(3.0).chain(wall(0.0).rev())));
    let solution = preprocess(&points, &Strategy::default(), &Control::default());
    assert!(verified(&points, &solution).optimal_proved);
}

fn flower(corners: u32, lobes: f64, noise: f64) -> Vec<[i64; 2]> {
    let [mut random, mut dents] = [1, 2].map(fastrand::Rng::with_seed);
    let corner = |at: u32| {
        let turn = (f64::from(at) + random.f64()) / f64::from(corners);
        let angle = std::f64::consts::TAU * turn;
        let radius = 1e12 * (1.0 + 0.3 * libm::sin(lobes * angle) - noise * dents.f64());
        let (sine, cosine) = libm::sincos(angle);
        [cosine, sine].map(|part| (radius * part) as i64)
    };
    (0..corners).map(corner).collect()
}

#[test]
fn preprocessing_proves_polygons_with_too_many_pieces() {
    let circle = |corners, noise, seed| rounded(corners, [1e12, 1e12], noise, seed);
    let cases = [
        (flower(20_000, 50.0, 0.0), 3),
        (flower(40_000, 3.0, 0.0), 3),
        (circle(20_000, 2e-3, 1), 3),
        (circle(40_000, 1e-5, 1), 6),
        // Only its sharpest corners refute.
        (flower(30_000, 5.0, 3e-5), 10),
        // Only all its pieces refute.
        (circle(30_000, 5e-6, 2), 3),
    ];
    for (at, (rows, work)) in cases.into_iter().enumerate() {
        let points = polygon(&rows);
        let mut strategy = Strategy::default();
        strategy.settings.insert("polygon-work".into(), work.to_string());
        let solution = preprocess(&points, &strategy, &Control::default());
        assert!(verified(&points, &solution).optimal_proved, "{at}");
    }
}

#[test]
fn preprocessing_proves_a_winding_band() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut bank = |height: f64| {
        Vec::from_iter((0..10_000).map(|at| {
            let x = (f64::from(at) + random.f64()) / 1_000.0;
            [x, libm::sin(3.0 * x) + height].map(|it| (1e12 * it) as i64)
        }))
    };
    let rows = Vec::from_iter(bank(0.0).into_iter().chain(bank(1.0).into_iter().rev()));
    let points = polygon(&rows);
    let mut strategy = Strategy::default();
    strategy.settings.insert("polygon-work".into(), "6".into());
    let solution = preprocess(&points, &strategy, &Control::default());
    assert!(verified(&points, &solution).optimal_proved);
}

#[test]
fn contraction_and_pockets_agree_with_the_whole_dynamic_program() {
    let mut by_pockets = 0;
    for seed in 0..60 {
        let noise = [0.003, 0.02, 0.1, 0.3][seed as usize % 4];
        let points = polygon(&rounded(100 + 5 * seed as usize, [1e6, 1e6], noise, seed));
        let [whole, contracted] = ["0", "7"].map(|contractions| {
            let mut strategy = Strategy::default();
            strategy.settings.insert("polygon-contractions".into(), contractions.into());
            strategy.settings.insert("polygon-runs".into(), "1".into());
            preprocess(&points, &strategy, &Control::default())
        });
        assert_eq!(contracted.lower.squared, whole.lower.squared);
        assert!(verified(&points, &contracted).optimal_proved);
        by_pockets += usize::from(
            matches!(contracted.certificate, Certificate::Polygon { pockets, .. } if !pockets.is_empty()),
        );
    }
    assert!(by_pockets >= 15, "{by_pockets}");
}

/// The points with a hole and `count` inner segments, all from an optimal triangulation.
fn with_hole(text: &str, count: usize, seed: u64) -> Arc<PointSet> {
    let plain = || PointSet::from_text(text).unwrap();
    let mut best = solved(&Arc::new(plain()), None).triangles;
    fastrand::Rng::with_seed(seed).shuffle(&mut best);
    let hull = plain().hull().to_vec();
    best.retain(|triangle| !triangle.iter().any(|corner| hull.contains(corner)));
    let [a, b, c] = best[0];
    let outline = Outline {
        segments: plain().hull_sides().chain([[a, b], [b, c], [c, a]]).collect(),
        inner_segments: best[1..=count].iter().map(|&[a, b, _]| [a, b]).collect(),
        region: Region::EvenOdd,
    };
    Arc::new(plain().constrained(&outline).unwrap())
}

#[test]
fn the_exact_methods_agree_where_pruning_is_not_enough() {
    let mut kinds = BTreeSet::new();
    let text = include_str!("../../../verify/tests/samples/weights.xy");
    for seed in 0..12 {
        let points = with_hole(text, seed as usize % 3, seed);
        let proofs = proofs(&points, &solved(&points, None));
        kinds.extend(proofs.iter().map(|it| it.certificate.kind()));
    }
    assert!(kinds.is_superset(&["cases", "conflict", "weights"].into()), "{kinds:?}");
}

#[test]
fn the_hidden_pairs_of_a_serpentine_are_not_shown_as_short() {
    let wall = |height| (0..600).map(move |at: i64| [4 * at, height + at % 2 * 9_000]);
    let cap = [[-5_000, 1_510], [-5_001, 1_500], [-5_000, 1_490]];
    let points =
        polygon(&Vec::from_iter(cap.into_iter().chain(wall(0)).chain(wall(3_000).rev())));
    let solution = solved(&points, None);
    assert!(solution.lower.index.unwrap() > 100 * points.len() as u64);
    assert_eq!(explain(&points, &solution.triangles).short, [[0, 2].into()]);
}

#[test]
fn a_proof_does_not_pass_for_a_domain_with_a_better_optimum() {
    let mut refused = 0;
    for (mut shape, points) in shapes(250, 16) {
        let solution = solved(&points, None);
        shape.inner.clear();
        let wider = Arc::new(shape.constrained(Region::EvenOdd).unwrap().unwrap());
        let lower = check_witness(&wider, &solution.triangles).unwrap();
        if solved(&wider, None).lower.squared > solution.lower.squared {
            for proof in proofs(&points, &solution) {
                let forged =
                    document(&wider, &Solution { lower: lower.clone(), ..proof });
                let error = verify(&wider, &forged.to_string()).unwrap_err();
                assert!(
                    matches!(error, melt_verify::VerifyError::Certificate(_)),
                    "{error}"
                );
                refused += 1;
            }
        }
    }
    assert!(refused > 10, "{refused}");
}
