//! The first answer: both heuristic bounds, and local search towards the lower of them.

use std::time::Instant;

use melt_geometry::{Edge, KdTree, Mesh, PARALLEL_SIZE, PointId, PointSet};

use crate::bounds::{
    non_separated_near_hull, shortest_non_separated, triangulate, with_indices,
};
use crate::effort::{Effort, Step};
use crate::instance::{Cutoff, Instance};
use crate::local_search::{LocalSearch, thin};
use crate::parameters::Parameters;
use crate::{
    Certificate, Control, Method, Solution, Strategy, Timings, polygons, threshold,
};

/// Polygons are filled with fans, which can take quadratically many flips to undo.
const MOST_POINTS_RELAXED_AGAIN: usize = 5_000;

/// The bounds, and for the default method as much local search as pays without a test.
pub fn preprocess(points: &PointSet, strategy: &Strategy, control: &Control) -> Solution {
    let parameters = Parameters::of_stored(&strategy.settings);
    first_answer(points, strategy, &parameters, &Effort::new(control, u64::MAX))
}

/// A work limit ends only the local search.
pub(crate) fn first_answer(
    points: &PointSet,
    strategy: &Strategy,
    parameters: &Parameters,
    effort: &Effort,
) -> Solution {
    let start = Instant::now();
    let mut timings = Timings::default();
    let answer = |points, mut timings: Timings| {
        let instance =
            timings.time("triangulation", || Instance::tuned(points, parameters));
        bound_and_search(&instance, strategy, effort, start, timings)
    };
    if points.len() < PARALLEL_SIZE || !points.domain().is_plain() {
        return answer(points, timings);
    }
    // In a copy whose rows follow the tree, neighbours share their cache lines.
    let order = timings.time("triangulation", || KdTree::new(points).order());
    let copy = timings.time("triangulation", || points.renumbered(&order));
    Step::TREE.spend(points.len());
    let mut solution = answer(&copy, timings);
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

fn bound_and_search(
    instance: &Instance,
    strategy: &Strategy,
    effort: &Effort,
    start: Instant,
    mut timings: Timings,
) -> Solution {
    let points = instance.points;
    let mut mesh = timings.time("triangulation", || triangulate(instance));
    // Completing and checking the answer takes about as long again.
    let control = &effort.control.sparing(start.elapsed());
    let effort = &Effort { control: control.clone(), ..effort.clone() };
    let hull_edge = points.shortest_hull_edge();
    let searches = strategy.method == Method::Auto;
    let known = hull_edge.map(|edge| match searches && points.len() >= PARALLEL_SIZE {
        true => thin_out(instance, &mut mesh, edge, &mut timings, effort),
        false => edge,
    });
    // The upper bounds and their indices can lie far beyond the optimum, and must leave
    // some of a time limit for the search.
    let non_separated = timings.time("bounds", || {
        shortest_non_separated(instance, &mesh, known, &control.share(2))
    });
    let (heuristic, mut certificate) = timings
        .time("bounds", || with_indices(instance, non_separated, &control.share(3)));
    let mut upper =
        heuristic.non_separated.clone().unwrap_or_else(|| heuristic.hull.clone());
    let goal = searches.then(|| threshold::first_goal(instance, strategy, &upper));
    let triangles = match goal.flatten().filter(|_| !effort.should_stop()) {
        Some(goal) => timings.time("local-search", || {
            let mut mesh = search(instance, mesh, goal, strategy.seed, effort);
            if points.domain().is_plain() {
                return instance.relaxed(mesh, goal);
            }
            instance.relax(&mut mesh, goal);
            let mut reached = goal;
            if let Some((edge, proof)) =
                polygons::optimise(instance, &mut mesh, goal, effort)
            {
                (upper, certificate) = (instance.bound_within(edge, control), proof);
                reached = Cutoff::Below(edge);
            }
            if points.len() <= MOST_POINTS_RELAXED_AGAIN {
                instance.relax(&mut mesh, reached);
            }
            mesh.into_triangles()
        }),
        None => mesh.into_triangles(),
    };
    let lower = timings.time("bounds", || instance.lower_bound(&triangles, Some(&upper)));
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
    hull_edge: Edge,
    timings: &mut Timings,
    effort: &Effort,
) -> Edge {
    let effort = &Effort { control: effort.control.share(2), ..effort.clone() };
    let guess = timings.time("bounds", || {
        non_separated_near_hull(instance, mesh, hull_edge, &effort.control)
    });
    timings.time("local-search", || thin(instance, mesh, Cutoff::Below(guess), effort));
    guess
}

fn search(
    instance: &Instance,
    mesh: Mesh,
    goal: Cutoff,
    seed: u64,
    effort: &Effort,
) -> Mesh {
    let (size, parameters) = (instance.points.len() as u64, instance.parameters);
    let patience =
        (parameters.preprocess_patience * size).min(parameters.preprocess_most_patience);
    let steps =
        parameters.preprocess_steps + parameters.preprocess_steps_per_point * size;
    let mut search = LocalSearch::new(instance, mesh, goal, seed);
    search.run_up_to(steps, patience, effort);
    search.finish()
}
