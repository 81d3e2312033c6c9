//! Drives the threshold search on this machine's threads.

mod helpers;
mod pool;

use std::sync::Arc;
use std::time::{Duration, Instant};

use melt_geometry::PointSet;

use self::helpers::Helpers;
use self::pool::{Pool, Start, on_threads};
use crate::driver::{complete, preprocess};
use crate::search::{
    Bracket, Outcome, Progress, SearchState, Standing, UpperBound, next_tests,
};
use crate::{Control, Options, Solution, SolveError, Strategy};

/// How long stopped tests get to hand in what they have. An engine that overruns it is
/// left behind.
const GRACE: Duration = Duration::from_millis(400);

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
/// that `control` says stop.
///
/// `on_progress` sees the answer after preprocessing and whenever a bound moves. HiGHS
/// cannot always be interrupted, so one of its threads may run on after this returns.
pub fn solve(
    points: &Arc<PointSet>,
    options: &Options,
    control: &Control,
    mut on_progress: impl FnMut(&Solution),
) -> Result<Solution, SolveError> {
    let threads = options.threads.or_else(|| std::thread::available_parallelism().ok());
    let threads = threads.map_or(1, usize::from);
    let strategy = &options.strategy;
    let mut solution =
        on_threads(points, threads, || preprocess(points, strategy, control))?;
    on_progress(&solution);
    if solution.is_optimal() {
        return Ok(solution);
    }
    search(points, strategy, threads, control, &mut solution, &mut on_progress)?;
    if solution.is_optimal() && !control.should_stop() {
        on_threads(points, threads, || complete(points, &mut solution))?;
    }
    Ok(solution)
}

/// Runs threshold tests until the bounds meet, none is left or `control` says stop.
fn search(
    points: &Arc<PointSet>,
    strategy: &Strategy,
    threads: usize,
    control: &Control,
    solution: &mut Solution,
    on_progress: &mut dyn FnMut(&Solution),
) -> Result<(), SolveError> {
    let mut pool = Pool::new();
    let mut helpers = Helpers::new();
    let mut state = SearchState { points: points.len(), ..SearchState::default() };
    let mut progress = Arc::new(Progress::default());
    let mut stopped_at = None;
    while !solution.is_optimal() {
        state.lower = solution.lower.index.unwrap_or(1);
        state.upper = solution.upper.index;
        if control.should_stop() {
            pool.cancel(|_| true);
            if stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
                break;
            }
        } else {
            pool.cancel(|test| test.is_pointless(state.lower, state.upper));
            pool.recall(|test| test.is_overtaken(state.lower, state.points));
            state.running = pool.wanted();
            let running = state.running.len();
            let spare = threads.saturating_sub(running);
            let slots = helpers.lend(pool.leader(), running, spare)?;
            for test in next_tests(strategy, &state, slots) {
                let witness = solution.triangles.clone();
                let start =
                    Start { points: points.clone(), witness, progress: progress.clone() };
                pool.start(test, start, control)?;
            }
        }
        if pool.is_empty() {
            break;
        }
        let Some(ended) = pool.next_ended() else { continue };
        let outcome = ended.outcome?;
        if !ended.was_stopped {
            let verdict = outcome.verdict(&ended.test);
            state.finished.push((ended.test, verdict));
        }
        Arc::make_mut(&mut progress).merge(&outcome.progress);
        if tighten(solution, outcome)? {
            on_progress(solution);
        }
    }
    Ok(())
}

/// Takes in an outcome, and says whether a bound moved.
fn tighten(solution: &mut Solution, outcome: Outcome) -> Result<bool, SolveError> {
    solution.timings.add(&outcome.timings);
    let mut bracket = Bracket::of(solution);
    let lower = outcome.witness.as_ref().map(|(_, lower)| lower.clone());
    let upper =
        outcome.refutation.as_ref().map(|(bound, proof)| UpperBound::new(bound, proof));
    let tightened = bracket.tighten(lower, upper);
    if let Standing::Crossed(contradiction) = bracket.standing() {
        return Err(SolveError::Contradiction(contradiction.to_string()));
    }
    if let Some(witness) = outcome.witness.filter(|_| tightened.lower) {
        (solution.triangles, solution.lower) = witness;
    }
    if let Some((_, certificate)) = outcome.refutation.filter(|_| tightened.upper) {
        solution.certificate = certificate;
    }
    if let Some(upper) = bracket.upper {
        solution.upper = upper.bound;
    }
    Ok(tightened.lower || tightened.upper)
}
