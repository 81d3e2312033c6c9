//! Public instances and their known optima, from the folder that MELT_SHARED names.

use std::collections::BTreeMap;
use std::path::Path;

use super::*;

/// Up to this size, a run that the time limit ends is a failure, but for the instances
/// known to be hard.
const ALWAYS_OPTIMAL: u64 = 400;
const HARD: [&str; 2] = ["gr202.tsp", "gr229.tsp"];
/// Above this size the independent checker is slow, so `melt verify` and the table alone
/// judge.
const CHECKED_IN_PYTHON: u64 = 5000;

/// What is wrong with each file that has no triangulation or is not planar.
const REFUSALS: [&str; 3] =
    ["no coordinates", "no triangulation exists", "three-dimensional"];

#[derive(serde::Deserialize)]
struct Optimum {
    file: PathBuf,
    points: u64,
    index: u64,
    squared: String,
}

fn shared() -> PathBuf {
    fs::canonicalize(std::env::var_os("MELT_SHARED").expect("MELT_SHARED is set"))
        .unwrap()
}

fn optima() -> BTreeMap<PathBuf, Optimum> {
    let mut table = csv::Reader::from_path(shared().join("optima.csv")).unwrap();
    table
        .deserialize()
        .map(Result::unwrap)
        .map(|row: Optimum| (shared().join(&row.file), row))
        .collect()
}

fn solve_and_verify(folder: &Folder, path: &Path, time_limit: &str) -> String {
    let solution = run(
        folder.command(&format!("solve --json --time-limit {time_limit}")).arg(path),
        "",
    )
    .text();
    run(folder.command("verify").arg(path).arg("-"), &solution).text();
    solution
}

fn check_independently(path: &Path, solution: &str) {
    run(
        Command::new("python3").arg(shared().join("check_solution.py")).arg(path),
        solution,
    )
    .text();
}

#[test]
#[ignore = "needs MELT_SHARED"]
fn listed_files_give_their_optimum() {
    let folder = Folder::new();
    let optima = optima();
    assert!(optima.len() > 100);
    for (path, optimum) in &optima {
        println!("{}", path.display());
        let must_close = optimum.points <= ALWAYS_OPTIMAL
            && !HARD.iter().any(|name| path.ends_with(name));
        let text = solve_and_verify(&folder, path, if must_close { "5m" } else { "2s" });
        let solution: Value = serde_json::from_str(&text).unwrap();
        let squared = |bound: &str| {
            melt_geometry::Decimal::parse_squared(
                solution[bound]["squared"].as_str().unwrap(),
            )
        };
        let known = melt_geometry::Decimal::parse_squared(&optimum.squared).unwrap();
        assert_eq!(solution["points"], optimum.points);
        assert!(squared("lower").unwrap() <= known && known <= squared("upper").unwrap());
        if must_close || solution["status"] == "optimal" {
            assert_eq!(solution["lower"]["squared"], optimum.squared);
            assert_eq!(solution["upper"]["squared"], optimum.squared);
            assert_eq!(solution["lower"]["index"], optimum.index);
        }
        if optimum.points <= CHECKED_IN_PYTHON {
            check_independently(path, &text);
        }
    }
}

#[test]
#[ignore = "needs MELT_SHARED"]
fn other_files_give_a_sound_answer_or_a_clear_refusal() {
    let folder = Folder::new();
    let optima = optima();
    let files = |pattern| {
        glob::glob(shared().join(pattern).to_str().unwrap()).unwrap().map(Result::unwrap)
    };
    let mut answered = Vec::new();
    for path in files("awkward/*")
        .chain(files("instances/*/*"))
        .filter(|path| !optima.contains_key(path))
    {
        println!("{}", path.display());
        let bounds = run(folder.command("bounds --time-limit 1s").arg(&path), "");
        if bounds.status == Some(0) {
            check_independently(&path, &solve_and_verify(&folder, &path, "2s"));
            answered.push(path.file_stem().unwrap().to_str().unwrap().to_owned());
        } else {
            assert!(
                REFUSALS.iter().any(|cause| bounds.stderr.contains(cause)),
                "{}",
                bounds.stderr
            );
            bounds.fails(2, path.to_str().unwrap());
        }
    }
    assert_eq!(
        answered,
        ["circle200", "regular64", "tiny", "uniform1000", "la.1", "d15112", "usa13509"]
    );
}

#[derive(serde::Deserialize)]
struct Layout {
    file: String,
    points: Option<u64>,
    squared: String,
    or_error_names: String,
}

#[test]
#[ignore = "needs MELT_SHARED"]
fn each_layout_gives_its_answer_or_its_refusal() {
    let folder = Folder::new();
    for samples in ["reading", "misread"].map(|name| shared().join(name)) {
        let mut table = csv::Reader::from_path(samples.join("expected.csv")).unwrap();
        let layouts: Vec<Layout> = table.deserialize().map(Result::unwrap).collect();
        assert!(!layouts.is_empty());
        for Layout { file, points, squared, or_error_names } in layouts {
            println!("{file}");
            let solved = run(folder.command("solve --json").arg(samples.join(&file)), "");
            if points.is_none() || solved.status != Some(0) && !or_error_names.is_empty()
            {
                solved.fails(2, &or_error_names);
                continue;
            }
            let solution = solved.json();
            assert_eq!(solution["points"].as_u64(), points);
            assert_eq!(solution["lower"]["squared"], squared);
        }
    }
}
