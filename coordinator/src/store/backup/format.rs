//! The lines of a backup. Users keep these files for years, so a field is never renamed
//! or given another meaning, and a new one needs a default.

use std::collections::BTreeMap;

use melt_data::Strategy;
use serde::{Deserialize, Serialize};

use super::result::SavedResult;
use crate::error::{Error, Result};
use crate::text::storable;

pub(super) const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Line {
    MeltBackup {
        format_version: u32,
        melt_version: String,
    },
    Sweep(SavedSweep),
    /// "x y" lines.
    PointSet(String),
    Series(SavedSeries),
    /// It belongs to the last series before it.
    Result(Box<SavedResult>),
    End {
        results: u64,
    },
}

#[derive(Serialize, Deserialize, sqlx::FromRow)]
pub(super) struct SavedSweep {
    pub name: String,
    pub goal: String,
    pub state: String,
    #[sqlx(try_from = "i32")]
    pub priority: u32,
    pub shard_size: Option<i32>,
    pub first_time_limit: f64,
    pub time_limit: f64,
    pub created_at: String,
    #[sqlx(json)]
    pub solvers: BTreeMap<String, Strategy>,
    /// Reasons by path.
    #[sqlx(json)]
    pub skipped_files: BTreeMap<String, String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SavedSeries {
    pub solver: String,
    pub points: u32,
    pub count: u32,
    pub generator: Option<String>,
    pub first_seed: Option<u64>,
    pub file: Option<String>,
    pub digest: Option<String>,
    #[serde(default)]
    pub notices: Vec<String>,
}

/// PostgreSQL also takes words such as "infinity" for a time, and cannot subtract them.
pub(super) fn check_date(text: &str) -> Result<()> {
    match text.starts_with(|first: char| first.is_ascii_digit()) {
        true => Ok(()),
        false => Err(Error::Invalid(format!("{:.40} is not a date", storable(text)))),
    }
}
