//! The first tests of an instance, run inside its shard.
//!
//! Most instances that preprocessing leaves open need a test or two of some milliseconds.
//! As tasks, those would cost the head node more than everything else in the sweep.

use std::sync::Arc;
use std::time::{Duration, Instant};

use melt_geometry::PointSet;
use melt_proto::v1;
use melt_proto::v1::quick_test::Verdict as Ending;
use melt_solver::driver::{
    Bracket, Outcome, SearchState, Standing, Test, UpperBound, Verdict, next_tests,
};
use melt_solver::{Method, Strategy};

use crate::job::Reply;
use crate::watched::{self, TestStart};

/// After this, an instance is worth sharing among workers. It pays for one jigsaw of all
/// of 700 points, which is wasted if it is cut short.
const BUDGET_SECONDS: f64 = 2.5;
/// An instance that stays open leaves this part of the budget to the next. So a shard of
/// hard instances soon hands them all to the cluster.
const SHRINKAGE: f64 = 0.25;
/// A test that ends this late may have been cut short.
const LATE: f64 = 0.9;
const MOST_TESTS: usize = 100;

/// The time for the first tests of a shard's next instance.
pub(crate) struct Budget {
    pub seconds: f64,
}

impl Budget {
    /// An instance that comes alone is a large one, a file or a second attempt.
    pub(crate) fn new(task: &v1::Task) -> Budget {
        Budget { seconds: if task.count > 1 { BUDGET_SECONDS } else { 0.0 } }
    }

    pub(crate) fn learn_from(&mut self, answer: &v1::Answer) {
        let [lower, upper] = [&answer.lower, &answer.upper]
            .map(|bound| bound.as_ref().map(|bound| &bound.squared));
        if lower != upper {
            self.seconds *= SHRINKAGE;
        }
    }
}

/// Takes what the tests find into `best`, and lists them in `reply`.
pub(crate) fn run_tests(
    points: &Arc<PointSet>,
    strategy: &Strategy,
    budget: Duration,
    best: &mut Outcome,
    reply: &mut Reply,
) {
    let start = Instant::now();
    let is_late = || start.elapsed() >= budget.mul_f64(LATE);
    let mut bracket = Bracket::default();
    bracket.tighten(lower_of(best), upper_of(best));
    let mut state = SearchState { points: points.len(), ..SearchState::default() };
    // The paper's method is there to be measured, test by test.
    while strategy.method == Method::Auto
        && bracket.standing() == Standing::Open
        && state.finished.len() < MOST_TESTS
        && !is_late()
    {
        let [lower, upper] = indices(&bracket);
        state.lower = lower.unwrap_or(1);
        state.upper = upper;
        let Some(test) = next_tests(strategy, &state, 1).pop() else { return };
        let began = start.elapsed();
        let from = TestStart {
            witness: best.witness.clone().map(|(all, _)| all).unwrap_or_default(),
            progress: best.progress.clone(),
        };
        // A test that fails here will fail as a task too, and is dealt with there.
        let limit = budget.saturating_sub(began);
        let Ok(mut ended) = watched::run(points, &test, from, limit) else { return };
        let was_cut_short = is_late();
        // With the instance's own time limit, it may yet come with a proof.
        ended.outcome.refutation.take_if(|(_, proof)| was_cut_short && !proof.is_proof());
        let verdict = ended.outcome.verdict(&test);
        take_in(best, &mut bracket, ended.outcome);
        reply.stuck = ended.is_stuck;
        reply.answer.quick_tests.push(v1::QuickTest {
            seconds: (start.elapsed() - began).as_secs_f64(),
            engine: ended.engine,
            ..entry(&test, verdict, was_cut_short, &bracket)
        });
        state.finished.push((test, verdict));
    }
}

fn lower_of(outcome: &Outcome) -> Option<melt_solver::Bound> {
    outcome.witness.as_ref().map(|(_, lower)| lower.clone())
}

fn upper_of(outcome: &Outcome) -> Option<UpperBound> {
    outcome.refutation.as_ref().map(|(upper, proof)| UpperBound::new(upper, proof))
}

fn indices(bracket: &Bracket) -> [Option<u64>; 2] {
    let upper = bracket.upper.as_ref().map(|upper| &upper.bound);
    [bracket.lower.as_ref(), upper].map(|bound| bound?.index)
}

fn take_in(best: &mut Outcome, bracket: &mut Bracket, news: Outcome) {
    let tightened = bracket.tighten(lower_of(&news), upper_of(&news));
    best.timings.add(&news.timings);
    best.progress.merge(&news.progress);
    if tightened.lower {
        best.witness = news.witness;
    }
    if tightened.upper {
        best.refutation = news.refutation;
    }
}

fn entry(
    test: &Test,
    verdict: Verdict,
    was_cut_short: bool,
    after: &Bracket,
) -> v1::QuickTest {
    let ending = match verdict {
        Verdict::Feasible => Ending::Feasible,
        Verdict::Infeasible => Ending::Infeasible,
        Verdict::Unknown if was_cut_short => Ending::Timeout,
        Verdict::Unknown => Ending::Unknown,
    };
    let [lower_index, upper_index] = indices(after);
    v1::QuickTest {
        test_json: serde_json::to_string(test).expect("a test is plain data"),
        verdict: ending.into(),
        lower_index,
        upper_index,
        ..v1::QuickTest::default()
    }
}
