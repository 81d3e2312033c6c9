//! Following a sweep: a bar with an estimate on a terminal, plain lines elsewhere.

use std::collections::HashSet;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use melt_proto::v1;

use super::options::human;
use super::session::Session;
use super::summary;
use super::watch::Watch;
use crate::output;

/// Returns when the sweep is finished or cancelled.
pub(super) async fn follow(session: &Session, name: &str) -> anyhow::Result<v1::Sweep> {
    let style = ProgressStyle::with_template("{bar:24} {wide_msg}")?;
    let bar = ProgressBar::no_length().with_style(style);
    let bar = bar.with_finish(ProgressFinish::AndClear);
    let note = |line: &str| bar.suspend(|| output::note(line));
    let mut watch = Watch::new(session, name);
    let mut ended_at_start = None;
    let mut ended_at_last_line = None;
    let mut given_hints = HashSet::new();
    loop {
        let sweep = watch.next(note).await?;
        if matches!(sweep.state.as_str(), "finished" | "cancelled") {
            return Ok(sweep);
        }
        let ended = sweep.total - sweep.pending - sweep.open;
        let ended_since = ended.saturating_sub(*ended_at_start.get_or_insert(ended));
        let outlook = outlook(&sweep, ended_since, watch.elapsed());
        let jobs = session.jobs().map(|jobs| format!("; {jobs}")).unwrap_or_default();
        let counts = summary::counts(&sweep);
        let line = format!("{ended}/{}, {outlook}{jobs} ({counts})", sweep.total);
        bar.set_length(sweep.total);
        bar.set_position(ended);
        bar.set_message(line.clone());
        if !watch.take_line() {
            continue;
        }
        if bar.is_hidden() {
            note(&format!("{name}: {line}"));
        }
        if ended_at_last_line.replace(ended).is_some_and(|before| before != ended) {
            continue;
        }
        for hint in hints_at_workers(session, name).await.unwrap_or_default() {
            if given_hints.insert(hint.clone()) {
                note(&hint);
            }
        }
    }
}

/// What to do about rows that no worker takes, or gets anywhere with.
async fn hints_at_workers(session: &Session, name: &str) -> Option<Vec<String>> {
    let mut client = session.connection.sweeps();
    let details = client.describe(v1::SweepName { name: name.into() }).await.ok()?;
    let warnings = details.get_ref().warnings.iter();
    let mut hints = Vec::from_iter(warnings.map(|warning| format!("warning: {warning}")));
    // The jobs bring their own workers.
    if session.jobs().is_some() {
        return Some(hints);
    }
    hints.extend(advice_on_commands(details.get_ref()));
    if client.list_workers(v1::ListRequest {}).await.ok()?.get_ref().workers.is_empty() {
        let command = if session.is_remote() { "melt worker" } else { "melt sweep run" };
        hints.push(format!("no worker is connected; `{command}` starts one"));
    }
    Some(hints)
}

/// If rows wait for a worker that may run their command.
pub(super) fn advice_on_commands(details: &v1::SweepDetails) -> Option<String> {
    let waiting = details.waiting.iter().find(|solver| !solver.command.is_empty())?;
    Some(format!(
        "no worker may run the command of {:?}. If you trust it, give its sweep file to \
         `melt sweep run FILE --workers N` or `melt worker --allow-commands FILE`",
        waiting.solver
    ))
}

/// Shards are cut from all sizes in turn, so the pace so far predicts the rest.
fn outlook(sweep: &v1::Sweep, ended_since_start: u64, elapsed: Duration) -> String {
    match sweep.state.as_str() {
        "paused" => "paused".to_owned(),
        _ if ended_since_start == 0 => "no estimate yet".to_owned(),
        // Only hard instances remain, and the easy ones say nothing about them.
        _ if sweep.pending == 0 => {
            format!("at most {} for each open one", human(sweep.time_limit_seconds))
        }
        _ => {
            let seconds_each = elapsed.as_secs_f64() / ended_since_start as f64;
            let left = seconds_each * (sweep.pending + sweep.open) as f64;
            format!("about {} left", human(left.ceil()).replace(".0 s", " s"))
        }
    }
}
