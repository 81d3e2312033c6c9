//! One run of a subsolver's test: a local search from the witness, and a slice of work.

use std::hash::BuildHasher;
use std::time::Instant;

use melt_data::{Outcome, Progress, Test, Work};
use melt_geometry::{Edge, Mesh, PointSet, Triangle};

use super::Start;
use crate::effort::{Effort, Step, clock};
use crate::engine::{Answer, Optimiser, Program};
use crate::instance::{Cutoff, Instance, rough_length};
use crate::local_search::LocalSearch;
use crate::parameters::Parameters;
use crate::{Bound, Certificate, SolveError, Timings};

/// The most of a slice that goes into finding the stubborn edges.
const SHARE_FOR_SCOUTING: f64 = 0.33;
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
    /// The work of its slice, and the effort that ends with that.
    pub length: Work,
    pub slice: Effort,
    /// Ends with the whole solve. A proof may outlast the slice.
    pub effort: &'a Effort,
    pub timings: Timings,
    pub start: &'a Start,
    /// What it adds to the progress of earlier tests.
    pub learnt: Progress,
    /// What the engine's last call took.
    pub engine_work: Option<Work>,
}

/// An upper bound's pair of points, and what it rests on.
pub(super) type Refutation = (Edge, Certificate);

pub(super) fn run(
    points: &PointSet,
    test: &Test,
    start: &Start,
    effort: &Effort,
    work: fn(&mut TestRun) -> Result<Option<Refutation>, SolveError>,
) -> Result<Outcome, SolveError> {
    let started = Instant::now();
    let parameters = Parameters::of_stored(&test.settings);
    let mut timings = Timings::default();
    let instance = timings.time("triangulation", || Instance::tuned(points, &parameters));
    let mesh =
        timings.time("triangulation", || Mesh::from_triangles(points, &start.witness));
    let mesh = mesh.map_err(|error| SolveError::InvalidTest(error.to_string()))?;
    Step::TILING.spend(points.len());
    let forbidden =
        timings.time("bounds", || longest_forbidden(&instance, test, &mesh))?;
    let goal = timings.time("bounds", || goal(&instance, test, &mesh, forbidden));
    let identity = (test.seed, test.threshold, test.kind, test.round, test.serial);
    let seed = rustc_hash::FxBuildHasher.hash_one(identity);
    let seed = seed ^ start.part.as_ref().map_or(0, |part| part.seed);
    let search =
        timings.time("local-search", || LocalSearch::new(&instance, mesh, goal, seed));
    let memory =
        effort.memory.saturating_sub((super::BYTES_PER_POINT * points.len()) as u64);
    let effort = &Effort { memory, ..effort.clone() };
    let length = super::slice(test, points.len(), &parameters);
    // Handing in a witness takes about as long as setting up did.
    let control = effort.control.sparing(started.elapsed());
    let mut run = TestRun {
        instance: &instance,
        test,
        search,
        forbidden,
        goal,
        seed,
        length,
        slice: Effort { control, ..effort.within(length) },
        effort,
        timings,
        start,
        learnt: Progress::default(),
        engine_work: None,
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
    let shortest = instance.points.shortest_free(witness.edges());
    Step::SCAN.spend(instance.points.len());
    let shortest = shortest.filter(is_next);
    shortest.or_else(|| instance.longest_forbidden(test.threshold)).ok_or_else(|| {
        SolveError::InvalidTest("a threshold below 2 forbids nothing".into())
    })
}

/// The edges that local search avoids, which include the `forbidden` ones.
fn goal(instance: &Instance, test: &Test, witness: &Mesh, forbidden: Edge) -> Cutoff {
    let points = instance.points;
    // Avoiding far longer edges too would only hinder it.
    let reach = test.threshold.saturating_mul(instance.parameters.goal_factor);
    let reach = reach.saturating_add(instance.parameters.goal_margin);
    let target = test.target.map_or(reach, |target| target.min(reach));
    let is_listed = target <= LISTED_PAIRS + points.len() as u64;
    // Pairs grow about with the square of their length, and any edge that long will do.
    let estimate = || {
        let growth = (target as f64 / test.threshold as f64).sqrt();
        let length = growth * rough_length(points, forbidden);
        let longer = witness.edges().filter(|&edge| rough_length(points, edge) >= length);
        let limit = points.shortest(longer.chain(points.shortest_hull_edge()));
        limit.map_or(Cutoff::UpTo(forbidden), Cutoff::Below)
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
        let witness = is_news.then(|| {
            let finish = || instance.relaxed(search.finish(), goal);
            let triangles = timings.time("local-search", finish);
            let lower = timings.time("bounds", || instance.lower_bound(&triangles, None));
            (triangles, lower)
        });
        Outcome {
            witness,
            refutation: refutation.map(|(edge, proof)| (instance.bound(edge), proof)),
            progress: self.learnt,
            used_engine: self.engine_work.is_some(),
            timings,
            ..Outcome::default()
        }
    }

    /// The best triangulation so far, and its shortest edge.
    pub fn witness(&mut self) -> (Vec<Triangle>, Bound) {
        self.search.restore();
        let triangles = self.instance.relaxed(self.search.mesh().clone(), self.goal);
        let lower = self.instance.lower_bound(&triangles, None);
        (triangles, lower)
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

    /// The steps that local search may take without an improvement.
    pub fn patience(&self) -> u64 {
        let parameters = self.instance.parameters;
        parameters.patience
            + parameters.patience_per_point * self.instance.points.len() as u64
    }

    /// Searches just long enough to know the stubborn edges.
    /// Returns whether there is still something to decide.
    pub fn scout(&mut self) -> bool {
        let parameters = self.instance.parameters;
        let patience = parameters.scout_patience * self.instance.points.len() as u64;
        let effort = self.slice.share(SHARE_FOR_SCOUTING);
        self.timings.time("local-search", || {
            self.search.run(patience.min(parameters.scout_most_patience), &effort)
        });
        !self.is_feasible() && !self.slice.should_stop()
    }

    /// Gives the search a solver's triangles, if they are a triangulation.
    pub fn replace(&mut self, triangles: &[Triangle]) -> Result<(), SolveError> {
        Step::TILING.spend(self.instance.points.len());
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
        effort: &Effort,
    ) -> Result<Answer, SolveError> {
        self.call_engine(|| engine.solve(program, effort))
    }

    pub fn call_engine<T>(&mut self, call: impl FnOnce() -> T) -> T {
        let (result, work) = clock::timed(|| self.timings.time("engine", call));
        self.engine_work = Some(work);
        result
    }
}
