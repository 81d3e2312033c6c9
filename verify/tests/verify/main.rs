//! The verifier against brute force, on certificates that no solver made.

mod brute_force;
mod cases;
mod figures;
mod steps;
mod weights;
