//! Having the workers check a sweep's results.

use anyhow::ensure;
use melt_proto::v1;

use crate::cluster::session::Session;
use crate::cluster::watch::Watch;
use crate::cluster::{refused, summary};
use crate::output;

pub(super) async fn start(
    session: &Session,
    name: &str,
    again: bool,
) -> anyhow::Result<()> {
    let request = v1::VerifyRequest { name: name.into(), again };
    session.connection.sweeps().verify(request).await.map(drop).map_err(refused)
}

/// Prints the verdict. An error if a result is false, or its check did not end.
pub(super) fn conclude(details: &v1::SweepDetails) -> anyhow::Result<()> {
    output::print(|out| summary::verification(out, details))?;
    let sweep = details.sweep.clone().unwrap_or_default();
    let v1::Verification { state, found_false, errors, .. } =
        sweep.verification.unwrap_or_default();
    ensure!(
        found_false == 0,
        "false results: {found_false}; `melt sweep retry` solves them afresh"
    );
    ensure!(
        errors == 0,
        "results without a verdict: {errors}; the same command tries again"
    );
    ensure!(state != "stopped", "the sweep was stopped; the same command goes on");
    Ok(())
}

/// Returns when no check is running.
pub(super) async fn follow(session: &Session, name: &str) -> anyhow::Result<v1::Sweep> {
    let mut watch = Watch::new(session, name);
    let mut has_asked_for_workers = false;
    loop {
        let sweep = watch.next(|line| output::note(line)).await?;
        if sweep.verification.as_ref().is_none_or(|verifier| verifier.state != "running")
        {
            return Ok(sweep);
        }
        if watch.take_line() {
            let jobs = session.jobs().map(|jobs| format!("; {jobs}")).unwrap_or_default();
            output::note(format_args!("{name}: {}{jobs}", summary::verdicts(&sweep)));
            if jobs.is_empty() && !std::mem::replace(&mut has_asked_for_workers, true) {
                note_idleness(session, name).await;
            }
        }
    }
}

async fn note_idleness(session: &Session, name: &str) {
    let mut client = session.connection.sweeps();
    let Ok(list) = client.list_workers(v1::ListRequest {}).await else { return };
    let mut activities =
        list.get_ref().workers.iter().flat_map(|worker| &worker.activities);
    if !activities.any(|activity| activity.sweep == name) {
        output::note(
            "no worker is verifying; `melt worker` of this version, or --workers, \
             starts one",
        );
    }
}
