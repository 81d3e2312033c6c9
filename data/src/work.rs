//! Effort that is counted, not timed.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, Sub};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const TICKS_PER_UNIT: f64 = 1e9;

/// An amount of counted work. A unit is about one second of one core, but the same on
/// every machine and under any load.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(into = "f64", from = "f64")]
pub struct Work(#[doc(hidden)] pub u64);

impl Work {
    /// More than any search does.
    pub const UNLIMITED: Work = Work(u64::MAX);

    /// So many units. Less than none is none.
    pub const fn from_units(units: f64) -> Work {
        Work((units * TICKS_PER_UNIT + 0.5) as u64)
    }

    /// The number of units.
    pub fn units(self) -> f64 {
        self.0 as f64 / TICKS_PER_UNIT
    }

    #[doc(hidden)]
    pub fn limit(units: f64) -> Result<Work, NotWork> {
        (0.0..=1e9).contains(&units).then(|| Work::from_units(units)).ok_or(NotWork)
    }
}

/// A work limit that is negative, too large or no number.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("expected units of work, from 0 to 1e9; a unit is about a second of one core")]
pub struct NotWork;

impl FromStr for Work {
    type Err = NotWork;

    fn from_str(text: &str) -> Result<Work, NotWork> {
        Work::limit(text.parse().map_err(|_| NotWork)?)
    }
}

impl fmt::Display for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.units().fmt(f)
    }
}

impl From<f64> for Work {
    fn from(units: f64) -> Work {
        Work::from_units(units)
    }
}

impl From<Work> for f64 {
    fn from(work: Work) -> f64 {
        work.units()
    }
}

impl Add for Work {
    type Output = Work;

    fn add(self, other: Work) -> Work {
        Work(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Work) {
        *self = *self + other;
    }
}

/// It stops at zero.
impl Sub for Work {
    type Output = Work;

    fn sub(self, other: Work) -> Work {
        Work(self.0.saturating_sub(other.0))
    }
}

impl Mul<f64> for Work {
    type Output = Work;

    fn mul(self, factor: f64) -> Work {
        Work((self.0 as f64 * factor) as u64)
    }
}

impl std::iter::Sum for Work {
    fn sum<I: Iterator<Item = Work>>(parts: I) -> Work {
        parts.fold(Work::default(), Add::add)
    }
}
