//! The verifier against brute force, on certificates that no solver made.

mod brute_force;
mod domains;
mod farkas;
mod figures;
mod limits;
mod pockets;
mod probing;
mod questions;
mod steps;
mod triangles;
