//! Carries out the portfolio's decisions on this process's threads.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, Instant};

use melt_data::{
    LeastLength, Outcome, Progress, Standing, Statistics, Test, Threshold, TracePoint,
    Work,
};
use melt_geometry::PointSet;

use super::minimising;
use super::pool::{Pool, Report, on_threads};
use crate::candidates::KeptCandidates;
use crate::effort::{Cores, Effort, Step, clock, memory};
use crate::instance::Instance;
use crate::portfolio::{Ended, Loans, Portfolio};
use crate::preprocess::first_answer;
use crate::subsolvers::{self, BYTES_PER_POINT, Start};
use crate::threshold::{FARTHEST_AIM, Forbidden};
use crate::{Control, Solution, SolveError, Strategy};

/// How long stopped tests get to hand in what they have. An engine that overruns it is
/// left behind.
const GRACE: Duration = Duration::from_millis(400);
const PREPROCESSING: &str = "preprocessing";
const START: &str = "start";

/// What a search may use.
#[derive(Clone, Debug)]
pub struct Machine {
    /// The width of the search.
    pub threads: usize,
    pub cores: Cores,
    /// The bytes to plan with, unless the strategy has its own figure.
    pub memory: u64,
    /// A shard starts no test that might end after this, and leaves the rest to others.
    pub hand_over_at: Work,
}

impl Machine {
    /// All that this process has, or so many `threads`.
    pub fn of_process(threads: Option<NonZeroUsize>) -> Machine {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = threads.map_or(cores, usize::from);
        Machine {
            threads,
            cores: Cores::new(cores.min(threads)),
            memory: memory::allowance(threads),
            hand_over_at: Work::UNLIMITED,
        }
    }
}

/// A search that has ended.
pub struct Run {
    pub solution: Solution,
    pub statistics: Statistics,
    /// If it was asked for, and the threshold has a witness.
    pub least_length: Option<LeastLength>,
    /// With the seconds that each took, and whether its engine ran.
    pub tests: Vec<(Ended, f64, bool)>,
    pub progress: Arc<Progress>,
    /// The error of a test that has ended the search. The solution holds all the same.
    pub failure: Option<SolveError>,
    /// Whether an engine has overrun the time limit, and is still running.
    pub is_stuck: bool,
}

impl Run {
    /// Itself, unless a test has failed.
    pub fn checked(mut self) -> Result<Run, SolveError> {
        self.failure.take().map_or(Ok(self), Err)
    }
}

/// Preprocesses, and runs threshold tests until the strategy's question is answered, no
/// test is left or a limit is reached.
pub fn search(
    points: &Arc<PointSet>,
    strategy: &Strategy,
    machine: Machine,
    control: &Control,
    on_progress: &mut dyn FnMut(&Solution),
) -> Result<Run, SolveError> {
    search_from(points, strategy, None, machine, control, on_progress)
}

/// The same, which also knows the bounds of `start`. The caller has checked them.
pub fn search_from(
    points: &Arc<PointSet>,
    strategy: &Strategy,
    start: Option<Outcome>,
    machine: Machine,
    control: &Control,
    on_progress: &mut dyn FnMut(&Solution),
) -> Result<Run, SolveError> {
    if strategy.question.minimise.is_none() {
        return close_gap(points, strategy, start, machine, control, on_progress);
    }
    let (first, its_control) = minimising::leave_room(strategy, control);
    let cores = machine.cores.clone();
    let mut run = close_gap(points, &first, start, machine, &its_control, on_progress)?;
    minimising::follow(points, strategy, &cores, control, &mut run);
    Ok(run)
}

