//! Everything that a check can find wrong.

use melt_geometry::{Decimal, Edge, PointId, Triangle};

use crate::question::Threshold;

pub(crate) type Check = Result<(), Fault>;

#[inline]
pub(crate) fn require(condition: bool, fault: impl FnOnce() -> Fault) -> Check {
    if condition { Ok(()) } else { Err(fault()) }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    // Limits, which say nothing of the solution.
    #[error("the check ran out of time")]
    OutOfTime,
    #[error("the check needs more memory than this process can get")]
    OutOfMemory,
    #[error("it has more than {0} {1}, which is the limit")]
    TooMany(usize, &'static str),

    // Reading.
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("format_version {0} needs a newer melt")]
    NewerFormat(u64),

    // The problem.
    #[error(
        "it keeps a domain's segments, so check it with --constrained, against a file that has them"
    )]
    ForDomain,
    #[error("it ignores the segments, so check it without --constrained")]
    ForPlainProblem,
    #[error("{0} is a segment of its domain, but not of this one")]
    ForeignSegment(Edge),
    #[error("{0} is a segment of this domain, but not of its own")]
    UnlistedSegment(Edge),

    // The triangulation.
    #[error("there are too many triangles: {triangles} for {points} points")]
    SurplusTriangles { triangles: usize, points: usize },
    #[error("{0:?} is flat")]
    Flat(Triangle),
    #[error("{0:?} names an unknown point")]
    UnknownCorner(Triangle),
    #[error("{0:?} is flat or clockwise")]
    NotCounterClockwise(Triangle),
    #[error("point {0} is not used")]
    UnusedPoint(PointId),
    #[error("there is a gap or overlap at {0}: {1}")]
    GapOrOverlap(Edge, Mismatch),
    #[error("the segment {0} is not one of its edges")]
    MissingSegment(Edge),
    #[error("all its edges are segments, so it has no shortest free edge")]
    NoFreeEdge,

    // Reported figures.
    #[error("there are {actual} points, not {claimed}")]
    PointCount { actual: usize, claimed: usize },
    #[error("the shortest edge has squared length {actual}, not {claimed}")]
    ShortestEdge { actual: Decimal, claimed: Decimal },
    #[error("the upper bound is below the lower bound")]
    BoundsCross,
    #[error("these bounds make the status {actual:?}, not {claimed:?}")]
    Status { actual: &'static str, claimed: String },
    #[error("upper_proved must be {0} with this certificate")]
    UpperProved(bool),
    #[error("upper_rests_on must be {0:?} with this certificate")]
    UpperRestsOn(String),
    #[error("the {0} bound is not the length of {1}")]
    Squared(&'static str, Edge),
    #[error("the {0} bound has length {1:?}")]
    Length(&'static str, f64),
    #[error("the {0} bound has index {1}")]
    Index(&'static str, u64),
    #[error("the {0} bound is not the shortest of its kind: {1} is shorter")]
    NotShortest(&'static str, Edge),
    #[error("{0} is not non-separated: {1} crosses it")]
    Separated(Edge, Edge),
    #[error("the {0} bound must be a free edge, and {1} is a segment")]
    NotFree(&'static str, Edge),
    #[error("the {0} bound is missing")]
    NoBound(&'static str),

    // Questions.
    #[error("{0} is no threshold")]
    NoThreshold(Threshold),
    #[error("feasible needs a threshold")]
    FeasibleAlone,
    #[error("these bounds make feasible {1} at {0}")]
    Feasible(Threshold, String),
    #[error("{0}")]
    LeastLength(String),

    // Pruning.
    #[error("{0} is not a point")]
    NotAPoint(PointId),
    #[error("{0} is not a pair of points")]
    NotAPair(Edge),
    #[error("a point lies on {0}")]
    Blocked(Edge),
    #[error("{0} has a point on it, crosses a segment or leaves the region")]
    Obstructed(Edge),
    #[error("{0} is not an edge of the hull")]
    NotOnHull(Edge),
    #[error("the hull edge {0} is longer than the bound")]
    HullEdgeIsLong(Edge),
    #[error("the side {0:?} cannot be pruned")]
    SideHasTriangle([PointId; 2]),
    #[error("the pruning ends without a contradiction")]
    NoContradiction,
    #[error("it overlooks the edge {0}")]
    Overlooked(Edge),
    #[error("probing {0}: {1}")]
    InFailedEdge(Edge, Box<Fault>),

    // Farkas certificates.
    #[error("the weight of {0} is not below 2^40 in size")]
    WeightTooLarge(Edge),
    #[error("{0} has two weights")]
    WeighedTwice(Edge),
    #[error("{0} has a weight, but no end among the centres")]
    FarFromCentres(Edge),
    #[error("the triangles can weigh {triangles}, which is not below the hull's {hull}")]
    HeavyEnough { triangles: i128, hull: i128 },

    // Probing.
    #[error("step {0}: {1}")]
    InStep(usize, Box<Fault>),
    #[error("{0} is not a centre")]
    NotACentre(PointId),
    #[error("no assumption is open")]
    NothingAssumed,
    #[error("an assumption is still open")]
    StillAssumed,

    // Polygons.
    #[error("{0:?} is no required edge with the region on its left")]
    NoFace([PointId; 2]),
    #[error("the face at {0:?} has a hole or an inner point")]
    NoPolygon([PointId; 2]),
    #[error("the polygon at {0:?} can be filled")]
    Fillable([PointId; 2]),
    #[error(
        "the pocket {0:?} needs a place in the polygon, and a reach from 1 to a quarter of its corners"
    )]
    NoPocket([u32; 2]),
    #[error("the corner of the pocket {0:?} can be cut off within its reach")]
    ClosedPocket([u32; 2]),
    #[error("the pockets' diagonals need not cross")]
    PocketsEscape,

    // Formulas.
    #[error("variable {0} must name earlier ones")]
    ForwardReference(usize),
    #[error("a clause names an unknown variable")]
    UnknownVariable,
    #[error("demand {0}: {1}")]
    InDemand(usize, Box<Fault>),
    #[error("clause {0} does not follow from the points")]
    ClauseFails(usize),
    #[error("the proof ends before the empty clause")]
    ProofEndsEarly,
    #[error("step {0} of the proof is malformed")]
    MalformedProofStep(usize),
    #[error("step {0} cites a clause that is not unit")]
    NotUnit(usize),
    #[error("step {0} of the proof does not follow")]
    ProofStepFails(usize),
    #[error("the proof has a number that is too large")]
    ProofNumberTooLarge,
}

/// Why the triangles do not fit together at an edge.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Mismatch {
    #[error("{0:?} and {1:?} lie on the same side of it")]
    Overlap(Triangle, Triangle),
    #[error("{0:?} lies outside the region")]
    Outside(Triangle),
    #[error("it is on the boundary, and no triangle has it for a side")]
    Bare,
    #[error("it is a side of {0:?}, and point {1} lies on it")]
    Blocked(Triangle, PointId),
    #[error("it is a side of {0:?}, and crosses the segment {1}")]
    Crossing(Triangle, Edge),
    #[error("it is a side of {0:?} alone, and not on the boundary")]
    Alone(Triangle),
}

impl Fault {
    /// The fault without its place in the proof.
    pub fn cause(&self) -> &Fault {
        match self {
            Fault::InFailedEdge(_, inner)
            | Fault::InStep(_, inner)
            | Fault::InDemand(_, inner) => inner.cause(),
            _ => self,
        }
    }
}
