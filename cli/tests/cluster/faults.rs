//! One fault at a time, each at a known moment.

use nix::sys::signal::Signal;

use crate::harness::{
    Cluster, assert_has, assert_solved, block_on, is_alive, signal, uniform, wait_for,
    wait_until,
};

const LEASED: &str = "tasks WHERE worker IS NOT NULL";

/// One task of one instance, so that a stalled worker holds the whole sweep.
fn submit_one(cluster: &Cluster, settings: &str) {
    cluster.submit(&uniform("s", settings, &[30], 1, ""));
    cluster.wait_for_rows(LEASED);
}

#[test]
fn a_killed_worker_loses_its_task_and_leaves_no_child() {
    let cluster = Cluster::with_lease("2s");
    let (worker, solver) = cluster.stalled_worker("");
    submit_one(&cluster, "");
    drop(worker);
    wait_until("the solver to go", || !is_alive(solver));
    let _other = cluster.worker("");
    assert_solved(&cluster.finish("s"), &[30], 1);
}

#[test]
fn a_worker_that_wakes_after_its_lease_changes_nothing() {
    let cluster = Cluster::with_lease("2s");
    let (worker, solver) = cluster.stalled_worker("");
    submit_one(&cluster, "");
    wait_until("the claim to arrive", || worker.log().matches("claimed").count() == 2);
    signal(worker.pid(), Signal::SIGSTOP);
    signal(solver, Signal::SIGCONT);
    let _other = cluster.worker("");
    let rows = cluster.finish("s");
    signal(worker.pid(), Signal::SIGCONT);
    worker.logs("stale=true");
    assert_eq!(cluster.finish("s"), rows);
    assert_solved(&rows, &[30], 1);
}

#[test]
fn a_worker_cut_off_keeps_its_result_and_delivers_it_afterwards() {
    let cluster = Cluster::with_lease("2s");
    let cable = cluster.another_proxy();
    let (worker, solver) =
        cluster.stalled_worker(&format!("--coordinator {}", cable.url));
    submit_one(&cluster, "goal = 'bounds'");
    wait_until("the claim to arrive", || worker.log().matches("claimed").count() == 2);
    cable.cut(true);
    signal(solver, Signal::SIGCONT);
    cluster.wait_for_rows("tasks WHERE worker IS NULL AND lost_leases > 0");
    worker.logs("cannot reach the coordinator");
    cable.cut(false);
    assert_eq!(cluster.finish("s")[0]["status"], "done");
    assert_eq!(worker.log().matches("claimed").count(), 2, "the task was solved again");
}

#[test]
fn a_result_outlasts_the_only_coordinator_and_one_of_two_may_die() {
    let mut cluster = Cluster::with_lease("3s");
    let (worker, solver) = cluster.stalled_worker("");
    submit_one(&cluster, "goal = 'bounds'");
    wait_until("the claim to arrive", || worker.log().matches("claimed").count() == 2);
    cluster.coordinators.clear();
    signal(solver, Signal::SIGCONT);
    worker.logs("cannot reach the coordinator");
    cluster.add_coordinator();
    assert_eq!(cluster.finish("s")[0]["status"], "done");
    assert_eq!(worker.log().matches("claimed").count(), 2, "the task was solved again");

    cluster.add_coordinator();
    let _other = cluster.worker("");
    cluster.submit(&uniform("two", "shard_size = 3", &[10], 300, ""));
    wait_until("some results", || cluster.sweep("two").optimal > 0);
    cluster.coordinators.remove(0);
    assert_solved(&cluster.finish("two"), &[10], 300);
}

