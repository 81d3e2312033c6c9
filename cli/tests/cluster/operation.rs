//! Steering sweeps on a cluster.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::process::Command;

use melt_proto::v1;
use nix::sys::signal::Signal;

use crate::harness::{
    Cluster, Folder, OpenInstance, TOKEN, assert_has, assert_solved, block_on, is_alive,
    parse_csv, repository, signal, uniform, wait_until,
};

#[test]
fn two_workers_solve_tests_of_one_instance_with_highs() {
    let cluster = Cluster::start();
    let _workers = [cluster.worker(""), cluster.worker("")];
    wait_until("both workers", || cluster.count("workers") == 2);
    let solver = "[[solvers]]\nmethod = 'paper'\nsearch = 'pedestrian'";
    cluster
        .folder
        .write("sweep.toml", uniform("s", "time_limit = '10m'", &[40], 6, solver));
    assert_has(&cluster.folder.ok("sweep run sweep.toml"), "6 optimal of 6");
    let rows = cluster.finish("s");
    assert_solved(&rows, &[40], 6);
    let shared = "(SELECT FROM tests WHERE engine LIKE 'highs %'
                   GROUP BY result_id HAVING count(DISTINCT worker) = 2) s";
    assert!(cluster.count(shared) > 0);
    assert!(rows.iter().any(|row| row["engines"].starts_with("highs 1.")));
}

#[test]
fn pause_resume_cancel_and_delete() {
    let cluster = Cluster::start();
    let melt = &cluster.folder;
    let (worker, solver) = cluster.stalled_worker("");
    cluster.submit(&uniform("s", "shard_size = 1\ngoal = 'bounds'", &[20], 30, ""));
    cluster.wait_for_rows("tasks WHERE worker IS NOT NULL");
    assert_has(&melt.ok("sweep workers"), "s: uniform-n20-seed1 with auto, shard of 1");

    assert_has(&melt.ok("sweep pause s"), "paused");
    signal(solver, Signal::SIGCONT);
    wait_until("the running task", || cluster.sweep("s").done == 1);
    cluster.worker("--idle-exit 1s").exits(0);
    let rows = parse_csv(&melt.ok("sweep export s"));
    assert_eq!(rows.iter().filter(|row| row["status"] == "pending").count(), 29);

    signal(solver, Signal::SIGSTOP);
    melt.ok("sweep resume s");
    cluster.wait_for_rows("tasks WHERE worker IS NOT NULL");
    let mut watch = melt.spawn("sweep watch s");
    melt.ok("sweep cancel s");
    assert_has(&watch.exits(1).log(), "cancelled");
    wait_until("the solver to be killed", || !is_alive(solver));
    assert_has(&melt.ok("sweep list"), "1 done, 29 pending");

    assert_has(&melt.ok("sweep run sweep.toml"), "30 done of 30");
    assert!(cluster.finish("s").iter().all(|row| row["attempt"] == "1"));
    melt.ok("sweep delete s");
    assert_has(&melt.ends(2, "sweep status s"), "no sweep named");
    assert_eq!(
        cluster.count("sweeps") + cluster.count("results") + cluster.count("series"),
        0
    );
    assert!(is_alive(worker.pid()));
}

#[test]
fn clients_that_submit_at_once_add_the_work_once() {
    let cluster = Cluster::start();
    cluster.folder.write("sweep.toml", uniform("s", "", &[10, 20], 500_000, ""));
    let mut clients: Vec<_> =
        (0..4).map(|_| cluster.folder.spawn("sweep submit sweep.toml")).collect();
    let news = clients
        .iter_mut()
        .map(|client| client.exits(0).stdout())
        .filter(|line| line.contains("submitted"));
    assert_eq!((news.count(), cluster.sweep("s").total), (1, 1_000_000));
}

#[test]
fn a_sweep_runs_on_an_existing_database() {
    let mut cluster = Cluster::start();
    cluster.coordinators.clear();
    cluster.folder.write("sweep.toml", uniform("s", "", &[20], 5, ""));
    let url = cluster.database_url();
    cluster.folder.ok(&format!("sweep run sweep.toml --database-url {url}"));
    assert_solved(
        &parse_csv(&cluster.folder.ok(&format!("sweep export s --database-url {url}"))),
        &[20],
        5,
    );
}

