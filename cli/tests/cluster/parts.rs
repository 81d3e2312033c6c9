//! One hard instance on several slots and workers, and through the ends of their jobs.

use melt_data::{Deductions, SharedDeductions};
use melt_geometry::{Generator, PointSet};
use melt_proto::v1;
use melt_proto::v1::report::Next;
use melt_solver::driver::preprocess;
use melt_solver::{Control, Strategy};
use nix::sys::signal::Signal;

use crate::harness::{
    Actor, Cluster, ONLY_PROBING, Process, answer, assert_has, dense, signal, wait_for,
    wait_until,
};

/// Probing takes some seconds on it, and this is its optimal index.
const HARD: (u32, &str) = (700, "1197");

fn without_pruning() -> String {
    ONLY_PROBING.replace("{ ", "{ probing-pruning-gap = 1e9, ")
}

fn assert_proved(cluster: &Cluster) {
    let row = &cluster.finish("s")[0];
    assert_eq!([&row["status"], &row["lower_index"]], ["optimal", HARD.1]);
    assert_has(&cluster.folder.ok("sweep verify s"), "1 verified");
    assert_eq!(cluster.count("additions"), 0);
}

/// Whether one of its solvers has threads besides those of a job on one core.
fn has_lent_a_slot(worker: &Process) -> bool {
    const OWN_THREADS: usize = 3;
    let threads =
        |pid| std::fs::read_dir(format!("/proc/{pid}/task")).map_or(0, Iterator::count);
    worker.solvers().into_iter().any(|pid| threads(pid) > OWN_THREADS)
}

#[test]
fn workers_share_one_refutation_and_the_loss_of_one_costs_no_step_of_the_proof() {
    let cluster = Cluster::with_lease("2s");
    let [kept, lost] = [(); 2].map(|()| cluster.worker("--slots 2"));
    cluster.submit(&dense("s", "time_limit = '10m'", HARD.0, 1, ONLY_PROBING));
    wait_until("a part on two threads", || has_lent_a_slot(&kept));
    cluster.wait_for_rows("(SELECT FROM additions GROUP BY thresholds HAVING count(DISTINCT token) > 1 AND count(*) > 4) shared");
    drop(lost);
    assert_proved(&cluster);
    assert_eq!(cluster.select::<i32>("threads FROM results"), 4);
}

#[test]
fn deductions_and_seconds_outlast_a_stop_a_kill_and_a_backup() {
    let cluster = Cluster::with_lease("2s");
    cluster.submit(&dense("s", "time_limit = '10m'", HARD.0, 1, ONLY_PROBING));
    let counted = || cluster.select::<f64>("seconds FROM results");
    // The first addition only announces the check of pentagons.
    let has_probed = "additions a JOIN tasks USING (token) WHERE length(content) > 300";

    let mut stopped = cluster.worker("");
    cluster.wait_for_rows(has_probed);
    signal(stopped.pid(), Signal::SIGTERM);
    stopped.exits(0);
    assert_eq!(
        cluster.count("tasks WHERE worker IS NOT NULL OR failures + lost_leases > 0"),
        0
    );
    let after_stop = counted();

    let killed = cluster.worker("");
    cluster.wait_for_rows(has_probed);
    drop(killed);
    assert!(counted() > after_stop);

    cluster.folder.ok("sweep backup s --out s.gz");
    cluster.folder.ok("sweep delete s");
    assert_eq!(cluster.count("additions"), 0);
    cluster.folder.ok("sweep restore s.gz");
    assert_eq!(cluster.count("solutions WHERE length(progress) > 300"), 1);
    let _worker = cluster.worker("--slots 2");
    assert_proved(&cluster);
}

#[test]
fn a_step_that_no_walltime_has_room_for_is_named_and_fails_nothing() {
    let cluster = Cluster::start();
    let solvers = format!(
        "{}\nname = 'parts'\n[[solvers]]\nname = 'whole'\nwork_limit = 1000",
        without_pruning()
    );
    cluster.submit(&dense("s", "time_limit = '1h'", 4_000, 1, &solvers));
    let status = wait_for("both warnings", || {
        cluster.worker("--slots 2 --walltime 2s").exits(0);
        Some(cluster.folder.ok("sweep status s"))
            .filter(|it| it.matches("warning").count() >= 2)
    });
    assert_has(
        &status,
        "normal-n4000-seed1: its task has to start again, since it does not fit the 2 s",
    );
    assert_has(&status, "was given up: it does not fit the 2 s that a worker had");
    assert_eq!(cluster.count("tasks WHERE failures + lost_leases > 0"), 0);
    assert_eq!(cluster.count("results WHERE error IS NULL AND seconds > 1"), 1);
}

