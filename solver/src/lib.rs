//! Exact MaxMin edge length triangulations: of all triangulations of a point set, one
//! whose shortest edge is longest.
//!
//! ```
//! let points = [[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0], [4.0, 5.0], [5.0, 4.5]];
//! let solution = melt_solver::solve_points(&points)?;
//!
//! // The last two points are close together, but a diagonal of the square parts them.
//! assert_eq!(solution.lower.squared.to_string(), "32");
//! # Ok::<(), melt_solver::SolveError>(())
//! ```
//!
//! [`solve`] takes exact decimals, a time limit and options, and reports its progress:
//!
//! ```
//! use std::{sync::Arc, time::Duration};
//! use melt_solver::{Control, Options, PointSet, solve};
//!
//! let points = Arc::new(PointSet::from_text("0 0\n9 0\n9 9\n0 9\n4 5\n5 4.5\n")?);
//! let control = Control::with_time_limit(Duration::from_secs(60));
//! let solution = solve(&points, &Options::default(), &control, |_progress| {})?;
//!
//! assert!(solution.is_optimal());
//! assert_eq!(solution.lower.squared.to_string(), "32");
//! assert_eq!(solution.triangles.len(), 6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Points are the exact decimals given, and go by their 0-based input row.

mod bounds;
mod certificate;
#[doc(hidden)]
pub mod choices;
mod control;
#[doc(hidden)]
pub mod driver;
mod engine;
mod explain;
mod instance;
mod jigsaw;
mod local_search;
#[doc(hidden)]
pub mod memory;
mod model;
mod options;
mod paper;
mod proof;
mod search;
mod separators;
mod solution;
mod solve;
mod surrounding;
mod timings;
mod weights;
mod window;
#[doc(hidden)]
pub mod witness;

pub use bounds::bounds;
pub use certificate::{Cases, Certificate, Conflict, Replay, Weights};
pub use control::Control;
pub use engine::engine_version;
pub use explain::{Explanation, explain};
pub use melt_geometry::{
    Decimal, DecimalError, Edge, Generator, PointId, PointSet, PointSetError, Triangle,
};
pub use options::{
    Crossings, Engine, Formulation, Method, Options, PaperOptions, Search, Strategy,
};
pub use paper::IntegerProgram;
pub use solution::{Bound, HeuristicBounds, Solution, SolveError};
pub use solve::{solve, solve_points};
pub use timings::Timings;
