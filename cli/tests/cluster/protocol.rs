//! The test plays the worker, to say what no sound worker would.

use std::io::Read;

use flate2::Compression;
use flate2::write::GzEncoder;
use melt_data::Progress;
use melt_proto::v1::report::Next;
use melt_proto::{PROTOCOL, v1};
use melt_solver::Solution;
use tonic::Code;

use crate::harness::{
    Actor, Cluster, OpenInstance, answer, assert_has, assert_solved, block_on, optimum,
    points, uniform, wait_until,
};

#[test]
fn false_answers_are_rejected_until_the_instance_fails() {
    let cluster = Cluster::start();
    cluster.submit(&uniform("s", "", &[20], 1, ""));
    let mut actor = Actor::new(&cluster);
    let honest = answer(&optimum(points(20, 1)));
    let mut with_a_hole = honest.clone();
    with_a_hole.witness.as_mut().unwrap().corners.drain(..3);
    let mut out_of_range = honest.clone();
    out_of_range.witness.as_mut().unwrap().corners[0] = u32::MAX;
    let mut boastful = honest.clone();
    boastful.lower.as_mut().unwrap().squared = "1e9".into();
    for lie in [with_a_hole, out_of_range, boastful] {
        let task = actor.claim();
        assert_ne!(actor.deliver(&task, vec![lie], None).rejection, "");
    }
    let row = &cluster.finish("s")[0];
    assert_eq!([&row["status"], &row["lower_squared"]], ["failed", ""]);
    assert_has(&row["error"], "rejected");
}

#[test]
fn stale_and_repeated_reports_change_nothing() {
    let cluster = Cluster::with_lease("2s");
    cluster.submit(&uniform("s", "", &[20], 3, ""));
    let mut actor = Actor::new(&cluster);
    let answers: Vec<_> =
        (1..=3).map(|seed| answer(&optimum(points(20, seed)))).collect();
    let [old, new] = [(); 2].map(|()| actor.claim());
    assert_eq!(old.lease.unwrap().task, new.lease.unwrap().task);
    assert_eq!(actor.revoked(&[old.clone(), new.clone()]), 1);
    assert!(actor.deliver(&old, answers.clone(), None).stale);
    assert!(
        actor
            .deliver(&old, Vec::new(), Some(Next::Failure(v1::Failure::default())))
            .stale
    );
    assert_eq!(cluster.count("results") + cluster.count("tasks WHERE failures > 0"), 0);

    let still_running = Some(Next::StillRunning(v1::StillRunning {}));
    assert!(!actor.deliver(&new, answers[..1].to_vec(), still_running.clone()).stale);
    assert!(actor.deliver(&new, answers[..1].to_vec(), still_running).stale);
    let narrowed = v1::Task { instance: new.instance.map(|first| first.nth(1)), ..new };
    assert!(!actor.deliver(&narrowed, answers[1..].to_vec(), None).stale);
    assert!(actor.deliver(&narrowed, answers[1..].to_vec(), None).stale);
    let sweep = cluster.sweep("s");
    assert_eq!(
        (sweep.optimal, sweep.pending, actor.claim().instance.unwrap().seed),
        (2, 1, 3)
    );
}

#[test]
fn idle_workers_get_more_tests_and_a_result_cancels_them() {
    let cluster = Cluster::start();
    let OpenInstance { rough, best, .. } = OpenInstance::submit(&cluster);
    let mut actor = Actor::new(&cluster);
    let shard = actor.claim();
    actor.deliver(&shard, vec![answer(&rough)], None);
    let tests = actor.claim_many(3);
    assert!(tests.len() > 1, "{tests:?}");
    assert_eq!(actor.revoked(&tests), 0);
    actor.deliver(&tests[0], vec![answer(&best)], None);
    assert_eq!(actor.revoked(&tests[1..]), tests.len() - 1);
    assert_eq!((cluster.sweep("s").optimal, cluster.count("tasks")), (1, 0));
}

