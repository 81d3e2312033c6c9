//! A worker's report, after its check.

use melt_data::HeuristicBounds;
use melt_data::{LeastLength, Outcome};
use melt_proto::v1;

use crate::ids::{TaskId, Token};
use crate::records::TestRow;

/// More than a result's row, or a test's, takes on its way to the database.
const ROW_BYTES: usize = 2000;

#[derive(Debug)]
pub(crate) struct Delivery {
    pub worker: v1::Worker,
    pub task: TaskId,
    pub token: Token,
    /// The answers are for this instance and those after it.
    pub instance: v1::Instance,
    pub answers: Vec<CheckedAnswer>,
    pub next: Next,
    /// The worker's walltime, if that was too short to achieve anything.
    pub outlasted_seconds: Option<f64>,
}

/// The answer for one instance. Its lower bound is known to be true.
#[derive(Debug, Default)]
pub(crate) struct CheckedAnswer {
    /// Its witness has no triangles: `packed_witness` stands for them.
    pub outcome: Outcome,
    pub packed_witness: Vec<u8>,
    pub packed_certificate: Vec<u8>,
    pub heuristic: Option<HeuristicBounds>,
    /// The tests that a shard ran itself.
    pub quick_tests: Vec<TestRow>,
    pub verifier_verdict: Option<v1::VerifierVerdict>,
    pub seconds: f64,
    /// Whether the outcome's work was counted. If not, it is the seconds.
    pub counts_work: bool,
    pub engine: Option<String>,
    pub peak_memory: i64,
    pub out_of_time: bool,
    pub cpu_seconds: Option<f64>,
    /// In seconds from the start of its task.
    pub trace: Vec<v1::Move>,
    /// With its JSON. Its total is known to be that of the witness.
    pub least_length: Option<(LeastLength, String)>,
    pub additions: Vec<Addition>,
    pub has_probed: bool,
}

/// A part's deductions, packed.
#[derive(Clone, Debug)]
pub(crate) struct Addition {
    pub thresholds: [i64; 2],
    pub content: Vec<u8>,
}

/// What became of the first instance without an answer.
#[derive(Clone, Debug)]
pub(crate) enum Next {
    HandedBack,
    StillRunning,
    /// It is a part that goes on, so the answer is not its last.
    Checkpoint,
    Failed(v1::Failure),
    /// Its answer was false, for this reason.
    Rejected(String),
}

impl Delivery {
    /// About how much it sends to the database.
    pub(crate) fn bytes(&self) -> usize {
        let bytes = |answer: &CheckedAnswer| {
            ROW_BYTES * (1 + answer.quick_tests.len())
                + answer.packed_witness.len()
                + answer.packed_certificate.len()
                + answer.least_length.as_ref().map_or(0, |(_, json)| json.len())
                + answer.outcome.progress.to_bytes().len()
                + answer.additions.iter().map(|it| it.content.len()).sum::<usize>()
        };
        self.answers.iter().map(bytes).sum()
    }
}