#[test]
#[ignore = "needs pgbouncer"]
fn a_sweep_runs_through_pgbouncer_in_session_mode() {
    const NOBODY: u32 = 65534;
    let mut cluster = Cluster::start();
    // Its port leads to the server's socket, which only this user may open.
    let server = cluster.put_up_firewall();
    let server_port = server.database_url.rsplit_once(':').unwrap().1.split('/').next();
    cluster.coordinators.clear();
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut pooler = Folder::new();
    pooler.program = "pgbouncer".into();
    pooler.variables =
        vec![("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()))];
    // It refuses to run as root.
    if nix::unistd::geteuid().is_root() {
        std::os::unix::fs::chown(pooler.path(), Some(NOBODY), None).unwrap();
        pooler.user = Some(NOBODY);
    }
    let settings = format!(
        "[databases]\npostgres = host=127.0.0.1 port={} user=melt\n\
         [pgbouncer]\npool_mode = session\nauth_type = any\nunix_socket_dir =\n\
         listen_addr = 127.0.0.1\nlisten_port = {}\n",
        server_port.unwrap(),
        address.port()
    );
    pooler.write("pgbouncer.ini", settings);
    let process = pooler.spawn("pgbouncer.ini");
    process.logs("process up");

    // Each command gets the server's connections that the one before has used.
    let melt = |command: &str| {
        let url = format!("postgres://melt@{address}/postgres");
        cluster.folder.ok(&format!("sweep {command} --database-url {url}"))
    };
    cluster.folder.write("sweep.toml", uniform("s", "", &[20], 5, ""));
    melt("run sweep.toml");
    melt("backup s --out s.gz");
    melt("restore s.gz --name copy");
    assert_has(&melt("verify copy"), "5 verified of 5");
    assert_solved(&parse_csv(&melt("export copy")), &[20], 5);
}

#[test]
fn a_coordinator_is_alive_but_not_ready_while_it_migrates() {
    let mut cluster = Cluster::start();
    cluster.coordinators.clear();
    let mut holder = cluster.database();
    block_on(sqlx::raw_sql("BEGIN; LOCK _sqlx_migrations").execute(&mut holder)).unwrap();
    let coordinator = cluster.folder.spawn(&format!(
        "coordinator --listen 127.0.0.1:0 --log-format json --database-url {}",
        cluster.database_url()
    ));
    let entry: serde_json::Value =
        serde_json::from_str(&coordinator.logs("starting")).unwrap();
    let address = entry["address"].as_str().unwrap();
    let get = |path: &str| {
        let mut stream = TcpStream::connect(address).unwrap();
        write!(stream, "GET {path} HTTP/1.0\r\n\r\n").unwrap();
        std::io::read_to_string(stream).unwrap()[9..12].to_owned()
    };
    cluster.wait_for_rows("pg_stat_activity WHERE wait_event = 'relation'");
    assert_eq!(["/livez", "/healthz", "/"].map(get), ["200", "503", "503"]);
    let health = format!("health --coordinator http://{address}");
    assert_has(&cluster.folder.ends(1, &health), "migrating");

    drop(holder);
    coordinator.logs("listening");
    assert_eq!(get("/healthz"), "200");
}

#[test]
#[ignore = "needs grpcio-tools"]
fn a_generated_python_client_submits_and_exports() {
    let cluster = Cluster::start();
    let _worker = cluster.worker("");
    let python = |args: &[&str]| {
        let mut command = Command::new("python3");
        command
            .args(args)
            .current_dir(repository())
            .env("PYTHONPATH", cluster.folder.path())
            .env("MELT_TOKEN", TOKEN);
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let [messages, services] = ["python", "grpc_python"]
        .map(|kind| format!("--{kind}_out={}", cluster.folder.path().display()));
    python(&[
        "-m",
        "grpc_tools.protoc",
        "-Iproto",
        &messages,
        &services,
        "melt/v1/sweeps.proto",
    ]);
    let mut rows = parse_csv(&python(&[
        "examples/python/client.py",
        &cluster.front.url.replace("http://", ""),
    ]));
    let square = rows.pop().unwrap();
    assert_eq!(
        [&square["instance"], &square["lower_squared"]],
        ["square-with-centre", "2"]
    );
    assert_solved(&rows, &[20, 40], 5);
}

#[test]
fn a_shard_runs_the_first_tests_of_its_instances_itself() {
    let cluster = Cluster::start();
    let open = OpenInstance::find();
    let seed = format!("seed = {}", open.seed);
    cluster.submit(&uniform("s", "", &[OpenInstance::SIZE], 2, &seed));
    let _worker = cluster.worker("");
    let row = &cluster.finish("s")[0];
    assert_eq!(row["lower_squared"], open.best.lower.squared.to_string());
    // Only a test that was a task has a memory peak of its own.
    let first = "result_id = (SELECT min(id) FROM results)";
    assert!(cluster.count(&format!("tests WHERE {first} AND peak_memory = 0")) > 0);
    assert_eq!(row["tests"], cluster.count(&format!("tests WHERE {first}")).to_string());
}

#[test]
fn an_export_of_many_series_comes_in_full_pages() {
    let cluster = Cluster::start();
    cluster.submit(&uniform("s", "", &Vec::from_iter(3..30_003), 1, ""));
    let mut client = cluster.connect(TOKEN).sweeps();
    let mut pages = block_on(client.export(v1::SweepName { name: "s".into() })).unwrap();
    let pages = std::iter::from_fn(|| block_on(pages.get_mut().message()).unwrap());
    assert_eq!(Vec::from_iter(pages.map(|page| page.rows.len())), [500; 60]);
}
