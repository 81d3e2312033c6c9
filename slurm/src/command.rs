//! Running one of Slurm's commands.

use std::ffi::OsStr;
use std::process::Stdio;
use std::time::Duration;

use tokio::process::Command;

use crate::queue::Cluster;

/// A busy controller is slow, and the commands try again by themselves for a while.
const ANSWER_WITHIN: Duration = Duration::from_secs(120);

/// Variables with these prefixes are kept from the commands, and so from the jobs.
///
/// Inside a job, SLURM_ describes that job, and a new one would inherit what it does not
/// overwrite. SQUEUE_ and SCANCEL_ would hide jobs. MELT_ may hold secrets.
const WITHHELD: [&str; 8] = [
    "SLURM_",
    "SLURMD_",
    "SQUEUE_",
    "SCANCEL_",
    "SBATCH_ARRAY",
    "SBATCH_WAIT",
    "MELT_",
    "PGPASSWORD",
];
/// Except for these, which say where Slurm is, or tune a worker.
const PASSED: [&str; 6] = [
    "SLURM_CONF",
    "SLURM_JWT",
    "SLURM_SACK",
    "MELT_LOG",
    "MELT_IDLE_EXIT",
    "MELT_OUTAGE_EXIT",
];

/// These send a job to other clusters. Only sbatch sees them: elsewhere an id would stand
/// for a job on each of those clusters.
pub(crate) const CLUSTER_VARIABLES: [&str; 2] = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"];

/// Why one of Slurm's commands failed.
#[derive(Debug, thiserror::Error)]
pub enum SlurmError {
    #[error("cannot run {0}: {1}")]
    Spawn(&'static str, std::io::Error),
    #[error("{0} gave no answer for {seconds} s", seconds = ANSWER_WITHIN.as_secs())]
    Silent(&'static str),
    #[error("{0} failed: {1}")]
    Refused(&'static str, String),
    #[error("cannot understand what {0} printed: {1:?}")]
    Garbled(&'static str, String),
}

pub(crate) fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

pub(crate) fn is_installed() -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join("sbatch").is_file())
}

/// Its standard output.
pub(crate) async fn run(
    program: &'static str,
    arguments: impl IntoIterator<Item: AsRef<OsStr>>,
) -> Result<String, SlurmError> {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        let has = |prefix: &&str| name.as_encoded_bytes().starts_with(prefix.as_bytes());
        let is_passed = PASSED.iter().any(has)
            || (program == "sbatch" && CLUSTER_VARIABLES.iter().any(has));
        if WITHHELD.iter().any(has) && !is_passed {
            command.env_remove(name);
        }
    }
    // In a group of its own, Ctrl-C cannot cut sbatch off before it has named its job.
    command.args(arguments).stdin(Stdio::null()).process_group(0).kill_on_drop(true);
    let output = tokio::time::timeout(ANSWER_WITHIN, command.output()).await;
    let output = output.map_err(|_| SlurmError::Silent(program))?;
    let output = output.map_err(|error| SlurmError::Spawn(program, error))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr).trim().to_owned();
        let cause =
            if complaint.is_empty() { output.status.to_string() } else { complaint };
        return Err(SlurmError::Refused(program, cause));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Some of squeue's `--Format` fields, which must hold no spaces, for one job.
pub(crate) async fn job_fields(
    cluster: &Cluster,
    id: &str,
    fields: &[&str],
) -> Result<Vec<String>, SlurmError> {
    // A field is cut to its width, and padded with spaces.
    let format = ["JobID"].iter().chain(fields).map(|field| format!("{field}:400"));
    let format = format!("--Format={}", format.collect::<Vec<_>>().join(","));
    let arguments = ["--noheader", "--states=all", "--jobs", id, &format];
    let arguments = arguments.map(String::from).into_iter().chain(cluster.option());
    let text = run("squeue", arguments).await?;
    // The id of an array's last task stands for all its tasks too.
    let mut rows = text.lines().map(str::split_whitespace);
    let row = rows.find_map(|mut row| (row.next() == Some(id)).then_some(row));
    let row = row.map(|row| row.map(String::from).collect());
    row.ok_or_else(|| SlurmError::Garbled("squeue", text.trim().into()))
}
