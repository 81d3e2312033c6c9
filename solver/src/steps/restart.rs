//! The test that starts the local search afresh from long, parallel edges.
//!
//! Dense sets are best cut by edges that all run one way. Local search cannot turn a whole triangulation, so it is given
//! one in a random direction each time.

use super::attempt::{Attempt, Refutation};
use crate::SolveError;
use crate::instance::Cutoff;
use crate::local_search::LocalSearch;

const PATIENCE: u64 = 2_000_000;

pub(super) fn run(attempt: &mut Attempt) -> Result<Option<Refutation>, SolveError> {
    let (instance, slice) = (attempt.instance, attempt.slice.clone());
    let mut random = fastrand::Rng::with_seed(attempt.seed);
    let patience = (PATIENCE + 200 * instance.points.len() as u64) * u64::from(1 + attempt.test.round);
    while !attempt.is_feasible() && !slice.should_stop() {
        let (angle, factor) = (std::f64::consts::PI * random.f64(), 4.0 * 50f64.powf(random.f64()));
        let mut mesh = attempt.search.mesh().clone();
        let search = attempt.timings.time("local-search", || {
            mesh.stretch(instance.points, angle, factor, || slice.should_stop());
            let mut search = LocalSearch::new(instance, mesh, Cutoff::UpTo(attempt.goal), random.u64(..));
            search.run(patience, &slice);
            search
        });
        if search.obstacle().is_none_or(|edge| !attempt.cutoff().is_short(instance.points, edge)) {
            attempt.search = search;
        }
    }
    Ok(None)
}
