//! The test that starts the local search afresh from long, parallel edges.
//!
//! Dense sets are best cut by edges that all run one way. Local search cannot turn a
//! whole triangulation, so it is given one in a random direction each time.

use melt_geometry::{Mesh, PointSet};

use super::test_run::{Refutation, TestRun};
use crate::instance::rough_length;
use crate::local_search::LocalSearch;
use crate::{Control, SolveError};

const PATIENCE: u64 = 300_000;
const PATIENCE_PER_POINT: u64 = 100;
/// Most directions are poor. A search gets several times the patience for each of these
/// shares of the length to beat that it reaches.
const PROMISING_SHARES: [f64; 4] = [0.55, 0.7, 0.82, 0.92];
const PATIENCE_GROWTH: u64 = 3;
/// The points are squeezed at least by this, and by the second number for each short pair
/// that a point has. The most is their number to the power of the third.
const LEAST_FACTOR: f64 = 2.0;
const FACTOR_PER_SHORT_PAIR: f64 = 12.0;
const HIGHEST_POWER: f64 = 0.85;

pub(super) fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    let points = run.instance.points;
    let slice = run.slice.clone();
    let mut random = fastrand::Rng::with_seed(run.seed);
    let delaunay = run.timings.time("triangulation", || Mesh::delaunay(points));
    while !run.is_feasible() && !slice.should_stop() {
        let factor = factor(points.len(), run.test.threshold, &mut random);
        let comb = || run.search.comb_all(delaunay.clone(), factor, &slice);
        let mesh = run.timings.time("triangulation", comb);
        let mut search = run.search_from(mesh, random.u64(..));
        let to_beat = rough_length(points, run.forbidden);
        run.timings.time("local-search", || pursue(points, &mut search, to_beat, &slice));
        if search.beats(&run.search) {
            run.search = search;
        }
    }
    Ok(None)
}

fn factor(points: usize, threshold: u64, random: &mut fastrand::Rng) -> f64 {
    let short_pairs = threshold as f64 / points as f64;
    let most = (points as f64).powf(HIGHEST_POWER).max(LEAST_FACTOR);
    let least = (FACTOR_PER_SHORT_PAIR * short_pairs).clamp(LEAST_FACTOR, most);
    // The middle of the range is the best guess.
    least * (most / least).powf(random.f64().midpoint(random.f64()))
}

fn pursue(points: &PointSet, search: &mut LocalSearch, to_beat: f64, control: &Control) {
    let mut patience = PATIENCE + PATIENCE_PER_POINT * points.len() as u64;
    search.persevere(patience, control);
    for share in PROMISING_SHARES {
        if search
            .obstacle()
            .is_none_or(|edge| rough_length(points, edge) < share * to_beat)
        {
            return;
        }
        patience *= PATIENCE_GROWTH;
        search.persevere(patience, control);
    }
}
