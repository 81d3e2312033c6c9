//! The job that a process runs in, as evidence that the process has ended.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::command::variable;
use crate::command::{SlurmError, job_fields, run};
use crate::queue::{Cluster, Phase};

const ANSWER_WITHIN: Duration = Duration::from_secs(8);

/// A requeued job keeps its id, so the number of restarts is part of this.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct JobRun {
    pub id: String,
    cluster: String,
    restarts: u32,
}

impl JobRun {
    pub fn of_this_process() -> Option<JobRun> {
        // The shell of `salloc` has a job's id too, but it stays on the login node and
        // outlives the job. Only what slurmd starts has this variable.
        variable("SLURMD_NODENAME")?;
        let restarts =
            variable("SLURM_RESTART_COUNT").and_then(|count| count.parse().ok());
        Some(JobRun {
            id: variable("SLURM_JOB_ID")?,
            cluster: variable("SLURM_CLUSTER_NAME")?,
            restarts: restarts.unwrap_or(0),
        })
    }

    /// False also where Slurm cannot say.
    pub async fn has_ended(&self) -> bool {
        matches!(tokio::time::timeout(ANSWER_WITHIN, self.ask()).await, Ok(Ok(true)))
    }

    async fn ask(&self) -> Result<bool, SlurmError> {
        // Another cluster on the same file system has other jobs under the same ids.
        let settings = run("scontrol", ["show", "config"]).await?;
        let ours = ["ClusterName", "=", &self.cluster];
        let is_local = settings.lines().any(|line| line.split_whitespace().eq(ours));
        let cluster =
            if is_local { Cluster::Local } else { Cluster::Named(self.cluster.clone()) };
        match job_fields(&cluster, &self.id, &["State", "RestartCnt"]).await.as_deref() {
            Ok([state, restarts]) => {
                let is_requeued =
                    restarts.parse().is_ok_and(|now: u32| now > self.restarts);
                Ok(Phase::of(state).is_over() || (is_requeued && state != "COMPLETING"))
            }
            // Slurm forgets a job some minutes after its end.
            Err(SlurmError::Refused(_, cause)) => Ok(cause.contains("Invalid job id")),
            _ => Ok(false),
        }
    }
}
