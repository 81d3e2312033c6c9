//! Talking to Slurm, through its commands.

mod command;
mod grant;
mod job_run;
mod queue;

pub(super) use self::command::{SlurmError, is_installed};
pub(super) use self::grant::{Grant, worker_suffix};
pub(super) use self::job_run::JobRun;
pub(super) use self::queue::{Job, JobId, Phase, Queue};
