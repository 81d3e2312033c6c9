//! The worker of melt: leases tasks from a coordinator, and solves them in child
//! processes that it can kill.
//!
//! It dials out, keeps nothing on disk but a running command's files, and knows nothing of
//! the coordinator's database.

mod answer;
mod attempt;
mod child;
mod children;
mod command;
mod escort;
mod inputs;
mod job;
mod lending;
mod link;
mod memory;
mod shard;
mod solve;
mod switchboard;
mod verify;
mod watched;
mod worker;

pub use attempt::SHARD_SLICE;
pub use command::{AllowedCommand, CommandError, KEEPER_COMMAND, keep_command};
pub use solve::serve_jobs;
pub use worker::{CHILD_COMMAND, Config, WorkerError, run};
