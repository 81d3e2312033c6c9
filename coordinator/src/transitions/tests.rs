//! The transitions on one instance's rows, without a database.

use melt_data::{Bound, Certificate, Engine, HeuristicBounds};
use melt_data::{Outcome, Progress, Test, TestKind, Work};
use melt_geometry::{Decimal, Edge};
use melt_proto::v1;

use super::WorkingSet;
use super::attempts::{MAX_FAILURES, MAX_LOST_LEASES};
use crate::delivery::{CheckedAnswer, Delivery, Next};
use crate::ids::{ResultId, SeriesId, SweepId, TaskId, Token};
use crate::records::{ResultRow, Series, Status, Tally, Task, Verification};

const FIRST: ResultId = ResultId(0);
const TIME_LIMIT: f64 = 60.0;

/// A sweep with one shard of `count` instances.
fn sweep(count: i32) -> WorkingSet {
    let series = Series {
        points: 10,
        generator: Some("uniform".into()),
        first_seed: Some(0),
        count,
        time_limit: TIME_LIMIT,
        ..Series::default()
    };
    let mut set =
        WorkingSet { series: [(SeriesId(0), series)].into(), ..Default::default() };
    set.add_shard(FIRST, count);
    set
}

/// The squared length is the index, which keeps the two in order.
fn bound(index: u64) -> Bound {
    Bound {
        edge: Edge::new(0, 1),
        squared: Decimal::from(index as i64),
        index: Some(index),
    }
}

fn proof() -> Certificate {
    Certificate::HullEdge { edge: Edge::new(0, 1) }
}

fn answer(lower: Option<u64>, upper: Option<(u64, Certificate)>) -> CheckedAnswer {
    let outcome = Outcome {
        witness: lower.map(|index| (Vec::new(), bound(index))),
        refutation: upper.map(|(index, certificate)| (bound(index), certificate)),
        ..Outcome::default()
    };
    CheckedAnswer {
        outcome,
        packed_witness: format!("{lower:?}").into_bytes(),
        heuristic: Some(HeuristicBounds { hull: bound(99), non_separated: None }),
        seconds: 1.0,
        ..CheckedAnswer::default()
    }
}

fn preprocessed(lower: u64, upper: u64) -> WorkingSet {
    let mut set = sweep(1);
    set.answer_next("first", answer(Some(lower), Some((upper, proof()))));
    set
}

impl WorkingSet {
    /// Leases the oldest task to `host`, and returns its report.
    fn report(
        &mut self,
        host: &str,
        answers: Vec<CheckedAnswer>,
        next: Next,
    ) -> Delivery {
        let task = self.tasks.values_mut().next_back().expect("a task");
        task.token = Some(Token(7));
        task.worker = Some(host.into());
        Delivery {
            worker: v1::Worker { host: host.into(), ..v1::Worker::default() },
            task: task.id,
            token: Token(7),
            instance: self.series[&SeriesId(0)].instance(task.result_id),
            answers,
            next,
            outlasted_seconds: None,
        }
    }

    fn answer_next(&mut self, host: &str, answer: CheckedAnswer) {
        let report = self.report(host, vec![answer], Next::HandedBack);
        assert_eq!(self.deliver(&report), v1::Receipt::default());
        self.assert_tallied();
    }

    fn fail_next(&mut self, failure: v1::Failure) {
        let report = self.report("host", Vec::new(), Next::Failed(failure));
        self.deliver(&report);
        self.assert_tallied();
    }

    fn verify_first(&mut self, verdict: v1::VerifierVerdict) {
        self.enqueue(Task { count: 1, verifies: true, ..Task::default() });
        let verifier_verdict = Some(verdict);
        self.answer_next(
            "judge",
            CheckedAnswer { verifier_verdict, ..Default::default() },
        );
    }

    fn first(&self) -> &ResultRow {
        &self.results[&FIRST].row
    }

    fn indices(&self) -> [Option<u64>; 2] {
        [self.first().lower_index(), self.first().upper_index()]
    }

    /// Everything here began empty, so the tally must count exactly the rows.
    fn assert_tallied(&self) {
        let kept = self.tallies.get(&SweepId(0)).cloned().unwrap_or_default();
        let mut counted = Tally { usage: kept.usage, ..Tally::default() };
        self.results.values().for_each(|held| counted.count_in(&held.row));
        assert_eq!(kept, counted);
    }
}

#[test]
fn an_open_result_has_a_test_until_its_bounds_meet() {
    let mut set = preprocessed(5, 20);
    assert_eq!((set.first().status, set.tasks.len()), (Status::Open, 1));
    set.answer_next("second", answer(Some(9), None));
    set.answer_next("third", answer(Some(7), Some((30, proof()))));
    assert_eq!((set.indices(), set.tasks.len()), ([Some(9), Some(20)], 1));
    assert_eq!(
        set.results[&FIRST].replacements.witness.as_deref(),
        Some(&b"Some(9)"[..])
    );
    assert_eq!(set.first().host, "second", "looser bounds change nothing");

    assert!(set.widen(FIRST, 2, true) > 0);
    set.answer_next("third", answer(None, Some((9, proof()))));
    assert_eq!((set.first().status, set.first().tests), (Status::Optimal, 3));
    assert!(set.tasks.is_empty());
}

