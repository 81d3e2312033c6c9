//! `melt sweep verify`, against workers that lie.

use melt_geometry::PointSet;
use melt_proto::v1;
use melt_solver::{Certificate, Engine, Solution};

use crate::harness::{
    Actor, Cluster, Folder, OpenInstance, answer, assert_has, optimum, parse_csv, points,
    uniform,
};

#[test]
fn honest_results_are_verified_once_and_the_export_and_report_say_so() {
    let melt = Folder::new();
    melt.write("set.xy", points(50, 9).to_text());
    let files = "[[instances]]\nfiles = ['set.xy']";
    melt.write("s.toml", uniform("s", "shard_size = 7", &[10, 100], 20, files));
    let summary = melt.ok("sweep run s.toml");
    let rows = parse_csv(&melt.ok("sweep export s"));
    assert!(
        rows.iter()
            .all(|row| row["verified"] == "false" && row["verification"].is_empty())
    );

    let of_size = rows.iter().filter(|row| row["points"] == "100");
    let indices: f64 =
        of_size.map(|row| row["lower_index"].parse::<f64>().unwrap()).sum();
    let table = summary.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has(&table, &format!("uniform 100 auto 20/20 {:.1} ", indices / 20.0));
    assert_has(&table, "set 50 auto 1/1 ");

    assert_has(&melt.ok("sweep verify s"), "41 verified of 41");
    assert!(
        parse_csv(&melt.ok("sweep export s")).iter().all(|row| row["verified"] == "true")
    );
    assert_has(&melt.ok("sweep verify s --workers 0"), "41 verified of 41");
    assert_has(&melt.ok("sweep verify s --again"), "41 verified of 41");
    melt.ok("sweep report s --out report");
    let page = std::fs::read_to_string(melt.path().join("report/index.html")).unwrap();
    assert_has(&page, "Verified");
}

#[test]
fn a_false_optimum_is_found_named_and_redone() {
    let cluster = Cluster::start();
    let OpenInstance { seed, rough, best, .. } = OpenInstance::submit(&cluster);
    let mut liar = Actor::new(&cluster);
    liar.identity.host = "bad-node".into();
    let certificate = Certificate::NonSeparatedEdge { edge: rough.lower.edge };
    let lie = Solution { upper: rough.lower.clone(), certificate, ..rough };
    liar.answer_next(vec![answer(&lie)]);
    assert_eq!(cluster.finish("s")[0]["status"], "optimal");

    let _worker = cluster.worker("");
    let verdict = cluster.folder.spawn("sweep verify s").exits(1).stdout();
    for part in ["1 false of 1", &format!("uniform-n100-seed{seed}"), "bad-node"] {
        assert_has(&verdict, part);
    }
    let row = &cluster.finish("s")[0];
    assert_eq!([&row["status"], &row["verification"]], ["failed", "false"]);
    cluster.folder.ends(1, "sweep verify s --again");

    assert_has(&cluster.folder.ok("sweep retry s"), "reopened 1");
    assert_eq!(cluster.finish("s")[0]["lower_squared"], best.lower.squared.to_string());
    assert_has(&cluster.folder.ok("sweep verify s"), "1 verified of 1");
}

#[test]
fn each_kind_of_lie_is_found_and_a_bare_word_is_not_verified() {
    let cluster = Cluster::start();
    let mut liar = Actor::new(&cluster);
    let honest = |seed| answer(&optimum(points(30, seed)));
    let raise = |bound: &mut Option<v1::Bound>| {
        *bound.as_mut().unwrap().index.as_mut().unwrap() += 1;
    };
    let mut answers: Vec<_> = (1..=4).map(honest).collect();
    raise(&mut answers[1].hull);
    raise(&mut answers[2].non_separated);
    let word = Certificate::Unproved { engine: Engine::Highs };
    answers[3].certificate_json = serde_json::to_string(&word).unwrap();
    cluster.submit(&uniform("optimum", "", &[30], 4, ""));
    liar.answer_next(answers);

    let mut answers: Vec<_> = (1..=4)
        .map(honest)
        .map(|all| v1::Answer {
            hull: all.hull,
            non_separated: all.non_separated,
            ..Default::default()
        })
        .collect();
    raise(&mut answers[3].non_separated);
    // True lengths and indices, but of the wrong edges.
    assert_ne!(answers[1].hull, answers[1].non_separated);
    answers[1].non_separated = answers[1].hull.clone();
    answers[2].hull.as_mut().unwrap().squared = "1e-9".into();
    cluster.submit(&uniform("bounds", "goal = 'bounds'", &[30], 4, ""));
    liar.answer_next(answers);

    for (name, expected) in [
        ("optimum", ["verified", "false", "false", "unproved"]),
        ("bounds", ["verified", "false", "false", "false"]),
    ] {
        cluster.folder.ends(1, &format!("sweep verify {name} --workers 1"));
        let rows = cluster.finish(name);
        assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["verification"])), expected);
        assert_eq!(rows.iter().filter(|row| row["verified"] == "true").count(), 1);
    }
}

#[test]
fn a_verification_outlasts_a_pause_and_its_workers() {
    let cluster = Cluster::with_lease("2s");
    cluster.folder.write("s.toml", uniform("s", "shard_size = 5", &[20], 30, ""));
    cluster.folder.ok("sweep run s.toml --workers 1");
    let mut waiting = cluster.folder.spawn("sweep verify s");
    cluster.wait_for_rows("sweeps WHERE verifying");

    let mut released = Actor::new(&cluster);
    released.identity.protocol = 1;
    assert_eq!(released.claim_many(1), []);
    let abandoned = Actor::new(&cluster).claim();
    assert_eq!(abandoned.job, Some(v1::task::Job::Verify(v1::Verify {})));

    cluster.folder.ok("sweep pause s");
    assert_has(&waiting.exits(1).stdout(), "30 not checked");
    assert_eq!(Actor::new(&cluster).claim_many(1), []);
    assert_has(&cluster.folder.ok("sweep verify s --workers 1"), "30 verified of 30");
}

#[test]
fn a_check_that_meets_a_limit_gives_no_verdict() {
    let cluster = Cluster::start();
    let parabola: String = (0..30_000u64).map(|i| format!("{i} {}\n", i * i)).collect();
    cluster.folder.write("set.xy", &parabola);
    cluster.submit("name = 's'\n[[instances]]\nfiles = ['set.xy']");
    let honest = answer(&optimum(PointSet::from_text(&parabola).unwrap()));
    let certificate_json = r#"{"kind":"cases","centres":[0],"steps":[]}"#.into();
    Actor::new(&cluster).answer_next(vec![v1::Answer { certificate_json, ..honest }]);

    let mut verify = cluster.folder.spawn("sweep verify s --workers 1 --memory 1G");
    assert_has(&verify.exits(1).stdout(), "1 without a verdict");
    let row = &cluster.finish("s")[0];
    let stated = ["status", "verified", "verification"].map(|column| &row[column]);
    assert_eq!(stated, ["optimal", "false", "error"]);
    assert_has(&row["verification_error"], "which is the limit");
}
