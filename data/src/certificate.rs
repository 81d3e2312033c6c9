//! What an upper bound rests on. docs/certificates.md defines the format, and
//! `melt-verify` checks it.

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
    /// Edges that lose all their triangles on one side, one after the other, up to one
    /// that is needed.
    Pruning(Replay),
    /// Facts about edges and triangles, and an LRAT proof that they cannot all hold.
    Conflict(Conflict),
    /// A Farkas certificate: edge weights under which no choice of triangles weighs as
    /// much as the hull.
    Weights(Weights),
    /// Probing steps that leave some point without a triangle.
    Cases(Cases),
    /// An engine said "infeasible", and no proof of that was kept.
    Unproved {
        /// The engine on whose word the bound rests.
        engine: Engine,
    },
    /// Weights or pruning refuted the threshold in exact arithmetic, but the proof was
    /// too large to keep unasked.
    UnprovedPruning,
    /// A face of a domain is a polygon that dynamic programming cannot fill.
    Polygon {
        /// One of its sides, with the face on the left.
        side: [PointId; 2],
        /// Corners that need long diagonals, which cannot all keep clear of each other. Each
        /// is its place in the face, and the places beyond which its diagonal ends.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        pockets: Vec<[u32; 2]>,
    },
}

/// The content of [`Certificate::Pruning`]. It is meant to be serialised.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Replay {
    #[doc(hidden)]
    pub pruned: Vec<Step>,
    /// The point that has no edge left in the end. Without one, the last step removes a
    /// hull edge or a segment.
    #[doc(hidden)]
    pub stranded: Option<PointId>,
}

/// Rules out one edge.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Step {
    /// `[a, b]` has no triangle left on its left.
    Side([PointId; 2]),
    /// Without the edges that cross `assume`, pruning strands a point, or removes a hull
    /// edge or `assume` itself. Only stored certificates have these.
    Probe { assume: Edge, pruned: Vec<[PointId; 2]>, stranded: Option<PointId> },
}

/// The content of [`Certificate::Conflict`]. It is meant to be serialised.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Conflict {
    #[doc(hidden)]
    pub pruned: Vec<Step>,
    #[doc(hidden)]
    pub variables: Vec<Meaning>,
    #[doc(hidden)]
    pub demands: Vec<(Demand, Vec<i32>)>,
    #[doc(hidden)]
    pub clauses: Vec<Vec<i32>>,
    #[doc(hidden)]
    pub lrat: String,
}

/// The content of [`Certificate::Weights`]. It is meant to be serialised.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Weights {
    #[doc(hidden)]
    pub pruned: Vec<Step>,
    /// Every weighted edge has an end among these; `None` stands for all points.
    #[doc(hidden)]
    pub centres: Option<Vec<PointId>>,
    /// From one point to another, and the weight in that direction.
    #[doc(hidden)]
    pub weights: Vec<(PointId, PointId, i64)>,
}

/// The content of [`Certificate::Cases`]. It is meant to be serialised.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cases {
    /// Only the triangles at these points count; `None` stands for all points.
    #[doc(hidden)]
    pub centres: Option<Vec<PointId>>,
    #[doc(hidden)]
    pub steps: Vec<Deduction>,
}

/// Removes triangles. The verifier works out which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Deduction {
    /// Tries each triangle in the slot at the first point, left of the second.
    Probe([PointId; 2]),
    /// Assumes a triangle until the next conflict, which rules it out.
    Assume(Triangle),
    Word(Word),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Word {
    DeadEnd,
    Pentagons,
}

impl Deduction {
    pub const CONFLICT: Deduction = Deduction::Word(Word::DeadEnd);
    pub const PENTAGONS: Deduction = Deduction::Word(Word::Pentagons);
}

/// The steps that are taken with no assumption open, and their places.
pub fn outermost(steps: &[Deduction]) -> impl Iterator<Item = (usize, Deduction)> {
    let mut open = 0;
    steps.iter().copied().enumerate().filter(move |&(_, step)| {
        let is_outermost = open == 0;
        open += i64::from(matches!(step, Deduction::Assume(_)));
        open -= i64::from(step == Deduction::CONFLICT);
        is_outermost
    })
}

/// What a variable says about a triangulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Meaning {
    Edge(Edge),
    Triangle(Triangle),
    /// One of two earlier variables is true.
    Either([i32; 2]),
}

/// Why one of a list of edges must be present.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Demand {
    /// A triangulation has this edge or one of its separators.
    Edge(Edge),
    /// A triangulation has an edge at this point.
    Point(PointId),
}

impl Certificate {
    /// A short name: the `kind` of the serialised form, or `unproved-highs` or
    /// `unproved-cadical`.
    pub fn kind(&self) -> &'static str {
        match self {
            Certificate::HullEdge { .. } => "hull-edge",
            Certificate::NonSeparatedEdge { .. } => "non-separated-edge",
            Certificate::Pruning(_) => "pruning",
            Certificate::Conflict(_) => "conflict",
            Certificate::Weights(_) => "weights",
            Certificate::Cases(_) => "cases",
            Certificate::Polygon { .. } => "polygon",
            Certificate::Unproved { engine: Engine::Highs } => "unproved-highs",
            Certificate::Unproved { engine: Engine::Cadical } => "unproved-cadical",
            Certificate::UnprovedPruning => "unproved-pruning",
        }
    }

    /// Whether `melt verify` can check the bound without trusting an engine.
    pub fn is_proof(&self) -> bool {
        !matches!(self, Certificate::Unproved { .. } | Certificate::UnprovedPruning)
    }

    /// About the size of its JSON, for the kinds that can be long.
    #[doc(hidden)]
    pub fn rough_bytes(&self) -> usize {
        let replay_bytes = |steps: &[Step]| 10 * steps.len();
        match self {
            Certificate::Conflict(Conflict {
                pruned,
                variables,
                demands,
                clauses,
                lrat,
            }) => {
                let literals: usize =
                    demands.iter().map(|(_, any)| any).chain(clauses).map(Vec::len).sum();
                lrat.len() + 7 * literals + 26 * variables.len() + replay_bytes(pruned)
            }
            Certificate::Weights(Weights { pruned, weights, .. }) => {
                16 * weights.len() + replay_bytes(pruned)
            }
            _ => 0,
        }
    }
}