#[test]
fn a_proof_replaces_an_engines_word_and_not_the_reverse() {
    let word = Certificate::Unproved { engine: Engine::Highs };
    let mut set = preprocessed(5, 20);
    set.answer_next("a", answer(None, Some((15, word.clone()))));
    assert!(!set.first().upper_proved);
    set.answer_next("a", answer(None, Some((15, proof()))));
    set.answer_next("a", answer(None, Some((15, word))));
    assert!(set.first().upper_proved);
}

#[test]
fn only_a_real_contradiction_makes_a_retry_start_afresh() {
    let mut crossed = preprocessed(5, 20);
    crossed.answer_next("a", answer(Some(21), None));
    assert_eq!(crossed.first().status, Status::Failed);
    assert!(crossed.retry(FIRST));
    assert_eq!((crossed.results.len(), &crossed.removed_results[..]), (0, &[FIRST][..]));
    crossed.assert_tallied();

    let mut set = preprocessed(5, 20);
    let cause = "the bounds contradict each other, says a crash".to_owned();
    let failure = v1::Failure { cause, permanent: true, ..v1::Failure::default() };
    while set.first().status == Status::Open {
        set.fail_next(failure.clone());
    }
    assert_eq!(set.ended_tests.len(), 3);
    assert!(set.retry(FIRST));
    assert_eq!((set.first().status, set.indices()), (Status::Open, [Some(5), Some(20)]));
}

#[test]
fn progress_adds_up_through_timeouts_and_goes_with_the_optimum() {
    let triangles = [[0, 1, 2], [0, 3, 4]];
    let mut set = preprocessed(5, 20);
    for (triangle, seconds) in triangles.into_iter().zip([1.0, TIME_LIMIT]) {
        let mut unknown = CheckedAnswer { seconds, ..answer(None, None) };
        unknown.outcome.progress = Progress::sample(6, &[triangle]);
        set.answer_next("a", unknown);
    }
    let stored = |set: &WorkingSet| set.results[&FIRST].replacements.progress.clone();
    assert_eq!(set.first().status, Status::Bounded);
    assert_eq!(stored(&set), Some(Progress::sample(6, &triangles).to_bytes()));

    assert!(!set.retry(FIRST));
    set.series.values_mut().for_each(|series| series.time_limit *= 2.0);
    assert!(set.retry(FIRST));
    set.answer_next("a", answer(Some(20), None));
    assert_eq!(stored(&set), Some(Vec::new()));
}

#[test]
fn a_report_counts_once_and_only_under_its_token() {
    let mut set = sweep(3);
    let solved = || vec![answer(Some(5), Some((5, proof())))];
    let report = set.report("a", solved(), Next::StillRunning);
    let forged =
        Delivery { token: Token(8), ..set.report("a", solved(), Next::HandedBack) };
    assert!(set.deliver(&forged).stale);
    assert!(!set.deliver(&report).stale);
    assert!(set.deliver(&report).stale);
    let left = set.tasks.values().map(|task| (task.result_id.0, task.count, task.token));
    assert_eq!(Vec::from_iter(left), [(2, 1, None), (1, 1, Some(Token(7)))]);
    set.assert_tallied();
}

#[test]
fn a_failing_instance_gets_its_attempts_and_spares_its_shard() {
    let mut set = sweep(4);
    for attempt in 0..MAX_FAILURES {
        assert!(set.results.is_empty(), "{attempt}");
        set.fail_next(v1::Failure { cause: "crash".into(), ..v1::Failure::default() });
    }
    assert_eq!((set.first().status, set.first().attempt), (Status::Failed, MAX_FAILURES));
    let left =
        set.tasks.values().map(|task| (task.result_id.0, task.count, task.failures));
    assert_eq!(Vec::from_iter(left), [(1, 3, 0)]);
}

#[test]
fn an_instance_that_kills_its_hosts_is_singled_out_and_fails_alone() {
    let killer = ResultId(377);
    let holds_killer = |task: &&mut Task| {
        (task.result_id..task.result_id.plus(task.count)).contains(&killer)
    };
    let mut set = sweep(1000);
    let mut losses = 0;
    while let Some(task) = set.tasks.values_mut().find(holds_killer) {
        task.expired = true;
        let id: TaskId = task.id;
        assert!(set.expire(id));
        losses += 1;
        assert!(losses <= MAX_LOST_LEASES + 1);
    }
    let results = set.results.values().map(|held| (held.row.id, held.row.status));
    assert_eq!(Vec::from_iter(results), [(killer, Status::Failed)]);
    assert_eq!(set.tasks.values().map(|task| task.count).sum::<i32>(), 999);
}