fn close_gap(
    points: &Arc<PointSet>,
    strategy: &Strategy,
    start: Option<Outcome>,
    machine: Machine,
    control: &Control,
    on_progress: &mut dyn FnMut(&Solution),
) -> Result<Run, SolveError> {
    let started = Instant::now();
    let mut portfolio = Portfolio::new(strategy, points.len());
    let mut effort = Effort::new(control, strategy.memory.unwrap_or(machine.memory));
    effort.until = strategy.work_limit.unwrap_or(Work::UNLIMITED);
    let preprocess = || first_answer(points, strategy, &portfolio.parameters, &effort);
    let (solution, spent) = on_threads(points, &machine.cores, || {
        clock::run_from(Work::default(), preprocess)
    })?;
    portfolio.bracket = melt_data::Bracket::of(&solution);
    portfolio.now = spent.elapsed;
    // Each test holds a few triangulations, whatever else it does.
    let fitting = effort.room_for(BYTES_PER_POINT * points.len(), machine.threads).max(1);
    let is_in_step = strategy.work_limit.is_some() && fitting > 1;
    let statistics = Statistics {
        seed: strategy.seed,
        threads: machine.threads,
        memory_bytes: effort.memory,
        ..Statistics::default()
    };
    let mut search = Search {
        points,
        pool: Pool::new(portfolio.now, machine.cores.clone(), is_in_step, control),
        machine: Machine { threads: fitting, ..machine },
        kept: Arc::default(),
        portfolio,
        loans: Loans::default(),
        effort,
        started,
        run: Run {
            solution,
            statistics,
            least_length: None,
            tests: Vec::new(),
            progress: Arc::default(),
            failure: None,
            is_stuck: false,
        },
    };
    search.run.statistics.count_call(PREPROCESSING, spent.total);
    search.note_move(PREPROCESSING, on_progress);
    if let Some(start) = start {
        search.take_in(None, start, false, on_progress)?;
    }
    if let Some(threshold) = &strategy.question.threshold {
        search.aim_at(threshold);
    }
    search.go_on(on_progress)?;
    search.finish()
}

struct Search<'a> {
    points: &'a Arc<PointSet>,
    machine: Machine,
    portfolio: Portfolio,
    loans: Loans,
    pool: Pool,
    kept: Arc<KeptCandidates>,
    /// That of the whole search.
    effort: Effort,
    started: Instant,
    run: Run,
}