#[test]
fn postgres_may_crash_in_a_commit_or_restart() {
    const HOLD_COMMITS: &str = "
        CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(7); RETURN NULL; END';
        CREATE CONSTRAINT TRIGGER hold AFTER INSERT ON results INITIALLY DEFERRED
            FOR EACH ROW EXECUTE FUNCTION hold();
        SELECT pg_advisory_lock(7)";
    let mut cluster = Cluster::with_lease("3s");
    let mut holder = cluster.database();
    block_on(sqlx::raw_sql(HOLD_COMMITS).execute(&mut holder)).unwrap();
    let _worker = cluster.worker("");
    cluster.submit(&uniform("s", "shard_size = 2", &[10], 200, ""));
    cluster.wait_for_rows(
        "pg_stat_activity WHERE query = 'COMMIT' AND wait_event = 'advisory'",
    );
    cluster.crash_postgres();
    cluster.start_postgres();
    wait_until("some results", || cluster.sweep("s").optimal > 0);
    cluster.stop_postgres();
    cluster.coordinators[0].logs("the database is unavailable");
    cluster.start_postgres();
    assert_solved(&cluster.finish("s"), &[10], 200);
}

#[test]
fn a_crash_costs_one_attempt_at_one_instance() {
    let cluster = Cluster::start();
    let (_worker, solver) = cluster.stalled_worker("");
    cluster.submit(&uniform("s", "goal = 'bounds'", &[30], 20, ""));
    // The stalled instance must not hold up the rest of its shard.
    cluster.wait_for_rows("tasks WHERE worker IS NULL AND count = 19");
    signal(solver, Signal::SIGKILL);
    let attempts: Vec<String> = cluster
        .finish("s")
        .iter()
        .map(|row| format!("{} {}", row["status"], row["attempt"]))
        .collect();
    assert_eq!(attempts[0], "done 2");
    assert_eq!(attempts[1..], ["done 1"; 19]);
    assert_has(&cluster.coordinators[0].log(), "the solver crashed with signal: 9");
}

#[test]
fn a_hung_solver_is_killed() {
    let cluster = Cluster::start();
    let (_worker, solver) = cluster.stalled_worker("");
    submit_one(&cluster, "time_limit = '1s'\ngoal = 'bounds'");
    assert_eq!(cluster.finish("s")[0]["attempt"], "2");
    assert!(!is_alive(solver));
    assert_has(&cluster.coordinators[0].log(), "the solver hung");
}

#[test]
fn too_little_memory_fails_that_instance_until_a_retry_has_more() {
    let cluster = Cluster::start();
    let small = cluster.worker("--memory 48M");
    cluster.submit(&uniform(
        "s",
        "goal = 'bounds'\ntime_limit = '2s'",
        &[10, 600_000],
        1,
        "",
    ));
    let rows = cluster.finish("s");
    assert_eq!(
        [&rows[0]["status"], &rows[1]["status"], &rows[1]["attempt"]],
        ["done", "failed", "3"]
    );
    assert_has(&rows[1]["error"], "out of memory");
    assert_has(&cluster.folder.spawn("sweep watch s").exits(1).stdout(), "out of memory");
    assert!(is_alive(small.pid()));

    drop(small);
    let _large = cluster.worker("");
    assert_has(&cluster.folder.ok("sweep retry s"), "reopened 1");
    let rows = cluster.finish("s");
    assert!(
        rows[1]["error"].is_empty() && !rows[1]["hull_squared"].is_empty(),
        "{:?}",
        rows[1]
    );
}

#[test]
fn sigterm_hands_a_task_back_without_counting_an_attempt() {
    let cluster = Cluster::start();
    let (mut worker, solver) = cluster.stalled_worker("");
    submit_one(&cluster, "");
    signal(worker.pid(), Signal::SIGTERM);
    worker.exits(0);
    wait_until("the solver to go", || !is_alive(solver));
    assert_eq!(
        cluster.count("tasks WHERE worker IS NULL AND failures + lost_leases = 0"),
        1
    );
    assert_eq!(cluster.count("workers"), 0);
    cluster.worker("--idle-exit 1s").exits(0);
    assert_eq!(cluster.finish("s")[0]["attempt"], "1");
}

