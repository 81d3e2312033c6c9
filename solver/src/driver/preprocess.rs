//! The first answer: both heuristic bounds, and local search towards the lower of them.

use std::time::Instant;

use melt_geometry::{Edge, KdTree, Mesh, PARALLEL_SIZE, PointId, PointSet};

use super::{lower_bound, relaxed};
use crate::bounds::{
    index_and_triangulate, non_separated_near_hull, shortest_hull_edge,
    shortest_non_separated, with_indices,
};
use crate::instance::{Cutoff, Instance};
use crate::local_search::{LocalSearch, thin};
use crate::{Certificate, Control, Method, Solution, Strategy, Timings};

/// The work that local search spends on one obstacle before leaving it to the tests.
const PATIENCE_PER_POINT: u64 = 800;
const MOST_PATIENCE: u64 = 40_000_000;
/// Its work in all. A dense set would creep on for long, where a restart leaps.
const EFFORT: u64 = 5_000_000;
const EFFORT_PER_POINT: u64 = 1_000;

/// The bounds, and for the default method as much local search as pays without an engine.
pub fn preprocess(points: &PointSet, strategy: &Strategy, control: &Control) -> Solution {
    let start = Instant::now();
    let mut timings = Timings::default();
    if points.len() < PARALLEL_SIZE {
        return first_answer(points, strategy, control, start, timings);
    }
    // In a copy whose rows follow the tree, neighbours share their cache lines.
    let order = timings.time("triangulation", || KdTree::new(points).order());
    let copy = timings.time("triangulation", || points.renumbered(&order));
    let mut solution = first_answer(&copy, strategy, control, start, timings);
    restore_rows(&mut solution, &order);
    solution
}

/// Takes a first answer from the rows of a copy to those that they came from.
fn restore_rows(solution: &mut Solution, order: &[PointId]) {
    let Solution { triangles, lower, upper, certificate, heuristic, .. } = solution;
    let restore = |id: PointId| order[id as usize];
    triangles.iter_mut().for_each(|triangle| *triangle = triangle.map(restore));
    let bounds = [lower, upper, &mut heuristic.hull].into_iter();
    let bounds = bounds.chain(&mut heuristic.non_separated);
    let (Certificate::HullEdge { edge } | Certificate::NonSeparatedEdge { edge }) =
        certificate
    else {
        unreachable!("the first upper bound rests on one edge")
    };
    for edge in bounds.map(|bound| &mut bound.edge).chain([edge]) {
        *edge = edge.ends().map(restore).into();
    }
}

fn first_answer(
    points: &PointSet,
    strategy: &Strategy,
    control: &Control,
    start: Instant,
    mut timings: Timings,
) -> Solution {
    let (instance, mut mesh) =
        timings.time("triangulation", || index_and_triangulate(points));
    // Completing and checking the answer takes about as long again.
    let control = &control.sparing(start.elapsed());
    let hull_edge = shortest_hull_edge(points);
    let searches = strategy.method == Method::Auto;
    let known = match searches && points.len() >= PARALLEL_SIZE {
        true => thin_out(&instance, &mut mesh, &mut timings, &control.share(2)),
        false => hull_edge,
    };
    // The upper bounds and their indices can lie far beyond the optimum, and must leave
    // time for the search.
    let non_separated = timings.time("bounds", || {
        shortest_non_separated(&instance, &mesh, known, &control.share(2))
    });
    let (limit, certificate) = match non_separated {
        Some(edge) if edge != hull_edge => (edge, Certificate::NonSeparatedEdge { edge }),
        _ => (hull_edge, Certificate::HullEdge { edge: hull_edge }),
    };
    let heuristic = timings
        .time("bounds", || with_indices(&instance, non_separated, &control.share(3)));
    let triangles = match searches && !control.should_stop() {
        true => timings.time("local-search", || {
            let goal = Cutoff::Below(limit);
            relaxed(points, search(&instance, mesh, goal, control), goal)
        }),
        false => mesh.into_triangles(),
    };
    let mut upper =
        heuristic.non_separated.clone().unwrap_or_else(|| heuristic.hull.clone());
    let lower =
        timings.time("bounds", || lower_bound(&instance, &triangles, Some(&upper)));
    if lower.squared == upper.squared {
        upper.index = lower.index;
    }
    Solution { triangles, lower, upper, certificate, heuristic, timings }
}

/// Removes most edges below a guess at the non-separated bound, and returns the guess.
/// An edge that has gone has a separator, so the bound need not look for one.
fn thin_out(
    instance: &Instance,
    mesh: &mut Mesh,
    timings: &mut Timings,
    control: &Control,
) -> Edge {
    let guess =
        timings.time("bounds", || non_separated_near_hull(instance, mesh, control));
    timings.time("local-search", || thin(instance, mesh, Cutoff::Below(guess), control));
    guess
}

fn search(instance: &Instance, mesh: Mesh, goal: Cutoff, control: &Control) -> Mesh {
    let size = instance.points.len() as u64;
    let patience = (PATIENCE_PER_POINT * size).min(MOST_PATIENCE);
    let mut search = LocalSearch::new(instance, mesh, goal, 0);
    search.run_up_to(EFFORT + EFFORT_PER_POINT * size, patience, control);
    search.finish()
}
