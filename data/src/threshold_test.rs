//! Threshold tests and their outcomes.
//!
//! Thresholds are indices. The test for `b` forbids every edge whose index is below `b`,
//! so it is feasible exactly when the optimal index is at least `b`. That holds with ties
//! too, and lets the search work on integers alone.

use melt_geometry::Triangle;
use serde::{Deserialize, Serialize};

use crate::{
    Bound, Certificate, Engine, PaperVariant, Progress, Settings, SharedDeductions,
    Timings, Work, is_default,
};

/// One task of the threshold search. Sweeps store it, and released workers read it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Test {
    /// Edges with a smaller index are forbidden.
    pub threshold: u64,
    /// The largest index worth reaching. Local search and IP 4.7 aim for it.
    pub target: Option<u64>,
    #[serde(rename = "model")]
    pub kind: TestKind,
    pub engine: Engine,
    /// Each round has twice the work of the one before.
    pub round: u32,
    /// Whether a window is probed before the engine gets it. That leaves little for it.
    pub probe: bool,
    /// Keeps a proof whatever its size.
    pub proof: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub aim: Aim,
    /// How many tests of its subsolver came before. It varies the random choices.
    #[serde(default, skip_serializing_if = "is_default")]
    pub serial: u32,
    /// Only the tests of stored sweeps have it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub part: Option<serde_json::Value>,
    /// The virtual time at which it starts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub start: Work,
    /// These are the strategy's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub seed: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub memory: Option<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub settings: Settings,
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

/// How a test is decided. Each is stored under the name that it was released with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TestKind {
    #[serde(rename = "repair")]
    LocalSearch,
    Restart,
    /// Only stored sweeps have it.
    #[serde(rename = "refit")]
    Lns,
    Separators,
    #[serde(rename = "triangles")]
    Windows,
    /// Only stored sweeps have it.
    #[serde(rename = "weights")]
    Farkas,
    Pruning,
    #[serde(rename = "cases")]
    Probing,
    /// One of the paper's integer programs; with a target, IP 4.7.
    Paper(PaperVariant),
}

impl std::fmt::Display for TestKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            TestKind::LocalSearch => "local-search",
            TestKind::Restart => "restart",
            TestKind::Lns => "lns",
            TestKind::Separators => "separators",
            TestKind::Windows => "windows",
            TestKind::Farkas => "farkas",
            TestKind::Pruning => "pruning",
            TestKind::Probing => "probing",
            TestKind::Paper(options) => return options.formulation.fmt(f),
        })
    }
}

impl Test {
    /// A first test without a target.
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
            part: None,
            start: Work::default(),
            seed: 0,
            memory: None,
            settings: Settings::default(),
        }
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
    /// The same from a part of a test, which adds to what the other parts have told it.
    pub additions: Vec<SharedDeductions>,
    /// Whether the engine ran. Local search or pruning may settle a test before it does.
    pub used_engine: bool,
    pub timings: Timings,
    /// The virtual time that it took, and the work of all its threads.
    pub work: Work,
    pub total_work: Work,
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

/// The answer to a test. One that ran out of work, time or memory is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Feasible,
    Infeasible,
    Unknown,
}
