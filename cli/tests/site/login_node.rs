//! What a login node does to its users' processes.

use std::os::unix::fs::chown;

use nix::sys::signal::Signal;

use crate::harness::{assert_has, descendants, points, signal, uniform};
use crate::site::Site;

fn serves_a_connection(pid: u32) -> bool {
    let title = std::fs::read_to_string(format!("/proc/{pid}/cmdline"));
    title.is_ok_and(|title| title.contains("[local]"))
}

#[test]
#[ignore = "needs root and namespaces"]
fn a_sweep_outlasts_the_clean_up_at_logout() {
    let Some(site) = Site::new(&["ipcrm"]) else { return };
    let host = site.host("login1");
    // From here on the host has a /dev/shm of its own.
    host.spawn_as_root("mount -t tmpfs tmpfs /dev/shm").exits(0);
    site.home.write("s.toml", uniform("s", "", &[10], 50, ""));
    let mut head = host.spawn("melt sweep run s.toml --listen 127.0.0.1 --workers 0");
    head.logs("to solve");
    assert_has(&host.ok("find /dev/shm -type f -print -delete"), "PostgreSQL");
    host.ok("ipcrm --all");
    // Only new connections would look for what is gone.
    for pid in descendants(head.pid()).into_iter().filter(|&pid| serves_a_connection(pid))
    {
        signal(pid, Signal::SIGTERM);
    }
    let _worker = host.spawn("melt worker --join .melt --slots 1");
    assert_has(&head.exits(0).stdout(), "50 optimal");
}

#[test]
#[ignore = "needs root and namespaces"]
fn commands_fit_into_100_processes_on_128_cores() {
    /// The limit counts a user's processes in all other tests too.
    const LONER: u32 = 4243;
    let Some(site) = Site::new(&["prlimit"]) else { return };
    chown(site.home.path(), Some(LONER), Some(LONER)).unwrap();
    let host = site.host("login1");
    // A quota of processor time would count in place of the cores.
    host.spawn_as_root("mount -t tmpfs tmpfs /sys/fs/cgroup").exits(0);
    let within = |limit: u32, line: &str| {
        host.spawn_as_root(&format!(
            "setpriv --reuid {LONER} --regid {LONER} --clear-groups \
             prlimit --nproc={limit} env CORES=128 melt {line}"
        ))
    };
    let melt = |line: &str| within(100, line);

    site.home.write("large.xy", points(20_000, 1).to_text());
    melt("bounds large.xy").exits(0);
    let solution = melt("solve large.xy --json --time-limit 1s").exits(0).stdout();
    site.home.write("solution.json", solution);
    melt("verify large.xy solution.json").exits(0);

    site.home.write("small.xy", points(50, 1).to_text());
    let files = "[[instances]]\nfiles = ['small.xy']";
    site.home.write(
        "s.toml",
        uniform("s", "verify = true\nshard_size = 1", &[100], 199, files),
    );
    let mut run = melt("sweep run s.toml");
    assert_has(&run.exits(0).stdout(), "200 verified of 200");
    assert_has(&run.log(), "of 128 slots");

    let coordinator = melt("coordinator --state .melt");
    coordinator.logs("listening");
    let _worker = melt("worker --join .melt");
    assert_has(
        &melt("sweep verify s --again --workers 0").exits(0).stdout(),
        "200 verified",
    );
    assert_has(&melt("sweep list").exits(0).stdout(), "200 optimal");
    assert_has(&within(2, "sweep list").exits(1).log(), "ulimit -u");
}
