//! Sweeps and workers as people read them.

use std::io::{self, Write};

use melt_proto::v1;

use super::options::human;

/// Such as "98 optimal, 2 bounded".
pub(super) fn counts(sweep: &v1::Sweep) -> String {
    listed(&[
        (sweep.optimal, "optimal"),
        (sweep.done, "done"),
        (sweep.answered, "answered"),
        (sweep.bounded - sweep.answered, "bounded"),
        (sweep.failed, "failed"),
        (sweep.open, "open"),
        (sweep.pending, "pending"),
    ])
}

/// Such as "98 verified, 2 not checked".
pub(super) fn verdicts(sweep: &v1::Sweep) -> String {
    let v1::Verification { verified, unproved, found_false, errors, inherited, .. } =
        sweep.verification.clone().unwrap_or_default();
    let unchecked = sweep
        .total
        .saturating_sub(verified + unproved + found_false + errors + inherited);
    listed(&[
        (verified, "verified"),
        (unproved, "unproved"),
        (found_false, "false"),
        (errors, "without a verdict"),
        (inherited, "inherited"),
        (unchecked, "not checked"),
    ])
}

fn listed(counts: &[(u64, &str)]) -> String {
    let present = counts.iter().filter(|(count, _)| *count > 0);
    present.map(|(count, what)| format!("{count} {what}")).collect::<Vec<_>>().join(", ")
}

pub(super) fn details(out: &mut dyn Write, details: &v1::SweepDetails) -> io::Result<()> {
    let sweep = details.sweep.clone().unwrap_or_default();
    let limit =
        match (details.shortest_time_limit_seconds, details.longest_time_limit_seconds) {
            // An earlier coordinator does not say.
            (0.0, _) => human(sweep.time_limit_seconds),
            (shortest, longest) if shortest == longest => human(longest),
            (shortest, longest) => {
                format!("{} to {} by solver", human(shortest), human(longest))
            }
        };
    let settings =
        format!("{}, time limit {limit}, priority {}", sweep.goal, sweep.priority);
    let mut head = vec![
        ["sweep".into(), sweep.name.clone()],
        ["state".into(), sweep.state.clone()],
        ["goal".into(), settings],
        ["results".into(), format!("{} of {}", counts(&sweep), sweep.total)],
        ["solver time".into(), human(sweep.solver_seconds)],
    ];
    if sweep.verification.as_ref().is_some_and(|found| *found != Default::default()) {
        head.push(["verification".into(), verdicts(&sweep)]);
    }
    table(out, &head)?;
    waiting(out, &details.waiting)?;
    details
        .warnings
        .iter()
        .try_for_each(|warning| writeln!(out, "warning: {warning}"))?;
    if !details.groups.is_empty() {
        writeln!(out)?;
        groups(out, &details.groups)?;
    }
    if details.files_left_out > 0 {
        let files = details.files_left_out;
        writeln!(
            out,
            "smaller files left out: {files}; a `group` in [[instances]] pools files"
        )?;
    }
    if !details.unsolved.is_empty() {
        writeln!(out)?;
        unsolved(out, &details.unsolved)?;
        let total = sweep.failed + sweep.bounded - sweep.answered + sweep.open;
        and_more(out, total, &details.unsolved)?;
    }
    if !details.skipped.is_empty() {
        writeln!(out)?;
    }
    skipped(out, &details.skipped)
}

fn waiting(out: &mut dyn Write, solvers: &[v1::WaitingSolver]) -> io::Result<()> {
    solvers.iter().try_for_each(|v1::WaitingSolver { solver, command, rows }| {
        // The words may be a stranger's, so they are shown escaped.
        let wanted = match command.is_empty() {
            true => "of a newer melt".into(),
            false => format!("that is allowed to run {command:?}"),
        };
        writeln!(out, "rows of {solver} that wait for a worker {wanted}: {rows}")
    })
}

fn groups(out: &mut dyn Write, groups: &[v1::Group]) -> io::Result<()> {
    let heading = [
        "INSTANCES",
        "POINTS",
        "SOLVER",
        "SOLVED",
        "MEAN INDEX",
        "MEDIAN INDEX",
        "MEDIAN TIME",
        "WORST TIME",
    ];
    let mut rows = vec![heading.map(String::from)];
    for group in groups {
        let points = match (group.fewest_points, group.most_points) {
            (fewest, most) if fewest == most => fewest.to_string(),
            (fewest, most) => format!("{fewest} to {most}"),
        };
        let feasible = group.feasible.map(|count| format!(", {count} feasible"));
        let index =
            |index: Option<f64>| index.map_or("-".into(), |it| format!("{it:.1}"));
        rows.push([
            group.source.clone(),
            points,
            group.solver.clone(),
            format!("{}/{}{}", group.solved, group.total, feasible.unwrap_or_default()),
            index(group.mean_index),
            index(group.median_index),
            group.median_seconds.map_or("-".into(), short_time),
            group.worst_seconds.map_or("-".into(), short_time),
        ]);
    }
    table(out, &rows)
}

