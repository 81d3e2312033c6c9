//! The cluster from outside: real processes, gRPC and PostgreSQL, all on loopback.

mod access;
mod backups;
mod chaos;
mod commands;
mod embedded;
mod faults;
mod harness;
mod head;
mod multi_cluster;
mod operation;
mod parts;
mod protocol;
mod questions;
mod repeating;
mod reports;
mod sweeps;
mod upgrade;
mod verification;
