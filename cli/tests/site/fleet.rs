//! `melt sweep run --slurm`, and the workers' batch script, on a real Slurm.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use nix::sys::signal::Signal;

use crate::harness::{
    ONLY_PROBING, answers, assert_has, dense, is_alive, parse_csv, repository, signal,
    uniform, wait_for, wait_until,
};
use crate::site::{Host, Site, inner, signal_all};
use crate::slurm::{PROGRAMS, Slurm};

fn copy_in(site: &Site, path: &str) {
    let name = path.rsplit('/').next().unwrap();
    site.home.write(name, fs::read(repository().join(path)).unwrap());
}

/// Waits for exactly `count` jobs of the sweep, all with a connected worker.
fn working_jobs(slurm: &Slurm, host: &Host, sweep: &str, count: usize) -> Vec<String> {
    wait_for("the jobs' workers", || {
        let jobs = slurm.jobs(&format!("melt-{sweep}"));
        assert!(jobs.len() <= count, "too many jobs: {jobs:?}");
        let workers = (jobs.len() == count).then(|| host.ok("melt sweep workers"))?;
        jobs.iter().all(|job| workers.contains(&format!("-job{job} "))).then_some(jobs)
    })
}

#[test]
#[ignore = "needs root, namespaces and Slurm"]
fn figure_17_outlasts_cancelled_jobs_and_a_killed_head() {
    let Some(site) = Site::new(&PROGRAMS).map(Site::without_locks) else { return };
    let slurm = Slurm::start(&site);
    let [login1, login2] = ["login1", "login2"].map(|name| site.host(name));
    copy_in(&site, "examples/figure-17.toml");
    site.home.write("hold", "");
    let run = "melt sweep run figure-17.toml --slurm --max-jobs 2";
    let export = |options| {
        parse_csv(&login2.ok(&format!("melt sweep export figure-17 {options}")))
    };

    let head = login1.spawn(&format!("nohup {run} -- --time=30"));
    head.logs("jobs: 2 running, 0 waiting");
    signal(inner(&head), Signal::SIGHUP);
    let first_jobs = working_jobs(&slurm, &login2, "figure-17", 2);
    // The solvers run in short bursts, so the sweep cannot end while the test looks.
    let early = wait_for("some results", || {
        for solver in slurm.solvers() {
            signal(solver, Signal::SIGCONT);
            std::thread::sleep(std::time::Duration::from_millis(30));
            signal(solver, Signal::SIGSTOP);
        }
        let mut rows = export("");
        rows.retain(|row| row["status"] == "optimal");
        (!rows.is_empty()).then_some(rows)
    });
    login1.ok(&format!("scancel {}", first_jobs[0]));
    let jobs = working_jobs(&slurm, &login2, "figure-17", 2);
    assert!(!jobs.contains(&first_jobs[0]));

    // On the same host it resumes by itself, and on another when told to.
    signal_all(&head, Signal::SIGKILL);
    let head = login1.spawn(run);
    head.logs("jobs adopted from an earlier run: 2");
    signal(inner(&head), Signal::SIGKILL);
    let mut head = login2.spawn(&format!("{run} --take-over"));
    head.logs("jobs adopted from an earlier run: 2");
    assert_eq!(slurm.jobs("melt-figure-17"), jobs);
    fs::remove_file(site.home.path().join("hold")).unwrap();
    wait_until("the sweep's end", || {
        slurm.solvers().into_iter().for_each(|solver| signal(solver, Signal::SIGCONT));
        !is_alive(head.pid())
    });
    assert_has(&head.exits(0).stdout(), "2000 optimal of 2000");
    assert_eq!(slurm.jobs("melt-figure-17"), [""; 0]);
    assert_eq!(slurm.submissions(), 3);

    login2.ok("melt sweep run figure-17.toml --state local");
    let rows = export("");
    assert!(rows.iter().all(|row| row["host"] == "node"));
    assert!(early.iter().all(|row| rows.contains(row)), "a stored result was lost");
    assert_eq!(answers(rows), answers(export("--state local")));
}

