//! Checks a solution of melt against its points, in exact arithmetic and without an
//! optimiser.
//!
//! Of the solver's code it trusts only the point set and its predicates: orientation,
//! crossing, order and length. docs/certificates.md defines what is checked. This crate
//! serves `melt verify`, and its interface may change.

mod apexes;
mod certificate;
mod claims;
mod clauses;
mod document;
mod exclusions;
mod facts;
mod farkas;
mod fault;
mod formula;
mod heuristics;
mod hull;
mod index;
mod lrat;
mod memory;
mod probing;
mod progress;
mod proof;
mod sides;
mod star;
mod triangulation;

use std::fmt;

use melt_geometry::{Decimal, Mesh, PointSet};
use serde::Serialize;

use document::{BoundsDocument, Document};
use fault::Fault;
use hull::Hull;
pub use progress::{Observer, Progress};
use progress::{Stage, never_stop};

/// At most what the hull, the trees, the triangulation and the tables by point take.
const BYTES_PER_ROW: usize = 160;

/// What a sound solution proves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// The squared length of the triangulation's shortest edge.
    pub lower_squared: Decimal,
    /// The squared upper bound that the solution claims.
    pub upper_squared: Decimal,
    /// The kind of its certificate.
    pub upper_rests_on: String,
    /// Whether the certificate proves that bound.
    pub upper_proved: bool,
    /// Whether the triangulation is proved optimal.
    pub optimal_proved: bool,
}

/// Why a solution was not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The text is not a solution in a known format.
    #[error("not a solution of melt: {0}")]
    Unreadable(String),
    /// The triangles are not a triangulation of the points.
    #[error("the triangulation is wrong: {0}")]
    Triangulation(String),
    /// A reported figure does not match.
    #[error("a reported figure is wrong: {0}")]
    Claim(String),
    /// The certificate does not prove the upper bound.
    #[error("the certificate is wrong: {0}")]
    Certificate(String),
    /// The check is past a limit of the format, or of this process's memory.
    #[error("{0}")]
    TooLarge(String),
    /// The [`Observer`] ended the check.
    #[error("the check ran out of time")]
    OutOfTime,
}

impl VerifyError {
    /// Whether the check was given up. The solution may then be true or false.
    pub fn is_not_checked(&self) -> bool {
        matches!(self, VerifyError::TooLarge(_) | VerifyError::OutOfTime)
    }
}

/// Checks the output of `melt solve --json`.
pub fn verify(points: &PointSet, solution_json: &str) -> Result<Verdict, VerifyError> {
    verify_with(points, solution_json, &never_stop)
}

/// The same, for as long as `observer` lets it.
pub fn verify_with(
    points: &PointSet,
    solution_json: &str,
    observer: &Observer,
) -> Result<Verdict, VerifyError> {
    let document: Document =
        read(points, solution_json, observer).map_err(blame(VerifyError::Unreadable))?;
    let hull = Hull::new(points);
    let shortest = triangulation::check(points, &hull, &document.triangles, observer)
        .map_err(blame(VerifyError::Triangulation))?;
    claims::check_solution(points, &hull, &document, shortest, observer)
        .map_err(blame(VerifyError::Claim))?;
    let Document { lower, upper, certificate, .. } = document;
    let upper_rests_on = certificate.kind();
    let upper_proved = proof::check(points, &hull, upper.edge, certificate, observer)
        .map_err(blame(VerifyError::Certificate))?;
    let optimal_proved = upper_proved && lower.squared == upper.squared;
    Ok(Verdict {
        lower_squared: lower.squared,
        upper_squared: upper.squared,
        upper_rests_on,
        upper_proved,
        optimal_proved,
    })
}

/// Checks the output of `melt bounds --json`: that each edge is the shortest of its kind,
/// and its length and index.
pub fn verify_bounds(points: &PointSet, bounds_json: &str) -> Result<(), VerifyError> {
    verify_bounds_with(points, bounds_json, &never_stop)
}

/// The same, for as long as `observer` lets it.
pub fn verify_bounds_with(
    points: &PointSet,
    bounds_json: &str,
    observer: &Observer,
) -> Result<(), VerifyError> {
    let document: BoundsDocument =
        read(points, bounds_json, observer).map_err(blame(VerifyError::Unreadable))?;
    let hull = Hull::new(points);
    // Any triangulation serves, and this one is checked like a solution's.
    let triangles = Mesh::delaunay(points).into_triangles();
    triangulation::check(points, &hull, &triangles, observer)
        .map_err(blame(VerifyError::Triangulation))?;
    claims::check_bounds(points, &hull, &document, &triangles, observer)
        .map_err(blame(VerifyError::Claim))
}

/// Whether `json` is the output of `melt bounds --json`, and not a solution.
pub fn is_bounds(json: &str) -> bool {
    document::is_bounds(json)
}

fn read<T: serde::de::DeserializeOwned>(
    points: &PointSet,
    json: &str,
    observer: &Observer,
) -> Result<T, Fault> {
    Stage::new(observer, "reading", None).poll()?;
    let document = document::parse(json)?;
    memory::expect(points.rows(), BYTES_PER_ROW)?;
    Ok(document)
}

/// Blames a fault on one part of the solution, unless the check was given up.
fn blame(part: fn(String) -> VerifyError) -> impl Fn(Fault) -> VerifyError {
    move |fault| match fault.cause() {
        Fault::OutOfTime => VerifyError::OutOfTime,
        cause @ (Fault::OutOfMemory | Fault::TooMany(..)) => {
            VerifyError::TooLarge(cause.to_string())
        }
        _ => part(fault.to_string()),
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Verdict { lower_squared, upper_squared, upper_rests_on, .. } = self;
        writeln!(
            f,
            "triangulation  valid; its shortest edge has squared length {lower_squared}"
        )?;
        let standing = if self.upper_proved { "proved" } else { "NOT PROVED" };
        writeln!(
            f,
            "upper bound    {standing}: squared length {upper_squared} ({upper_rests_on})"
        )?;
        f.write_str(match (self.optimal_proved, lower_squared == upper_squared) {
            (true, _) => "result         proved optimal",
            (false, true) => "result         optimal on the solver's word alone",
            (false, false) => "result         bounded",
        })
    }
}
