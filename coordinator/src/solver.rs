//! One solver of a sweep, as the database and backups hold it.

use std::fmt;

use melt_data::{Strategy, Threshold};
use serde::{Deserialize, Serialize};

/// Without its further fields it is stored as a plain strategy, as the releases did.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Solver {
    /// Of a command, only the seed and the memory count.
    #[serde(flatten)]
    pub strategy: Strategy,
    /// The user's own program and its arguments.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub command: Vec<String>,
    /// In place of the strategy's threshold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threshold_per_point: Option<PerPoint>,
    /// Seconds in place of the sweep's: as submitted, and as raised since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_time_limit: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time_limit: Option<f64>,
}

impl Solver {
    pub(crate) fn runs_command(&self) -> bool {
        !self.command.is_empty()
    }

    pub(crate) fn method(&self) -> &'static str {
        match self.strategy.method.paper() {
            _ if self.runs_command() => "command",
            Some(_) => "paper",
            None => "auto",
        }
    }

    pub(crate) fn has_threshold(&self) -> bool {
        self.threshold_per_point.is_some() || self.strategy.question.threshold.is_some()
    }

    pub(crate) fn minimises(&self) -> bool {
        self.strategy.question.minimise.is_some()
    }

    pub(crate) fn has_question(&self) -> bool {
        self.has_threshold() || self.minimises()
    }

    /// Whether an instance is one task, which no test follows.
    pub(crate) fn runs_whole(&self) -> bool {
        self.runs_command() || self.has_question() || self.strategy.runs_whole()
    }

    /// How long a task may run before it has anything to hand in.
    pub(crate) fn longest_task_seconds(&self, sweeps_time_limit: f64) -> f64 {
        /// For one slot to build the most candidates, and to probe a few times as long.
        const LONGEST_STEP: f64 = 300.0;
        let Strategy { work_limit, threads, method, .. } = &self.strategy;
        let limit = self.time_limit.unwrap_or(sweeps_time_limit);
        match work_limit {
            Some(work) => limit.min(work.units() * threads.map_or(1, usize::from) as f64),
            None if self.runs_whole() || method.paper().is_some() => limit,
            None => limit.min(LONGEST_STEP),
        }
    }

    /// Its threshold for an instance of so many points.
    pub(crate) fn threshold(&self, points: i32) -> Option<Threshold> {
        match self.threshold_per_point {
            Some(share) => Some(Threshold::Index(share.of(points))),
            None => self.strategy.question.threshold.clone(),
        }
    }

    /// How its threshold shows in its name.
    pub(crate) fn threshold_suffix(&self) -> String {
        match (self.threshold_per_point, &self.strategy.question.threshold) {
            (Some(share), _) => format!("-threshold{share}"),
            (_, Some(Threshold::Index(index))) => format!("-threshold{index}"),
            (_, Some(Threshold::Length(length))) => format!("-at-least{length}"),
            (None, None) => String::new(),
        }
    }

    /// Its `name` without the suffixes of its seed and its threshold.
    pub(crate) fn repetition_of<'a>(&self, name: &'a str) -> &'a str {
        let suffixes = [format!("-seed{}", self.strategy.seed), self.threshold_suffix()];
        suffixes.iter().fold(name, |name, suffix| {
            name.strip_suffix(suffix).filter(|rest| !rest.is_empty()).unwrap_or(name)
        })
    }
}

/// A threshold as a multiple of the number of points, such as "0.1n". It counts billionths,
/// since in doubles 0.07 times 100 is rounded up to 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct PerPoint(u64);

#[derive(Debug, thiserror::Error)]
#[error(
    "a threshold is an index from 1, or a multiple of the points such as \"0.1n\", \
     up to 1000000n and with at most 9 decimals; not {0:.40}"
)]
pub struct NotThreshold(pub(crate) String);

impl PerPoint {
    const DECIMALS: usize = 9;
    const ONE: u64 = 10u64.pow(Self::DECIMALS as u32);
    const MOST: u64 = 1_000_000 * Self::ONE;

    /// The least index that is at least this multiple.
    fn of(self, points: i32) -> u64 {
        (u128::from(self.0) * points.max(1) as u128).div_ceil(Self::ONE.into()) as u64
    }

    pub(crate) fn factor(self) -> f64 {
        self.0 as f64 / Self::ONE as f64
    }

    fn parse(text: &str) -> Option<PerPoint> {
        let factor = text.strip_suffix('n')?.trim_end();
        let factor = if factor.is_empty() { "1" } else { factor };
        let (whole, decimals) = factor.split_once('.').unwrap_or((factor, ""));
        let digits = format!("{whole}{decimals:0<0$}", Self::DECIMALS);
        let billionths =
            digits.parse().ok().filter(|_| decimals.len() <= Self::DECIMALS)?;
        (1..=Self::MOST).contains(&billionths).then_some(PerPoint(billionths))
    }
}

impl TryFrom<String> for PerPoint {
    type Error = NotThreshold;

    fn try_from(text: String) -> Result<PerPoint, NotThreshold> {
        PerPoint::parse(&text).ok_or_else(|| NotThreshold(format!("{text:?}")))
    }
}

impl From<PerPoint> for String {
    fn from(share: PerPoint) -> String {
        share.to_string()
    }
}

impl fmt::Display for PerPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (whole, rest) = (self.0 / Self::ONE, self.0 % Self::ONE);
        let text = format!("{whole}.{rest:00$}", Self::DECIMALS);
        write!(f, "{}n", text.trim_end_matches('0').trim_end_matches('.'))
    }
}

#[cfg(test)]
mod tests {
    use super::PerPoint;

    #[test]
    fn a_multiple_of_the_points_is_exact_and_rounded_up() {
        for (text, points, index, shown) in [
            ("0.07n", 100, 7, "0.07n"),
            ("0.10n", 101, 11, "0.1n"),
            (".000000001 n", 3, 1, "0.000000001n"),
            ("n", 9, 9, "1n"),
            ("1000000n", i32::MAX, 2_147_483_647_000_000, "1000000n"),
        ] {
            let share = PerPoint::parse(text).unwrap();
            assert_eq!((share.of(points), &*share.to_string()), (index, shown));
        }
        for text in
            ["0n", "-1n", ".n", "0.1", "1e3n", "0.1.2n", "0.0000000011n", "1000001n"]
        {
            assert_eq!(PerPoint::parse(text), None, "{text}");
        }
    }
}
