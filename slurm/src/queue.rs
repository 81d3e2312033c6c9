//! Submitting, listing and cancelling this user's jobs, on any cluster.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use crate::command::{SlurmError, run};

/// The script comes last, since its path may hold anything.
const FORMAT: &str = "--format=%A|%T|%C|%r|%o";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cluster {
    /// That of this host's slurm.conf. It has a name too, which sbatch need not tell.
    Local,
    Named(String),
}

/// Each cluster numbers its jobs by itself.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct JobId {
    pub cluster: Cluster,
    pub number: u64,
}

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
    /// Another cluster of a federation has started it. It stays listed like this
    /// whether it still runs or not.
    Revoked,
    /// It completed, used up its time, or was cancelled or preempted.
    Ended,
    Failed,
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
            "REVOKED" => Phase::Revoked,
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

    fn parse(line: &str, cluster: &Cluster) -> Option<Job> {
        let mut fields = line.splitn(5, '|');
        let number = fields.next()?.trim().parse().ok()?;
        Some(Job {
            id: JobId { cluster: cluster.clone(), number },
            state: fields.next()?.into(),
            cpus: fields.next()?.parse().unwrap_or(1),
            reason: fields.next()?.into(),
            script: fields.next()?.into(),
        })
    }
}

impl JobId {
    /// Reads "ID" or "ID;CLUSTER".
    fn parse(line: &str) -> Option<JobId> {
        let (number, name) = line.split_once(';').unwrap_or((line, ""));
        Some(JobId { cluster: Cluster::named(name), number: number.trim().parse().ok()? })
    }

    /// Whether both may be one job, since the local cluster also goes by its name.
    pub fn may_be(&self, other: &JobId) -> bool {
        let clusters = [&self.cluster, &other.cluster];
        self.number == other.number
            && (self.cluster == other.cluster || clusters.contains(&&Cluster::Local))
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cluster {
            Cluster::Local => write!(f, "{}", self.number),
            Cluster::Named(name) => write!(f, "{} on cluster {name}", self.number),
        }
    }
}

impl Cluster {
    /// The inverse of [`Cluster::name`].
    pub fn named(name: &str) -> Cluster {
        match name.trim() {
            "" => Cluster::Local,
            name => Cluster::Named(name.into()),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Cluster::Local => "",
            Cluster::Named(name) => name,
        }
    }

    pub fn option(&self) -> Option<String> {
        (*self != Cluster::Local).then(|| format!("--clusters={}", self.name()))
    }

    /// All in one request, with those that ended in the last few minutes.
    pub async fn jobs(&self) -> Result<Vec<Job>, SlurmError> {
        let user = format!("--user={}", nix::unistd::getuid());
        let arguments = ["--noheader", "--all", "--states=all", &user, FORMAT];
        let arguments = arguments.map(String::from).into_iter().chain(self.option());
        let text = run("squeue", arguments).await?;
        Ok(text.lines().filter_map(|line| Job::parse(line, self)).collect())
    }

    /// What tells scancel to cancel those of `jobs` that are this cluster's, if any are.
    pub fn select(&self, jobs: &[JobId]) -> Option<Vec<String>> {
        let here = jobs.iter().filter(|id| id.cluster == *self);
        let mut numbers = here.map(|id| id.number.to_string()).peekable();
        numbers.peek()?;
        Some(self.option().into_iter().chain(numbers).collect())
    }
}

/// The options, the environment or the site choose the job's cluster.
pub(crate) async fn submit(
    options: &[OsString],
    script: &Path,
) -> Result<JobId, SlurmError> {
    let arguments = [&["--parsable".into()], options, &[script.into()]].concat();
    let text = run("sbatch", arguments).await?;
    // A site may print remarks of its own.
    text.lines().rev().find_map(JobId::parse).ok_or(SlurmError::Garbled("sbatch", text))
}

/// `selection` is from [`Cluster::select`].
pub(crate) async fn cancel(selection: &[String]) -> Result<(), SlurmError> {
    // A job that has ended meanwhile is no error.
    run("scancel", [&["--quiet".into()], selection].concat()).await.map(drop)
}
