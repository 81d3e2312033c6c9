//! The solver's entry points.

mod minimising;
mod pool;
mod search;

use std::num::NonZeroUsize;
use std::sync::Arc;

use melt_geometry::PointSet;
pub use search::{Machine, Run, search, search_from};

use crate::{Control, Solution, SolveError, Strategy};

/// How [`solve`] works. Start from `Options::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The method, the engine, the seed and the limits of work and memory.
    pub strategy: Strategy,
    /// How many threads the search has. The default, `None`, is one per core.
    pub threads: Option<NonZeroUsize>,
}

/// Finds an optimal triangulation of pairs of doubles, on all cores and with no time
/// limit.
///
/// Each double means its shortest decimal. [`solve`] offers limits, options and progress.
pub fn solve_points(points: &[[f64; 2]]) -> Result<Solution, SolveError> {
    let points = Arc::new(
        PointSet::from_f64(points)
            .map_err(|error| SolveError::InvalidPoints(error.to_string()))?,
    );
    solve(&points, &Options::default(), &Control::default(), |_| {})
}

/// Finds the triangulation whose shortest edge is longest, or the best one by the time
/// that `control` says stop or the work limit is reached.
///
/// `on_progress` sees the answer after preprocessing and whenever a bound moves. HiGHS
/// cannot always be interrupted, so one of its threads may run on after this returns.
pub fn solve(
    points: &Arc<PointSet>,
    options: &Options,
    control: &Control,
    mut on_progress: impl FnMut(&Solution),
) -> Result<Solution, SolveError> {
    let machine = Machine::of_process(options.threads);
    let run = search(points, &options.strategy, machine, control, &mut on_progress)?;
    Ok(run.checked()?.solution)
}
