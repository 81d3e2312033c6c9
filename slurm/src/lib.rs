//! Slurm, through its commands: the jobs that work for a sweep, what a job has been
//! granted, and whether one has ended.

mod command;
mod fleet;
mod grant;
mod job_run;
mod queue;

pub use self::command::SlurmError;
pub use self::fleet::{Fleet, FleetError, Head, JobFolder, JobRequest, RequestError};
pub use self::grant::Grant;
pub use self::job_run::JobRun;
