//! Restores that would take a coordinator's memory or its connections.

use std::io::Write;

use flate2::write::GzEncoder;
use futures::{StreamExt, stream};
use melt_proto::{CHUNK_BYTES, v1};
use serde_json::{Value, json};
use tokio::task::JoinHandle;

use super::{lines_of, text_of};
use crate::harness::{
    Cluster, TOKEN, assert_has, block_on, uniform, wait_for, wait_until,
};

/// With a sweep "s" of one result, and its lines: head, sweep, series, result and end.
fn small_backup() -> (Cluster, Vec<Value>) {
    let cluster = Cluster::start();
    cluster.folder.write("s.toml", uniform("s", "goal = 'bounds'", &[10], 1, ""));
    cluster.folder.ok("sweep run s.toml --workers 1");
    let lines = lines_of(&cluster.folder, "s");
    (cluster, lines)
}

#[test]
fn a_gap_before_a_result_is_queued_up_to_a_limit() {
    let (cluster, mut lines) = small_backup();
    let mut with_last_of = |count: u32| {
        lines[2]["series"]["points"] = json!(1_000_000);
        lines[2]["series"]["count"] = json!(count);
        lines[3]["result"]["position"] = json!(count - 1);
        lines[3]["result"]["instance"] = json!(format!("uniform-n1000000-seed{count}"));
        cluster.folder.write("gap", text_of(&lines));
        cluster.folder.spawn("sweep restore gap --name gap")
    };
    assert_has(&with_last_of(2_000_000_000).exits(2).log(), "2000000000 instances times");
    assert_has(&with_last_of(100_000_000).exits(2).log(), "the gaps between results");
    assert_has(&with_last_of(25_001).exits(0).stdout(), "1 done, 25000 pending");
    assert_eq!(cluster.select::<i64>("sum(count) FROM tasks"), 25_000);
}

#[test]
fn a_line_past_its_limit_is_refused() {
    let (cluster, lines) = small_backup();
    let gzip = |text: &str| {
        let mut packed = GzEncoder::new(Vec::new(), Default::default());
        packed.write_all(text.as_bytes()).unwrap();
        packed.finish().unwrap()
    };
    let mebibyte = gzip(&r#""a","#.repeat(1 << 18));
    for (start, mebibytes, cause) in [
        (
            r#"{"result":{"certificate":["#,
            1025,
            "line 4: the line exceeds the limit of 1024",
        ),
        (r#"{"result":{"engines":["#, 65, "line 4: the line exceeds the limit of 64"),
    ] {
        let start = gzip(&(text_of(&lines[..3]) + start));
        let end = gzip("\"a\"]}}\n");
        cluster
            .folder
            .write("long.gz", [start, mebibyte.repeat(mebibytes), end].concat());
        assert_has(&cluster.folder.ends(2, "sweep restore long.gz --name long"), cause);
    }
    assert_has(&cluster.folder.ok("sweep list"), "1 done");
}

#[test]
fn stalled_restores_hold_up_neither_other_calls_nor_another_restore() {
    let (cluster, lines) = small_backup();
    let stall_twenty = |mebibytes: usize| -> Vec<JoinHandle<tonic::Status>> {
        let stall = |number| {
            let name = format!("stalled-{mebibytes}-{number}");
            let head = v1::RestoreChunk { name, data: text_of(&lines[..3]).into() };
            let blank =
                v1::RestoreChunk { name: "".into(), data: vec![b' '; CHUNK_BYTES] };
            let sent = [head].into_iter().chain(std::iter::repeat_n(blank, mebibytes));
            let chunks = stream::iter(sent).chain(stream::pending());
            let mut client = cluster.connect(TOKEN).sweeps();
            let call = async move { client.restore(chunks).await.unwrap_err() };
            block_on(async { Some(tokio::spawn(call)) }).unwrap()
        };
        (0..20).map(stall).collect()
    };
    let _early = stall_twenty(0);
    cluster.folder.write("whole", text_of(&lines));
    cluster.folder.ok("sweep restore whole --name whole");

    let mut late = stall_twenty(4);
    let held = || cluster.count("pg_stat_activity WHERE state = 'idle in transaction'");
    wait_until("two of them to begin", || held() >= 2);
    assert_has(&cluster.folder.ok("sweep export whole"), "uniform-n10-seed1");
    let ended =
        wait_for("one to give way", || late.iter().position(JoinHandle::is_finished));
    assert_has(block_on(late.remove(ended)).unwrap().message(), "other restores wait");
    wait_until("no more than two connections", || held() <= 2);
}
