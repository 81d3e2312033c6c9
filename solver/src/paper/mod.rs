//! The method of Fekete, Hellmann, Hemmer, Schmidt and Troegel, *Computing MaxMin Edge
//! Length Triangulations*.

mod answer;
mod crossings;
mod edge_model;
mod edges;
mod engine;
mod export;
mod lazy;
mod program;
mod schedule;
mod short;
mod size;
mod stepwise;
mod triangles;

use melt_data::{Outcome, PaperVariant, Test, TestKind, Verdict};
use melt_geometry::{KdTree, PointSet};

pub use self::export::IntegerProgram;
use self::program::Program;
pub(crate) use self::schedule::next_test;
use self::size::Budget;
use self::stepwise::Decision;
use self::triangles::Presolved;
use crate::effort::Effort;
use crate::subsolvers::{self, Start};
use crate::{Bound, Certificate, Engine, Method, PaperOptions, SolveError};

/// Decides a test on HiGHS. With a target it maximises the index, as IP 4.7 does.
pub(crate) fn run_test(
    points: &PointSet,
    variant: &PaperVariant,
    test: &Test,
    start: &Start,
    effort: &Effort,
) -> Result<Outcome, SolveError> {
    let mut outcome = match Method::from(*variant) {
        Method::Paper(options) => ask_highs(points, &options, test, effort),
        Method::PaperLazy(_) => stepwise::run_test(
            points,
            test,
            &start.witness,
            effort,
            |short, best, timings| {
                lazy::decide(points, short, best, test, timings, effort)
            },
        ),
        _ => stepwise::run_test(
            points,
            test,
            &start.witness,
            effort,
            |short, _, timings| match timings
                .time("model", || Presolved::new(points, short, effort))?
            {
                Some(model) => timings.time("engine", || model.decide(effort)),
                None => Ok(Decision::Unknown),
            },
        ),
    }?;
    if test.proof {
        let mut timings = std::mem::take(&mut outcome.timings);
        timings.time("proof", || prove(points, test, &mut outcome, start, effort))?;
        outcome.timings = timings;
    }
    Ok(outcome)
}

/// HiGHS leaves no proof of its upper bound, so the default method's windows refute the
/// same threshold again. If they find a witness instead, HiGHS has erred.
fn prove(
    points: &PointSet,
    test: &Test,
    outcome: &mut Outcome,
    start: &Start,
    effort: &Effort,
) -> Result<(), SolveError> {
    let Some((upper @ Bound { index: Some(index), .. }, _)) = outcome.refutation.clone()
    else {
        return Ok(());
    };
    let witness =
        outcome.witness.as_ref().map_or(&start.witness, |(triangles, _)| triangles);
    let start = Start { witness: witness.clone(), ..Start::default() };
    for round in (0..subsolvers::LAST_ROUND).take_while(|_| !effort.should_stop()) {
        let again = Test::new(index + 1, TestKind::Windows, Engine::Cadical);
        let again = Test {
            round,
            proof: true,
            seed: test.seed,
            target: Some(index + 1),
            ..again
        };
        let found = subsolvers::decide(points, &again, &start, effort)?;
        if found.verdict(&again) == Verdict::Feasible {
            (outcome.witness, outcome.refutation) = (found.witness, None);
            break;
        }
        let is_proof = |(bound, certificate): &(Bound, Certificate)| {
            bound.squared <= upper.squared && certificate.is_proof()
        };
        if let Some(proved) = found.refutation.filter(is_proof) {
            outcome.refutation = Some(proved);
            break;
        }
    }
    Ok(())
}

/// Solves one integer program: IP 4.1, 4.3 or 4.5, or IP 4.7 when the test has a target.
fn ask_highs(
    points: &PointSet,
    options: &PaperOptions,
    test: &Test,
    effort: &Effort,
) -> Result<Outcome, SolveError> {
    let mut outcome = Outcome::default();
    let indices = program::indices(test.threshold, test.target)?;
    let tree = KdTree::new(points);
    let build = || {
        Program::new(
            points,
            &tree,
            Some(options),
            indices.clone(),
            Budget::for_solving(effort.memory),
            effort,
        )
    };
    let Some(program) = outcome.timings.time("crossings", build)? else {
        return Ok(outcome);
    };
    let Some(model) =
        outcome.timings.time("model", || engine::Model::new(&program, effort))
    else {
        return Ok(outcome);
    };
    outcome.used_engine = true;
    let answer = outcome.timings.time("engine", || model.solve(effort))?;
    answer.record(points, &tree, program.longest_forbidden, &mut outcome)?;
    Ok(outcome)
}