#[test]
fn an_instance_keeps_its_bounds_through_failures_and_timeouts_and_a_retry_goes_on() {
    let cluster = Cluster::start();
    let OpenInstance { rough, best, .. } = OpenInstance::submit(&cluster);
    let mut actor = Actor::new(&cluster);
    let shard = actor.claim();
    actor.deliver(&shard, vec![answer(&rough)], None);
    while cluster.sweep("s").state != "finished" {
        let test = actor.claim();
        let cause = "too\0large".into();
        actor.deliver(
            &test,
            Vec::new(),
            Some(Next::Failure(v1::Failure {
                cause,
                permanent: true,
                ..Default::default()
            })),
        );
    }
    let row = &cluster.finish("s")[0];
    assert_eq!(
        [&row["status"], &row["error"], &row["lower_squared"]],
        ["failed", "too large", &rough.lower.squared.to_string()]
    );

    assert_has(&cluster.folder.ok("sweep retry s"), "reopened 1");
    let test = actor.claim();
    actor.deliver(
        &test,
        vec![v1::Answer { seconds: 60.0, out_of_time: true, ..Default::default() }],
        None,
    );
    assert_eq!(cluster.finish("s")[0]["status"], "bounded");
    assert_has(&cluster.folder.ok("sweep retry s"), "reopened 0");
    assert_has(
        &cluster.folder.ends(2, "sweep retry s --time-limit 10s"),
        "can only be raised",
    );
    assert_has(&cluster.folder.ok("sweep retry s --time-limit 5m"), "reopened 1");
    let again = actor.claim();
    assert!(matches!(again.job, Some(v1::task::Job::TestJson(_))));
    assert_eq!(again.time_limit_seconds, 240.0);
    actor.deliver(&again, Vec::new(), None);

    let _worker = cluster.worker("");
    let row = &cluster.finish("s")[0];
    assert_eq!(
        [&row["status"], &row["lower_squared"]],
        ["optimal", &best.lower.squared.to_string()]
    );
    assert_has(&cluster.folder.ok("sweep submit sweep.toml"), "nothing new");
}

#[test]
fn bounds_that_contradict_each_other_are_a_stored_error() {
    let cluster = Cluster::start();
    let OpenInstance { rough, best, .. } = OpenInstance::submit(&cluster);
    let mut actor = Actor::new(&cluster);
    let shard = actor.claim();
    actor.deliver(&shard, vec![answer(&rough)], None);
    let test = actor.claim();
    actor.deliver(&test, vec![answer(&Solution { upper: rough.lower, ..best })], None);
    let row = &cluster.finish("s")[0];
    assert_eq!(row["status"], "failed");
    assert_has(&row["error"], "the bounds contradict each other");
    cluster.coordinators[0].logs("the bounds contradict each other");
    cluster.folder.ok("sweep retry s");
    assert_eq!(
        actor.claim().job,
        shard.job,
        "neither bound can be trusted, so a retry starts afresh"
    );
}

#[test]
fn a_worker_of_another_version_is_turned_away() {
    let cluster = Cluster::start();
    let mut actor = Actor::new(&cluster);
    let worker = Some(v1::Worker {
        protocol: PROTOCOL + 1,
        melt_version: "9.9.9".into(),
        ..actor.identity
    });
    let claim = v1::ClaimRequest { worker, slots: 1, sweep: String::new() };
    let status = block_on(actor.client.claim(claim)).unwrap_err();
    assert_eq!(status.code(), Code::FailedPrecondition);
    assert_has(status.message(), "this worker is melt 9.9.9");
}

#[test]
fn sweeps_share_workers_by_priority() {
    let cluster = Cluster::start();
    cluster.submit(&uniform("low", "priority = 10", &[10], 1_000_000, ""));
    cluster.submit(&uniform("high", "priority = 30", &[11], 1_000_000, ""));
    let tasks = Actor::new(&cluster).claim_many(40);
    let of_size = |n| {
        tasks.iter().filter(|task| task.instance.as_ref().unwrap().points == n).count()
    };
    assert_eq!((of_size(10), of_size(11)), (10, 30));
    assert!(cluster.count("tasks") < 200, "shards are cut on demand");
}

