//! Backups and stored rows that state what is not so.

use serde_json::{Value, json};

use super::{execute, lines_of, text_of};
use crate::harness::{Cluster, Process, assert_has, points, uniform};

/// The lines of the sweep "s": after the head come these, and then the end.
const SWEEP: usize = 1;
const SERIES: usize = 2;
const RESULT: usize = 3;
const FILE_SERIES: usize = 5;

type Forgery = fn(&mut Vec<Value>);

/// With the verified sweeps "s", of one generated set and one file, and "bounds".
fn verified_sweeps() -> (Cluster, Process) {
    let cluster = Cluster::start();
    let worker = cluster.worker("");
    cluster.folder.write("set.xy", points(20, 1).to_text());
    let generated = "[[instances]]\ngenerator = 'normal'\nsizes = [60]\nseed = 4\n";
    cluster.submit(&format!("name = 's'\n{generated}[[instances]]\nfiles = ['set.xy']"));
    cluster.submit(&uniform("bounds", "goal = 'bounds'", &[60], 1, ""));
    for name in ["s", "bounds"] {
        cluster.finish(name);
        cluster.folder.ok(&format!("sweep verify {name}"));
    }
    (cluster, worker)
}

#[track_caller]
fn assert_refused(cluster: &Cluster, lines: &[Value], cause: &str) {
    cluster.folder.write("forged", text_of(lines));
    assert_has(&cluster.folder.ends(2, "sweep restore forged --name forged"), cause);
}

#[test]
fn a_result_that_misstates_itself_is_refused_whatever_its_flags() {
    let (cluster, _worker) = verified_sweeps();
    let refuse = |honest: &[Value], cases: Vec<(Value, &str)>| {
        for (changes, cause) in cases {
            let mut lines = honest.to_vec();
            let result = lines[RESULT]["result"].as_object_mut().unwrap();
            result.extend(changes.as_object().unwrap().clone());
            assert_refused(&cluster, &lines, cause);
        }
    };
    let with = |mut base: Value, more: Value| {
        base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        base
    };
    let lines = lines_of(&cluster.folder, "s");
    let result = &lines[RESULT]["result"];
    let [lower, hull] = [&result["lower"], &result["hull"]];
    assert_eq!([&lower["index"], &hull["index"]], [20, 103]);
    let raised = || json!({"lower": hull, "upper": hull, "discredited": true});
    let no_solution = || {
        json!({"lower": null, "upper": null, "witness": null, "certificate": null,
               "upper_rests_on": null, "upper_proved": false})
    };
    let failed = || json!({"status": "failed", "error": "x", "verification": null});
    let word = json!({"kind": "unproved", "engine": "highs"});
    let unproved = json!({
        "certificate": word, "upper_rests_on": "unproved-highs", "upper_proved": false
    });
    let misplaced = with(lower.clone(), json!({"index": 19}));
    refuse(
        &lines,
        vec![
            (raised(), "optimal cannot be discredited"),
            (
                with(json!({"lower": hull, "upper": hull}), failed()),
                "do not make it failed",
            ),
            (json!({"lower": hull, "upper": hull}), "the witness does not prove"),
            (
                json!({"lower": misplaced, "upper": misplaced}),
                "the witness does not prove",
            ),
            (json!({"status": "bounded"}), "do not make it bounded"),
            (json!({"status": "open", "verification": null}), "do not make it open"),
            (json!({"status": "done"}), "do not make it done"),
            (json!({"upper": hull}), "do not make it optimal"),
            (failed(), "do not make it failed"),
            (with(no_solution(), json!({"status": "bounded"})), "the sweep's goal"),
            (with(no_solution(), json!({"status": "done"})), "the sweep's goal"),
            (json!({"hull": null}), "the sweep's goal"),
            (
                json!({"hull": with(hull.clone(), json!({"squared": "9"}))}),
                "not the length",
            ),
            (json!({"hull": with(hull.clone(), json!({"index": 0}))}), "an index from 1"),
            (json!({"witness": null}), "is missing"),
            (json!({"error": "x"}), "cannot have an error"),
            (json!({"upper_rests_on": "hull-edge"}), "rests on"),
            (json!({"certificate": word}), "rests on"),
            (unproved, "the verdict \"verified\" does not fit"),
            (json!({"status": "open", "upper": hull}), "the verdict"),
            (json!({"verification": "false"}), "the verdict"),
            (json!({"verification_error": "x"}), "the verdict"),
            (json!({"timings": {"engine": -1}}), "not a duration"),
            (json!({"finished_tests": -1}), "negative"),
        ],
    );
    refuse(
        &lines_of(&cluster.folder, "bounds"),
        vec![
            (json!({"non_separated": null}), "do not make it done"),
            (json!({"status": "bounded"}), "do not make it bounded"),
            (
                json!({"status": "optimal", "lower": hull, "upper": hull}),
                "the sweep's goal",
            ),
            (json!({"upper_rests_on": "cases", "upper_proved": true}), "rests on"),
        ],
    );
    assert_eq!(cluster.count("sweeps"), 2);

    // One that admits to being wrong stays, without the bounds that fail their check.
    let mut admitted = lines.clone();
    admitted[RESULT]["result"] = with(result.clone(), with(raised(), failed()));
    cluster.folder.write("admitted", text_of(&admitted));
    cluster.folder.ok("sweep restore admitted --name admitted");
    let row = &cluster.finish("admitted")[0];
    assert_eq!([&row["status"], &row["lower_index"]], ["failed", ""]);
}

