//! The test that looks for a better triangulation: local search, and the triangle model on a region where that stalls.

use std::collections::VecDeque;
use std::time::Instant;

use melt_geometry::{Edge, Mesh};
use rustc_hash::FxHashSet;

use super::attempt::{Attempt, Refutation};
use crate::engine::Answer;
use crate::instance::Cutoff;
use crate::model::triangles;
use crate::window::{Finding, Window};
use crate::{Control, SolveError};

const PATIENCE: u64 = 2_000_000;
/// In triangles. A region's window is quadratic in this.
const LARGEST_REGION: usize = 1_500;

/// Local search and repair take turns, with equal time. It hands in a better triangulation once a turn brings no more.
pub(super) fn run(attempt: &mut Attempt) -> Result<Option<Refutation>, SolveError> {
    let mut size = 60;
    loop {
        let (start, before) = (Instant::now(), attempt.search.obstacle());
        attempt.search_on(PATIENCE * u64::from(1 + attempt.test.round));
        let is_stalled = attempt.search.obstacle() == before;
        if attempt.search.obstacle().is_none() || attempt.slice.should_stop() || (is_stalled && attempt.is_feasible()) {
            return Ok(None);
        }
        let turn = attempt.slice.within(start.elapsed());
        match repair(attempt, size, &turn)? {
            Repair::Impossible => size = (size + size / 2).min(LARGEST_REGION),
            Repair::OutOfTime => size = (size - size / 4).max(20),
            Repair::Done => {}
        }
    }
}

enum Repair {
    Done,
    Impossible,
    OutOfTime,
}

/// Retriangulates about `size` triangles around the most stubborn edge, without any blocking edge.
fn repair(attempt: &mut Attempt, size: usize, control: &Control) -> Result<Repair, SolveError> {
    let (points, mesh) = (attempt.instance.points, attempt.search.mesh());
    let stuck = attempt.search.stubborn_edges().into_iter().find(|&edge| mesh.find(edge).is_some());
    let (Some(stuck), Some(obstacle)) = (stuck, attempt.search.obstacle()) else { return Ok(Repair::OutOfTime) };
    let slots = region(mesh, stuck, size);
    let window =
        attempt.timings.time("pruning", || Window::inside(points, mesh, &slots, Cutoff::UpTo(obstacle), control));
    let Some(mut window) = window else { return Ok(Repair::OutOfTime) };
    if attempt.timings.time("pruning", || window.prune()).is_err() {
        return Ok(Repair::Impossible);
    }
    let probe = || window.probe(points, mesh, attempt.seed, control);
    let triangles = match if attempt.test.probe { attempt.timings.time("pruning", probe) } else { Finding::Open } {
        Finding::Solved(triangles) => triangles,
        Finding::Refuted(_) => return Ok(Repair::Impossible),
        Finding::Open if control.should_stop() => return Ok(Repair::OutOfTime),
        Finding::Open => {
            let program = attempt.timings.time("model", || triangles::program(&window));
            match attempt.solve(&mut *attempt.test.engine.start(), &program, control)? {
                Answer::Feasible(solution) => triangles::chosen(&program, &solution),
                Answer::Infeasible => return Ok(Repair::Impossible),
                Answer::Unknown => return Ok(Repair::OutOfTime),
            }
        }
    };
    attempt.replace(&slots, &triangles).map(|()| Repair::Done)
}

/// About `size` triangles, nearest to `edge` by the number of edges on the way.
fn region(mesh: &Mesh, edge: Edge, size: usize) -> Vec<usize> {
    let (mut slots, mut taken) = (Vec::new(), FxHashSet::default());
    let (mut queue, mut queued) = (VecDeque::from(edge.ends()), FxHashSet::from_iter(edge.ends()));
    while let Some(point) = queue.pop_front().filter(|_| slots.len() < size) {
        for half in mesh.around(point).filter(|half| taken.insert(half.slot())) {
            slots.push(half.slot());
            queue.extend([mesh.target(half), mesh.apex(half)].into_iter().filter(|&id| queued.insert(id)));
        }
    }
    slots
}
