//! A university's cluster in miniature: several hosts with one file system, a real Slurm
//! and a user without root.
//!
//! Each test builds its own from Linux namespaces, with a network that leads nowhere
//! else. That takes root, so the tests run only with `--include-ignored`.

mod fleet;
#[allow(dead_code, unused_imports)]
#[path = "../cluster/harness/mod.rs"]
mod harness;
mod login_node;
mod sharing;
mod site;
mod slurm;