impl Search<'_> {
    /// A threshold that is too far off to test is left to the usual search.
    fn aim_at(&mut self, threshold: &Threshold) {
        if self.portfolio.is_answered() {
            return;
        }
        let highest = self.portfolio.lower() + FARTHEST_AIM;
        let (index, spent) = clock::run_from(self.portfolio.now, || match *threshold {
            Threshold::Index(index) => (index <= highest).then_some(index),
            _ => Some(
                Forbidden::by(threshold, &Instance::new(self.points), highest)?.index,
            ),
        });
        self.portfolio.only_threshold = index;
        self.run.statistics.count_work(PREPROCESSING, spent.total);
    }

    fn go_on(
        &mut self,
        on_progress: &mut dyn FnMut(&Solution),
    ) -> Result<(), SolveError> {
        let mut stopped_at = None;
        while !self.portfolio.is_answered() && self.run.failure.is_none() {
            if !self.effort.control.should_stop() {
                self.run.failure = self.fill_threads().err();
            } else if stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
                self.run.is_stuck = true;
                break;
            }
            if self.portfolio.running.is_empty() {
                break;
            }
            let report = self.pool.next_report();
            self.portfolio.now = self.portfolio.now.max(self.pool.now());
            self.loans.settle(&self.portfolio, self.portfolio.now);
            if let Some(report) = report {
                self.absorb(report, on_progress)?;
            }
        }
        Ok(())
    }

    fn fill_threads(&mut self) -> Result<(), SolveError> {
        let Search { portfolio, loans, pool, machine, .. } = self;
        pool.stop(|test| portfolio.is_pointless(test) || portfolio.is_overtaken(test));
        loans.recall(portfolio);
        let known = portfolio.running.len();
        while portfolio.running.len() + loans.lent < machine.threads {
            if !loans.lend(portfolio) {
                let ends_in_time = |test: &Test| {
                    test.start + portfolio.slice(test) <= machine.hand_over_at
                };
                let Some(test) = portfolio.next_test().filter(ends_in_time) else {
                    break;
                };
                portfolio.running.push(test);
            }
        }
        loans
            .lend_idle(portfolio, machine.threads - portfolio.running.len() - loans.lent);
        let threads =
            |test: &Test| 1 + loans.lent * usize::from(Portfolio::divides(test));
        pool.set_threads(threads);
        for test in &portfolio.running[known..] {
            let start = Start {
                witness: self.run.solution.triangles.clone(),
                progress: self.run.progress.clone(),
                kept: self.kept.clone(),
                part: None,
            };
            let memory = subsolvers::memory(test, self.effort.memory, machine.threads);
            let effort = Effort { memory, ..self.effort.clone() };
            pool.start(self.points, test, start, effort, threads(test))?;
        }
        Ok(())
    }

    fn absorb(
        &mut self,
        Report { test, outcome, was_stopped, seconds }: Report,
        on_progress: &mut dyn FnMut(&Solution),
    ) -> Result<(), SolveError> {
        let outcome = outcome.unwrap_or_else(|error| {
            self.run.failure = Some(error);
            Outcome::default()
        });
        let was_stopped = was_stopped || self.run.failure.is_some();
        let used_engine = outcome.used_engine;
        self.take_in(Some(&test), outcome, was_stopped, on_progress)?;
        let ended = self.portfolio.ended.last().cloned();
        self.run.tests.extend(ended.map(|ended| (ended, seconds, used_engine)));
        Ok(())
    }

    /// Without a test, the outcome is the user's start.
    fn take_in(
        &mut self,
        test: Option<&Test>,
        outcome: Outcome,
        was_stopped: bool,
        on_progress: &mut dyn FnMut(&Solution),
    ) -> Result<(), SolveError> {
        let name = test.map_or(START, subsolvers::name);
        let tightened = self.portfolio.absorb(test, &outcome, was_stopped);
        let bracket = &self.portfolio.bracket;
        if let Standing::Crossed(contradiction) = bracket.standing() {
            return Err(SolveError::Contradiction(contradiction.to_string()));
        }
        let Run { solution, statistics, progress, .. } = &mut self.run;
        statistics.count_call(name, outcome.total_work);
        solution.timings.add(&outcome.timings);
        if !outcome.progress.is_empty() {
            let progress = Arc::make_mut(progress);
            progress.merge(&outcome.progress);
            let [lower, upper] = bracket.indices();
            progress.keep_between(lower, upper);
        }
        if let Some(witness) = outcome.witness.filter(|_| tightened.lower) {
            (solution.triangles, solution.lower) = witness;
        }
        if let Some((_, certificate)) = outcome.refutation.filter(|_| tightened.upper) {
            solution.certificate = certificate;
        }
        if let Some(upper) = &bracket.upper {
            solution.upper = upper.bound.clone();
        }
        if tightened.lower || tightened.upper {
            self.note_move(name, on_progress);
        }
        Ok(())
    }

    fn note_move(
        &mut self,
        subsolver: &'static str,
        on_progress: &mut dyn FnMut(&Solution),
    ) {
        let Solution { lower, upper, .. } = &self.run.solution;
        self.run.statistics.count_move(TracePoint {
            work: self.portfolio.now,
            seconds: self.started.elapsed().as_secs_f64(),
            subsolver,
            lower_length: lower.length(),
            lower_index: lower.index,
            upper_length: upper.length(),
            upper_index: upper.index,
        });
        on_progress(&self.run.solution);
    }

    fn finish(self) -> Result<Run, SolveError> {
        let Search { points, machine, portfolio, pool, effort, mut run, .. } = self;
        for (test, work) in pool.abandon() {
            run.statistics.count_call(subsolvers::name(&test), work);
        }
        run.statistics.work = portfolio.now;
        // Preprocessing leaves an optimal triangulation complete.
        if run.solution.is_optimal()
            && !run.tests.is_empty()
            && !effort.control.should_stop()
        {
            on_threads(points, &machine.cores, || run.solution.complete(points))?;
            let work = Step::TILING.times(points.len()) + Step::RELAX.times(points.len());
            run.statistics.work += work;
            run.statistics.count_work(PREPROCESSING, work);
        }
        Ok(run)
    }
}
