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
//! [`solve`] takes exact decimals, limits and options, and reports its progress:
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
mod candidates;
#[doc(hidden)]
pub mod choices;
mod control;
mod effort;
mod engine;
mod error;
mod farkas;
mod instance;
mod least_length;
mod local_search;
mod model;
mod paper;
mod parameters;
mod polygons;
mod portfolio;
mod preprocess;
mod proof;
mod separators;
mod solve;
mod subsolvers;
mod surrounding;
mod threshold;
mod window;

pub use bounds::bounds;
pub use control::Control;
pub use engine::engine_version;
pub use error::SolveError;
pub use melt_data::certificate::{Cases, Conflict, Replay, Weights};
pub use melt_data::{
    Bound, Certificate, Crossings, Engine, Explanation, Formulation, HeuristicBounds,
    Method, PaperOptions, Search, Solution, Strategy, Timings, Work, explain,
};
pub use melt_geometry::{
    Decimal, DecimalError, Domain, DomainError, Edge, Generator, Named, Outline, PointId,
    PointSet, PointSetError, Region, Triangle,
};
pub use paper::IntegerProgram;
pub use solve::{Options, solve, solve_points};

/// What the command, the worker and the coordinator call. It is not stable.
#[doc(hidden)]
pub mod driver {
    pub use crate::candidates::{KeptCandidates, Stripe};
    pub use crate::effort::Cores;
    pub use crate::effort::memory::{allowance_within, available};
    pub use crate::portfolio::{Ended, Portfolio};
    pub use crate::preprocess::preprocess;
    pub use crate::solve::{Machine, Run, search, search_from};
    pub use crate::subsolvers::{News, Part, Start, run_test};
}
