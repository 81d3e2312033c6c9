//! The database's rows, as values. Field names are column names.

use melt_data::{Bound, LeastLength, Strategy, Threshold, Timings};
use melt_data::{Bracket, Standing, Test, UpperBound, Verdict, Work};
use melt_proto::v1;
use melt_solver::driver::Ended;
use serde::{Deserialize, Serialize};

use crate::ids::{ResultId, SeriesId, SweepId, TaskId, Token};
use crate::solver::Solver;
use crate::text::storable;
use crate::trace::Trace;

/// One solver on one file, or on one generator and size with consecutive seeds. It comes
/// with the settings of its solver and its sweep.
#[derive(Clone, Debug, Default, sqlx::FromRow)]
pub(crate) struct Series {
    pub id: SeriesId,
    pub sweep_id: SweepId,
    pub solver: String,
    pub points: i32,
    pub generator: Option<String>,
    pub first_seed: Option<i64>,
    pub file: Option<String>,
    pub digest: Option<String>,
    pub notices: Vec<String>,
    pub count: i32,
    pub group: Option<String>,
    /// See [`crate::protocols::needs`].
    pub needs: Option<String>,
    #[sqlx(json)]
    pub settings: Solver,
    pub constrained: bool,
    pub bounds_only: bool,
    /// Its solver's, or else its sweep's.
    pub time_limit: f64,
}

impl Series {
    pub(crate) fn threshold(&self) -> Option<Threshold> {
        self.settings.threshold(self.points)
    }

    /// With the threshold for its size.
    pub(crate) fn strategy(&self) -> Strategy {
        let mut strategy = self.settings.strategy.clone();
        strategy.question.threshold = self.threshold();
        strategy
    }

    pub(crate) fn seed(&self, result: ResultId) -> Option<u64> {
        self.first_seed.map(|first| (first + i64::from(result.position())) as u64)
    }

    pub(crate) fn instance(&self, result: ResultId) -> v1::Instance {
        v1::Instance {
            points: self.points as u32,
            generator: self.generator.clone().unwrap_or_default(),
            seed: self.seed(result).unwrap_or_default(),
            digest: self.digest.clone().unwrap_or_default(),
        }
    }

    pub(crate) fn instance_name(&self, result: ResultId) -> String {
        match (&self.generator, self.seed(result)) {
            (Some(generator), Some(seed)) => {
                format!("{generator}-n{}-seed{seed}", self.points)
            }
            _ => self.file.clone().unwrap_or_default(),
        }
    }

    /// A result of which nothing is known yet.
    pub(crate) fn blank_result(&self, id: ResultId) -> ResultRow {
        ResultRow {
            id,
            sweep_id: self.sweep_id,
            instance: self.instance_name(id),
            solver: self.solver.clone(),
            points: self.points,
            ..ResultRow::default()
        }
    }
}

/// A threshold test, or `count` instances from `result_id` to preprocess or to verify.
#[derive(Clone, Debug, Default, Serialize, sqlx::FromRow)]
pub(crate) struct Task {
    pub id: TaskId,
    pub sweep_id: SweepId,
    pub result_id: ResultId,
    pub count: i32,
    #[sqlx(json(nullable))]
    pub test: Option<Test>,
    pub verifies: bool,
    pub failures: i32,
    pub lost_leases: i32,
    /// The most that a failed attempt has held.
    pub peak_memory: i64,
    pub token: Option<Token>,
    pub worker: Option<String>,
    /// The result's seconds when the task was claimed.
    pub spent: f64,
    /// What this attempt's checkpoints have added to the result.
    pub counted_work: f64,
    pub counted_cpu_seconds: f64,
    /// The longest walltime that has been too short for it.
    pub outlasted_seconds: Option<f64>,
    pub expired: bool,
    /// Seconds before it may be claimed.
    #[sqlx(skip)]
    pub backoff: f64,
    #[sqlx(skip)]
    #[serde(skip)]
    pub changed: bool,
}

impl Task {
    /// The number of the attempt that is under way or next, from 1.
    pub(crate) fn attempt(&self) -> i32 {
        self.failures + self.lost_leases + 1
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    #[default]
    Open,
    Optimal,
    Bounded,
    Done,
    Failed,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Status::Open => "open",
            Status::Optimal => "optimal",
            Status::Bounded => "bounded",
            Status::Done => "done",
            Status::Failed => "failed",
        }
    }
}

