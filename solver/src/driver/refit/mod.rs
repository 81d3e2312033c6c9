//! The test that looks for a witness with a jigsaw of a few edges.
//!
//! A dense set's best triangulation has a *grain*: one direction for its long edges. The
//! jigsaw of all edges spends its time on pieces that run other ways. That of one grain
//! is solved or refuted in a fraction of a second, so many grains can be tried in turn.

mod guess;

use std::time::{Duration, Instant};

use melt_geometry::{Edge, Triangle};

use self::guess::{Guess, Guesser};
use super::test_run::{Refutation, TestRun};
use crate::instance::{Cutoff, rough_length};
use crate::jigsaw::{Ending, Fit, Jigsaw, Search};
use crate::search::{Budget, Part, time_slice, whole_window_seconds};
use crate::window::Window;
use crate::{Control, SolveError};

/// The first attempt aims up to this share above the lower bound's length, and each
/// failure leaves the second number of that.
const FIRST_LEAP: f64 = 0.26;
const LEAP_AFTER_FAILURE: f64 = 0.45;
/// An attempt takes about as long as pruning so many windows.
const WINDOWS_PER_ATTEMPT: f64 = 4.0;
/// After a success, no more failures than these count.
const FAILURES_REMEMBERED: f64 = 4.0;
/// An attempt may climb this share further.
const CLIMB: f64 = 0.07;
const POLISHING_PATIENCE: u64 = 300_000;

pub(super) fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    let points = run.instance.points.len();
    let mut guesser = Guesser::new(run.test);
    // The line's earlier tests have failed for about as long as this one may take.
    let seconds = time_slice(run.test, points).as_secs_f64();
    let windows = seconds / whole_window_seconds(run.test.kind, points);
    let mut failures = (windows / WINDOWS_PER_ATTEMPT - 1.0).max(0.0);
    while !run.slice.should_stop() {
        let start = Instant::now();
        run.search.restore();
        let Some(obstacle) = run.search.obstacle() else { break };
        let boldness = FIRST_LEAP * LEAP_AFTER_FAILURE.powf(failures);
        let leap = boldness * guesser.random.f64().sqrt();
        let [cutoff, horizon] = [leap, leap + CLIMB].map(|it| beyond(run, obstacle, it));
        let [centre, _] = obstacle.ends();
        let guess = || guesser.guess(&run.search, centre, failures, cutoff, run.control);
        let guess = run.timings.time("triangulation", guess);
        let fit = Fit::new(run.instance.points, horizon);
        let seed = guesser.random.u64(..);
        let attempt = || solve(&guess, fit, seed, start, run.control);
        let solution = run.timings.time("pruning", attempt);
        if solution.is_some_and(|it| run.replace(&it).is_ok()) {
            run.search_on(POLISHING_PATIENCE);
            failures = (failures - 1.0).clamp(0.0, FAILURES_REMEMBERED);
        } else {
            failures += 1.0;
        }
    }
    Ok(None)
}

/// Forbids the witness's edges that are at most a `share` longer than its `obstacle`, as
/// far as the goal. Listing pairs for an index could take longer than the attempt.
fn beyond(run: &TestRun, obstacle: Edge, share: f64) -> Cutoff {
    let points = run.instance.points;
    let length = (1.0 + share) * rough_length(points, obstacle);
    let is_within = |&edge: &Edge| {
        run.goal.is_short(points, edge) && rough_length(points, edge) <= length
    };
    let edges = run.search.mesh().edges().filter(is_within).chain([obstacle]);
    Cutoff::UpTo(edges.max_by(|&e, &f| points.compare(e, f)).unwrap_or(obstacle))
}

/// The best solution that the guess's jigsaw gives soon. The attempt began at `start`.
fn solve(
    guess: &Guess,
    fit: Fit,
    seed: u64,
    start: Instant,
    control: &Control,
) -> Option<Vec<Triangle>> {
    let mut window = Window::of_selection(&guess.selection, Budget::LARGEST, control)?;
    window.prune(control).ok()?;
    let jigsaw = Jigsaw::new(&window, fit, control)?;
    let search = Search::new(jigsaw, fit, Part::default(), seed);
    climb(search, guess.patience * start.elapsed(), control)
}

fn climb(
    mut search: Search,
    patience: Duration,
    control: &Control,
) -> Option<Vec<Triangle>> {
    let mut best = None;
    while let Ending::Solved(triangles) = search.decide(&control.within(patience)) {
        let edges = triangles.iter().copied().flat_map(Edge::sides_of);
        let has_climbed = search.climb_past(edges);
        best = Some(triangles);
        if has_climbed.is_none() {
            break;
        }
    }
    best
}
