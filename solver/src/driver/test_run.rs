//! One run of a default-method test: a local search from the witness, and a time slice.

use std::time::{Duration, Instant};

use melt_geometry::{Edge, Mesh, PointSet, Triangle};

use super::{lower_bound, relaxed};
use crate::bounds::shortest_hull_edge;
use crate::engine::{Answer, Optimiser, Program};
use crate::instance::{Cutoff, Instance, rough_length};
use crate::jigsaw::Crew;
use crate::local_search::LocalSearch;
use crate::search::{Outcome, Progress, Test, time_slice};
use crate::{Certificate, Control, SolveError, Timings};

/// Enough local search to show where the trouble is.
const SCOUTING_PATIENCE_PER_POINT: u64 = 200;
const MOST_SCOUTING_PATIENCE: u64 = 500_000;
/// Local search aims at most at so many times the threshold's index, and the second number
/// more. Avoiding far longer edges too would only hinder it.
const GOAL_PER_THRESHOLD: u64 = 3;
const GOAL_BEYOND: u64 = 1_000;
/// To learn its target's length, a test lists this many pairs, and one for each point.
const LISTED_PAIRS: u64 = 10_000;

pub(super) struct TestRun<'a> {
    pub instance: &'a Instance<'a>,
    pub test: &'a Test,
    pub search: LocalSearch<'a>,
    /// The longest pair that the test forbids.
    pub forbidden: Edge,
    /// Which edges are worth avoiding.
    pub goal: Cutoff,
    pub seed: u64,
    /// Ends with the test's time slice.
    pub slice: Control,
    /// Ends with the whole solve. A proof may outlast the slice.
    pub control: &'a Control,
    pub timings: Timings,
    /// What earlier tests have learnt, and what this one adds.
    pub inherited: &'a Progress,
    pub learnt: Progress,
    /// Where other threads can help it, if it runs in `melt solve`.
    pub crew: Option<&'a Crew>,
    /// How long the engine's last call took.
    pub engine_time: Option<Duration>,
}

/// An upper bound's pair of points, and what it rests on.
pub(super) type Refutation = (Edge, Certificate);
/// What one kind of test does.
pub(super) type Work = fn(&mut TestRun) -> Result<Option<Refutation>, SolveError>;

pub(super) fn run(
    points: &PointSet,
    test: &Test,
    witness: &[Triangle],
    inherited: &Progress,
    crew: Option<&Crew>,
    control: &Control,
    work: Work,
) -> Result<Outcome, SolveError> {
    let start = Instant::now();
    let mut timings = Timings::default();
    let instance = timings.time("triangulation", || Instance::new(points));
    let mesh = timings.time("triangulation", || Mesh::from_triangles(points, witness));
    let mesh = mesh.map_err(|error| SolveError::InvalidTest(error.to_string()))?;
    let forbidden =
        timings.time("bounds", || longest_forbidden(&instance, test, &mesh))?;
    let goal = timings.time("bounds", || goal(&instance, test, &mesh, forbidden));
    let seed = test.seed();
    let search =
        timings.time("local-search", || LocalSearch::new(&instance, mesh, goal, seed));
    // Handing in a witness takes about as long as setting up did.
    let slice = control.sparing(start.elapsed()).within(time_slice(test, points.len()));
    let mut run = TestRun {
        instance: &instance,
        test,
        search,
        forbidden,
        goal,
        seed,
        slice,
        control,
        timings,
        inherited,
        crew,
        learnt: Progress::default(),
        engine_time: None,
    };
    let obstacle = run.search.obstacle();
    let refutation = work(&mut run)?;
    Ok(run.finish(obstacle, refutation))
}

fn longest_forbidden(
    instance: &Instance,
    test: &Test,
    witness: &Mesh,
) -> Result<Edge, SolveError> {
    // Mostly it is the witness's shortest edge, and counting pairs beats listing them.
    let is_next = |&edge: &Edge| {
        instance.bound(edge).index.is_some_and(|index| index + 1 == test.threshold)
    };
    let shortest = instance.points.shortest(witness.edges()).filter(is_next);
    shortest.or_else(|| instance.longest_forbidden(test.threshold)).ok_or_else(|| {
        SolveError::InvalidTest("a threshold below 2 forbids nothing".into())
    })
}

