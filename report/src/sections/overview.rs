//! Totals by solver, and the instances that are worth naming.

use std::collections::BTreeMap;

use super::Section;
use crate::results::Solver;
use crate::table::{Table, cells};
use crate::text::{counted, grouped};
use crate::{Bound, Results, Row, Status, Verdict};

/// A warning names at most this many instances.
const MAX_NAMED: usize = 20;

pub(super) fn overview(results: &Results) -> Section {
    let warnings = [found_false(results), incomplete(results), contradictions(results)];
    Section {
        warnings: warnings.into_iter().flatten().chain(notices(results)).collect(),
        paragraphs: [size(results)].into_iter().chain(verification(results)).collect(),
        tables: vec![solvers(results)],
        ..Section::new("Overview")
    }
}

fn solvers(results: &Results) -> Table {
    let mut table = Table::new(
        "solvers",
        "Results by solver. Certified answers are optimal and come with a proof. \
         Verified results have passed melt sweep verify. Times are those spent, \
         unsolved runs included.",
        "Solver, Instances, Optimal, Certified, Bounds only, Timed out, Failed, \
         Unfinished, Total (s), Ratio to least, Verified, Found false, Unproved, \
         Inherited",
    );
    let total = |solver: &Solver| solver.runs().map(|run| run.seconds).sum::<f64>();
    // Totals over different instances would not compare.
    let least = (unfinished(results) == 0)
        .then(|| results.solvers.values().map(total).fold(f64::INFINITY, f64::min));
    for (name, solver) in &results.solvers {
        let ended = |status| solver.runs().filter(|run| run.status == status).count();
        let checked =
            |verdict| solver.runs().filter(|run| run.verdict == verdict).count();
        table.rows.push(cells![
            name.as_str(),
            solver.runs().count() + solver.unfinished(),
            ended(Status::Optimal),
            solver.runs().filter(|run| run.is_certified()).count(),
            ended(Status::Done),
            ended(Status::Bounded),
            ended(Status::Failed),
            solver.unfinished(),
            total(solver),
            least.map(|least| total(solver) / least),
            checked(Verdict::Verified),
            checked(Verdict::False),
            checked(Verdict::Unproved),
            checked(Verdict::Inherited),
        ]);
    }
    table
}

fn unfinished(results: &Results) -> usize {
    results.solvers.values().map(Solver::unfinished).sum()
}

fn size(results: &Results) -> String {
    let unsolved = results.runs().filter(|run| run.status.is_unsolved()).count();
    format!(
        "{} and {}, with a time limit of {} s for each run. {} ended without an answer.",
        counted(results.named_instances().count(), "instance"),
        counted(results.solvers.len(), "solver"),
        results.time_limit,
        if unsolved == 0 { "No run".into() } else { counted(unsolved, "run") },
    )
}

/// What has been checked apart from the solver. A sweep of bounds has nothing to check.
fn verification(results: &Results) -> Option<String> {
    let with = |verdict| results.runs().filter(move |run| run.verdict == verdict);
    if with(Verdict::NotChecked).count() == results.runs().count() {
        let advice = "No result has been verified; melt sweep verify checks them all.";
        return results.seeks_optimum().then(|| advice.to_owned());
    }
    let mut text = format!(
        "{} of {} passed melt sweep verify, with {} not checked. It confirmed the proof \
         of optimality for {} of {}.",
        grouped(with(Verdict::Verified).count()),
        counted(results.runs().count(), "result"),
        grouped(with(Verdict::NotChecked).count()),
        grouped(with(Verdict::Verified).filter(|run| run.is_certified()).count()),
        counted(
            results.runs().filter(|run| run.status == Status::Optimal).count(),
            "optimal answer"
        ),
    );
    for (verdict, name, meaning) in [
        (Verdict::Unproved, "Unproved", "all but the upper bound is confirmed"),
        (Verdict::Inherited, "Inherited", "a backup's verdict is not yet checked here"),
    ] {
        if let count @ 1.. = with(verdict).count() {
            text += &format!(" {name}: {}, where {meaning}.", counted(count, "result"));
        }
    }
    Some(text)
}

/// One warning for each file whose results do not mean what the file says.
fn notices(results: &Results) -> Vec<String> {
    let rows = results.listed.iter().filter(|row| !row.notices.is_empty());
    let files: BTreeMap<_, _> = rows.map(|row| (&row.instance, &row.notices)).collect();
    let warn =
        |(name, notices): (_, &&Vec<String>)| format!("{name}: {}", notices.join("; "));
    let mut warnings: Vec<String> = files.iter().take(MAX_NAMED).map(warn).collect();
    if let more @ 1.. = files.len() - warnings.len() {
        warnings.push(format!(
            "The export has the notices of {}.",
            counted(more, "more file")
        ));
    }
    warnings
}

fn found_false(results: &Results) -> Option<String> {
    let rows = results.listed.iter().filter(|row| row.verdict == Verdict::False);
    let names: Vec<_> =
        rows.map(|row| format!("{} by {}", row.instance, row.solver)).collect();
    (!names.is_empty()).then(|| {
        format!(
            "melt sweep verify found {} false: {}. Such a run counts as failed, and its \
             bounds are left out.",
            counted(names.len(), "result"),
            names[..names.len().min(MAX_NAMED)].join(", ")
        )
    })
}

fn incomplete(results: &Results) -> Option<String> {
    let unfinished = unfinished(results);
    (unfinished > 0).then(|| {
        format!(
            "The sweep is incomplete, with {} of {} still to end. The times leave them \
             out, and the hard ones end last.",
            grouped(unfinished),
            counted(unfinished + results.runs().count(), "run"),
        )
    })
}

fn contradictions(results: &Results) -> Option<String> {
    let names: Vec<&str> = results
        .named_instances()
        .filter(|(_, instance)| instance.is_contradictory())
        .map(|(name, _)| name.as_str())
        .collect();
    (!names.is_empty()).then(|| {
        format!(
            "The solvers contradict each other on {}, where a triangulation beats an \
             upper bound: {}.",
            counted(names.len(), "instance"),
            names[..names.len().min(MAX_NAMED)].join(", ")
        )
    })
}

pub(super) fn listings(results: &Results) -> Section {
    let mut rows: Vec<&Row> = results.listed.iter().collect();
    rows.sort_by_key(|row| (row.points, &row.instance, &row.solver));
    let list = |slug: &str, caption: &str, wanted: fn(&Row) -> bool| {
        let columns = "Instance, Points, Solver, Status, Lower length, Upper length, \
                       Lower index, Upper index, Non-separated index, Hull index, \
                       Time (s), Verified";
        let mut table = Table::new(slug, caption, columns);
        let length = |bound: Bound| bound.length;
        let index = |bound: Bound| bound.index;
        table.rows.extend(rows.iter().filter(|row| wanted(row)).map(|row| {
            cells![
                row.instance.as_str(),
                row.points,
                row.solver.as_str(),
                row.status.name(),
                row.lower.map(length),
                row.upper.map(length),
                row.lower.and_then(index),
                row.upper.and_then(index),
                row.non_separated.and_then(index),
                row.hull.and_then(index),
                row.seconds,
                row.verdict.cell(),
            ]
        }));
        table
    };
    let tables = vec![
        list("files", "The instances from files.", |row| row.generator.is_none()),
        list(
            "unsolved",
            "The runs that ended without an answer, with their bounds.",
            |row| row.status.is_unsolved(),
        ),
    ];
    Section { tables, ..Section::new("Instances") }
}
