//! What a report is made from.

use std::collections::BTreeMap;

/// One solver's result on one instance. Start from [`Row::new`] and set what is known.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// Rows of the same name are the same point set.
    pub instance: String,
    /// The generator that made it; `None` for a file.
    pub generator: Option<String>,
    /// Distinct points.
    pub points: u32,
    /// The solver's name.
    pub solver: String,
    /// How far it got.
    pub status: Status,
    /// The shortest edge of the best triangulation.
    pub lower: Option<Bound>,
    /// The best upper bound.
    pub upper: Option<Bound>,
    /// Whether a certificate backs `upper`.
    pub upper_proved: bool,
    /// What `melt sweep verify` made of it.
    pub verdict: Verdict,
    /// What changes its meaning, such as holes that were ignored.
    pub notices: Vec<String>,
    /// The shortest hull edge.
    pub hull: Option<Bound>,
    /// The shortest edge without a separator.
    pub non_separated: Option<Bound>,
    /// Solver time.
    pub seconds: f64,
    /// Seconds by phase.
    pub phases: BTreeMap<String, f64>,
}

impl Row {
    /// A row for a file, without bounds or times.
    pub fn new(
        instance: impl Into<String>,
        solver: impl Into<String>,
        points: u32,
        status: Status,
    ) -> Row {
        Row {
            instance: instance.into(),
            generator: None,
            points,
            solver: solver.into(),
            status,
            lower: None,
            upper: None,
            upper_proved: false,
            verdict: Verdict::NotChecked,
            notices: Vec::new(),
            hull: None,
            non_separated: None,
            seconds: 0.0,
            phases: BTreeMap::new(),
        }
    }

    /// A result that was found false is a failure, and none of its bounds may count.
    pub(crate) fn without_false_claims(self) -> Row {
        if self.verdict != Verdict::False {
            return self;
        }
        Row {
            status: Status::Failed,
            lower: None,
            upper: None,
            upper_proved: false,
            hull: None,
            non_separated: None,
            ..self
        }
    }
}

/// What `melt sweep verify` made of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It has not seen the result, or gave no verdict.
    NotChecked,
    /// The backup that the result came from says that it has passed.
    Inherited,
    /// Every bound and index is confirmed.
    Verified,
    /// All is confirmed but the upper bound, which has no proof.
    Unproved,
    /// The result is wrong.
    False,
}

impl Verdict {
    /// As a cell under the heading "Verified".
    pub(crate) fn cell(self) -> Option<&'static str> {
        match self {
            Verdict::NotChecked => None,
            Verdict::Inherited => Some("inherited"),
            Verdict::Verified => Some("yes"),
            Verdict::Unproved => Some("unproved"),
            Verdict::False => Some("found false"),
        }
    }
}

/// A length and its index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    /// Rounded to a double.
    pub length: f64,
    /// One more than the number of closer pairs, where known.
    pub index: Option<u64>,
}

impl Bound {
    /// Indices decide where both are known, since they are exact.
    pub(crate) fn is_below(self, other: Bound) -> bool {
        self.index
            .zip(other.index)
            .map_or(self.length < other.length, |(own, other)| own < other)
    }
}

/// How far a solver got on an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The bounds meet.
    Optimal,
    /// The sweep asked for the two heuristic bounds only, and has them.
    Done,
    /// Time ran out.
    Bounded,
    /// The solver crashed, or refused the model.
    Failed,
    /// The work is waiting or under way.
    Unfinished,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Status::Optimal => "optimal",
            Status::Done => "done",
            Status::Bounded => "bounded",
            Status::Failed => "failed",
            Status::Unfinished => "unfinished",
        }
    }

    pub(crate) fn is_unsolved(self) -> bool {
        matches!(self, Status::Bounded | Status::Failed)
    }
}