/// The answer with its witness as separators.
fn short_answer(open: &OpenInstance) -> v1::Answer {
    let witness =
        v1::Witness::new(&open.points, &open.rough.triangles, &open.rough.lower);
    assert!(witness.separators.len() > 4);
    v1::Answer { witness: None, separators: witness.separators, ..answer(&open.rough) }
}

#[test]
fn separators_are_checked_and_a_worker_of_the_first_protocol_gets_triangles() {
    let cluster = Cluster::start();
    let open = OpenInstance::submit(&cluster);
    let mut actor = Actor::new(&cluster);
    let mut lie = short_answer(&open);
    lie.separators.truncate(2);
    let shard = actor.claim();
    assert_has(&actor.deliver(&shard, vec![lie], None).rejection, "nothing separates");
    actor.answer_next(vec![short_answer(&open)]);

    actor.identity.protocol = 1;
    let test = actor.claim();
    let whole = block_on(actor.client.fetch_witness(test.lease.unwrap())).unwrap();
    let shortest = open.points.check_triangulation(whole.get_ref().corners.as_chunks().0);
    assert_eq!(open.points.squared(shortest.unwrap()), open.rough.lower.squared);
    actor.deliver(&test, vec![answer(&open.best)], None);
    assert_eq!(cluster.finish("s")[0]["status"], "optimal");
}

#[test]
fn progress_adds_up_across_tests_coordinators_and_a_retry() {
    let mut cluster = Cluster::start();
    let open = OpenInstance::submit(&cluster);
    let mut actor = Actor::new(&cluster);
    actor.answer_next(vec![answer(&open.rough)]);
    let triangles = [[0, 1, 2], [0, 3, 4]];
    let threshold = open.rough.lower.index.unwrap() + 1;
    for (triangle, seconds) in triangles.into_iter().zip([1.0, 60.0]) {
        let progress = Progress::sample(threshold, &[triangle]).to_bytes();
        actor.answer_next(vec![v1::Answer { progress, seconds, ..Default::default() }]);
    }
    assert_eq!(cluster.finish("s")[0]["status"], "bounded");
    cluster.coordinators.clear();
    cluster.add_coordinator();
    cluster.folder.ok("sweep retry s --time-limit 5m");

    let mut actor = Actor::new(&cluster);
    let test = actor.claim();
    let input = block_on(actor.client.fetch_test_input(test.lease.unwrap())).unwrap();
    assert_eq!(
        input.get_ref().progress,
        Progress::sample(threshold, &triangles).to_bytes()
    );
    actor.deliver(&test, vec![answer(&open.best)], None);
    assert_eq!(cluster.count("solutions WHERE length(progress) > 0"), 0);
}

#[test]
fn a_report_is_taken_up_to_a_cap_in_bytes_and_the_rest_is_queued() {
    let cluster = Cluster::start();
    cluster.submit(&uniform("s", "", &[20], 3, ""));
    let padded = |seed| {
        let mut answer = answer(&optimum(points(20, seed)));
        answer.certificate_json += &" ".repeat(12 << 20);
        answer
    };
    let mut actor = Actor::new(&cluster);
    actor.answer_next((1..=3).map(padded).collect());
    assert_eq!(cluster.sweep("s").optimal, 2);
    assert_eq!(actor.claim().instance.unwrap().seed, 3);
}