#[test]
fn restore_refuses_what_submit_refuses() {
    fn set(lines: &mut [Value], line: usize, field: &str, value: Value) {
        lines[line].as_object_mut().unwrap().values_mut().next().unwrap()[field] = value;
    }
    /// Adds a changed copy of a series, without results.
    fn add(lines: &mut Vec<Value>, series: usize, changes: &[(&str, Value)]) {
        let place = lines.len() - 1;
        lines.insert(place, lines[series].clone());
        changes.iter().for_each(|(field, value)| set(lines, place, field, value.clone()));
    }
    let cases: [(Forgery, &str); 16] = [
        (|all| set(all, SWEEP, "priority", json!(1001)), "priority must be"),
        (|all| set(all, SWEEP, "shard_size", json!(1001)), "shard_size must be"),
        (|all| set(all, SWEEP, "first_time_limit", json!(1e-9)), "the time limit"),
        (|all| set(all, SWEEP, "created_at", json!("infinity")), "not a date"),
        (|all| set(all, SWEEP, "goal", json!("bounds")), "the sweep's goal"),
        (
            |all| {
                let paper = melt_solver::Method::Paper(Default::default());
                let solver = &mut all[SWEEP]["sweep"]["solvers"]["auto"];
                solver["method"] = json!(paper);
                solver["engine"] = json!("cadical");
            },
            "runs on HiGHS",
        ),
        (|all| add(all, SERIES, &[]), "an earlier series"),
        (|all| add(all, FILE_SERIES, &[]), "an earlier series"),
        (
            |all| add(all, SERIES, &[("first_seed", json!(1)), ("count", json!(4))]),
            "an earlier series",
        ),
        (|all| add(all, SERIES, &[("solver", json!("other"))]), "a solver of the sweep"),
        (|all| add(all, SERIES, &[("points", json!(2))]), "a size must be"),
        (
            |all| set(all, SERIES, "count", json!(2_000_000_000)),
            "2000000000 instances times",
        ),
        (|all| set(all, SERIES, "count", json!(100_000_000)), "limit of 100000000"),
        (
            |all| add(all, FILE_SERIES, &[("file", json!("normal-n60-seed4"))]),
            "the name of a generated instance",
        ),
        (|all| set(all, FILE_SERIES, "points", json!(2000)), "has 20 points, not 2000"),
        (
            |all| drop(all.splice(SERIES.., [json!({"end": {"results": 0}})])),
            "no instances",
        ),
    ];
    let (cluster, _worker) = verified_sweeps();
    let honest = lines_of(&cluster.folder, "s");
    for (forge, cause) in cases {
        let mut lines = honest.clone();
        forge(&mut lines);
        assert_refused(&cluster, &lines, cause);
    }
    assert_eq!(cluster.count("sweeps"), 2);
}

/// An earlier release has restored such rows.
#[test]
fn a_stored_row_that_misstates_itself_is_found_false() {
    let (cluster, _worker) = verified_sweeps();
    for statement in [
        "UPDATE results SET lower = hull, upper = hull, discredited = true
         WHERE instance = 'normal-n60-seed4'",
        "UPDATE series SET points = 2000 WHERE file = 'set'",
        "UPDATE results SET non_separated = NULL WHERE status = 'done'",
    ] {
        execute(&cluster, statement);
    }
    for (name, causes) in [
        ("s", &["2 false of 2", "cannot be discredited", "points, which is 20"][..]),
        ("bounds", &["1 false of 1", "do not make it done"]),
    ] {
        let mut verify = cluster.folder.spawn(&format!("sweep verify {name} --again"));
        let verdict = verify.exits(1).stdout();
        causes.iter().for_each(|cause| assert_has(&verdict, cause));
        assert!(cluster.finish(name).iter().all(|row| row["status"] == "failed"));
    }
}
