//! The test by the triangle model's relaxation: weights refute it, or it is rounded.

use super::repair;
use super::test_run::{Refutation, TestRun};
use crate::search::Aim;
use crate::weights::{Descent, Relaxation, refute_by_highs, round_into};
use crate::window::Window;
use crate::{Engine, SolveError};

/// Weights on a part of the points seldom refute what probing does not, so they get
/// only one of this many parts of the slice.
const PARTS_FOR_OPEN_WINDOW: usize = 8;
/// Beyond this many triangles the simplex method takes seconds, so even where HiGHS is
/// the engine, the descent goes alone.
const LARGEST_FOR_HIGHS: usize = 15_000;
/// Shares that balance this well are taken for a solution of the relaxation.
const TOLERANCE: f32 = 0.3;

pub(super) fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    if let Some(refutation) = run.short_hull_edge() {
        return Ok(Some(refutation));
    }
    let points = run.instance.points;
    let mut centres = run.budget().centres(points.len());
    if centres < points.len() {
        centres = centres.div_ceil(PARTS_FOR_OPEN_WINDOW);
        run.slice = run.slice.share(PARTS_FOR_OPEN_WINDOW as u32);
    }
    let Some(mut window) = run.scout().then(|| run.window(centres)).flatten() else {
        return Ok(None);
    };
    if let Err(dead_end) = run.prune(&mut window) {
        return Ok(Some(run.refute_at(&window, dead_end)));
    }
    let refutation = weigh(run, &window)?;
    Ok(refutation.or_else(|| run.pruning_bound(window)))
}

/// Decides the relaxation of a pruned window.
fn weigh(run: &mut TestRun, window: &Window) -> Result<Option<Refutation>, SolveError> {
    let points = run.instance.points;
    let relaxation = run.timings.time("model", || Relaxation::new(points, window));
    if run.test.engine == Engine::Highs && relaxation.size() <= LARGEST_FOR_HIGHS {
        let turn = run.slice.share(2);
        if let Some(weights) = run.time_engine(|| refute_by_highs(&relaxation, &turn))? {
            return Ok(Some(run.prove_weights(window, &weights)));
        }
    }
    // Just above the lower bound, a witness is as likely as a refutation.
    let saves_time = window.is_closed() && run.test.aim == Aim::FirstOpen;
    let turn = if saves_time { run.slice.share(3) } else { run.slice.clone() };
    let mut descent = Descent::new(relaxation);
    if let Some(weights) =
        run.timings.time("pruning", || descent.refute(TOLERANCE, &turn))
    {
        return Ok(Some(run.prove_weights(window, &weights)));
    }
    if window.is_closed() && !run.slice.should_stop() {
        let mut mesh = run.search.mesh().clone();
        let turn = run.slice.all_but_share(3);
        run.timings.time("pruning", || round_into(&mut mesh, points, descent, &turn));
        let rounded = run.search_from(mesh, run.seed);
        let earlier = std::mem::replace(&mut run.search, rounded);
        repair::run(run)?;
        if earlier.beats(&run.search) {
            run.search = earlier;
        }
    }
    Ok(None)
}
