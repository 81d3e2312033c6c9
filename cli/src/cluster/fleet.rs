//! `--slurm`: the script that a sweep's jobs run, and keeping them while a command works.

use std::path::Path;

use anyhow::{Context, ensure};
use melt_proto::v1;
use melt_slurm::{Fleet, JobFolder, JobRequest};
use melt_state::{Join, shared_files};
use melt_worker::AllowedCommand;
use tokio_util::sync::CancellationToken;

use super::options::{human, shell_word};
use super::session::Session;
use super::watch::OwnerEnded;
use super::worker::usable;
use crate::output;

/// Keeps jobs working for the sweep until `work` ends. If it has to give up, it cancels
/// `stop`, on which `work` must end.
pub(super) async fn run_during(
    session: &Session,
    sweep: &str,
    commands: &[AllowedCommand],
    request: JobRequest,
    stop: &CancellationToken,
    work: impl Future<Output = anyhow::Result<()>>,
) -> anyhow::Result<()> {
    let state_folder = session.state_folder().context("--slurm needs a state folder")?;
    let folder = prepare_folder(&state_folder.canonicalize()?, sweep, commands)?;
    output::note(format_args!("{sweep}: job logs go to {}", folder.path().display()));
    warn_of_short_jobs(session, sweep, &request).await;
    let mut fleet = Fleet::new(session, sweep, folder, request);
    let work = async {
        let worked = work.await;
        stop.cancel();
        worked
    };
    let keep = async {
        let kept = fleet.keep(stop).await;
        stop.cancel();
        anyhow::Ok(kept?)
    };
    let (worked, kept) = tokio::join!(work, keep);
    let outcome = kept.and(worked);
    // A command that goes on under the next owner adopts its jobs again.
    if !outcome.as_ref().is_err_and(anyhow::Error::is::<OwnerEnded>) {
        fleet.disband(outcome.is_err()).await;
    }
    outcome
}

async fn warn_of_short_jobs(session: &Session, sweep: &str, request: &JobRequest) {
    let Some(time) = request.time else { return };
    let name = v1::SweepName { name: sweep.into() };
    let Ok(details) = session.connection.sweeps().describe(name).await else { return };
    let (needed, usable) =
        (details.get_ref().longest_task_seconds, usable(time).as_secs_f64());
    if usable < needed {
        output::note(format_args!(
            "warning: --time leaves a job {} to work, and a task may need {} before it can \
             save anything",
            human(usable),
            human(needed)
        ));
    }
}

/// Writes the script, which holds no secret, only the join file's path and the commands
/// that the jobs may run.
fn prepare_folder(
    state_folder: &Path,
    sweep: &str,
    commands: &[AllowedCommand],
) -> anyhow::Result<JobFolder> {
    let folder = JobFolder::new(state_folder, sweep);
    let script = script(&Join::path_in(state_folder), sweep, commands)?;
    shared_files::create_private_folder(folder.path())
        .and_then(|()| shared_files::replace(&folder.script(), script))
        .with_context(|| format!("cannot write {}", folder.script().display()))?;
    Ok(folder)
}

fn script(
    join_file: &Path,
    sweep: &str,
    commands: &[AllowedCommand],
) -> anyhow::Result<String> {
    let program = std::env::current_exe().context("cannot find melt's own file")?;
    let mut allowed = String::new();
    for command in commands {
        allowed += &format!(
            " --allowed-command={}",
            shell_word(&serde_json::to_string(command)?)
        );
    }
    Ok(format!(
        "#!/bin/sh\n\
         export MELT_IDLE_EXIT=\"${{MELT_IDLE_EXIT:-1m}}\"\n\
         export MELT_OUTAGE_EXIT=\"${{MELT_OUTAGE_EXIT:-15m}}\"\n\
         exec {} worker --slurm-job --join {} --sweep={}{allowed}\n",
        path_word(&program)?,
        path_word(join_file)?,
        shell_word(sweep)
    ))
}

/// Slurm changes a path with a backslash, and cannot list one with a line break.
fn path_word(path: &Path) -> anyhow::Result<String> {
    let text = path.to_str().unwrap_or("\\");
    ensure!(
        !text.contains(|c: char| c.is_control() || c == '\\'),
        "Slurm needs a path in UTF-8 without backslashes or control characters, not {path:?}"
    );
    Ok(shell_word(text))
}
