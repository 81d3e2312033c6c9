//! The steps of a solve, for a driver that spreads them over processes. They are not part of the stable interface.

mod attempt;
mod repair;
mod separators;
mod triangles;

use melt_geometry::{PointSet, TilingError, Triangle};

use crate::bounds::{index_and_triangulate, shortest_hull_edge, shortest_non_separated, with_indices};
use crate::instance::{Cutoff, Instance};
use crate::local_search::LocalSearch;
pub use crate::search::{Model, Outcome, SearchState, Test, Verdict, next_tests};
use crate::{Bound, Certificate, Control, Method, Solution, SolveError, Strategy, Timings, knob};

/// The bounds, and for the default method as much local search as pays without an engine.
pub fn preprocess(points: &PointSet, strategy: &Strategy, control: &Control) -> Solution {
    let mut timings = Timings::default();
    let (instance, mesh) = timings.time("triangulation", || index_and_triangulate(points));
    let non_separated = timings.time("bounds", || shortest_non_separated(&instance, &mesh, control));
    let hull_edge = shortest_hull_edge(points);
    let (limit, certificate) = match non_separated {
        Some(edge) if edge != hull_edge => (edge, Certificate::NonSeparatedEdge { edge }),
        _ => (hull_edge, Certificate::HullEdge { edge: hull_edge }),
    };
    // The indices of the upper bounds can be far larger than the optimum's, and must leave time for the search.
    let share = control.remaining().map_or_else(|| control.clone(), |remaining| control.within(remaining / 3));
    let heuristic = timings.time("bounds", || with_indices(&instance, non_separated, &share));
    let triangles = match strategy.method {
        Method::Paper(_) => mesh.into_triangles(),
        Method::Auto => timings.time("local-search", || {
            let mut search = LocalSearch::new(&instance, mesh, Cutoff::Below(limit), 0);
            search.run((knob!("PATIENCE", 1000.0) * points.len() as f64).min(knob!("PMAX", 2e7)) as u64, control);
            search.finish()
        }),
    };
    let mut upper = heuristic.non_separated.clone().unwrap_or_else(|| heuristic.hull.clone());
    let lower = timings.time("bounds", || lower_bound(&instance, &triangles, Some(&upper)));
    if lower.squared == upper.squared {
        upper.index = lower.index;
    }
    Solution { triangles, lower, upper, certificate, heuristic, timings }
}

/// Checks a triangulation of the solver's own making. `known` spares counting an index twice.
fn lower_bound(instance: &Instance, triangles: &[Triangle], known: Option<&Bound>) -> Bound {
    let points = instance.points;
    let edge = points.check_triangulation(triangles).expect("every change keeps the mesh a triangulation");
    match known.filter(|known| points.compare(known.edge, edge).is_eq()).and_then(|known| known.index) {
        Some(index) => Bound::new(points, edge, Some(index)),
        None => instance.bound(edge),
    }
}

/// Runs one test. `witness` is the best triangulation so far.
pub fn run_test(
    points: &PointSet,
    test: &Test,
    witness: &[Triangle],
    control: &Control,
) -> Result<Outcome, SolveError> {
    match test.model {
        Model::Repair => attempt::run(points, test, witness, control, repair::run),
        Model::Separators => attempt::run(points, test, witness, control, separators::run),
        Model::Triangles | Model::Probing => attempt::run(points, test, witness, control, triangles::run),
        Model::Paper(options) => crate::paper::run_test(points, &options, test, control),
    }
}

/// Checks a triangulation exactly, and returns the lower bound that it proves.
pub fn check_witness(points: &PointSet, triangles: &[Triangle]) -> Result<Bound, TilingError> {
    let edge = points.check_triangulation(triangles)?;
    Ok(Instance::new(points).bound(edge))
}

/// Whether the bound's length is that of its pair of points.
pub fn check_bound(points: &PointSet, bound: &Bound) -> bool {
    let [a, b] = bound.edge.ends();
    a != b && points.contains(a) && points.contains(b) && points.squared(bound.edge) == bound.squared
}
