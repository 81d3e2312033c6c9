//! The format of certificates, which docs/certificates.md defines.
//!
//! Serde's tagged and untagged enums buffer their content. The types
//! here are read in one pass instead, since a certificate can have millions of steps.

use std::fmt;

use melt_geometry::{Edge, PointId, Triangle};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

use crate::clauses::Clauses;

#[derive(Deserialize)]
#[serde(try_from = "Fields")]
pub(crate) enum Certificate {
    HullEdge(Edge),
    NonSeparatedEdge(Edge),
    Pruning { stranded: Option<PointId>, pruned: Vec<Step> },
    Formula { pruned: Vec<Step>, formula: Formula },
    Farkas { pruned: Vec<Step>, farkas: Farkas },
    Probing(Probing),
    Polygon { side: [PointId; 2], pockets: Vec<[u32; 2]> },
    Unproved { engine: String },
    UnprovedPruning,
}

/// Rules out one edge.
pub(crate) enum Step {
    /// The edge has no possible triangle on its left.
    Side([PointId; 2]),
    FailedEdge(Box<FailedEdge>),
}

/// Assuming an edge leads to a conflict, as with a failed literal.
#[derive(Deserialize)]
pub(crate) struct FailedEdge {
    pub assume: Edge,
    pub pruned: Vec<[PointId; 2]>,
    pub stranded: Option<PointId>,
}

pub(crate) struct Formula {
    pub variables: Vec<Meaning>,
    pub demands: Vec<(Demand, Vec<i32>)>,
    pub clauses: Clauses,
    pub lrat: String,
}

pub(crate) struct Farkas {
    /// `None` stands for all points.
    pub centres: Option<Vec<PointId>>,
    /// From, to, and the weight in that direction.
    pub weights: Vec<(PointId, PointId, i64)>,
}

pub(crate) struct Probing {
    /// `None` stands for all points.
    pub centres: Option<Vec<PointId>>,
    pub steps: Vec<Deduction>,
}

