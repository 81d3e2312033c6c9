//! The test that looks for a better triangulation: local search, and the triangle model on a region where that stalls.

use std::collections::VecDeque;
use std::time::Instant;

use melt_geometry::{Edge, Mesh};
use rustc_hash::FxHashSet;

use super::attempt::{Attempt, Refutation};
use crate::engine::Answer;
use crate::instance::Cutoff;
use crate::model::triangles;
use crate::window::Window;
use crate::{SolveError, knob};

pub(super) fn run(attempt: &mut Attempt) -> Result<Option<Refutation>, SolveError> {
    let points = attempt.instance.points;
    let mut size = 40;
    loop {
        let start = Instant::now();
        attempt.search_on(knob!("RP", 2e7) as u64);
        let Some(obstacle) = attempt.search.obstacle().filter(|_| !attempt.slice.should_stop()) else {
            return Ok(None);
        };
        let control = attempt.slice.within(start.elapsed());
        let mesh = attempt.search.mesh();
        let Some(stuck) = attempt.search.stubborn_edges().into_iter().find(|&edge| mesh.find(edge).is_some()) else {
            continue;
        };
        let slots = region(mesh, stuck, size);
        let Some(mut window) =
            attempt.timings.time("pruning", || Window::inside(points, mesh, &slots, Cutoff::UpTo(obstacle), &control))
        else {
            continue;
        };
        let t = Instant::now();
        let answer = if attempt.timings.time("pruning", || window.prune()).is_some() {
            Answer::Infeasible
        } else {
            let program = attempt.timings.time("model", || triangles::program(points, &window, mesh));
            let answer = attempt.solve(&mut *attempt.test.engine.start(), &program, &control)?;
            if let Answer::Feasible(solution) = &answer {
                attempt.search.replace(&slots, &triangles::chosen(&program, solution));
            }
            answer
        };
        if knob!("V", 0.0) > 1.0 {
            eprintln!(
                "  repair at {} size {size} tris {} {:?} {}",
                attempt.instance.bound(obstacle).index.unwrap(),
                window.triangles.len(),
                t.elapsed(),
                match answer {
                    Answer::Feasible(_) => "SAT",
                    Answer::Infeasible => "unsat",
                    _ => "?",
                }
            );
        }
        match answer {
            Answer::Infeasible => size = (size + size / 2).min(2 * points.len()),
            Answer::Unknown => size = (size - size / 4).max(20),
            Answer::Feasible(_) => {}
        }
    }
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
