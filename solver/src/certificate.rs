//! What an upper bound rests on. docs/certificates.md defines the format, and `melt-verify` checks it.

use melt_geometry::{Edge, PointId, Triangle};
use serde::{Deserialize, Serialize};

use crate::Engine;

/// Why no triangulation has only edges longer than the upper bound.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Certificate {
    /// An edge of the convex hull.
    HullEdge {
        /// It is as long as the bound.
        edge: Edge,
    },
    /// An edge that no other edge crosses.
    NonSeparatedEdge {
        /// It is as long as the bound.
        edge: Edge,
    },
    /// Edges that lose all their triangles on one side, one after the other, up to a hull edge.
    Pruning {
        /// Each `[a, b]` has no triangle left on its left.
        pruned: Vec<[PointId; 2]>,
    },
    /// Facts about edges and triangles, and an LRAT proof that they cannot all hold.
    Conflict(Conflict),
    /// An engine said "infeasible", and no proof of that was kept.
    Unproved {
        /// The engine on whose word the bound rests.
        engine: Engine,
    },
}

/// The content of [`Certificate::Conflict`]. It is meant to be serialised.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Conflict {
    pub(crate) pruned: Vec<[PointId; 2]>,
    pub(crate) variables: Vec<Meaning>,
    pub(crate) demands: Vec<(Demand, Vec<i32>)>,
    pub(crate) clauses: Vec<Vec<i32>>,
    pub(crate) lrat: String,
}

/// What a variable says about a triangulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Meaning {
    Edge(Edge),
    Triangle(Triangle),
    /// One of two earlier variables is true.
    Either([i32; 2]),
}

/// Why one of a list of edges must be present.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Demand {
    /// A triangulation has this edge or one of its separators.
    Edge(Edge),
    /// A triangulation has an edge at this point.
    Point(PointId),
}

impl Certificate {
    /// A short name: the `kind` of the serialised form, or `unproved-highs` or `unproved-cadical`.
    pub fn kind(&self) -> &'static str {
        match self {
            Certificate::HullEdge { .. } => "hull-edge",
            Certificate::NonSeparatedEdge { .. } => "non-separated-edge",
            Certificate::Pruning { .. } => "pruning",
            Certificate::Conflict(_) => "conflict",
            Certificate::Unproved { engine: Engine::Highs } => "unproved-highs",
            Certificate::Unproved { engine: Engine::Cadical } => "unproved-cadical",
        }
    }

    /// Whether `melt verify` can check the bound without trusting an engine.
    pub fn is_proof(&self) -> bool {
        !matches!(self, Certificate::Unproved { .. })
    }
}

impl Conflict {
    /// About the size of its JSON.
    pub(crate) fn rough_bytes(&self) -> usize {
        let literals: usize = self.demands.iter().map(|(_, any)| any).chain(&self.clauses).map(Vec::len).sum();
        self.lrat.len() + 7 * literals + 26 * self.variables.len() + 10 * self.pruned.len()
    }
}