#[test]
#[ignore = "needs root, namespaces and Slurm"]
fn ctrl_c_cancels_only_its_own_jobs_and_slurm_learns_no_secret() {
    let Some(site) = Site::new(&PROGRAMS) else { return };
    let slurm = Slurm::start(&site);
    let login = site.host("login1");
    site.home.write("s.toml", uniform("s", "", &[10], 1000, ""));
    site.home.write("hold", "");
    let namesake = login.ok("sbatch --parsable --hold --job-name melt-s --wrap true");
    let state = "it's%j$(odd)";
    let mut head = login.spawn(&format!(
        "MELT_TOKEN=another-secret-token SQUEUE_STATES=F melt sweep run s.toml --slurm \
         --state {state} --max-jobs 3 -- -c 2"
    ));
    head.logs("jobs: 2 running, 1 waiting for Resources");

    let state = site.home.path().join(state);
    for secret in ["token", "worker-token", "tls.key", "join.json"] {
        let mode = fs::metadata(state.join(secret)).unwrap().permissions().mode();
        assert_eq!(mode & 0o777, 0o600, "{secret}");
    }
    // The controller keeps each job's script and environment.
    let search = |patterns: &str| {
        slurm.node.spawn_as_root(&format!("grep -rqF {patterns} slurm/controller"))
    };
    search("-e --slurm-job").exits(0);
    let state = state.display();
    search(&format!("-f {state}/token -f {state}/worker-token -e another-secret"))
        .exits(1);

    signal(inner(&head), Signal::SIGINT);
    assert_has(&head.exits(1).log(), "the same command resumes");
    assert_eq!(slurm.jobs("melt-s"), [namesake.trim()]);
}

#[test]
#[ignore = "needs root, namespaces and Slurm"]
fn the_jobs_that_solved_also_verify_and_so_do_new_ones() {
    let Some(site) = Site::new(&PROGRAMS) else { return };
    let slurm = Slurm::start(&site);
    let login = site.host("login1");
    site.home.write("s.toml", uniform("s", "verify = true", &[30], 40, ""));
    for (command, jobs) in [("run s.toml", 1), ("verify s --again", 2), ("verify s", 2)] {
        let verdict =
            login.ok(&format!("melt sweep {command} --slurm --max-jobs 1 -- -t 30"));
        assert!(verdict.ends_with("s: 40 verified of 40\n"), "{verdict}");
        let rows = parse_csv(&login.ok("melt sweep export s"));
        assert!(rows.iter().all(|row| row["verified_on"] == "node"));
        assert_eq!(slurm.submissions(), jobs);
        assert_eq!(slurm.jobs("melt-s"), [""; 0]);
    }
}

#[test]
#[ignore = "needs root, namespaces and Slurm"]
fn jobs_run_the_sweep_files_command_in_its_folder() {
    let Some(site) = Site::new(&PROGRAMS) else { return };
    let _slurm = Slurm::start(&site);
    let login = site.host("login1");
    site.home
        .write("it's/solver.sh", "test \"$1\" = \"a 'b' \\$c\" && echo '[[0, 1, 2]]'");
    let solver = "[[solvers]]\ncommand = ['sh', 'solver.sh', \"a 'b' $c\"]";
    site.home.write("it's/s.toml", uniform("s", "", &[3], 2, solver));
    let summary = login.ok("melt sweep run it's/s.toml --slurm --max-jobs 1");
    assert_has(&summary, "2 optimal of 2");
    assert!(
        parse_csv(&login.ok("melt sweep export s"))
            .iter()
            .all(|row| row["host"] == "node")
    );
}

#[test]
#[ignore = "needs root, namespaces and Slurm"]
fn refused_jobs_and_jobs_that_cannot_connect_end_the_run_with_the_cause() {
    let Some(site) = Site::new(&PROGRAMS) else { return };
    let slurm = Slurm::start(&site);
    let login = site.host("login1");
    site.home.write("s.toml", uniform("s", "", &[10], 1, ""));
    let run = "melt sweep run s.toml --slurm";
    let mut refused = login.spawn(&format!("{run} --state a -- --partition nowhere"));
    let mut unreachable =
        login.spawn(&format!("MELT_IDLE_EXIT=1s {run} --state b --listen 127.0.0.1"));

    let log = refused.exits(1).log();
    assert_has(
        log.split_once("keeps refusing").unwrap().1,
        "invalid partition specified",
    );
    let log = unreachable.exits(1).log();
    assert_has(log.split_once("keep failing").unwrap().1, "Connection refused");
    assert_eq!(slurm.submissions(), 4);
}

