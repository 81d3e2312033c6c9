//! A sweep's way through a file into another database.

mod forged;
mod oversized;
mod unpacked;

use std::io::{Read, Write};

use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use melt_data::Progress;
use melt_proto::v1;
use serde_json::{Value, json};

use crate::harness::{
    Actor, Cluster, Folder, OpenInstance, Row, answer, assert_has, block_on, optimum,
    parse_csv, points, uniform,
};

fn saved_sweep() -> (Folder, Vec<u8>) {
    let melt = Folder::new();
    melt.write("set.xy", points(60, 1).to_text());
    melt.write("line.xy", "0 0\n1 1\n2 2\n");
    let more = "[[instances]]\nfiles = ['*.xy']\n[[solvers]]\n[[solvers]]\nproof = true";
    melt.write("s.toml", uniform("s", "priority = 3", &[10, 150], 8, more));
    melt.ok("sweep run s.toml");
    melt.ok("sweep backup s --out s.jsonl.gz");
    let file = std::fs::read(melt.path().join("s.jsonl.gz")).unwrap();
    (melt, file)
}

/// The lines of a sweep's backup.
fn lines_of(melt: &Folder, name: &str) -> Vec<Value> {
    melt.ok(&format!("sweep backup {name} --out lines.gz"));
    let file = std::fs::File::open(melt.path().join("lines.gz")).unwrap();
    let text = std::io::read_to_string(GzDecoder::new(file)).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn text_of(lines: &[Value]) -> String {
    lines.iter().map(|line| format!("{line}\n")).collect()
}

#[test]
fn a_restored_sweep_is_the_same_in_every_output() {
    let (melt, _) = saved_sweep();
    assert_has(&melt.ok("sweep restore s.jsonl.gz --state new"), "finished (34 optimal)");
    for command in [
        "export s --format jsonl",
        "status s",
        "solution s set --solver auto-proof",
        "solution s uniform-n150-seed8 --solver auto",
    ] {
        let restored = melt.ok(&format!("sweep {command} --state new"));
        assert_eq!(restored, melt.ok(&format!("sweep {command}")), "{command}");
    }
    melt.ok("sweep backup s --out again.jsonl.gz --state new");
    let read = |name| std::fs::read(melt.path().join(name)).unwrap();
    assert!(read("s.jsonl.gz") == read("again.jsonl.gz"));
    assert_has(&melt.ends(0, "sweep run s.toml --state new"), "nothing new");

    assert_has(&melt.ends(2, "sweep restore s.jsonl.gz"), "exists");
    melt.ok("sweep restore s.jsonl.gz --name copy");
    melt.ok("sweep delete s");
    assert_has(&melt.ok("sweep verify copy"), "34 verified of 34");
    assert_has(&melt.ends(2, "sweep backup s --out s.jsonl.gz"), "no sweep named");
    assert!(read("s.jsonl.gz") == read("again.jsonl.gz"));
}

#[test]
fn a_damaged_backup_is_refused_with_its_cause_and_leaves_nothing() {
    let (melt, file) = saved_sweep();
    let mut text = String::new();
    GzDecoder::new(&file[..]).read_to_string(&mut text).unwrap();
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let without =
        |number: usize| [&lines[..number], &lines[number + 1..]].concat().concat();
    let edited = |old: &str, new: &str| {
        assert_has(&text, old);
        let mut packed = GzEncoder::new(Vec::new(), Default::default());
        packed.write_all(text.replacen(old, new, 1).as_bytes()).unwrap();
        packed.finish().unwrap()
    };
    let mut wrong_checksum = file.clone();
    wrong_checksum[file.len() - 6] ^= 1;
    let cluster = Cluster::start();
    for (damaged, cause) in [
        (file[..file.len() / 2].to_vec(), "cannot read"),
        (wrong_checksum, "checksum"),
        (melt.ok("sweep export s").into_bytes(), "not a backup"),
        (without(lines.len() - 1).into_bytes(), "cut short"),
        (without(4).into_bytes(), "33 of 34 results"),
        (edited("\"format_version\":1", "\"format_version\":3"), "needs melt"),
        (edited("\"separators\":[", "\"separators\":[[0,99],"), "line 4: the witness is"),
        (edited("\"first_seed\":1", "\"first_seed\":2"), "in the place of"),
        (edited("\"priority\":3", "\"priority\":0"), "line 2"),
    ] {
        cluster.folder.write("damaged", damaged);
        assert_has(&cluster.folder.ends(2, "sweep restore damaged"), cause);
    }
    assert_eq!(cluster.count("sweeps") + cluster.count("results"), 0);
}

#[test]
fn a_sweep_that_was_saved_midway_goes_on() {
    let cluster = Cluster::start();
    let open = OpenInstance::find();
    let seed = format!("seed = {}", open.seed);
    cluster.submit(&uniform("s", "shard_size = 1", &[OpenInstance::SIZE], 4, &seed));
    let mut actor = Actor::new(&cluster);
    let mut shards = actor.claim_many(3);
    shards.sort_by_key(|shard| shard.instance.as_ref().unwrap().seed);
    let progress =
        Progress::sample(open.rough.lower.index.unwrap() + 1, &[[0, 1, 2]]).to_bytes();
    let rough = v1::Answer { progress: progress.clone(), ..answer(&open.rough) };
    actor.deliver(&shards[0], vec![rough], None);
    let third = optimum(points(OpenInstance::SIZE as usize, open.seed + 2));
    actor.deliver(&shards[2], vec![answer(&third)], None);
    let saved = cluster.folder.ok("sweep export s");
    cluster.folder.ok("sweep backup s --out s.gz");
    cluster.folder.ok("sweep delete s");

    assert_has(&cluster.folder.ok("sweep restore s.gz"), "1 optimal, 1 open, 2 pending");
    assert_eq!(cluster.folder.ok("sweep export s"), saved);
    let test = actor.claim();
    let input = block_on(actor.client.fetch_test_input(test.lease.unwrap())).unwrap();
    assert_eq!(input.get_ref().progress, progress);
    actor.deliver(&test, Vec::new(), None);
    assert_has(&cluster.folder.ok("sweep run sweep.toml --workers 1"), "4 optimal of 4");
    let rows = parse_csv(&cluster.folder.ok("sweep export s"));
    assert_eq!(rows[0]["lower_squared"], open.best.lower.squared.to_string());
}

#[test]
fn a_verdict_from_a_file_is_inherited_until_it_is_checked_here() {
    let cluster = Cluster::start();
    let melt = &cluster.folder;
    let _worker = cluster.worker("");
    cluster.submit(&uniform("s", "", &[30], 3, ""));
    cluster.finish("s");
    melt.ok("sweep verify s");
    let mut lines = lines_of(melt, "s");
    // No restore can tell these from true ones without the verifier's work.
    lines[4]["result"]["hull"]["index"] = json!(400);
    let word = json!({"kind": "unproved", "engine": "highs"});
    for (field, value) in [
        ("certificate", word),
        ("upper_rests_on", json!("unproved-highs")),
        ("upper_proved", json!(false)),
        ("verification", json!("unproved")),
    ] {
        lines[5]["result"][field] = value;
    }
    melt.write("edited", text_of(&lines));
    melt.ok("sweep delete s");
    melt.ok("sweep restore edited");

    let verdicts = || {
        let rows = cluster.finish("s");
        let verdict = |row: &Row| format!("{} {}", row["verification"], row["verified"]);
        Vec::from_iter(rows.iter().map(verdict))
    };
    let overview = || {
        melt.ok("sweep report s --out report");
        std::fs::read_to_string(melt.path().join("report/index.html")).unwrap()
    };
    assert_eq!(verdicts(), ["inherited false"; 3]);
    assert_has(&melt.ok("sweep status s"), "3 inherited");
    assert_has(&overview(), "0 of 3 results passed");
    assert_eq!(lines_of(melt, "s"), lines, "a backup passes the verdicts on");

    melt.ends(1, "sweep verify s");
    assert_eq!(verdicts(), ["verified true", "false false", "unproved false"]);
    assert_has(
        &overview(),
        "1 of 3 results passed melt sweep verify, with 0 not checked",
    );
    assert_has(&melt.ok("sweep solution s uniform-n30-seed2"), "found false");

    melt.ok("sweep backup s --out s.gz");
    melt.ok("sweep delete s");
    melt.ok("sweep restore s.gz");
    assert_eq!(verdicts(), ["inherited false", "false false", "inherited false"]);
}

/// It needs no change for a new measure.
#[test]
fn every_measure_survives_the_store_the_export_a_backup_and_a_restore() {
    let cluster = Cluster::start();
    let melt = &cluster.folder;
    let _worker = cluster.worker("");
    cluster.submit(&uniform("s", "", &[20], 1, ""));
    cluster.finish("s");
    let names = v1::Measures::default().columns().map(|(name, _)| name);
    let measures: Vec<(&str, u32)> = names.zip(7..).collect();
    assert_eq!(measures[..2], [("work", 7), ("total_work", 8)]);
    for (name, value) in &measures {
        execute(&cluster, &format!("UPDATE results SET {name} = {value}"));
    }
    melt.ok("sweep backup s --out s.gz");
    melt.ok("sweep restore s.gz --name copy");
    // A verdict writes the row anew.
    melt.ok("sweep verify copy");

    let row = &cluster.finish("copy")[0];
    let object: Value =
        serde_json::from_str(&melt.ok("sweep export copy --format jsonl")).unwrap();
    for (name, value) in measures {
        assert_eq!(row[name].parse(), Ok(f64::from(value)), "{name}");
        let number =
            object[name].as_f64().or_else(|| object[name].as_str()?.parse().ok());
        assert_eq!(number, Some(value.into()), "{name}");
    }
}

fn execute(cluster: &Cluster, statement: &str) {
    let statement = sqlx::raw_sql(sqlx::AssertSqlSafe(statement.to_owned()));
    assert!(
        block_on(statement.execute(&mut cluster.database())).unwrap().rows_affected() > 0
    );
}
