//! One state folder, used from several hosts.

use std::fs;

use nix::sys::signal::Signal;

use crate::harness::{
    Process, Row, assert_has, assert_solved, descendants, is_alive, parse_csv, signal,
    uniform, wait_for, wait_until,
};
use crate::site::{Host, Site, as_user, freeze, inner, signal_all};

const COUNT: u32 = 20;

fn rows(host: &Host, sweep: &str) -> Vec<Row> {
    parse_csv(&host.ok(&format!("melt sweep export {sweep}")))
}

fn write_sweeps(site: &Site) {
    for name in ["first", "second"] {
        site.home.write(&format!("{name}.toml"), uniform(name, "", &[10], COUNT, ""));
    }
}

/// An owner that has stored the first sweep's results, and waits for ever on the second.
fn busy_owner(host: &Host) -> Process {
    write_sweeps(host.site);
    let owner = host.spawn("melt sweep run second.toml --workers 0");
    owner.logs("to solve");
    host.ok("melt sweep run first.toml --workers 1");
    owner
}

fn hosts_take_turns(site: &Site) {
    let [login1, login2] = ["login1", "login2"].map(|name| site.host(name));
    let owner = busy_owner(&login1);
    let stored = rows(&login1, "first");
    assert_solved(&stored, &[10], COUNT);
    let status = fs::read_to_string(format!("/proc/{}/status", inner(&owner))).unwrap();
    let pids = status.lines().find(|line| line.starts_with("NSpid:")).unwrap();
    let name = format!("process {} on host login1", pids.rsplit('\t').next().unwrap());

    assert_has(&login2.ends(1, "melt sweep list"), &name);
    assert_has(&login2.ends(1, "melt sweep list --take-over"), "still running");
    let container = "unshare --ipc --pid --fork --mount-proc";
    let mut guest =
        login1.spawn_as_root(&format!("{container} {} melt sweep list", as_user()));
    assert_has(&guest.exits(0).stdout(), "second");

    freeze(&owner);
    assert_has(&login2.ends(1, "melt sweep list"), &name);
    signal_all(&owner, Signal::SIGKILL);
    assert_has(&login2.ends(1, "melt sweep list"), "--take-over");
    // The same host recovers by itself, and its clean stop lets any other in.
    assert_eq!(rows(&login1, "first"), stored);
    assert_eq!(rows(&login2, "first"), stored);
}

#[test]
#[ignore = "needs root and namespaces"]
fn hosts_take_turns_where_locks_work() {
    let Some(site) = Site::new(&[]) else { return };
    hosts_take_turns(&site);
}

#[test]
#[ignore = "needs root and namespaces"]
fn hosts_take_turns_where_locks_do_nothing() {
    let Some(site) = Site::new(&[]) else { return };
    hosts_take_turns(&site.without_locks());
}

#[test]
#[ignore = "needs root and namespaces"]
fn of_two_hosts_that_start_at_once_one_serves() {
    let Some(with_locks) = Site::new(&[]) else { return };
    for site in [with_locks, Site::new(&[]).unwrap().without_locks()] {
        let names = ["login1", "login2"];
        let hosts = names.map(|name| site.host(name));
        let mut commands =
            hosts.each_ref().map(|host| host.spawn("melt coordinator --state s"));
        let loser =
            wait_for("one to end", || commands.iter().position(|it| !is_alive(it.pid())));
        let winner = 1 - loser;
        assert_has(
            &commands[loser].exits(1).log(),
            &format!("on host {}", names[winner]),
        );
        commands[winner].logs("listening");
        assert_eq!(fs::read_dir(site.home.path().join("s/owners")).unwrap().count(), 1);
    }
}

