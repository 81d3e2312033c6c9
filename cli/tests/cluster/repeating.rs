//! Sweeps with counted work, and with little memory.

use nix::sys::signal::Signal;
use serde_json::Value;

use crate::harness::{Actor, Cluster, Row, assert_has, dense, signal, uniform, wait_for};

fn repeatable(rows: Vec<Row>) -> Vec<Row> {
    let is_repeatable = |column: &String| {
        let parts = ["instance", "solver", "status", "lower", "upper", "tests", "work"];
        parts.iter().any(|part| column.contains(part))
    };
    let kept =
        |row: Row| row.into_iter().filter(|(column, _)| is_repeatable(column)).collect();
    let mut rows: Vec<Row> = rows.into_iter().map(kept).collect();
    rows.sort();
    rows
}

#[test]
fn with_a_work_limit_neither_workers_nor_kills_change_a_result() {
    const SOLVERS: &str = "[[solvers]]\nseeds = [1, 2]\n[[solvers]]\nthreads = 3\nparams = { restart = 'off' }";
    let cluster = Cluster::with_lease("3s");
    let worker = cluster.worker("");
    cluster.submit(&dense("calm", "work_limit = 0.15", 200, 4, SOLVERS));
    let calm = repeatable(cluster.finish("calm"));
    drop(worker);

    let (worker, solver) = cluster.stalled_worker("");
    cluster.submit(&dense("rough", "work_limit = 0.15\nshard_size = 1", 200, 4, SOLVERS));
    cluster.wait_for_rows("tasks WHERE worker IS NOT NULL");
    signal(solver, Signal::SIGKILL);
    let _others = [cluster.worker(""), cluster.worker("")];
    wait_for("a result", || (cluster.count("results") > 12).then_some(()));
    drop(worker);
    assert_eq!(repeatable(cluster.finish("rough")), calm);

    let of = |solver| Vec::from_iter(calm.iter().filter(|row| row["solver"] == solver));
    let works = |solver| Vec::from_iter(of(solver).iter().map(|row| &row["work"]));
    assert_ne!(works("auto-seed1"), works("auto-seed2"));
    assert!(calm.iter().any(|row| row["status"] == "bounded"));
    for row in of("auto-threads3") {
        let seed = row["instance"].rsplit("seed").next().unwrap();
        let points = cluster.folder.ok(&format!("generate normal -n 200 --seed {seed}"));
        cluster.folder.write("points.xy", points);
        let solve =
            "solve points.xy --json --threads 3 --work-limit 0.15 --param restart=off";
        let alone: Value = serde_json::from_str(&cluster.folder.ok(solve)).unwrap();
        for column in ["work", "total_work"] {
            assert_eq!(alone[column].as_f64(), row[column].parse().ok());
        }
        assert_eq!(alone["lower"]["squared"], row["lower_squared"]);
    }

    cluster.folder.write("more.toml", dense("calm", "work_limit = 0.3", 200, 4, SOLVERS));
    assert_has(&cluster.folder.ends(2, "sweep submit more.toml"), "work_limit 0.15");
}

#[test]
fn a_worker_that_cannot_count_work_gets_only_the_other_sweeps() {
    let cluster = Cluster::start();
    let mut released = Actor::new(&cluster);
    released.identity.protocol = 2;
    cluster.submit(&uniform("counted", "work_limit = 1", &[10], 1, ""));
    cluster.submit(&uniform("seeded", "", &[11], 1, "[[solvers]]\nseed = 5"));
    cluster.submit(&uniform("plain", "", &[12], 1, ""));
    let tasks = released.claim_many(3);
    let sizes = tasks.iter().map(|task| task.instance.as_ref().unwrap().points);
    assert_eq!(Vec::from_iter(sizes), [12]);
    assert_eq!(Actor::new(&cluster).claim_many(3).len(), 2);
}

#[test]
fn a_test_plans_within_its_workers_memory_and_a_killed_one_leaves_the_instance_bounded() {
    let cluster = Cluster::start();
    let _worker = cluster.worker("--memory 60M");
    let solvers = "[[solvers]]\nname = 'modest'\n[[solvers]]\nname = 'greedy'\nmemory = '8G'\n\
                   params = { local-search = 'off', restart = 'off', windows = 'off', separators = 'off' }";
    cluster.submit(&dense("s", "time_limit = '4s'", 2_000, 1, solvers));
    for row in cluster.finish("s") {
        assert_eq!([&row["status"], &row["error"]], ["bounded", ""]);
        let is_over_limit = row["peak_memory_bytes"].parse::<u64>().unwrap() > 60 << 20;
        assert_eq!(is_over_limit, row["solver"] == "greedy", "{row:?}");
    }
    assert!(
        cluster.count("tests WHERE verdict = 'unknown' AND error LIKE 'out of memory%'")
            > 0
    );
}
