//! The second stage of a search that minimises the total length.

use melt_geometry::PointSet;

use super::Run;
use super::pool::on_threads;
use crate::effort::{Cores, Effort, clock};
use crate::instance::{Cutoff, Instance};
use crate::parameters::Parameters;
use crate::threshold::Forbidden;
use crate::{Control, SolveError, Strategy, Work, least_length};

const NAME: &str = "least-length";
/// A first stage that stalls leaves one of so many parts of each limit.
const PARTS: u32 = 4;

/// The strategy and the control of the first stage.
pub(super) fn leave_room(strategy: &Strategy, control: &Control) -> (Strategy, Control) {
    let mut first = strategy.clone();
    first.work_limit =
        strategy.work_limit.map(|all| all * (1.0 - 1.0 / f64::from(PARTS)));
    (first, control.sparing(control.remaining().unwrap_or_default() / PARTS))
}

/// Replaces the witness of `run`, if it has one for the threshold, by the shortest.
pub(super) fn follow(
    points: &PointSet,
    strategy: &Strategy,
    cores: &Cores,
    control: &Control,
    run: &mut Run,
) {
    let threshold = strategy.question.threshold.as_ref();
    let is_reached =
        threshold.is_none_or(|it| it.admits(&run.solution.lower) == Some(true));
    if !is_reached || run.failure.is_some() {
        return;
    }
    let mut effort = Effort::new(control, run.statistics.memory_bytes);
    effort.until = strategy.work_limit.unwrap_or(Work::UNLIMITED);
    let Run { solution, statistics, least_length, .. } = run;
    let mut minimise = || -> Result<(), SolveError> {
        let parameters = Parameters::of_stored(&strategy.settings);
        let instance = Instance::tuned(points, &parameters);
        let cutoff = match threshold {
            Some(it) => {
                Forbidden::by(it, &instance, u64::MAX).and_then(Forbidden::cutoff)
            }
            None => Some(Cutoff::Below(solution.lower.edge)),
        };
        let witness = solution.triangles.clone();
        let (triangles, length) = solution.timings.time("engine", || {
            least_length::minimise(&instance, cutoff, witness, &effort)
        })?;
        solution.lower = instance.lower_bound(&triangles, Some(&solution.lower));
        solution.triangles = triangles;
        *least_length = Some(length);
        Ok(())
    };
    let start = statistics.work;
    let done = on_threads(points, cores, || clock::run_from(start, &mut minimise));
    let counted = done.and_then(|(result, spent)| {
        statistics.work += spent.elapsed;
        statistics.count_call(NAME, spent.total);
        result
    });
    run.failure = counted.err();
}
