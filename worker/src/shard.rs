//! An instance's search inside its shard.
//!
//! Most instances that preprocessing leaves open need a test or two of some milliseconds.
//! As tasks, those would cost the head node more than everything else in the sweep. With a
//! work limit or a question the whole search runs here, so that nothing around it can steer
//! it.

use std::sync::Arc;

use melt_data::{Verdict, Work};
use melt_geometry::PointSet;
use melt_proto::v1::quick_test::Verdict as Ending;
use melt_proto::{MAX_QUICK_TESTS, v1};
use melt_solver::driver::{Cores, Ended, Machine, Run, search};
use melt_solver::{Control, Method, SolveError, Strategy};

use crate::job::Job;
use crate::watched::engine_name;

/// After this work, an instance is worth sharing among workers. It pays for the first
/// probing of 700 points.
const BUDGET: f64 = 3.0;
/// An instance that stays open leaves this part of the budget to the next. So a shard of
/// hard instances soon hands them all to the cluster.
const SHRINKAGE: f64 = 0.25;

/// The work for the first tests of a shard's next instance.
pub(crate) struct Budget {
    pub units: f64,
}

impl Budget {
    /// An instance that comes alone is a large one, a file or a second attempt.
    pub(crate) fn new(task: &v1::Task) -> Budget {
        Budget { units: if task.count > 1 { BUDGET } else { 0.0 } }
    }

    pub(crate) fn learn_from(&mut self, answer: &v1::Answer) {
        let [lower, upper] = [&answer.lower, &answer.upper]
            .map(|bound| bound.as_ref().map(|bound| &bound.squared));
        if lower != upper {
            self.units *= SHRINKAGE;
        }
    }
}

pub(crate) fn run(
    points: &Arc<PointSet>,
    job: &Job,
    strategy: &Strategy,
    cores: &Cores,
) -> Result<Run, SolveError> {
    let is_whole = strategy.runs_whole();
    let machine = Machine {
        threads: strategy.threads.filter(|_| is_whole).map_or(1, usize::from),
        cores: cores.clone(),
        memory: job.memory,
        hand_over_at: match strategy.method {
            _ if is_whole => Work::UNLIMITED,
            Method::Auto => Work::from_units(job.shard_budget),
            // The paper's method is there to be measured, test by test.
            _ => Work::default(),
        },
    };
    let control = Control::with_time_limit(job.time_limit());
    let run = search(points, strategy, machine, &control, &mut |_| {})?;
    // Otherwise the test will fail as a task too, and is dealt with there.
    if is_whole { run.checked() } else { Ok(run) }
}

/// As many of the last as an answer may list.
pub(crate) fn quick_tests(tests: &[(Ended, f64, bool)]) -> Vec<v1::QuickTest> {
    tests[tests.len().saturating_sub(MAX_QUICK_TESTS)..].iter().map(entry).collect()
}

fn entry((ended, seconds, used_engine): &(Ended, f64, bool)) -> v1::QuickTest {
    let ending = match ended.verdict {
        Some(Verdict::Feasible) => Ending::Feasible,
        Some(Verdict::Infeasible) => Ending::Infeasible,
        Some(Verdict::Unknown) => Ending::Unknown,
        None => Ending::Timeout,
    };
    let [lower_index, upper_index] = ended.indices;
    v1::QuickTest {
        test_json: serde_json::to_string(&ended.test).expect("a test is plain data"),
        verdict: ending.into(),
        lower_index,
        upper_index,
        seconds: *seconds,
        engine: if *used_engine { engine_name(&ended.test) } else { String::new() },
        work: Some(ended.work.units()),
    }
}
