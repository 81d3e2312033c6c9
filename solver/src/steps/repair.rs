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
use crate::{Control, SolveError, knob};

/// Local search and repair take turns, with equal time.
pub(super) fn run(attempt: &mut Attempt) -> Result<Option<Refutation>, SolveError> {
    let mut size = 60;
    loop {
        let start = Instant::now();
        attempt.search_on(knob!("RP", 2e6) as u64 * u64::from(1 + attempt.test.round));
        if attempt.search.obstacle().is_none() || attempt.slice.should_stop() {
            return Ok(None);
        }
        let turn = attempt.slice.within(start.elapsed());
        let t = Instant::now();
        let answer = repair(attempt, size, &turn)?;
        if knob!("V", 0.0) > 1.0 {
            eprintln!(
                "  repair at {:?} size {size} {:?} {}",
                attempt.search.obstacle().map(|e| attempt.instance.bound(e).index),
                t.elapsed(),
                match answer {
                    Answer::Feasible(_) => "SAT",
                    Answer::Infeasible => "unsat",
                    _ => "?",
                }
            );
        }
        match answer {
            Answer::Infeasible => size = (size + size / 2).min(2 * attempt.instance.points.len()),
            Answer::Unknown => size = (size - size / 4).max(20),
            Answer::Feasible(_) => {}
        }
    }
}

/// Retriangulates about `size` triangles around the most stubborn edge, without any blocking edge.
fn repair(attempt: &mut Attempt, size: usize, control: &Control) -> Result<Answer, SolveError> {
    let (points, mesh) = (attempt.instance.points, attempt.search.mesh());
    let stuck = attempt.search.stubborn_edges().into_iter().find(|&edge| mesh.find(edge).is_some());
    let (Some(stuck), Some(obstacle)) = (stuck, attempt.search.obstacle()) else { return Ok(Answer::Unknown) };
    let slots = region(mesh, stuck, size);
    let window =
        attempt.timings.time("pruning", || Window::inside(points, mesh, &slots, Cutoff::UpTo(obstacle), control));
    let Some(mut window) = window else { return Ok(Answer::Unknown) };
    if attempt.timings.time("pruning", || window.prune()).is_err() {
        return Ok(Answer::Infeasible);
    }
    if knob!("DIVE", 0.0) > 0.0 {
        match window.probe(points, mesh, &[], attempt.seed, control) {
            Finding::Solved(triangles) => {
                attempt.search.replace(&slots, &triangles);
                return Ok(Answer::Feasible(vec![]));
            }
            Finding::Refuted(_) => return Ok(Answer::Infeasible),
            Finding::Open => {}
        }
    }
    let program = attempt.timings.time("model", || triangles::program(&window));
    let answer = attempt.solve(&mut *attempt.test.engine.start(), &program, control)?;
    if let Answer::Feasible(solution) = &answer {
        attempt.replace(&slots, &triangles::chosen(&program, solution))?;
    }
    Ok(answer)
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
