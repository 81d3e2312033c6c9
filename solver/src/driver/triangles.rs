//! The test by pruning, the jigsaw and the triangle model, on growing windows.

use std::time::Instant;

use super::puzzle::{Puzzle, Until};
use super::test_run::{Refutation, TestRun};
use crate::engine::Answer;
use crate::model::triangles;
use crate::weights::{Relaxation, refute_by_highs};
use crate::window::Window;
use crate::{Control, Engine, SolveError};

const FIRST_CENTRES: usize = 4;
const GROWTH: usize = 3;
/// Building a jigsaw takes about so many times as long as its window did.
const JIGSAW_PER_WINDOW: u32 = 2;
/// The most triangles that go to an engine, which takes about 2 kB for each.
const ENGINE_BUDGET: usize = 1_000_000;

pub(super) fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    if let Some(refutation) = run.short_hull_edge() {
        return Ok(Some(refutation));
    }
    let points = run.instance.points;
    let most = run.budget().centres(points.len());
    // Small windows go first, unless all points fit. The stubborn edges move as the
    // lower bound rises, so each test tries them again.
    let mut centres = if most == points.len() { most } else { FIRST_CENTRES.min(most) };
    while run.scout() {
        let start = Instant::now();
        let Some(mut window) = run.window(centres) else { break };
        if let Err(dead_end) = run.prune(&mut window) {
            return Ok(Some(run.refute_at(&window, dead_end)));
        }
        let is_last = centres == most;
        let control = if is_last { run.slice.clone() } else { run.slice.share(5) };
        let has_time =
            !control.sparing(JIGSAW_PER_WINDOW * start.elapsed()).should_stop();
        let found = match has_time || !run.test.probe {
            true => decide(run, &window, is_last, &control)?,
            false => None,
        };
        if window.is_closed() || found.is_some() {
            return Ok(found);
        }
        if is_last && let Some(bound) = run.pruning_bound(window) {
            return Ok(Some(bound));
        }
        centres = (GROWTH * centres).min(most);
    }
    Ok(None)
}

/// An upper bound from a pruned window, by its jigsaw or else by the engine.
fn decide(
    run: &mut TestRun,
    window: &Window,
    is_last: bool,
    control: &Control,
) -> Result<Option<Refutation>, SolveError> {
    // The engine is slow to satisfy a window that is too small, so it gets only the last.
    let is_for_engine = || is_last && !control.should_stop();
    let puzzle = run.test.probe.then(|| Puzzle::new(run, window, control));
    let Some(mut puzzle) = puzzle.flatten() else {
        return if is_for_engine() { ask_engine(run, window, control) } else { Ok(None) };
    };
    let mut refutation = puzzle.work(run, Until::Stalled, control)?;
    if puzzle.has_stalled() && is_for_engine() {
        refutation = ask_engine(run, window, &control.share(2))?;
        if refutation.is_none() && !run.is_feasible() {
            refutation = puzzle.work(run, Until::Decided, control)?;
        }
    }
    Ok(refutation.or_else(|| puzzle.finish(run)))
}

fn ask_engine(
    run: &mut TestRun,
    window: &Window,
    control: &Control,
) -> Result<Option<Refutation>, SolveError> {
    if window.triangles_left().nth(ENGINE_BUDGET).is_some() {
        return Ok(None);
    }
    // HiGHS's branching leaves no proof, but its LP does.
    if run.test.engine == Engine::Highs {
        let relaxation = Relaxation::new(run.instance.points, window);
        if let Some(weights) =
            run.time_engine(|| refute_by_highs(&relaxation, &control.share(2)))?
        {
            return Ok(Some(run.prove_weights(window, &weights)));
        }
    }
    let program = run.timings.time("model", || triangles::program(window));
    match run.solve(&mut *run.test.engine.start(), &program, control)? {
        Answer::Infeasible => return run.prove_conflict(&program, Some(window)),
        Answer::Feasible(solution) => {
            run.adopt(Some(window), &triangles::chosen(&program, &solution))?
        }
        Answer::Unknown => {}
    }
    Ok(None)
}
