//! Point sets and checks that the tests share.

use std::sync::Arc;

use melt_data::{Outcome, Test, TestKind, Verdict};
use melt_solver::driver::{Cores, Machine, Run, Start, search};
use melt_solver::{
    Control, Decimal, Engine, Generator, Options, PointSet, Solution, SolveError,
    Strategy, Triangle, Work, solve,
};
use serde_json::{Value, json};

use crate::brute_force::Point;

/// The same on every machine.
const MEMORY: u64 = 8 << 30;

pub fn point_set(rows: &[Point]) -> Option<Arc<PointSet>> {
    PointSet::new(&rows.iter().map(|row| row.map(Decimal::from)).collect::<Vec<_>>())
        .ok()
        .map(Arc::new)
}

pub fn generated(generator: Generator, n: usize, seed: u64) -> Arc<PointSet> {
    Arc::new(PointSet::new(&generator.generate(n, seed)).unwrap())
}

/// Up to `most` points of a small grid, so with many ties, repeats and collinear triples.
/// Most sets also have a wide frame, without which the hull would decide nearly all of
/// them.
pub fn degenerate(seed: u64, most: usize) -> (Vec<Point>, Arc<PointSet>) {
    let mut random = fastrand::Rng::with_seed(seed);
    loop {
        let side = random.i64(2..4 + most as i64 / 3);
        let far = random.i64(4..20);
        let frame = [
            [-far, -far],
            [side + far, -far],
            [side + far, side + far],
            [-far, side + far],
            [side / 2, -2 * far],
        ];
        let mut rows = frame[..[0, 4, 4, 5][random.usize(..4)]].to_vec();
        rows.resize_with(random.usize(most * 2 / 3..=most), || {
            [random.i64(0..=side), random.i64(0..=side)]
        });
        random.shuffle(&mut rows);
        if let Some(points) = point_set(&rows) {
            return (rows, points);
        }
    }
}

/// One of the few small sets whose optimum pruning alone does not prove.
pub fn beyond_pruning() -> Arc<PointSet> {
    generated(Generator::Uniform, 60, 120)
}

pub fn solved(points: &Arc<PointSet>, engine: Option<Engine>) -> Solution {
    let mut options = Options::default();
    options.strategy.engine = engine;
    options.strategy.proof = true;
    let solution = solve(points, &options, &Control::default(), |_| {}).unwrap();
    assert!(solution.is_optimal());
    solution
}

/// A search on so many virtual threads and real cores.
pub fn searched(
    points: &Arc<PointSet>,
    strategy: &Strategy,
    threads: usize,
    cores: usize,
) -> Run {
    let machine = Machine {
        threads,
        cores: Cores::new(cores),
        memory: MEMORY,
        hand_over_at: Work::UNLIMITED,
    };
    let run =
        search(points, strategy, machine, &Control::default(), &mut |_| {}).unwrap();
    assert!(run.failure.is_none(), "{:?}", run.failure);
    run
}

/// One test with nothing learnt so far.
pub fn run_test(
    points: &PointSet,
    test: &Test,
    witness: &[Triangle],
    control: &Control,
) -> Result<Outcome, SolveError> {
    let start = Start { witness: witness.to_vec(), ..Start::default() };
    melt_solver::driver::run_test(points, test, &start, MEMORY, control)
}

/// Repeats a test, as the search would, until it has an answer. Without an engine,
/// probing goes first.
pub fn decide(
    points: &PointSet,
    kind: TestKind,
    engine: Option<Engine>,
    threshold: u64,
    witness: &[Triangle],
) -> (Verdict, Outcome) {
    let attempt = |round| {
        let test = Test::new(threshold, kind, engine.unwrap_or(Engine::Cadical));
        let test = Test { round, probe: engine.is_none(), proof: true, ..test };
        let outcome = run_test(points, &test, witness, &Control::default()).unwrap();
        Some((outcome.verdict(&test), outcome))
            .filter(|(verdict, _)| *verdict != Verdict::Unknown)
    };
    (6..16).find_map(attempt).expect("a small test is decided within minutes")
}

pub fn document(points: &PointSet, solution: &Solution) -> Value {
    json!({
        "format_version": 1,
        "status": if solution.is_optimal() { "optimal" } else { "bounded" },
        "points": points.len(),
        "constrained": (!points.domain().is_plain()).then_some(true),
        "lower": solution.lower,
        "upper": solution.upper,
        "triangles": solution.triangles,
        "certificate": solution.certificate,
    })
}

pub fn verified(points: &PointSet, solution: &Solution) -> melt_verify::Verdict {
    melt_verify::verify(points, &document(points, solution).to_string()).unwrap()
}
