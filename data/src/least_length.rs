//! The answer to `--minimise length`. docs/least-length.md defines its fields.

use std::fmt;

use melt_geometry::{Edge, PointId, PointSet, Triangle};
use serde::{Deserialize, Serialize};

/// A smaller gap is what rounding leaves.
const CLOSED_GAP: f64 = 1e-9;
/// Reading a double from JSON may change its last digits.
const READING_ERROR: f64 = 4.0 * f64::EPSILON;

/// The total length of a triangulation's free edges, and how far from the least it can be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LeastLength {
    pub total: f64,
    /// No triangulation that reaches the threshold is shorter.
    pub lower_bound: f64,
    /// Their difference, over the total.
    pub gap: f64,
    pub rests_on: LengthBasis,
    /// After branching it proves a weaker bound than `lower_bound`.
    pub certificate: Option<LengthCertificate>,
}

/// What a lower bound on the total length rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LengthBasis {
    /// The edges on the boundary, and the number of the others.
    EdgeCount,
    /// A dual solution of the linear program.
    LpDual,
    /// The word of HiGHS, which had to branch.
    UnprovedHighs,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LengthCertificate {
    /// The bound holds for all triangulations whose free edges are longer than this pair.
    pub forbidden: Option<Edge>,
    /// Lengths and shifts are in units of ten to this power.
    pub power: i32,
    /// Whether only edges with the diamond property are candidates.
    pub diamond: bool,
    /// From one point to another, and by how much the left of that costs more than half its
    /// length, and the right less. Without them, the edges are counted.
    pub shifts: Option<Vec<(PointId, PointId, i64)>>,
    #[serde(default)]
    pub stars: Vec<StarDiscounts>,
}

/// How much less the triangles at one point pay. Each triangulation has a cycle of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StarDiscounts {
    pub centre: PointId,
    /// For all but the `exceptions`.
    pub discount: i64,
    /// A triangle's other two corners, counter-clockwise, and its discount.
    pub exceptions: Vec<(PointId, PointId, i64)>,
}

impl LeastLength {
    /// The figures for `triangles`, which are a triangulation of `points`.
    pub fn new(
        points: &PointSet,
        triangles: &[Triangle],
        lower_bound: f64,
        rests_on: LengthBasis,
        certificate: Option<LengthCertificate>,
    ) -> LeastLength {
        let total = LeastLength::total_of(points, triangles);
        let lower_bound = lower_bound.min(total);
        let gap = gap(total, lower_bound);
        LeastLength { total, lower_bound, gap, rests_on, certificate }
    }

    /// The total length of a triangulation's free edges.
    pub fn total_of(points: &PointSet, triangles: &[Triangle]) -> f64 {
        let domain = points.domain();
        let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let outer = domain.boundary().iter().map(|&[a, b]| [b, a]);
        let edges = sides.chain(outer).filter(|[a, b]| a < b).map(Edge::from);
        points.total_length(&Vec::from_iter(edges.filter(|&it| !domain.is_segment(it))))
    }

    /// Whether the figures fit each other and `triangles`, which are a triangulation.
    pub fn is_total_of(&self, points: &PointSet, triangles: &[Triangle]) -> bool {
        let total = LeastLength::total_of(points, triangles);
        (self.total - total).abs() <= READING_ERROR * total
            && (0.0..=total * (1.0 + READING_ERROR)).contains(&self.lower_bound)
            && (self.gap - gap(total, self.lower_bound)).abs() <= 2.0 * READING_ERROR
    }

    /// Whether the gap is closed, so that more time would gain nothing.
    pub fn is_optimal(&self) -> bool {
        self.gap < CLOSED_GAP
    }
}

fn gap(total: f64, lower_bound: f64) -> f64 {
    if total > 0.0 { (total - lower_bound) / total } else { 0.0 }
}

impl fmt::Display for LengthBasis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
