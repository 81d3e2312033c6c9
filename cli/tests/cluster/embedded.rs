//! The private PostgreSQL behind `--state`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use nix::sys::signal::Signal;

use crate::harness::{
    Folder, Row, assert_has, assert_solved, descendants, is_alive, parse_csv, signal,
    uniform, wait_for, wait_until,
};

fn ended_rows(melt: &Folder) -> Vec<Row> {
    parse_csv(&melt.ok("sweep export s"))
        .into_iter()
        .filter(|row| row["status"] == "optimal")
        .collect()
}

#[test]
fn a_sweep_killed_and_resumed_loses_and_doubles_nothing() {
    let melt = Folder::new();
    melt.write("sweep.toml", uniform("s", "shard_size = 1", &[6, 10], 200, ""));
    let mut seen = Vec::new();
    for ending in [Signal::SIGKILL, Signal::SIGINT] {
        let mut run = melt.spawn("sweep run sweep.toml --workers 1");
        let solver = wait_for("a solver", || run.solvers().pop());
        // The solver runs in short bursts, so the sweep cannot end while the test looks.
        let before = seen.len();
        while seen.len() == before {
            signal(solver, Signal::SIGCONT);
            std::thread::yield_now();
            signal(solver, Signal::SIGSTOP);
            seen = ended_rows(&melt);
        }
        assert!(seen.len() < 400);
        let family = descendants(run.pid());
        assert!(family.len() > 3, "PostgreSQL and a solver");
        signal(run.pid(), ending);
        if ending == Signal::SIGINT {
            assert_has(&run.exits(1).log(), "the same command resumes");
        }
        wait_until("no orphans", || !family.iter().any(|&pid| is_alive(pid)));
        let kept = ended_rows(&melt);
        assert!(seen.iter().all(|row| kept.contains(row)));
        seen = kept;
    }
    assert_has(&melt.ok("sweep run sweep.toml"), "400 optimal of 400");
    let rows = ended_rows(&melt);
    assert!(
        seen.iter().all(|row| rows.contains(row)),
        "a stored result was solved again"
    );
    assert_solved(&rows, &[6, 10], 200);
}

#[test]
fn two_runs_share_one_state_folder() {
    let melt = Folder::new();
    melt.write("sweep.toml", uniform("s", "shard_size = 4", &[10], 200, ""));
    for mut run in
        [melt.spawn("sweep run sweep.toml"), melt.spawn("sweep run sweep.toml")]
    {
        assert_has(&run.exits(0).stdout(), "200 optimal of 200");
    }
    assert_solved(&ended_rows(&melt), &[10], 200);
}

#[test]
fn an_ordinary_user_can_run_a_sweep_in_a_long_path() {
    /// Like the users of many containers, it has no passwd entry.
    const NAMELESS: u32 = 54_321;
    let mut melt = Folder::new();
    if nix::unistd::Uid::effective().is_root() {
        let copy = melt.path().join("melt");
        assert!(
            Command::new("cp").arg(&melt.program).arg(&copy).status().unwrap().success()
        );
        std::os::unix::fs::chown(melt.path(), Some(NAMELESS), Some(NAMELESS)).unwrap();
        melt.program = copy;
        melt.user = Some(NAMELESS);
    }
    melt.write("sweep.toml", uniform("s", "", &[20], 3, ""));
    let state = format!("{}/it's,$(odd)", "long".repeat(40));
    assert_has(&melt.ok(&format!("sweep run sweep.toml --state {state}")), "3 optimal");
    assert!(!melt.path().join(state).join("postgres/data/postmaster.pid").exists());
}

#[test]
fn missing_postgres_and_missing_state_are_explained() {
    let melt = Folder::new();
    assert_has(&melt.ends(2, "sweep status s"), "no sweeps in .melt");
    assert_eq!(melt.ok("sweep list"), "");
    assert!(!fs::exists(melt.path().join(".melt")).unwrap());
    melt.write("sweep.toml", uniform("s", "", &[20], 3, ""));
    assert_has(
        &melt.ends(1, "MELT_POSTGRES_BIN=nowhere sweep run sweep.toml"),
        "apt-get install postgresql",
    );
}

fn shell(melt: &Folder, script: &str) {
    let status =
        Command::new("sh").args(["-ec", script]).current_dir(melt.path()).status();
    assert!(status.unwrap().success(), "{script}");
}

fn solved_folder() -> (Folder, Vec<Row>) {
    let melt = Folder::new();
    melt.write("sweep.toml", uniform("s", "", &[10], 3, ""));
    melt.ok("sweep run sweep.toml --workers 1");
    let rows = ended_rows(&melt);
    assert_solved(&rows, &[10], 3);
    (melt, rows)
}

#[test]
fn the_settings_for_other_databases_do_not_reach_the_private_one() {
    let mut melt = Folder::new();
    melt.variables = vec![
        ("PGOPTIONS", "-c default_transaction_read_only=on -c search_path=other".into()),
        ("PGHOSTADDR", "127.0.0.1".into()),
        ("PGPORT", "1".into()),
        ("PGSSLMODE", "require".into()),
        ("PGDATA", "elsewhere".into()),
    ];
    melt.write("sweep.toml", uniform("s", "", &[10], 3, ""));
    assert_has(&melt.ok("sweep run sweep.toml --workers 1"), "3 optimal");
}