/// Most sets take a millisecond or less.
fn short_time(seconds: f64) -> String {
    if seconds < 0.1 { format!("{:.2} ms", seconds * 1e3) } else { human(seconds) }
}

fn unsolved(out: &mut dyn Write, unsolved: &[v1::Row]) -> io::Result<()> {
    let heading = ["STATUS", "INSTANCE", "SOLVER", "INDEX", "TIME", "ERROR"];
    let mut rows = vec![heading.map(String::from)];
    for row in unsolved {
        let [lower, upper] = [&row.lower, &row.upper].map(|bound| {
            let index = bound.as_ref().and_then(|bound| bound.index);
            index.map_or("?".into(), |index| index.to_string())
        });
        let v1::Row { status, instance, solver, error, seconds, .. } = row.clone();
        let gap = format!("{lower} to {upper}");
        rows.push([status, instance, solver, gap, human(seconds), error]);
    }
    table(out, &rows)
}

fn and_more(out: &mut dyn Write, total: u64, shown: &[v1::Row]) -> io::Result<()> {
    match total.saturating_sub(shown.len() as u64) {
        0 => Ok(()),
        more => writeln!(out, "and {more} more in `melt sweep export`"),
    }
}

/// What `melt sweep verify` has found.
pub(super) fn verification(
    out: &mut dyn Write,
    details: &v1::SweepDetails,
) -> io::Result<()> {
    let sweep = details.sweep.clone().unwrap_or_default();
    let found = sweep.verification.clone().unwrap_or_default();
    writeln!(out, "{}: {} of {}", sweep.name, verdicts(&sweep), sweep.total)?;
    if found.unproved > 0 {
        writeln!(
            out,
            "unproved: all holds but the upper bound, or a bound on the total length, which \
             rests on the solver's word; `proof = true` keeps every proof of an upper bound"
        )?;
    }
    match sweep.pending + sweep.open + sweep.failed.saturating_sub(found.found_false) {
        0 => {}
        count => writeln!(out, "failed or unfinished, with no answer to check: {count}")?,
    }
    if details.doubted.is_empty() {
        return Ok(());
    }
    let heading = ["VERDICT", "INSTANCE", "SOLVER", "HOST", "CAUSE"];
    let mut rows = vec![heading.map(String::from)];
    for row in details.doubted.iter().cloned() {
        let cause =
            if row.verification == "false" { row.error } else { row.verification_error };
        rows.push([row.verification, row.instance, row.solver, row.host, cause]);
    }
    writeln!(out)?;
    table(out, &rows)?;
    and_more(out, found.found_false + found.errors, &details.doubted)
}

pub(super) fn skipped(out: &mut dyn Write, files: &[v1::SkippedFile]) -> io::Result<()> {
    files
        .iter()
        .try_for_each(|file| writeln!(out, "skipped {}: {}", file.path, file.reason))
}

pub(super) fn sweeps(out: &mut dyn Write, sweeps: &[v1::Sweep]) -> io::Result<()> {
    let mut rows =
        vec![["NAME", "STATE", "PRIORITY", "TOTAL", "RESULTS"].map(String::from)];
    rows.extend(sweeps.iter().map(|sweep| {
        [
            sweep.name.clone(),
            sweep.state.clone(),
            sweep.priority.to_string(),
            sweep.total.to_string(),
            counts(sweep),
        ]
    }));
    table(out, &rows)
}

pub(super) fn workers(
    out: &mut dyn Write,
    workers: &[v1::WorkerStatus],
) -> io::Result<()> {
    let mut rows =
        vec![["WORKER", "VERSION", "BUSY", "SILENT FOR", "DOING"].map(String::from)];
    for worker in workers {
        let mut doing = worker.activities.iter().map(
            |v1::Activity { sweep, solver, instance, description, seconds }| {
                format!(
                    "{sweep}: {instance} with {solver}, {description}, {}",
                    human(*seconds)
                )
            },
        );
        rows.push([
            worker.id.clone(),
            worker.melt_version.clone(),
            format!("{}/{}", worker.activities.len(), worker.slots),
            human(worker.seconds_since_heartbeat.max(0.0)),
            doing.next().unwrap_or("idle".into()),
        ]);
        rows.extend(doing.map(|doing| {
            [String::new(), String::new(), String::new(), String::new(), doing]
        }));
    }
    table(out, &rows)
}

fn table<const N: usize>(out: &mut dyn Write, rows: &[[String; N]]) -> io::Result<()> {
    let widths: [usize; N] = std::array::from_fn(|i| {
        rows.iter().map(|row| row[i].chars().count()).max().unwrap_or(0)
    });
    rows.iter().try_for_each(|row| {
        let line: String = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}  "))
            .collect();
        writeln!(out, "{}", line.trim_end())
    })
}