#[test]
fn the_end_of_the_walltime_hands_tasks_back() {
    let cluster = Cluster::start();
    cluster.submit(&uniform("s", "goal = 'bounds'", &[100], 10_000_000, ""));
    let mut worker = cluster.worker("--walltime 5s");
    signal(wait_for("a solver", || worker.solvers().pop()), Signal::SIGSTOP);
    assert_has(&worker.exits(0).log(), "the walltime is nearly over");
    assert_eq!(
        cluster.count("tasks WHERE worker IS NOT NULL OR failures + lost_leases > 0"),
        0
    );
}

#[test]
fn database_connections_that_go_silent_are_replaced_and_health_tells() {
    let mut cluster = Cluster::start();
    let firewall = cluster.put_up_firewall();
    let mut gate = cluster.database();
    block_on(sqlx::raw_sql("BEGIN; LOCK results IN SHARE MODE").execute(&mut gate))
        .unwrap();
    let _worker = cluster.worker("");
    cluster.submit(&uniform("s", "shard_size = 2", &[10], 20, ""));
    // The delivery's transaction lives on in the server, with its locks.
    cluster
        .wait_for_rows("pg_locks WHERE relation = 'results'::regclass AND NOT granted");
    firewall.forget_connections();
    drop(gate);
    assert_solved(&cluster.finish("s"), &[10], 20);

    let healthz = || cluster.http("GET /healthz", "").0;
    firewall.drop_everything();
    assert_eq!(healthz(), 503);
    wait_until("the gRPC health", || cluster.folder.spawn("health").status() == Some(1));
    firewall.forget_connections();
    wait_until("the recovery", || healthz() == 200);
}

#[test]
fn a_statement_that_is_only_slow_is_waited_for() {
    let cluster = Cluster::start();
    let mut gate = cluster.database();
    block_on(sqlx::raw_sql("BEGIN; LOCK solvers").execute(&mut gate)).unwrap();
    cluster.folder.write("s.toml", uniform("s", "", &[10], 1, ""));
    let mut submit = cluster.folder.spawn("sweep submit s.toml");
    // By now a silent connection would have been given up.
    cluster.wait_for_rows(
        "pg_stat_activity WHERE wait_event = 'relation' AND now() - query_start > '12 s'",
    );
    drop(gate);
    submit.exits(0);
}

/// The hundredths of a second that a solver's thread for tests has computed.
fn test_thread_ticks(solver: u32) -> Option<u64> {
    const USER_TIME: usize = 11;
    let mut threads = std::fs::read_dir(format!("/proc/{solver}/task")).ok()?.flatten();
    threads.find_map(|thread| {
        let stat = std::fs::read_to_string(thread.path().join("stat")).ok()?;
        stat.split_once(" (test) ")?.1.split(' ').nth(USER_TIME)?.parse().ok()
    })
}

#[test]
fn an_engine_that_overruns_its_limit_is_killed_and_leaves_the_instance_bounded() {
    /// Past the limit and its tolerance, but short of what counts as a hung process.
    const OVERRUN: std::time::Duration = std::time::Duration::from_millis(7400);
    let cluster = Cluster::start();
    let worker = cluster.worker("");
    cluster.submit(
        "name = 's'\ntime_limit = '6s'\n\
         [[instances]]\ngenerator = 'normal'\nsizes = [60]\nseed = 4\n\
         [[solvers]]\nmethod = 'paper'\nformulation = 'independent-set'",
    );
    // While it still builds the model, it would notice the limit at once.
    let is_at_work = |&pid: &u32| test_thread_ticks(pid) >= Some(80);
    let solver = wait_for("HiGHS", || worker.solvers().into_iter().find(is_at_work));
    // How far HiGHS overruns by itself depends on the machine.
    signal(solver, Signal::SIGSTOP);
    std::thread::sleep(OVERRUN);
    signal(solver, Signal::SIGCONT);
    let row = &cluster.finish("s")[0];
    assert_eq!([&row["status"], &row["error"]], ["bounded", ""]);
    assert_eq!(
        cluster.count("tests WHERE verdict = 'timeout' AND engine LIKE 'highs %'"),
        1
    );
    wait_until("the solver to go", || !is_alive(solver));
}
