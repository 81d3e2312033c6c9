//! Probing on all points, which is what closes dense sets. It has two stages:
//!
//! 1. If the bounds are far apart, pruning alone, which takes less work and memory.
//! 2. [Steps](steps) down from the upper bound, until the bounds meet.

mod forecast;
mod steps;

use melt_data::{Test, TestKind, Work};

use super::climb::{Climb, Until};
use super::test_run::{Refutation, TestRun};
use super::{Leader, Subsolver, wait_for_all_points};
use crate::SolveError;
use crate::candidates::speed;
use crate::effort::Effort;
use crate::parameters::Parameters;
use crate::portfolio::Portfolio;
use crate::window::{Window, sizes};

pub(super) const SUBSOLVER: Subsolver = Subsolver {
    name: "probing",
    share: |parameters| parameters.probing,
    owns: |test| matches!(test.kind, TestKind::Pruning | TestKind::Probing),
    has_copies: false,
    wait: wait_for_all_points,
    aim,
    reach: |test| match test.kind {
        TestKind::Pruning => u64::MAX,
        _ => horizon(test),
    },
    leader: Some(Leader {
        divides: |test| test.kind == TestKind::Probing,
        is_overtaken: |test, portfolio| {
            test.kind == TestKind::Probing
                && portfolio.is_quick_to_build()
                && portfolio.lower() >= test.threshold
        },
    }),
    first_slice,
    run,
};

/// The target of a test that probes is the highest threshold that it climbs to.
fn horizon(test: &Test) -> u64 {
    // No horizon is beyond twice the threshold. The tests of stored sweeps have the upper
    // bound instead, however far that is.
    let is_near = |&target: &u64| target / 2 <= test.threshold;
    test.target.filter(is_near).unwrap_or(0).max(test.threshold)
}

fn aim(portfolio: &Portfolio) -> Option<Test> {
    let Portfolio { parameters, points, .. } = portfolio;
    if !sizes::can_prune_all(*points, &Effort::unlimited()) {
        return None;
    }
    // A horizon slows a refutation by about its own share, and takes more memory.
    let climb = if portfolio.is_quick_to_build() {
        parameters.probing_horizon
    } else {
        parameters.probing_large_horizon
    };

    // Pruning always ends at the same bound, well above the optimum.
    let far = parameters.probing_pruning_gap * portfolio.lower() as f64;
    let is_far = portfolio.upper().is_none_or(|upper| upper as f64 > far);
    let has_ended = |kind| {
        portfolio.ended.iter().any(|it| it.test.kind == kind && it.verdict.is_some())
    };
    // Probing may have given up for lack of memory, of which pruning takes less.
    let is_last_resort =
        portfolio.only_threshold.is_some() && has_ended(TestKind::Probing);
    Some(match (is_far || is_last_resort) && !has_ended(TestKind::Pruning) {
        true => portfolio.first_open(TestKind::Pruning),
        false => steps::next(portfolio, climb),
    })
}

fn first_slice(test: &Test, points: usize, parameters: &Parameters) -> Work {
    let build = sizes::work_for_all(points);
    let least = build * parameters.probing_least_builds;
    let step = (build * parameters.probing_step_builds)
        .min(Work::from_units(parameters.probing_step_work))
        .max(least);
    let slice = match test.kind {
        TestKind::Pruning => build,
        // A climb may start well below the optimum, where probing stalls. A step seldom
        // comes back to its threshold, so it must succeed in one slice.
        _ if horizon(test) > test.threshold => (step * 0.5).max(least),
        _ => step,
    };
    slice.max(super::usual_first_slice(test, points, parameters))
}

fn run(run: &mut TestRun) -> Result<Option<Refutation>, SolveError> {
    if let Some(refutation) = run.short_hull_edge() {
        return Ok(Some(refutation));
    }
    if run.test.kind == TestKind::Pruning {
        return Ok(prune(run));
    }
    let Some(mut climb) = Climb::of_all(run, horizon(run.test)) else { return Ok(None) };
    let parts = run.start.part.as_ref().map_or(1, |part| part.standing().stripe.all);
    let threads = run.slice.threads().max(parts);
    let speed = speed(threads, run.instance.parameters);
    let refutation = climb.work(run, Until::Decided, &run.slice.share(speed.recip()))?;
    Ok(refutation.or_else(|| climb.finish(run)))
}

/// It cannot stop half way with anything to show, so it takes the work that it needs.
fn prune(run: &mut TestRun) -> Option<Refutation> {
    let (points, cutoff, effort) = (run.instance.points, run.cutoff(), run.effort);
    run.slice = effort.clone();
    let build = || Window::whole(points, cutoff, sizes::most_pruned(effort), effort);
    let fits = sizes::can_prune_all(points.len(), effort);
    let mut window = fits.then(|| run.timings.time("pruning", build))??;
    match run.prune(&mut window) {
        Err(conflict) => Some(run.refute_at(&window, conflict)),
        Ok(()) => run.pruning_bound(window),
    }
}