/// What the independent verifier made of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verification {
    Verified,
    /// Nothing is false, but the upper bound, or that on the total length, has no proof.
    Unproved,
    False,
    /// It gave no verdict.
    Error,
    /// A backup says that it has passed. Nobody has checked it here.
    Inherited,
}

impl Verification {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Verification::Verified => "verified",
            Verification::Unproved => "unproved",
            Verification::False => "false",
            Verification::Error => "error",
            Verification::Inherited => "inherited",
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
pub(crate) struct ResultRow {
    pub id: ResultId,
    pub sweep_id: SweepId,
    pub instance: String,
    pub solver: String,
    pub points: i32,
    pub status: Status,
    #[serde(with = "bound_text")]
    pub lower: Option<Bound>,
    #[serde(with = "bound_text")]
    pub upper: Option<Bound>,
    #[serde(with = "bound_text")]
    pub hull: Option<Bound>,
    #[serde(with = "bound_text")]
    pub non_separated: Option<Bound>,
    pub upper_rests_on: Option<String>,
    pub upper_proved: bool,
    pub seconds: f64,
    pub timings: Timings,
    pub tests: i32,
    pub error: Option<String>,
    /// Its bounds contradict each other or were found false.
    pub discredited: bool,
    pub engines: Vec<String>,
    pub peak_memory: i64,
    pub melt_version: String,
    pub host: String,
    pub other_hosts: Option<Vec<String>>,
    pub attempt: i32,
    pub verification: Option<Verification>,
    pub verified_on: Option<String>,
    pub verification_error: Option<String>,
    #[serde(flatten)]
    pub measures: v1::Measures,
    /// The most slots that worked on it at once.
    pub threads: Option<i32>,
    /// Its solver's question has its answer, or its command has ended by itself.
    pub answered: bool,
    pub feasible: Option<bool>,
    pub total_length: Option<f64>,
    pub total_length_bound: Option<f64>,
    pub total_length_rests_on: Option<String>,
    pub trace: Option<Trace>,
}

impl ResultRow {
    /// Notes what its bounds and its triangles' total length say to its solver's question.
    pub(crate) fn set_answer(&mut self, series: &Series, least: Option<&LeastLength>) {
        self.total_length = least.map(|least| least.total);
        self.total_length_bound = least.map(|least| least.lower_bound);
        self.total_length_rests_on =
            least.map(|least| storable(&least.rests_on.to_string()));
        let bounds = self.lower.as_ref().zip(self.upper.as_ref());
        let threshold = series.threshold();
        self.feasible = threshold
            .as_ref()
            .zip(bounds)
            .and_then(|(threshold, (lower, upper))| threshold.is_feasible(lower, upper));
        let is_reached = match threshold {
            Some(_) => self.feasible == Some(true),
            None => self.bracket().standing() == Standing::Optimal,
        };
        let is_least =
            !series.settings.minimises() || least.is_some_and(LeastLength::is_optimal);
        self.answered = self.feasible == Some(false) || (is_reached && is_least);
    }

    /// Bounds that are false or contradict each other answer nothing.
    pub(crate) fn forget_answer(&mut self) {
        self.answered = false;
        self.feasible = None;
        self.total_length = None;
        self.total_length_bound = None;
        self.total_length_rests_on = None;
    }

    /// Whether a retry would gain nothing.
    pub(crate) fn is_settled(&self, series: &Series) -> bool {
        let has_met = matches!(self.status, Status::Optimal | Status::Done);
        self.answered || (has_met && !series.settings.minimises())
    }

    pub(crate) fn bracket(&self) -> Bracket {
        let upper = self.upper.clone().map(|bound| UpperBound {
            bound,
            rests_on: self.upper_rests_on.clone().unwrap_or_default(),
            is_proved: self.upper_proved,
        });
        Bracket { lower: self.lower.clone(), upper }
    }

    pub(crate) fn set_bracket(&mut self, Bracket { lower, upper }: Bracket) {
        self.lower = lower;
        if let Some(upper) = upper {
            self.upper = Some(upper.bound);
            self.upper_rests_on = Some(upper.rests_on);
            self.upper_proved = upper.is_proved;
        }
    }

    pub(crate) fn lower_index(&self) -> Option<u64> {
        self.lower.as_ref()?.index
    }

    pub(crate) fn upper_index(&self) -> Option<u64> {
        self.upper.as_ref()?.index
    }

    /// Whether it has ended with something to verify.
    pub(crate) fn is_answer(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Bounded | Status::Done)
    }

