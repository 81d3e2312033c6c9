//! What the tests share.

mod actor;
mod cluster;
mod firewall;
mod process;
mod proxy;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use melt_geometry::{Generator, PointSet};
use melt_solver::{Control, Options, Solution};

pub use self::actor::{Actor, OpenInstance, answer};
pub use self::cluster::{Cluster, TOKEN, WORKER_TOKEN};
pub use self::process::{Folder, Process, descendants, is_alive, signal};
pub use self::proxy::Proxy;

pub type Row = BTreeMap<String, String>;

/// Without heuristics, every slot gets a part.
pub const ONLY_PROBING: &str = "[[solvers]]\nparams = { local-search = 'off', restart = 'off', \
                            windows = 'off', separators = 'off' }";

pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(240), "gave up waiting for {what}");
        // Probes cost processor time, which a long wait is probably short of.
        std::thread::sleep(
            (start.elapsed() / 10)
                .clamp(Duration::from_millis(20), Duration::from_millis(250)),
        );
    }
}

pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}

pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    static RUNTIME: LazyLock<tokio::runtime::Runtime> =
        LazyLock::new(|| tokio::runtime::Runtime::new().unwrap());
    RUNTIME.block_on(future)
}

/// A sweep file. `settings` go at the top, `solvers` at the end.
pub fn uniform(
    name: &str,
    settings: &str,
    sizes: &[u32],
    count: u32,
    solvers: &str,
) -> String {
    format!(
        "name = {name:?}\n{settings}\n[[instances]]\ngenerator = 'uniform'\n\
         sizes = {sizes:?}\ncount = {count}\n{solvers}"
    )
}

/// The same for normal sets, which are hard.
pub fn dense(
    name: &str,
    settings: &str,
    points: u32,
    count: u32,
    solvers: &str,
) -> String {
    uniform(name, settings, &[points], count, solvers).replace("uniform", "normal")
}

pub fn points(n: usize, seed: u64) -> PointSet {
    PointSet::new(&Generator::Uniform.generate(n, seed)).unwrap()
}

pub fn optimum(points: PointSet) -> Solution {
    melt_solver::solve(
        &Arc::new(points),
        &Options::default(),
        &Control::default(),
        |_| {},
    )
    .unwrap()
}

pub fn parse_csv(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// The columns that do not depend on timing, in an order that does not either.
pub fn answers(rows: Vec<Row>) -> Vec<[String; 9]> {
    let columns = [
        "instance",
        "solver",
        "status",
        "lower_squared",
        "upper_squared",
        "lower_index",
        "upper_index",
        "hull_index",
        "non_separated_index",
    ];
    let mut answers: Vec<_> =
        rows.iter().map(|row| columns.map(|column| row[column].clone())).collect();
    answers.sort();
    answers
}

/// Asserts that the rows are these uniform instances, once each, with the optima that
/// the library finds by itself.
pub fn assert_solved(rows: &[Row], sizes: &[u32], count: u32) {
    let columns = ["instance", "status", "lower_squared", "upper_squared"];
    let mut found: Vec<_> =
        rows.iter().map(|row| columns.map(|column| row[column].clone())).collect();
    let mut expected = Vec::new();
    for (n, seed) in sizes.iter().flat_map(|&n| (1..=count).map(move |seed| (n, seed))) {
        let squared = optimum(points(n as usize, seed.into())).lower.squared.to_string();
        expected.push([
            format!("uniform-n{n}-seed{seed}"),
            "optimal".into(),
            squared.clone(),
            squared,
        ]);
    }
    found.sort();
    expected.sort();
    assert_eq!(found.len(), expected.len());
    found.iter().zip(&expected).for_each(|(found, expected)| assert_eq!(found, expected));
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}
