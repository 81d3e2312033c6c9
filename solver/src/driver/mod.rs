//! What a driver of the search calls: `solve` on threads, or a cluster across processes.
//!
//! This is not part of the stable interface.

mod cases;
mod preprocess;
mod proving;
mod pruning;
mod puzzle;
mod refit;
mod repair;
mod restart;
mod separators;
mod test_run;
mod triangles;
mod weights;
mod windows;

use melt_geometry::{Mesh, PointSet, Triangle};

pub use self::preprocess::preprocess;
use crate::instance::{Cutoff, Instance};
use crate::jigsaw::Crew;
pub use crate::search::{
    Aim, Bracket, Contradiction, Outcome, Part, Progress, SearchState, Standing, Test,
    TestKind, Tightened, UpperBound, Verdict, next_tests,
};
use crate::{Bound, Control, Solution, SolveError};

/// Checks a triangulation of the solver's own making. `known` spares counting an index
/// twice.
fn lower_bound(
    instance: &Instance,
    triangles: &[Triangle],
    known: Option<&Bound>,
) -> Bound {
    let points = instance.points;
    let edge = points
        .check_triangulation(triangles)
        .expect("every change keeps the mesh a triangulation");
    match known
        .filter(|known| points.compare(known.edge, edge).is_eq())
        .and_then(|known| known.index)
    {
        Some(index) => Bound::new(points, edge, Some(index)),
        None => instance.bound(edge),
    }
}

/// Runs one test with nothing learnt so far. `witness` is the best triangulation.
pub fn run_test(
    points: &PointSet,
    test: &Test,
    witness: &[Triangle],
    control: &Control,
) -> Result<Outcome, SolveError> {
    resume_test(points, test, witness, &Progress::default(), control)
}

/// Runs one test, starting from the merged `progress` of the tests before it.
pub fn resume_test(
    points: &PointSet,
    test: &Test,
    witness: &[Triangle],
    progress: &Progress,
    control: &Control,
) -> Result<Outcome, SolveError> {
    lead_test(points, test, witness, progress, None, control)
}

/// The same, with a `crew` that other threads may join.
pub(crate) fn lead_test(
    points: &PointSet,
    test: &Test,
    witness: &[Triangle],
    progress: &Progress,
    crew: Option<&Crew>,
    control: &Control,
) -> Result<Outcome, SolveError> {
    let work: test_run::Work = match test.kind {
        TestKind::Refit => refit::run,
        TestKind::Repair => repair::run,
        TestKind::Restart => restart::run,
        TestKind::Separators => separators::run,
        TestKind::Triangles => triangles::run,
        TestKind::Pruning => pruning::run,
        TestKind::Cases => cases::run,
        TestKind::Weights => weights::run,
        TestKind::Paper(options) => {
            return crate::paper::run_test(points, &options, test, control);
        }
    };
    test_run::run(points, test, witness, progress, crew, control, work)
}

/// Makes an optimal triangulation Delaunay wherever that keeps it optimal. The search may
/// have left it avoiding edges that turned out long enough.
pub fn complete(points: &PointSet, solution: &mut Solution) {
    if let (true, Ok(mesh)) =
        (solution.is_optimal(), Mesh::from_triangles(points, &solution.triangles))
    {
        solution.triangles = relaxed(points, mesh, Cutoff::Below(solution.lower.edge));
    }
}

/// The triangles of `mesh`, made Delaunay wherever that brings in no short edge.
fn relaxed(points: &PointSet, mut mesh: Mesh, cutoff: Cutoff) -> Vec<Triangle> {
    mesh.relax(points, |_, new| !cutoff.is_short(points, new));
    mesh.into_triangles()
}