#[test]
#[ignore = "needs root, namespaces and Slurm"]
fn a_head_in_a_batch_job_is_succeeded_once_slurm_says_that_it_has_ended() {
    let Some(site) = Site::new(&PROGRAMS).map(Site::without_locks) else { return };
    let slurm = Slurm::start(&site);
    let login = site.host("login1");
    site.home.write("s.toml", uniform("s", "", &[10], 50, ""));
    site.home.write("hold", "");
    let run = "melt sweep run s.toml --slurm --max-jobs 1 -- --mem-per-cpu=500M -c 2";
    site.home.write("head.sh", format!("#!/bin/sh\nexec {run}\n"));
    let head = login.ok("sbatch --parsable --mem=4G --output head.log head.sh");
    let head = head.trim();
    let job = &working_jobs(&slurm, &login, "s", 1)[0];
    let folder =
        fs::read_dir(site.home.path().join(".melt/slurm")).unwrap().next().unwrap();
    let log =
        fs::read_to_string(folder.unwrap().path().join(format!("{job}.log"))).unwrap();
    assert_has(&log, "slots=2 memory_mib=900");

    login.ok(&format!("scancel --full --signal STOP {head}"));
    let frozen = login.ends(1, "melt sweep list");
    assert_has(&frozen, &format!("on host node (Slurm job {head})"));
    login.ok(&format!("scancel --full --signal KILL {head}"));
    wait_until("the job's end", || !login.ok("squeue --noheader").contains("head.sh"));
    fs::remove_file(site.home.path().join("hold")).unwrap();
    slurm.solvers().into_iter().for_each(|solver| signal(solver, Signal::SIGCONT));
    assert_has(&login.ok(run), "50 optimal");
}

#[test]
#[ignore = "needs root, namespaces and Slurm"]
fn the_batch_script_fits_each_worker_to_its_own_job() {
    let Some(site) = Site::new(&PROGRAMS) else { return };
    let slurm = Slurm::start(&site);
    copy_in(&site, "deploy/slurm/workers.sbatch");
    // Each job inherits the other kind of limit, as it would from an enclosing job.
    let cases = [
        (
            "SLURM_MEM_PER_NODE=7000",
            "-c 2 --mem-per-cpu=1000M",
            "slots=2 memory_mib=1800",
        ),
        ("SLURM_MEM_PER_CPU=100", "-c 1 --mem=2000M", "slots=1 memory_mib=1800"),
    ];
    for (inherited, options, expected) in cases {
        let job = slurm.node.ok(&format!(
            "{inherited} MELT_COORDINATOR=http://127.0.0.1:1 sbatch --parsable --array=1 \
             --time=1-02:00:00 {options} workers.sbatch"
        ));
        let path = site.home.path().join(format!("melt-worker-{}_1.log", job.trim()));
        let has_started = |log: &String| log.contains("still trying");
        let log =
            wait_for("the worker", || fs::read_to_string(&path).ok().filter(has_started));
        assert_has(&log, expected);
        assert_has(&log, "walltime_seconds=93");
    }
}

#[test]
#[ignore = "needs root, namespaces and Slurm"]
fn one_hard_instance_gets_further_jobs_and_a_short_time_a_warning() {
    let Some(site) = Site::new(&PROGRAMS) else { return };
    let slurm = Slurm::start(&site);
    let login = site.host("login1");
    site.home.write("s.toml", dense("s", "time_limit = '1h'", 2_000, 1, ONLY_PROBING));
    let mut head = login.spawn("melt sweep run s.toml --slurm --max-jobs 2 -- -c 1 -t 3");
    head.logs("warning: --time leaves a job");
    working_jobs(&slurm, &login, "s", 2);
    wait_until("a part in each job", || {
        login.ok("melt sweep workers").matches("by probing").count() == 2
    });
    signal(inner(&head), Signal::SIGINT);
    head.exits(1);
}