#[test]
#[ignore = "needs root and namespaces"]
fn a_frozen_owner_that_wakes_after_a_take_over_harms_nothing() {
    let Some(site) = Site::new(&[]) else { return };
    let [login1, login2] = ["login1", "login2"].map(|name| site.host(name));
    let mut frozen = busy_owner(&login1);
    let stored = rows(&login1, "first");
    freeze(&frozen);

    let successor = login2.spawn("melt coordinator --state .melt --take-over");
    successor.logs("listening");
    login2.ok("melt sweep run second.toml --workers 1");
    // On SIGINT the old server writes a checkpoint: the worst that it could do.
    descendants(frozen.pid()).into_iter().for_each(|pid| signal(pid, Signal::SIGINT));
    signal_all(&frozen, Signal::SIGCONT);
    frozen.exits(1);
    signal(inner(&successor), Signal::SIGKILL);
    wait_until("its end", || !is_alive(successor.pid()));
    assert_eq!(rows(&login2, "first"), stored);
    assert_solved(&rows(&login2, "second"), &[10], COUNT);
}

#[test]
#[ignore = "needs root and namespaces"]
fn other_hosts_use_a_listening_owner_and_workers_follow_it() {
    let Some(site) = Site::new(&[]).map(Site::without_locks) else { return };
    write_sweeps(&site);
    let [login1, login2, node] = ["login1", "login2", "node"].map(|name| site.host(name));
    let mut owner = login1.spawn("melt coordinator --state .melt");
    owner.logs("--join");
    let _worker = node.spawn("melt worker --join .melt/join.json --slots 1");
    login2.ok("melt sweep run first.toml --workers 0");
    // A lost terminal is a clean stop too.
    signal(inner(&owner), Signal::SIGHUP);
    owner.exits(0);

    login2.ok("melt sweep run second.toml --workers 0 --listen 0.0.0.0");
    for sweep in ["first", "second"] {
        let rows = rows(&login1, sweep);
        assert_solved(&rows, &[10], COUNT);
        assert!(rows.iter().all(|row| row["host"] == "node"));
    }
}

#[test]
#[ignore = "needs root and namespaces"]
fn another_host_waits_for_an_owner_that_does_not_listen_yet() {
    let Some(site) = Site::new(&[]) else { return };
    write_sweeps(&site);
    let [login1, login2] = ["login1", "login2"].map(|name| site.host(name));
    let owner = login1.spawn("melt sweep run first.toml --workers 0 --listen 0.0.0.0");
    owner.logs("to solve");
    // As the record is while the server starts.
    login1.ok("mv .melt/owners/1/address.json .");
    let mut watch = login2.spawn("melt sweep watch first");
    watch.logs("being opened or closed by");
    login1.ok("mv address.json .melt/owners/1");
    watch.logs("pending");
    let _worker = login2.spawn("melt worker --join .melt --slots 1");
    assert_has(&watch.exits(0).stdout(), "20 optimal");
}

#[test]
#[ignore = "needs root and namespaces"]
fn a_full_disk_is_named_and_the_sweep_goes_on_once_there_is_room() {
    let Some(site) = Site::new(&[]) else { return };
    let host = site.host("login1");
    site.home.write("s.toml", uniform("s", "", &[10], 500, ""));
    host.ok("mkdir disk");
    host.spawn_as_root("mount -t tmpfs -o size=100m tmpfs disk").exits(0);
    let fill = || host.ends(1, "dd if=/dev/zero of=disk/ballast bs=4096");
    let mut run =
        host.spawn("melt sweep run s.toml --state disk/s --listen 127.0.0.1 --workers 0");
    run.logs("to solve");
    fill();
    let _worker = host.spawn("melt worker --join disk/s --slots 1");
    run.logs("the disk or quota for disk/s/postgres is full");
    host.ok("rm disk/ballast");
    assert_has(&run.exits(0).stdout(), "500 optimal");

    fill();
    assert_has(&host.ends(1, "melt sweep list --state disk/s"), "No space left");
    host.ok("rm disk/ballast");
    assert_solved(&rows(&host, "s --state disk/s"), &[10], 500);
}
