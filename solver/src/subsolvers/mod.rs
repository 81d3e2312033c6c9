//! The subsolvers of the default method. Each module says when its subsolver applies,
//! what it aims at and how it runs, and [`ALL`] lists them.

mod climb;
mod ledger;
mod local_search;
mod part;
mod probing;
mod proving;
mod restart;
mod separators;
mod test_run;
mod windowing;
mod windows;

use std::sync::Arc;

use melt_data::{Outcome, Progress, Test, TestKind, Work};
use melt_geometry::{PointSet, Triangle};

pub use self::part::{News, Part};
use self::test_run::{Refutation, TestRun};
use crate::candidates::KeptCandidates;
use crate::effort::{Effort, clock};
use crate::parameters::Parameters;
use crate::portfolio::Portfolio;
use crate::window::sizes;
use crate::{Control, SolveError, paper};

/// Where they are equally due, the earlier one goes first. Preprocessing has most often
/// stopped at the optimum, so the cheap refutations lead.
pub(crate) const ALL: [&Subsolver; 5] = [
    &windows::SUBSOLVER,
    &separators::SUBSOLVER,
    &local_search::SUBSOLVER,
    &restart::SUBSOLVER,
    &probing::SUBSOLVER,
];

/// What any test takes for its triangulations, in bytes.
pub(crate) const BYTES_PER_POINT: usize = 400;
pub(crate) const LAST_ROUND: u32 = 30;

pub(crate) struct Subsolver {
    pub name: &'static str,
    /// Its share of the work. Zero switches it off.
    pub share: fn(&Parameters) -> f64,
    pub owns: fn(&Test) -> bool,
    /// Whether several of its tests, with other random choices, are of use at once.
    pub has_copies: bool,
    /// On so many points, the work that cheaper subsolvers get before it.
    pub wait: fn(usize) -> Work,
    /// Its next test, if it applies.
    pub aim: fn(&Portfolio) -> Option<Test>,
    /// The highest threshold that a test can answer.
    pub reach: fn(&Test) -> u64,
    pub leader: Option<Leader>,
    first_slice: fn(&Test, usize, &Parameters) -> Work,
    run: fn(&mut TestRun) -> Result<Option<Refutation>, SolveError>,
}

/// A subsolver whose one test the whole search waits for. It always has a thread if there
/// are several, and half of the memory.
pub(crate) struct Leader {
    /// Whether the test can use further threads.
    pub divides: fn(&Test) -> bool,
    /// Whether it would do better to hand in its progress, and start again from the bounds.
    pub is_overtaken: fn(&Test, &Portfolio) -> bool,
}

/// What a test starts from.
#[derive(Default)]
pub struct Start {
    /// The best triangulation.
    pub witness: Vec<Triangle>,
    pub progress: Arc<Progress>,
    /// What earlier tests on the same points have built.
    pub kept: Arc<KeptCandidates>,
    /// Its link to the other parts of the test, if it is one.
    pub part: Option<Arc<Part>>,
}

/// A stored test may be of a subsolver that has gone. Windows decide any threshold.
pub(crate) fn of(test: &Test) -> &'static Subsolver {
    ALL.into_iter().find(|it| (it.owns)(test)).unwrap_or(&windows::SUBSOLVER)
}

pub(crate) fn leader(test: &Test) -> Option<&'static Leader> {
    of(test).leader.as_ref()
}

/// A test's part of the memory `allowance` of so many threads.
pub(crate) fn memory(test: &Test, allowance: u64, threads: usize) -> u64 {
    match leader(test) {
        _ if threads == 1 || matches!(test.kind, TestKind::Paper(_)) => allowance,
        Some(_) => allowance / 2,
        None => allowance / (2 * (threads as u64 - 1)),
    }
}

pub(crate) fn name(test: &Test) -> &'static str {
    if matches!(test.kind, TestKind::Paper(_)) { "paper" } else { of(test).name }
}

/// The work after which a test gives up.
pub(crate) fn slice(test: &Test, points: usize, parameters: &Parameters) -> Work {
    let first = (of(test).first_slice)(test, points, parameters);
    first * f64::from(1 << test.round.min(LAST_ROUND))
}

/// Runs one test by itself, within so many bytes of `memory` unless it has its own figure.
pub fn run_test(
    points: &PointSet,
    test: &Test,
    start: &Start,
    memory: u64,
    control: &Control,
) -> Result<Outcome, SolveError> {
    let effort = Effort::new(control, test.memory.unwrap_or(memory));
    let lane = start.part.as_ref().map(|part| part.lane.clone());
    run(points, test, start, &Effort { lane, ..effort })
}

pub(crate) fn run(
    points: &PointSet,
    test: &Test,
    start: &Start,
    effort: &Effort,
) -> Result<Outcome, SolveError> {
    let (outcome, spent) = clock::run_from(test.start, || match test.kind {
        TestKind::Paper(options) => {
            paper::run_test(points, &options, test, start, effort)
        }
        _ => decide(points, test, start, effort),
    });
    Ok(Outcome { work: spent.elapsed, total_work: spent.total, ..outcome? })
}

/// Runs a test of the default method, on the caller's clock.
pub(crate) fn decide(
    points: &PointSet,
    test: &Test,
    start: &Start,
    effort: &Effort,
) -> Result<Outcome, SolveError> {
    test_run::run(points, test, start, effort, of(test).run)
}

/// Enough to set a test up several times over.
fn usual_first_slice(_: &Test, points: usize, parameters: &Parameters) -> Work {
    Work::from_units(
        parameters.first_slice + parameters.first_slice_per_point * points as f64,
    )
}

fn no_wait(_: usize) -> Work {
    Work::default()
}

/// Work on all points waits until as much has been spent without it, as one rents skis
/// before buying them. Beyond a unit, the cheap subsolvers have little left to try.
fn wait_for_all_points(points: usize) -> Work {
    let build = sizes::work_for_all(points);
    build.min(Work::from_units(build.units().sqrt()))
}

/// The reach of a test that looks for ever better witnesses.
fn up_to_target(test: &Test) -> u64 {
    test.target.unwrap_or(u64::MAX)
}
