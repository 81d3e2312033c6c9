//! The solver against a brute force, against itself, and against the verifier.

mod brute_force;
mod certificates;
mod domains;
mod least_length;
mod limits;
mod optimum;
mod paper;
mod parts;
mod progress;
mod questions;
mod repeating;
mod shapes;
mod subsolvers;
mod support;
mod witnesses;
