//! Text from workers and clients, made fit to store and show.

use std::collections::BTreeMap;

use melt_data::Timings;

const MAX_TEXT_CHARS: usize = 1000;

/// One line of bounded length. PostgreSQL refuses NUL, and terminals obey other control
/// characters.
pub(crate) fn storable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { ' ' } else { c })
        .take(MAX_TEXT_CHARS)
        .collect()
}

pub(crate) fn storable_timings(phases: &BTreeMap<String, f64>) -> Timings {
    Timings(phases.iter().map(|(phase, &seconds)| (storable(phase), seconds)).collect())
}

/// Why a step has come to nothing.
pub(crate) fn too_short(walltime_seconds: f64) -> String {
    format!(
        "it does not fit the {walltime_seconds:.0} s that a worker had; give workers a \
         longer --walltime, or jobs a longer --time"
    )
}
