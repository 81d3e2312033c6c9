//! Objective probing: thresholds a step below the upper bound, where refutations are
//! easier than at the lower one.

use melt_data::{Aim, Test, TestKind, Verdict, Work};

use super::forecast::Forecast;
use crate::portfolio::Portfolio;
use crate::subsolvers::LAST_ROUND;
use crate::threshold::FARTHEST_AIM;

/// A step is half of the gap, halved again up to so many times.
const MOST_HALVINGS: u32 = 2;
/// Steps stay above a failed climb until the upper index is within this factor of it.
const LEAST_GAP_ABOVE_CLIMB: f64 = 1.02;
/// A step gets so many times the work that it is expected to take.
const RESERVE: f64 = 2.0;

/// The next step. A test can `climb` by this share of its threshold, and gets a target if that
/// takes it to the upper bound.
pub(super) fn next(portfolio: &Portfolio, climb: f64) -> Test {
    let reach =
        |threshold: u64| threshold.saturating_add((climb * threshold as f64) as u64);
    let first_open = portfolio.first_open(TestKind::Probing);
    let (first, upper) = (first_open.threshold, portfolio.upper());
    let steps = portfolio.ended.iter().filter_map(|ended| {
        let is_step =
            (ended.test.kind, ended.test.aim) == (TestKind::Probing, Aim::BelowUpper);
        Some((&ended.test, ended.verdict.filter(|_| is_step)?))
    });
    // Of a step's parts, the last one to end has its verdict.
    let parts = Vec::from_iter(steps);
    let steps = parts.chunk_by(|one, other| one.0 == other.0).filter_map(<[_]>::last);
    let steps = Vec::from_iter(steps.map(|&(test, verdict)| (test.threshold, verdict)));
    let climbs = |threshold| {
        upper.is_some_and(|upper| (threshold..=reach(threshold)).contains(&upper))
    };
    let step_above = |floor| step(floor, upper, &steps);
    // Steps above a failed climb start from its progress, and so are quick. One of them
    // may land near the optimum, where a witness is easiest to find.
    let threshold = match latest_unknown(&steps).filter(|&it| it >= first && climbs(it)) {
        Some(climb) if upper > Some((LEAST_GAP_ABOVE_CLIMB * climb as f64) as u64) => {
            step_above(climb)
        }
        Some(climb) => climb,
        None if climbs(first) => first,
        None => step_above(first),
    };
    let forecast = Forecast::of(portfolio);
    let deepest = forecast.map(|it| it.deepest(portfolio.slice(&first_open), climb));
    let threshold = threshold.max(deepest.unwrap_or(0));
    let target = upper.filter(|_| climbs(threshold));
    let mut test = Test { threshold, target, aim: Aim::BelowUpper, ..first_open };
    let wanted = forecast.map_or(Work::default(), |it| it.work(threshold) * RESERVE);
    while portfolio.slice(&test) < wanted && test.round < LAST_ROUND {
        test.round += 1;
    }
    test
}

/// Its threshold, unless the step before was unknown too. The set is simply hard then.
fn latest_unknown(steps: &[(u64, Verdict)]) -> Option<u64> {
    let is_unknown = |step: &&(u64, Verdict)| step.1 == Verdict::Unknown;
    let mut earlier = steps.iter().rev().skip_while(|it| !is_unknown(it));
    let &(threshold, _) = earlier.next()?;
    (!earlier.next().as_ref().is_some_and(is_unknown)).then_some(threshold)
}

/// A threshold from `floor` to the upper bound. A refutation doubles the step, and an
/// unknown halves it.
fn step(floor: u64, upper: Option<u64>, steps: &[(u64, Verdict)]) -> u64 {
    let halvings = steps.iter().fold(0u32, |halvings, (_, verdict)| match verdict {
        Verdict::Infeasible => halvings.saturating_sub(1),
        Verdict::Feasible => halvings,
        Verdict::Unknown => (halvings + 1).min(MOST_HALVINGS),
    });
    let last = upper.unwrap_or(u64::MAX).min(floor.saturating_add(FARTHEST_AIM));
    // The gap is a ratio, since the bounds can be orders of magnitude apart.
    let step = libm::pow(floor as f64 / last as f64, 0.5 / f64::from(1 << halvings));
    ((last as f64 * step).round() as u64).min(last).max(floor)
}