    /// Whether it is an answer that no verifier has seen here.
    pub(crate) fn awaits_verification(&self) -> bool {
        self.is_answer()
            && matches!(self.verification, None | Some(Verification::Inherited))
    }

    /// The best verdict that it can get.
    pub(crate) fn passing_verdict(&self) -> Verification {
        let is_word = |basis: &String| basis.starts_with("unproved");
        match (self.upper.is_some() && !self.upper_proved)
            || self.total_length_rests_on.as_ref().is_some_and(is_word)
        {
            true => Verification::Unproved,
            false => Verification::Verified,
        }
    }
}

/// A bound's column holds "a b squared", and then its index if that is known.
pub(crate) mod bound_text {
    use melt_data::Bound;
    use melt_geometry::{Decimal, Edge};
    use serde::de::Error;
    use serde::{Deserialize, Deserializer};

    pub fn write(Bound { edge, squared, index }: &Bound) -> String {
        let [a, b] = edge.ends();
        match index {
            Some(index) => format!("{a} {b} {squared} {index}"),
            None => format!("{a} {b} {squared}"),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Option<Bound>, D::Error> {
        let read = |text: String| {
            parse(&text).ok_or_else(|| Error::custom(format!("{text:?} is not a bound")))
        };
        Option::<String>::deserialize(from)?.map(read).transpose()
    }

    fn parse(text: &str) -> Option<Bound> {
        let mut words = text.split(' ');
        Some(Bound {
            edge: Edge::new(words.next()?.parse().ok()?, words.next()?.parse().ok()?),
            squared: Decimal::parse_squared(words.next()?).ok()?,
            index: words.next().map(str::parse).transpose().ok()?,
        })
    }
}

/// How a test ended: the solver's three verdicts, and three that only a cluster has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Ending {
    Feasible,
    Infeasible,
    Unknown,
    Timeout,
    Failed,
    Cancelled,
}

impl Ending {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Ending::Feasible => "feasible",
            Ending::Infeasible => "infeasible",
            Ending::Unknown => "unknown",
            Ending::Timeout => "timeout",
            Ending::Failed => "failed",
            Ending::Cancelled => "cancelled",
        }
    }
}

/// A test that has ended. Backups hold these rows as they are, so a new field needs a
/// default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TestRow {
    pub test: Test,
    pub verdict: Ending,
    /// A retry hides a failure from the search, so that the test runs again.
    pub superseded: bool,
    /// The indices of the bounds after it.
    pub lower_index: Option<u64>,
    pub upper_index: Option<u64>,
    pub seconds: f64,
    pub engine: Option<String>,
    pub error: Option<String>,
    pub worker: String,
    pub melt_version: String,
    pub attempt: i32,
    pub peak_memory: i64,
    /// `None` until it is stored.
    pub ended_at: Option<String>,
    /// Over all its threads. `None` if it was not counted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub work: Option<f64>,
}

impl TestRow {
    /// As the search sees it. Where work was not counted, seconds stand in.
    pub(crate) fn for_search(&self) -> Ended {
        let verdict = match self.verdict {
            Ending::Feasible => Some(Verdict::Feasible),
            Ending::Infeasible => Some(Verdict::Infeasible),
            Ending::Unknown | Ending::Failed => Some(Verdict::Unknown),
            Ending::Timeout | Ending::Cancelled => None,
        };
        Ended {
            test: self.test.clone(),
            verdict,
            work: Work::from_units(self.work.unwrap_or(self.seconds)),
            indices: [self.lower_index, self.upper_index],
        }
    }
}

/// What one transaction adds to a sweep's counters.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    /// Open, optimal, bounded, done and failed: the order of [`Status`].
    pub by_status: [i64; 5],
    /// In the order of [`Verification`].
    pub by_verification: [i64; 5],
    /// Of the bounded ones.
    pub answered: i64,
    pub seconds: f64,
    /// Worker seconds, for the fair share.
    pub usage: f64,
}

impl Tally {
    pub(crate) fn count_in(&mut self, row: &ResultRow) {
        self.count(row, 1);
    }

    pub(crate) fn count_out(&mut self, row: &ResultRow) {
        self.count(row, -1);
    }

    fn count(&mut self, row: &ResultRow, sign: i8) {
        self.by_status[row.status as usize] += i64::from(sign);
        if let Some(verification) = row.verification {
            self.by_verification[verification as usize] += i64::from(sign);
        }
        if row.answered && row.status == Status::Bounded {
            self.answered += i64::from(sign);
        }
        self.seconds += f64::from(sign) * row.seconds;
    }
}