#[derive(Clone, Copy)]
pub(crate) enum Deduction {
    /// A centre, and a point on whose left the slot lies.
    Probe([PointId; 2]),
    Assume(Triangle),
    Conflict,
    Pentagons,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Meaning {
    Edge(Edge),
    Triangle(Triangle),
    Either([u32; 2]),
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Demand {
    Edge(Edge),
    Point(PointId),
}

impl Certificate {
    /// The name that `upper_rests_on` must give.
    pub fn kind(&self) -> String {
        match self {
            Certificate::HullEdge(_) => "hull-edge".into(),
            Certificate::NonSeparatedEdge(_) => "non-separated-edge".into(),
            Certificate::Pruning { .. } => "pruning".into(),
            Certificate::Formula { .. } => "conflict".into(),
            Certificate::Farkas { .. } => "weights".into(),
            Certificate::Probing(_) => "cases".into(),
            Certificate::Polygon { .. } => "polygon".into(),
            Certificate::UnprovedPruning => "unproved-pruning".into(),
            Certificate::Unproved { engine } => {
                format!("unproved-{}", engine.escape_debug())
            }
        }
    }

    pub fn is_proof(&self) -> bool {
        !matches!(self, Certificate::Unproved { .. } | Certificate::UnprovedPruning)
    }

    /// The steps that come before its own argument.
    pub fn pruned(&self) -> &[Step] {
        match self {
            Certificate::Pruning { pruned, .. }
            | Certificate::Formula { pruned, .. }
            | Certificate::Farkas { pruned, .. } => pruned,
            _ => &[],
        }
    }
}

/// The kinds by their stored names.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    HullEdge,
    NonSeparatedEdge,
    Pruning,
    Conflict,
    Weights,
    Cases,
    Polygon,
    Unproved,
    UnprovedPruning,
}

/// The fields of all kinds together.
#[derive(Deserialize)]
struct Fields {
    kind: Kind,
    edge: Option<Edge>,
    pruned: Option<Vec<Step>>,
    stranded: Option<PointId>,
    variables: Option<Vec<Meaning>>,
    demands: Option<Vec<(Demand, Vec<i32>)>>,
    clauses: Option<Clauses>,
    lrat: Option<String>,
    centres: Option<Vec<PointId>>,
    weights: Option<Vec<(PointId, PointId, i64)>>,
    steps: Option<Vec<Deduction>>,
    side: Option<[PointId; 2]>,
    pockets: Option<Vec<[u32; 2]>>,
    engine: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("missing field `{0}`")]
pub(crate) struct Missing(&'static str);

impl TryFrom<Fields> for Certificate {
    type Error = Missing;

    fn try_from(fields: Fields) -> Result<Certificate, Missing> {
        let edge = fields.edge.ok_or(Missing("edge"));
        let pruned = fields.pruned.ok_or(Missing("pruned"));
        Ok(match fields.kind {
            Kind::HullEdge => Certificate::HullEdge(edge?),
            Kind::NonSeparatedEdge => Certificate::NonSeparatedEdge(edge?),
            Kind::Pruning => {
                Certificate::Pruning { pruned: pruned?, stranded: fields.stranded }
            }
            Kind::Conflict => {
                let formula = Formula {
                    variables: fields.variables.ok_or(Missing("variables"))?,
                    demands: fields.demands.ok_or(Missing("demands"))?,
                    clauses: fields.clauses.ok_or(Missing("clauses"))?,
                    lrat: fields.lrat.ok_or(Missing("lrat"))?,
                };
                Certificate::Formula { pruned: pruned?, formula }
            }
            Kind::Weights => {
                let weights = fields.weights.ok_or(Missing("weights"))?;
                let farkas = Farkas { centres: fields.centres, weights };
                Certificate::Farkas { pruned: pruned?, farkas }
            }
            Kind::Cases => {
                let steps = fields.steps.ok_or(Missing("steps"))?;
                Certificate::Probing(Probing { centres: fields.centres, steps })
            }
            Kind::Polygon => Certificate::Polygon {
                side: fields.side.ok_or(Missing("side"))?,
                pockets: fields.pockets.unwrap_or_default(),
            },
            Kind::Unproved => {
                Certificate::Unproved { engine: fields.engine.ok_or(Missing("engine"))? }
            }
            Kind::UnprovedPruning => Certificate::UnprovedPruning,
        })
    }
}

impl<'de> Deserialize<'de> for Step {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Step, D::Error> {
        deserializer.deserialize_any(StepVisitor)
    }
}

struct StepVisitor;

impl<'de> Visitor<'de> for StepVisitor {
    type Value = Step;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a pair of points or a failed edge")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, pair: A) -> Result<Step, A::Error> {
        Deserialize::deserialize(SeqAccessDeserializer::new(pair)).map(Step::Side)
    }

    fn visit_map<A: MapAccess<'de>>(self, failed: A) -> Result<Step, A::Error> {
        Deserialize::deserialize(MapAccessDeserializer::new(failed)).map(Step::FailedEdge)
    }
}

impl<'de> Deserialize<'de> for Deduction {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Deduction, D::Error> {
        deserializer.deserialize_any(DeductionVisitor)
    }
}

struct DeductionVisitor;

impl<'de> Visitor<'de> for DeductionVisitor {
    type Value = Deduction;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"two or three points, "dead-end" or "pentagons""#)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, points: A) -> Result<Deduction, A::Error> {
        match Vec::deserialize(SeqAccessDeserializer::new(points))?[..] {
            [a, b] => Ok(Deduction::Probe([a, b])),
            [a, b, c] => Ok(Deduction::Assume([a, b, c])),
            ref others => Err(Error::invalid_length(others.len(), &self)),
        }
    }

    fn visit_str<E: Error>(self, word: &str) -> Result<Deduction, E> {
        match word {
            "dead-end" => Ok(Deduction::Conflict),
            "pentagons" => Ok(Deduction::Pentagons),
            _ => Err(E::invalid_value(Unexpected::Str(word), &self)),
        }
    }
}