#[test]
fn a_false_result_names_every_host_that_had_a_part_in_it() {
    let mut set = preprocessed(5, 20);
    set.answer_next("liar", answer(None, Some((9, proof()))));
    set.answer_next("honest", answer(Some(9), None));
    set.results.values_mut().for_each(|held| held.revision = 2);
    let verdict = |revision| v1::VerifierVerdict {
        revision,
        fault: "no proof".into(),
        unproved: false,
    };
    set.verify_first(verdict(1));
    assert_eq!(set.first().verification, None, "that was of an earlier state");

    set.verify_first(verdict(2));
    assert_eq!(set.first().status, Status::Failed);
    assert_eq!(
        set.first().error.as_deref(),
        Some("found false, as computed on first and liar and honest: no proof")
    );
    assert!(set.retry(FIRST) && set.results.is_empty());
    set.assert_tallied();
}

#[test]
fn a_verifier_that_fails_says_nothing_against_the_result() {
    let mut set = preprocessed(5, 5);
    set.enqueue(Task { count: 1, verifies: true, ..Task::default() });
    while !set.tasks.is_empty() {
        set.fail_next(v1::Failure {
            cause: "out of memory".into(),
            ..Default::default()
        });
    }
    assert_eq!(set.first().status, Status::Optimal);
    assert_eq!(set.first().verification, Some(Verification::Error));
}

#[test]
fn a_test_that_is_killed_for_its_memory_is_unknown_and_its_time_and_memory_count() {
    let mut set = preprocessed(5, 20);
    let failure = v1::Failure {
        cause: "out of memory".into(),
        out_of_memory: true,
        peak_memory_bytes: 900,
        seconds: 10.0,
        ..v1::Failure::default()
    };
    while set.first().status == Status::Open {
        let spent = set.first().seconds;
        set.tasks.values_mut().for_each(|task| task.spent = spent);
        set.fail_next(failure.clone());
    }
    let row = set.first();
    assert_eq!((row.status, &row.error, row.peak_memory), (Status::Bounded, &None, 900));
    assert_eq!((set.ended_tests.len(), row.seconds), (6, 61.0));
}

#[test]
fn with_a_work_limit_no_test_follows_the_shard_and_a_retry_starts_afresh() {
    for (work, is_retried) in [(1.0, true), (2.0, false)] {
        let mut set = sweep(1);
        let limit = Some(Work::from_units(2.0));
        set.series
            .values_mut()
            .for_each(|series| series.settings.strategy.work_limit = limit);
        let mut cut_short = answer(Some(5), Some((20, proof())));
        (cut_short.counts_work, cut_short.outcome.work) = (true, Work::from_units(work));
        set.answer_next("a", cut_short);
        assert_eq!((set.first().status, set.widen(FIRST, 4, true)), (Status::Bounded, 0));
        assert_eq!((set.retry(FIRST), set.results.is_empty()), (is_retried, is_retried));
    }
}

#[test]
fn beside_a_part_only_a_test_that_moves_a_bound_is_on_the_critical_path() {
    let costing = |units, mut answer: CheckedAnswer| {
        let work = Work::from_units(units);
        (answer.outcome.work, answer.outcome.total_work) = (work, work);
        CheckedAnswer { counts_work: true, ..answer }
    };
    for (beside, lower, work) in [
        (TestKind::Probing, None, 1.0),
        (TestKind::Probing, Some(6), 9.0),
        (TestKind::Restart, None, 9.0),
    ] {
        let mut set = sweep(1);
        set.answer_next("a", costing(1.0, answer(Some(5), Some((20, proof())))));
        set.tasks.clear();
        for (id, kind) in [(1, beside), (2, TestKind::LocalSearch)] {
            let (id, start) = (TaskId(id), Work::from_units(1.0));
            let test = Some(Test { start, ..Test::new(10, kind, Engine::Cadical) });
            set.put(Task {
                id,
                count: 1,
                test,
                token: Some(Token(1)),
                ..Task::default()
            });
        }
        set.answer_next("b", costing(8.0, answer(lower, None)));
        let measures = &set.first().measures;
        assert_eq!([measures.work, measures.total_work], [Some(work), Some(9.0)]);
    }
}

#[test]
fn a_verdict_is_no_answer_to_a_test() {
    let mut set = preprocessed(5, 20);
    let verifier_verdict = Some(v1::VerifierVerdict::default());
    let answers = vec![CheckedAnswer { verifier_verdict, ..CheckedAnswer::default() }];
    let report = set.report("a", answers, Next::HandedBack);
    assert_ne!(set.deliver(&report).rejection, "");
}
