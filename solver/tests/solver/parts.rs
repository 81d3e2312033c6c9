//! Tests that share their candidates, and parts that share their deductions, still write
//! whole proofs.

use std::sync::Arc;

use melt_data::{Aim, Outcome, Progress, SharedDeductions, Test, TestKind, Work};
use melt_solver::driver::{Cores, News, Part, Start, Stripe, run_test};
use melt_solver::{Bound, Control, Engine, Generator, PointSet, Solution, Strategy};

use crate::support::{generated, solved, verified};

/// Work enough for these sets.
const ROUND: u32 = 12;

/// Sets whose refutation takes some steps, each with its solution and a poor witness.
fn dense_sets() -> impl Iterator<Item = (Arc<PointSet>, Solution, Solution)> {
    [(90, 24), (90, 28), (90, 88), (90, 154), (200, 1), (200, 3), (250, 4)]
        .into_iter()
        .map(|(n, seed)| {
            let points = generated(Generator::Normal, n, seed);
            let rough = melt_solver::driver::preprocess(
                &points,
                &Strategy::default(),
                &Control::default(),
            );
            let best = solved(&points, None);
            (points, best, rough)
        })
}

fn step(threshold: u64, horizon: u64) -> Test {
    let test = Test::new(threshold, TestKind::Probing, Engine::Cadical);
    Test { target: Some(horizon), aim: Aim::BelowUpper, round: ROUND, ..test }
}

/// Asserts that the outcome's upper bound is proved, and returns it.
fn proved(points: &PointSet, best: &Solution, outcome: &Outcome) -> Option<Bound> {
    let (upper, certificate) = outcome.refutation.clone()?;
    let claim = Solution { upper: upper.clone(), certificate, ..best.clone() };
    assert!(verified(points, &claim).upper_proved);
    Some(upper)
}

#[test]
fn later_steps_narrow_the_candidates_of_the_first_and_so_take_less_work() {
    let [mut with_kept, mut anew] = [Work::default(); 2];
    for (points, best, rough) in dense_sets() {
        let optimum = best.lower.index.unwrap();
        let fresh = || Start { witness: rough.triangles.clone(), ..Start::default() };
        let run = |test: &Test, start: &Start| {
            run_test(&points, test, start, u64::MAX, &Control::default()).unwrap()
        };
        let start = fresh();
        run(&step(optimum * 3 / 2, optimum * 3 / 2), &start);
        for threshold in [optimum * 5 / 4, optimum + 1, optimum] {
            let test = step(threshold, threshold.max(optimum + 1));
            let outcome = run(&test, &start);
            assert!(proved(&points, &best, &outcome).unwrap().index < test.target);
            let reached = outcome.witness.map(|(_, lower)| lower.squared);
            assert_eq!(
                reached,
                (threshold == optimum).then(|| best.lower.squared.clone())
            );
            with_kept += outcome.work;
            anew += run(&test, &fresh()).work;
        }
    }
    assert!(with_kept < anew * 0.8, "{with_kept} {anew}");
}

/// What a coordinator keeps for the parts of a test.
#[derive(Default)]
struct Log {
    /// Each with the seed of the part that has sent it.
    additions: Vec<(u64, SharedDeductions)>,
    lower: Option<Bound>,
    outcomes: Vec<Outcome>,
}

impl Log {
    fn take(&mut self, seed: u64, mut outcome: Outcome) {
        self.additions.extend(outcome.additions.drain(..).map(|it| (seed, it)));
        let lowers =
            self.lower.take().into_iter().chain(outcome.witness.take().map(|it| it.1));
        self.lower = lowers.max_by(|one, other| one.squared.cmp(&other.squared));
        self.outcomes.push(outcome);
    }

    /// Runs a part for each seed until one ends, or the log has `most` additions.
    fn run(
        &mut self,
        points: &PointSet,
        test: &Test,
        witness: &Solution,
        seeds: &[u64],
        most: usize,
    ) {
        let control = &Control::default();
        let parts = Vec::from_iter(
            seeds.iter().map(|&seed| Arc::new(Part::new(test, seed, Cores::new(1)))),
        );
        let mut known = vec![0; seeds.len()];
        let mut exchange = |log: &mut Log| {
            for (at, part) in parts.iter().enumerate() {
                log.take(seeds[at], part.collect());
                let unseen = &log.additions
                    [std::mem::replace(&mut known[at], log.additions.len())..];
                let of_others = unseen.iter().filter(|it| it.0 != seeds[at]);
                part.hand_in(News {
                    additions: of_others.map(|it| it.1.clone()).collect(),
                    lower: log.lower.as_ref().map(|lower| lower.edge),
                    stripe: Stripe { own: at..at + 1, all: seeds.len() },
                    ..News::default()
                });
            }
        };
        exchange(self);
        std::thread::scope(|scope| {
            let spawn = |part: &Arc<Part>| {
                let (witness, part) = (witness.triangles.clone(), Some(part.clone()));
                let start = Start { witness, part, ..Start::default() };
                scope.spawn(move || {
                    run_test(points, test, &start, u64::MAX, control).unwrap()
                })
            };
            let threads = Vec::from_iter(parts.iter().map(spawn));
            while !threads.iter().any(|it| it.is_finished())
                && self.additions.len() < most
            {
                exchange(self);
                self.outcomes.retain(|outcome| outcome.refutation.is_some());
                std::thread::yield_now();
            }
            control.cancel();
            threads.into_iter().for_each(|it| self.take(0, it.join().unwrap()));
        });
        exchange(self);
    }
}

#[test]
fn parts_that_are_stopped_and_replaced_prove_the_optimum_and_so_does_their_folded_log() {
    let mut inherited = 0;
    for (points, best, rough) in dense_sets() {
        let optimum = best.lower.index.unwrap();
        let test = step(
            (optimum * 9 / 10).max(rough.lower.index.unwrap() + 1),
            optimum + optimum / 10 + 2,
        );
        let mut log = Log::default();
        log.run(&points, &test, &rough, &[1, 2, 3], 6);
        log.run(&points, &test, &rough, &[4, 5, 6, 7], usize::MAX);
        let uppers = log.outcomes.iter().filter_map(|it| proved(&points, &best, it));
        assert_eq!(uppers.map(|it| it.squared).min(), Some(best.lower.squared.clone()));

        let additions = Vec::from_iter(log.additions.into_iter().map(|it| it.1));
        let mut progress = Progress::default();
        progress.fold(&additions, optimum + 1);
        let folded = progress.throughout(optimum + 1..=optimum + 1);
        inherited += folded.map_or(0, |it| it.deductions.ruled_out.len());
        let start = Start {
            witness: best.triangles.clone(),
            progress: progress.into(),
            ..Start::default()
        };
        let last = run_test(
            &points,
            &step(optimum + 1, optimum + 1),
            &start,
            u64::MAX,
            &Control::default(),
        );
        assert_eq!(
            proved(&points, &best, &last.unwrap()).unwrap().squared,
            best.lower.squared
        );
    }
    assert!(inherited > 1_000, "{inherited}");
}