/// The edges that local search avoids, which include the `forbidden` ones.
fn goal(instance: &Instance, test: &Test, witness: &Mesh, forbidden: Edge) -> Cutoff {
    let points = instance.points;
    let reach =
        test.threshold.saturating_mul(GOAL_PER_THRESHOLD).saturating_add(GOAL_BEYOND);
    let target = test.target.map_or(reach, |target| target.min(reach));
    let is_listed = target <= LISTED_PAIRS + points.len() as u64;
    // Pairs grow about with the square of their length, and any edge that long will do.
    let estimate = || {
        let growth = (target as f64 / test.threshold as f64).sqrt();
        let length = growth * rough_length(points, forbidden);
        let longer = witness.edges().filter(|&edge| rough_length(points, edge) >= length);
        let hull_edge = shortest_hull_edge(points);
        Cutoff::Below(points.shortest(longer.chain([hull_edge])).unwrap_or(hull_edge))
    };
    let listed = is_listed.then(|| instance.longest_forbidden(target)).flatten();
    let goal = listed.map_or_else(estimate, Cutoff::UpTo);
    if goal.is_short(points, forbidden) { goal } else { Cutoff::UpTo(forbidden) }
}

impl<'a> TestRun<'a> {
    /// `obstacle` is the shortest edge of the witness that the test was given.
    fn finish(self, obstacle: Option<Edge>, refutation: Option<Refutation>) -> Outcome {
        let instance = self.instance;
        let has_improved = match (obstacle, self.search.obstacle()) {
            (Some(before), Some(now)) => instance.points.compare(before, now).is_lt(),
            _ => false,
        };
        let is_news = has_improved || self.is_feasible();
        let TestRun { search, mut timings, goal, .. } = self;
        self.crew.inspect(|crew| timings.add(&crew.timings()));
        let witness = is_news.then(|| {
            let finish = || relaxed(instance.points, search.finish(), goal);
            let triangles = timings.time("local-search", finish);
            let lower =
                timings.time("bounds", || lower_bound(instance, &triangles, None));
            (triangles, lower)
        });
        Outcome {
            witness,
            refutation: refutation.map(|(edge, proof)| (instance.bound(edge), proof)),
            progress: self.learnt,
            used_engine: self.engine_time.is_some(),
            timings,
        }
    }

    pub fn cutoff(&self) -> Cutoff {
        Cutoff::UpTo(self.forbidden)
    }

    /// Whether the search holds a witness for the threshold.
    pub fn is_feasible(&self) -> bool {
        let is_long = |edge| !self.cutoff().is_short(self.instance.points, edge);
        self.search.obstacle().is_none_or(is_long)
    }

    /// A local search from another triangulation.
    pub fn search_from(&self, mesh: Mesh, seed: u64) -> LocalSearch<'a> {
        LocalSearch::new(self.instance, mesh, self.goal, seed)
    }

    pub fn search_on(&mut self, patience: u64) {
        self.timings.time("local-search", || self.search.run(patience, &self.slice));
    }

    /// Searches just long enough to know the stubborn edges.
    /// Returns whether there is still something to decide.
    pub fn scout(&mut self) -> bool {
        let patience = SCOUTING_PATIENCE_PER_POINT * self.instance.points.len() as u64;
        let control = self.slice.share(3);
        self.timings.time("local-search", || {
            self.search.run(patience.min(MOST_SCOUTING_PATIENCE), &control)
        });
        !self.is_feasible() && !self.slice.should_stop()
    }

    /// Gives the search a solver's triangles, if they are a triangulation.
    pub fn replace(&mut self, triangles: &[Triangle]) -> Result<(), SolveError> {
        if self.instance.points.check_triangulation(triangles).is_err() {
            let engine = self.test.engine;
            return Err(SolveError::Engine(format!(
                "the solution of {engine} is not a triangulation"
            )));
        }
        self.search.replace(triangles);
        Ok(())
    }

    pub fn solve(
        &mut self,
        engine: &mut dyn Optimiser,
        program: &Program,
        control: &Control,
    ) -> Result<Answer, SolveError> {
        self.time_engine(|| engine.solve(program, control))
    }

    pub fn time_engine<T>(&mut self, call: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = self.timings.time("engine", call);
        self.engine_time = Some(start.elapsed());
        result
    }
}
