//! Threshold tests and their outcomes.
//!
//! Thresholds are indices. The test for `b` forbids every edge whose index is below `b`,
//! so it is feasible exactly when the optimal index is at least `b`. That holds with ties
//! too, and lets the search work on integers alone.

use std::hash::BuildHasher;

use melt_geometry::Triangle;
use serde::{Deserialize, Serialize};

use super::Progress;
use super::budget::SMALL_SET;
use crate::options::PaperOptions;
use crate::{Bound, Certificate, Engine, Timings};

/// One task of the threshold search.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Test {
    /// Edges with a smaller index are forbidden.
    pub threshold: u64,
    /// The largest index worth reaching. Local search and IP 4.7 aim for it.
    pub target: Option<u64>,
    /// Stored tests and released workers know this field as `model`.
    #[serde(rename = "model")]
    pub kind: TestKind,
    pub engine: Engine,
    /// Each round has twice the time of the one before.
    pub round: u32,
    /// Whether the jigsaw comes before the engine. It leaves little for it.
    pub probe: bool,
    /// Keeps a proof whatever its size.
    pub proof: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub aim: Aim,
    /// How many tests of this kind and aim came before. It varies the random choices.
    #[serde(default, skip_serializing_if = "is_default")]
    pub serial: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub part: Part,
}

/// A sweep stores each test, and most have the default.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Where a test's threshold lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Aim {
    /// Just above the lower bound, where a refutation ends the search.
    #[default]
    FirstOpen,
    /// A step below the upper bound, where refutations are easier.
    BelowUpper,
}

/// One of several tests that run side by side. Each takes the cases at its own points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    pub number: u32,
    pub count: u32,
}

impl Default for Part {
    fn default() -> Part {
        Part { number: 0, count: 1 }
    }
}

/// How a test is decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TestKind {
    /// Local search, with combing where it stalls.
    Repair,
    /// Local search from new triangulations of long, parallel edges.
    Restart,
    /// The jigsaw of those edges that cross few of the witness's, or of a combed copy.
    Refit,
    /// The separator model on the short edges that resist local search.
    Separators,
    /// Pruning, the jigsaw and the triangle model on a window around them.
    Triangles,
    /// The triangle model's relaxation, refuted by edge weights or else rounded.
    Weights,
    /// Pruning alone on all points, at ever higher thresholds until it refutes one.
    Pruning,
    /// The jigsaw of all points, without a window and with few dives.
    Cases,
    /// One of the paper's integer programs; with a target, IP 4.7.
    Paper(PaperOptions),
}

impl std::fmt::Display for TestKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            TestKind::Repair => f.write_str("repair"),
            TestKind::Restart => f.write_str("restart"),
            TestKind::Refit => f.write_str("refit"),
            TestKind::Separators => f.write_str("separators"),
            TestKind::Triangles => f.write_str("triangles"),
            TestKind::Weights => f.write_str("weights"),
            TestKind::Pruning => f.write_str("pruning"),
            TestKind::Cases => f.write_str("cases"),
            TestKind::Paper(options) => options.formulation.fmt(f),
        }
    }
}

impl Test {
    /// A first, undivided test without a target.
    pub fn new(threshold: u64, kind: TestKind, engine: Engine) -> Test {
        Test {
            threshold,
            target: None,
            kind,
            engine,
            round: 0,
            probe: true,
            proof: false,
            aim: Aim::default(),
            serial: 0,
            part: Part::default(),
        }
    }

    pub(crate) fn seed(&self) -> u64 {
        let identity = (self.threshold, self.kind.to_string(), self.round, self.serial);
        rustc_hash::FxBuildHasher.hash_one(identity) >> 1
    }

    /// The highest threshold that a test on all points climbs to. A quarter more slows
    /// its refutations by about as much, and takes more memory. So cases climb only if
    /// that takes them to their target.
    pub(crate) fn horizon(&self) -> u64 {
        let reach = self.threshold.saturating_add(self.threshold / 4);
        let highest = match self.kind {
            TestKind::Cases => self.target.filter(|&it| it <= reach).unwrap_or(0),
            _ => reach.min(self.target.unwrap_or(u64::MAX)),
        };
        highest.max(self.threshold)
    }

    /// Progress that holds only up to a lower threshold cuts a test's horizon short, but
    /// no further than this. Cases climb to close the gap, so they keep all of theirs.
    pub(crate) fn least_horizon(&self) -> u64 {
        if self.kind == TestKind::Cases { self.horizon() } else { self.threshold }
    }

    /// Whether it would do better to start again above this lower bound, with its progress.
    /// A large set's jigsaw takes too long to build for that.
    pub(crate) fn is_overtaken(&self, lower: u64, points: usize) -> bool {
        let climbs = matches!(self.kind, TestKind::Triangles | TestKind::Cases);
        climbs && points <= SMALL_SET && lower >= self.threshold
    }

    /// Whether bounds with these indices already answer the test.
    pub fn is_pointless(&self, lower: u64, upper: Option<u64>) -> bool {
        let optimises = matches!(
            self.kind,
            TestKind::Repair
                | TestKind::Restart
                | TestKind::Refit
                | TestKind::Pruning
                | TestKind::Paper(_)
        );
        let highest = match self.kind {
            TestKind::Triangles | TestKind::Cases => self.horizon(),
            _ => self.target.filter(|_| optimises).unwrap_or(self.threshold),
        };
        lower >= highest
            || upper.is_some_and(|upper| upper < self.threshold || upper <= lower)
    }
}

/// What a test found. It may tighten either bound, both or neither.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// A triangulation, and its shortest edge.
    pub witness: Option<(Vec<Triangle>, Bound)>,
    /// An upper bound, and what it rests on.
    pub refutation: Option<(Bound, Certificate)>,
    /// What the test has learnt that it was not given.
    pub progress: Progress,
    /// Whether the engine ran. Local search or pruning may settle a test before it does.
    pub used_engine: bool,
    pub timings: Timings,
}

impl Outcome {
    /// What this outcome says about the threshold of `test`.
    pub fn verdict(&self, test: &Test) -> Verdict {
        let reaches =
            |bound: &Bound| bound.index.is_none_or(|index| index >= test.threshold);
        match (&self.witness, &self.refutation) {
            (Some((_, lower)), _) if reaches(lower) => Verdict::Feasible,
            (_, Some((upper, _))) if !reaches(upper) => Verdict::Infeasible,
            _ => Verdict::Unknown,
        }
    }
}

/// The answer to a test. One that ran out of time or memory is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Feasible,
    Infeasible,
    Unknown,
}

/// All that the search knows about one instance.
#[derive(Clone, Debug, Default)]
pub struct SearchState {
    /// The number of points.
    pub points: usize,
    /// The index of the lower bound.
    pub lower: u64,
    /// The index of the upper bound, where known.
    pub upper: Option<u64>,
    /// Finished tests, oldest first. Cancelled ones are left out.
    pub finished: Vec<(Test, Verdict)>,
    /// Tests that are queued or running.
    pub running: Vec<Test>,
}
