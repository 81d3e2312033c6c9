//! Submitting, listing and cancelling this user's jobs.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use crate::command::{SlurmError, run};

/// The script comes last, since its path may hold anything.
const FORMAT: &str = "--format=%A|%T|%C|%r|%o";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct JobId(pub u64);

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub id: JobId,
    /// In Slurm's words, like the reason for which it waits.
    pub state: String,
    pub reason: String,
    pub cpus: u64,
    pub script: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Phase {
    Waiting,
    /// It may have processes. That includes being suspended, or on its way out.
    Running,
    /// It completed, used up its time, or was cancelled or preempted.
    Ended,
    Failed,
}

/// The queue of one cluster.
pub(crate) struct Queue {
    /// `--clusters=NAME`, unless it is the default one.
    cluster: Option<OsString>,
}

impl Phase {
    pub(crate) fn of(state: &str) -> Phase {
        match state {
            "PENDING" | "REQUEUED" | "REQUEUE_HOLD" | "REQUEUE_FED" | "RESV_DEL_HOLD" => {
                Phase::Waiting
            }
            "COMPLETED" | "TIMEOUT" | "CANCELLED" | "PREEMPTED" => Phase::Ended,
            "FAILED" | "OUT_OF_MEMORY" | "NODE_FAIL" | "BOOT_FAIL" | "DEADLINE" => {
                Phase::Failed
            }
            _ => Phase::Running,
        }
    }

    pub fn is_over(self) -> bool {
        matches!(self, Phase::Ended | Phase::Failed)
    }
}

impl Job {
    pub fn phase(&self) -> Phase {
        Phase::of(&self.state)
    }

    fn parse(line: &str) -> Option<Job> {
        let mut fields = line.splitn(5, '|');
        Some(Job {
            id: JobId(fields.next()?.trim().parse().ok()?),
            state: fields.next()?.into(),
            cpus: fields.next()?.parse().unwrap_or(1),
            reason: fields.next()?.into(),
            script: fields.next()?.into(),
        })
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Queue {
    pub fn new(cluster: Option<&str>) -> Queue {
        Queue { cluster: cluster.map(|name| format!("--clusters={name}").into()) }
    }

    /// All in one request, with those that ended in the last few minutes.
    pub async fn jobs(&self) -> Result<Vec<Job>, SlurmError> {
        let user = format!("--user={}", nix::unistd::getuid());
        let arguments = ["--noheader", "--all", "--states=all", &user, FORMAT];
        let arguments =
            arguments.into_iter().map(OsString::from).chain(self.cluster.clone());
        Ok(run("squeue", arguments).await?.lines().filter_map(Job::parse).collect())
    }

    pub async fn submit(
        &self,
        options: &[OsString],
        script: &Path,
    ) -> Result<JobId, SlurmError> {
        let arguments = [&["--parsable".into()], options, &[script.into()]].concat();
        let text = run("sbatch", arguments).await?;
        // "ID" or "ID;CLUSTER", perhaps among a site's own remarks.
        let id = text
            .lines()
            .rev()
            .find_map(|line| line.split(';').next()?.trim().parse().ok());
        id.map(JobId).ok_or(SlurmError::Garbled("sbatch", text))
    }

    pub async fn cancel(&self, jobs: &[JobId]) -> Result<(), SlurmError> {
        if jobs.is_empty() {
            return Ok(());
        }
        let ids = jobs.iter().map(|id| id.to_string().into());
        // A job that has ended meanwhile is no error.
        let arguments =
            ["--quiet".into()].into_iter().chain(self.cluster.clone()).chain(ids);
        run("scancel", arguments).await.map(drop)
    }
}