#[test]
fn a_state_folder_opens_after_chmod_and_as_a_copy() {
    let (melt, rows) = solved_folder();
    shell(&melt, "chmod -R g+rwX .melt");
    assert_eq!(ended_rows(&melt), rows);
    let token = fs::metadata(melt.path().join(".melt/token")).unwrap();
    assert_eq!(token.permissions().mode() & 0o777, 0o600);

    // The copy holds the record of the original's owner, but must not turn to that one.
    let owner = melt.spawn("sweep dashboard --listen 127.0.0.1:0");
    owner.logs("dashboard:");
    shell(&melt, "cp -r .melt copy; find copy/postgres/data -type d -empty -delete");
    assert_eq!(parse_csv(&melt.ok("sweep export s --state copy")), rows);
    melt.ok("sweep delete s --state copy");
    assert_eq!(ended_rows(&melt), rows);
}

#[test]
fn the_servers_errors_show_the_folder_by_its_name() {
    let (melt, _) = solved_folder();
    shell(&melt, "rm .melt/postgres/data/global/pg_control");
    let error = melt.ends(1, "sweep list");
    assert_has(&error, ".melt/postgres/data/global/pg_control");
    assert!(!error.contains("/proc/"), "{error}");
}

#[test]
fn a_server_that_dies_is_started_again() {
    let melt = Folder::new();
    melt.write("sweep.toml", uniform("s", "", &[10], 3, ""));
    let owner = melt.spawn("coordinator --state .melt --listen 127.0.0.1");
    owner.logs("the database answers");
    descendants(owner.pid()).into_iter().for_each(|pid| signal(pid, Signal::SIGKILL));
    owner.logs("PostgreSQL ended and restarts");
    wait_until("its return", || {
        let status = fs::read_to_string(melt.path().join(".melt/postgres/log")).unwrap();
        status.matches("ready to accept").count() == 2
    });
    assert_has(&melt.ok("sweep run sweep.toml --workers 1"), "3 optimal");
}

#[test]
fn a_new_folder_takes_the_newest_postgres_and_an_old_one_its_own() {
    let (melt, rows) = solved_folder();
    melt.write("pg99/postgres", "#!/bin/sh\necho 'postgres (PostgreSQL) 99.1'");
    melt.write("pg99/initdb", "#!/bin/sh\necho 'initdb 99 was chosen'; exit 1");
    shell(&melt, "chmod -R a+rx .; chmod 700 .melt/postgres/data");
    let newer = melt.path().join("pg99").display().to_string();
    let beside = format!("MELT_POSTGRES_PATH=nowhere:{newer}");
    assert_eq!(parse_csv(&melt.ok(&format!("{beside} sweep export s"))), rows);
    if std::env::var_os("MELT_POSTGRES_BIN").is_none() {
        let error = melt.ends(1, &format!("{beside} sweep run sweep.toml --state new"));
        assert_has(&error, "initdb 99 was chosen");
    }
    let error = melt.ends(1, &format!("MELT_POSTGRES_BIN={newer} sweep list"));
    assert_has(&error, "the one found is 99");
    assert_has(&error, "melt sweep backup");
}

#[test]
fn a_postgres_that_is_too_old_is_refused_and_pins_no_folder() {
    let melt = Folder::new();
    melt.write("sweep.toml", uniform("s", "", &[10], 3, ""));
    melt.write("pg11/postgres", "#!/bin/sh\necho 'postgres (PostgreSQL) 11.22'");
    melt.write("pg11/initdb", "#!/bin/sh\nexit 1");
    shell(&melt, "chmod -R a+rx .");
    let old = melt.path().join("pg11").display().to_string();
    let error = melt.ends(1, &format!("MELT_POSTGRES_BIN={old} sweep run sweep.toml"));
    assert_has(&error, "needs PostgreSQL 12 or later, but the newest one found is 11");
    // As earlier releases left it.
    melt.write(".melt/postgres/data/PG_VERSION", "11\n");
    let run = format!("MELT_POSTGRES_PATH={old} sweep run sweep.toml --workers 1");
    assert_has(&melt.ok(&run), "3 optimal");
}

#[test]
fn a_server_of_the_first_release_may_be_running_on_another_host() {
    let (melt, rows) = solved_folder();
    // As that release leaves the folder while it runs.
    shell(&melt, "cd .melt; rm -r owners postgres/lock; touch postgres/lock");
    melt.write(".melt/postgres/data/postmaster.pid", "4194304\n");
    assert_has(&melt.ends(1, "sweep list"), "in use by an older melt");
    assert_eq!(parse_csv(&melt.ok("sweep export s --take-over")), rows);
    // The first thing that release does before it starts a server.
    assert!(fs::File::create(melt.path().join(".melt/postgres/lock")).is_err());
}

#[test]
fn files_may_lie_in_the_home_folder() {
    let melt = Folder::new();
    melt.write("ho[me]/points/square.xy", "0 0\n0 1\n1 0\n1 1\n");
    melt.write("sweeps/s.toml", "[[instances]]\nfiles = ['~/points/*.xy']");
    let home = melt.path().join("ho[me]");
    melt.ok(&format!("HOME={} sweep run sweeps/s.toml --workers 1", home.display()));
    assert_eq!(ended_rows(&melt)[0]["instance"], "square");
}
