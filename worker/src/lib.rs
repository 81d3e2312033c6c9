//! The worker of melt: leases tasks from a coordinator, and solves them in child
//! processes that it can kill.
//!
//! It dials out, keeps nothing on disk, and knows nothing of the coordinator's database.

mod attempt;
mod child;
mod job;
mod link;
mod memory;
mod shard;
mod solve;
mod verify;
mod watched;
mod worker;

pub use attempt::SHARD_SLICE;
pub use solve::serve_jobs;
pub use worker::{CHILD_COMMAND, Config, WorkerError, run};
