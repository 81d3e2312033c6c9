//! The test that looks for a better triangulation: local search, and where that stalls,
//! the triangle model on a region and combing.

use std::collections::VecDeque;
use std::time::Instant;

use melt_geometry::{Edge, Mesh};
use rustc_hash::FxHashSet;

use super::test_run::{Refutation, TestRun};
use crate::engine::Answer;
use crate::instance::Cutoff;
use crate::jigsaw::{Ending, Fit, Jigsaw, Search};
use crate::model::triangles;
use crate::search::Part;
use crate::window::Window;
use crate::{Control, SolveError};

const PATIENCE: u64 = 300_000;
const PATIENCE_PER_POINT: u64 = 100;
const ROUNDS_PER_DOUBLING: u32 = 3;
/// Combing gets so many times the time of the search that stalled.
const COMBING_TURNS: u32 = 3;
const FIRST_REGION: usize = 60;
const SMALLEST_REGION: usize = 20;
/// In triangles. A region's window is quadratic in this.
const LARGEST_REGION: usize = 1_500;

/// Local search, repair and combing take turns. It hands in a better triangulation once
/// the search brings no more.
pub(super) fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    let mut size = FIRST_REGION;
    let patience = PATIENCE + PATIENCE_PER_POINT * run.instance.points.len() as u64;
    let patience = patience << (run.test.round / ROUNDS_PER_DOUBLING).min(16);
    loop {
        let start = Instant::now();
        let before = run.search.obstacle();
        run.search_on(patience);
        let is_stalled = run.search.obstacle() == before;
        if run.search.obstacle().is_none()
            || run.slice.should_stop()
            || (is_stalled && run.is_feasible())
        {
            return Ok(None);
        }
        let searching = start.elapsed();
        match repair(run, size, &run.slice.within(searching))? {
            Repair::Impossible => size = (size + size / 2).min(LARGEST_REGION),
            Repair::OutOfTime => size = (size - size / 4).max(SMALLEST_REGION),
            Repair::Done => {}
        }
        let turn = run.slice.within(COMBING_TURNS * searching);
        while run.search.obstacle() == before && !turn.should_stop() {
            run.timings.time("local-search", || run.search.comb_nearby(&run.slice));
        }
    }
}

enum Repair {
    Done,
    Impossible,
    OutOfTime,
}

/// Retriangulates about `size` triangles around the most stubborn edge, without any
/// blocking edge.
fn repair(
    run: &mut TestRun,
    size: usize,
    control: &Control,
) -> Result<Repair, SolveError> {
    let points = run.instance.points;
    let mesh = run.search.mesh();
    let stuck =
        run.search.stubborn_edges().into_iter().find(|&edge| mesh.find(edge).is_some());
    let (Some(stuck), Some(obstacle)) = (stuck, run.search.obstacle()) else {
        return Ok(Repair::OutOfTime);
    };
    let slots = region(mesh, stuck, size);
    let cutoff = Cutoff::UpTo(obstacle);
    let build = || Window::inside(points, mesh, &slots, cutoff, control);
    let window = run.timings.time("pruning", build);
    let Some(mut window) = window else { return Ok(Repair::OutOfTime) };
    if run.timings.time("pruning", || window.prune()).is_err() {
        return Ok(Repair::Impossible);
    }
    let search = || {
        let fit = Fit { points, horizon: cutoff };
        let jigsaw = run.test.probe.then(|| Jigsaw::new(&window, fit, control))??;
        Some(Search::new(jigsaw, fit, Part::default(), run.seed).run(control))
    };
    let triangles = match run.timings.time("pruning", search).unwrap_or(Ending::Open) {
        Ending::Solved(triangles) if triangles.len() == slots.len() => triangles,
        // A part of the region that only touches the rest can go without a dead end.
        Ending::Solved(_) | Ending::Refuted => return Ok(Repair::Impossible),
        Ending::Open if control.should_stop() => return Ok(Repair::OutOfTime),
        Ending::Open => {
            let program = run.timings.time("model", || triangles::program(&window));
            match run.solve(&mut *run.test.engine.start(), &program, control)? {
                Answer::Feasible(solution) => triangles::chosen(&program, &solution),
                Answer::Infeasible => return Ok(Repair::Impossible),
                Answer::Unknown => return Ok(Repair::OutOfTime),
            }
        }
    };
    run.replace(&slots, &triangles).map(|()| Repair::Done)
}

/// About `size` triangles, nearest to `edge` by the number of edges on the way.
fn region(mesh: &Mesh, edge: Edge, size: usize) -> Vec<usize> {
    let mut slots = Vec::new();
    let mut taken = FxHashSet::default();
    let mut queue = VecDeque::from(edge.ends());
    let mut queued = FxHashSet::from_iter(edge.ends());
    while let Some(point) = queue.pop_front().filter(|_| slots.len() < size) {
        for half in mesh.around(point).filter(|half| taken.insert(half.slot())) {
            slots.push(half.slot());
            queue.extend(
                [mesh.target(half), mesh.apex(half)]
                    .into_iter()
                    .filter(|&id| queued.insert(id)),
            );
        }
    }
    slots
}
