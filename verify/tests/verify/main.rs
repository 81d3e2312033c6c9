//! The verifier against brute force, on certificates that no solver made.

mod brute_force;
mod farkas;
mod figures;
mod limits;
mod probing;
mod steps;