#[test]
fn a_search_with_a_work_limit_borrows_idle_slots_and_ends_as_it_does_on_one() {
    let cluster = Cluster::start();
    let [narrow, wide] = ["narrow", "wide"].map(|name| {
        let worker = cluster.worker(if name == "wide" { "--slots 4" } else { "" });
        let solvers = format!("{ONLY_PROBING}\nthreads = 4");
        cluster.submit(&dense(name, "work_limit = 0.6", HARD.0, 1, &solvers));
        if name == "wide" {
            wait_until("further threads", || has_lent_a_slot(&worker));
        }
        let row = &cluster.finish(name)[0];
        ["work", "total_work", "lower_index", "upper_index"].map(|it| row[it].clone())
    });
    assert_eq!(narrow, wide);
}

fn checkpoint(
    actor: &mut Actor,
    part: &v1::Task,
    answer: Option<v1::Answer>,
    last_addition: i64,
) -> v1::Receipt {
    let next = Next::Checkpoint(v1::Checkpoint { last_addition });
    actor.deliver(part, Vec::from_iter(answer), Some(next))
}

#[test]
fn a_checkpoint_counts_once_and_reaches_only_the_other_parts() {
    let cluster = Cluster::start();
    cluster.submit(&dense("s", "", HARD.0, 1, &without_pruning()));
    let points = PointSet::new(&Generator::Normal.generate(HARD.0 as usize, 1)).unwrap();
    let rough = preprocess(&points, &Strategy::default(), &Control::default());
    let [mut one, mut other] = [(); 2].map(|()| Actor::new(&cluster));
    other.identity.id = "other".into();
    let cost = |seconds| v1::Answer {
        seconds,
        work: Some(seconds),
        total_work: Some(seconds),
        cpu_seconds: Some(seconds),
        ..v1::Answer::default()
    };
    one.answer_next(vec![v1::Answer {
        work: Some(0.0),
        total_work: Some(0.0),
        cpu_seconds: Some(0.0),
        ..answer(&rough)
    }]);
    let (first, others) = (one.claim(), other.claim_many(2));
    assert!(
        first.search != 0
            && others.iter().all(|it| (it.search, &it.job) == (first.search, &first.job))
    );
    assert_eq!(cluster.sweep("s").further_slots, 0, "it may well end at once");

    let deductions = Deductions { ruled_out: vec![[0, 1, 2]], ..Deductions::default() };
    let addition = SharedDeductions { thresholds: 2..=10_000, deductions }.to_bytes();
    let found = v1::Answer { additions: vec![addition.clone()], ..cost(6.0) };
    assert!(
        checkpoint(&mut one, &first, Some(found), 0).news.unwrap().additions.is_empty()
    );
    checkpoint(&mut one, &first, Some(cost(6.0)), 0);
    let news = checkpoint(&mut other, &others[0], None, 0).news.unwrap();
    assert_eq!(news.additions, std::slice::from_ref(&addition));
    assert_eq!(
        (news.first_part, news.own_parts, news.all_parts, news.work),
        (1, 2, 3, 6.0)
    );
    assert!(
        checkpoint(&mut other, &others[0], None, news.last_addition)
            .news
            .unwrap()
            .additions
            .is_empty()
    );
    assert_eq!(cluster.sweep("s").further_slots, 5);

    let damaged = v1::Answer { additions: vec![addition[..20].to_vec()], ..cost(1.0) };
    assert_has(
        &checkpoint(&mut other, &others[0], Some(damaged), 0).rejection,
        "damaged",
    );
    one.deliver(&first, vec![v1::Answer { has_probed: true, ..cost(8.0) }], None);
    assert!(checkpoint(&mut other, &others[1], None, 0).stale);
    let costs = "results WHERE (seconds, total_work, cpu_seconds) = (8, 8, 8)";
    assert_eq!((cluster.count(costs), cluster.count("additions")), (1, 1));
}