#[test]
fn a_delivery_waits_neither_for_the_sweep_nor_for_another_coordinator() {
    const HOLD_SECOND_SEED: &str = "
        CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(7); RETURN NULL; END';
        CREATE CONSTRAINT TRIGGER hold AFTER INSERT ON results INITIALLY DEFERRED
            FOR EACH ROW WHEN (NEW.instance LIKE '%seed2') EXECUTE FUNCTION hold();
        SELECT pg_advisory_lock(7)";
    let mut cluster = Cluster::start();
    cluster.add_coordinator();
    cluster.submit(&uniform("s", "shard_size = 1", &[20], 3, ""));
    // The proxy sends each new connection to the next coordinator.
    let [mut one, mut other] = [(); 2].map(|()| Actor::new(&cluster));
    let solved = |seed| vec![answer(&optimum(points(20, seed)))];
    one.answer_next(solved(1));
    let second = one.claim();
    let third = other.claim();
    let mut holder = cluster.database();
    for statements in [HOLD_SECOND_SEED, "BEGIN; SELECT FROM sweeps FOR UPDATE"] {
        block_on(sqlx::raw_sql(statements).execute(&mut holder)).unwrap();
    }
    let held = std::thread::spawn(move || one.deliver(&second, solved(2), None));
    cluster.wait_for_rows(
        "pg_stat_activity WHERE query = 'COMMIT' AND wait_event = 'advisory'",
    );
    let passing = std::thread::spawn(move || other.deliver(&third, solved(3), None));
    wait_until("the other result", || cluster.sweep("s").optimal == 2);
    assert!(!held.is_finished());
    drop(holder);
    [held, passing].into_iter().for_each(|thread| assert!(!thread.join().unwrap().stale));
    assert_eq!(cluster.sweep("s").optimal, 3);
}

#[test]
fn a_delivery_brings_the_next_task_of_the_wanted_sweep() {
    let cluster = Cluster::start();
    cluster.submit(&uniform("s", "shard_size = 1", &[20], 2, ""));
    let mut actor = Actor::new(&cluster);
    let first = actor.claim();
    cluster.submit(&uniform("other", "", &[20], 1, ""));
    let mut deliver = |task: &v1::Task| {
        let seed = task.instance.as_ref().unwrap().seed;
        let report = v1::Report {
            worker: Some(actor.identity.clone()),
            lease: task.lease,
            instance: task.instance.clone(),
            answers: vec![answer(&optimum(points(20, seed)))],
            next: None,
            outlasted_seconds: 0.0,
            then_claim: Some(v1::ClaimRequest {
                worker: None,
                slots: 1,
                sweep: "s".into(),
            }),
        };
        block_on(actor.client.deliver(report)).unwrap().into_inner()
    };
    let second = deliver(&first).tasks.remove(0);
    assert_eq!(deliver(&second), v1::Receipt::default());
    assert_solved(&cluster.finish("s"), &[20], 2);
}

#[test]
fn a_report_is_read_no_further_than_its_lease_covers() {
    let cluster = Cluster::start();
    cluster.submit(&uniform("s", "", &[20], 1, ""));
    let mut actor = Actor::new(&cluster);
    let task = actor.claim();
    let honest = answer(&optimum(points(20, 1)));
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    std::io::copy(&mut std::io::repeat(b' ').take(300 << 20), &mut packed).unwrap();
    let packed_certificate = packed.finish().unwrap();
    let bomb = v1::Answer { packed_certificate, ..honest.clone() };

    let lease = task.lease.unwrap();
    let huge = v1::Instance { points: 20_000_000, ..task.instance.clone().unwrap() };
    for forged in [
        v1::Task { lease: Some(v1::Lease { task: 99, ..lease }), ..task.clone() },
        v1::Task { lease: Some(v1::Lease { token: 99, ..lease }), ..task.clone() },
        v1::Task { instance: Some(huge), ..task.clone() },
    ] {
        assert!(actor.deliver(&forged, vec![bomb.clone()], None).stale);
    }
    assert_eq!(actor.deliver(&task, vec![honest, bomb], None), v1::Receipt::default());

    let status = format!("/proc/{}/status", cluster.coordinators[0].pid());
    let status = std::fs::read_to_string(status).unwrap();
    let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
    assert!(peak.parse::<u32>().unwrap() < 200 << 10, "it has taken {peak} KiB");
}

#[test]
fn a_message_that_would_swell_when_decoded_is_refused() {
    let cluster = Cluster::start();
    let mut actor = Actor::new(&cluster);
    let with_tests = |count| v1::Answer {
        quick_tests: vec![Default::default(); count],
        ..Default::default()
    };
    for answers in [vec![v1::Answer::default(); 400_001], vec![with_tests(400_001); 10]] {
        let report = v1::Report { answers, ..Default::default() };
        let status = block_on(actor.client.deliver(report)).unwrap_err();
        assert_has(status.message(), "too many fields");
    }
}
