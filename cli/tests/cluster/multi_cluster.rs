//! `--slurm` at a site with several clusters, whose commands a script imitates.

use std::fs;
use std::os::unix::fs::symlink;

use nix::sys::signal::Signal;

use crate::harness::{
    Folder, Process, is_alive, repository, signal, uniform, wait_until,
};

const RUN: &str = "sweep run s.toml --slurm --listen 127.0.0.1 --max-jobs 2";
const THEIRS: &str = "RUNNING";

/// The user has other jobs, with the ids that the sweep's will get on "far".
fn site() -> Folder {
    let mut melt = Folder::new();
    melt.write("s.toml", uniform("s", "", &[10], 100, ""));
    for job in ["home/1", "home/2", "home/3", "far/1"] {
        melt.write(&format!("queue/{job}"), format!("{THEIRS} thesis.sh\n"));
    }
    let script = repository().join("cli/tests/cluster/multi_cluster.sh");
    for program in ["sbatch", "squeue", "scancel"] {
        symlink(&script, melt.path().join(program)).unwrap();
    }
    let path = format!("{}:{}", melt.path().display(), std::env::var("PATH").unwrap());
    melt.variables = vec![("PATH", path)];
    melt
}

/// In the order of their ids.
fn states(melt: &Folder, cluster: &str) -> Vec<String> {
    let job = |id| fs::read_to_string(melt.path().join(format!("queue/{cluster}/{id}")));
    let jobs = (1..).map_while(|id| job(id).ok());
    jobs.map(|job| job.split(' ').next().unwrap().into()).collect()
}

fn await_two_jobs(melt: &Folder, head: &Process, cluster: &str) {
    wait_until("two jobs", || {
        assert!(is_alive(head.pid()));
        states(melt, cluster).iter().filter(|state| *state == "PENDING").count() >= 2
    });
}

/// Two jobs go to `cluster`, outlast a killed head, and are cancelled by its successor.
fn check(run: &str, cluster: &str) {
    let melt = site();
    let mut expected = ["home", "far"].map(|name| (name, states(&melt, name)));
    await_two_jobs(&melt, &melt.spawn(run), cluster);
    let mut head = melt.spawn(run);
    head.logs("jobs adopted from an earlier run: 2");
    signal(head.pid(), Signal::SIGINT);
    head.exits(1);
    for (name, expected) in &mut expected {
        if *name == cluster {
            expected.extend(["CANCELLED"; 2].map(String::from));
        }
        assert_eq!(states(&melt, name), *expected, "on {name}");
    }
}

#[test]
fn jobs_are_followed_to_the_cluster_that_a_variable_names() {
    check(&format!("SBATCH_CLUSTERS=far {RUN}"), "far");
}

#[test]
fn jobs_are_followed_to_where_the_site_sends_them() {
    check(&format!("ROUTE=far {RUN}"), "far");
    check(&format!("ROUTE=home {RUN}"), "home");
}

#[test]
fn with_all_clusters_no_job_of_the_same_id_is_cancelled() {
    check(&format!("{RUN} -- --clusters=all"), "far");
    check(&format!("SLURM_CLUSTERS=all {RUN}"), "far");
}

#[test]
fn a_revoked_job_without_a_worker_is_replaced() {
    let melt = site();
    await_two_jobs(&melt, &melt.spawn(RUN), "home");
    let job = fs::read_to_string(melt.path().join("queue/home/4")).unwrap();
    melt.write("queue/home/4", job.replace("PENDING", "REVOKED"));
    let head = melt.spawn(RUN);
    head.logs("jobs adopted from an earlier run: 1");
    await_two_jobs(&melt, &head, "home");
    assert_eq!(states(&melt, "home")[3..], ["REVOKED", "PENDING", "PENDING"]);
}

#[test]
fn a_head_that_takes_the_state_folder_over_keeps_its_jobs() {
    let melt = site();
    let owner = melt.spawn("coordinator --state .melt --listen 127.0.0.1");
    owner.logs("listening");
    let head = melt.spawn(RUN);
    await_two_jobs(&melt, &head, "home");
    signal(owner.pid(), Signal::SIGINT);
    head.logs("jobs adopted from an earlier run: 2");
    assert_eq!(states(&melt, "home")[3..], ["PENDING"; 2]);
}
