//! Time by phase.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::{Deserialize, Serialize};

/// Seconds by phase, summed over threads.
///
/// The phases are `triangulation`, `bounds`, `local-search`, `pruning`, `crossings`,
/// `model`, `engine` and `proof`. Probing counts as `pruning`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timings(pub BTreeMap<String, f64>);

impl Timings {
    /// Adds another run's time, phase by phase.
    pub fn add(&mut self, other: &Timings) {
        for (phase, seconds) in &other.0 {
            *self.0.entry(phase.clone()).or_default() += seconds;
        }
    }

    #[doc(hidden)]
    pub fn time<T>(&mut self, phase: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        *self.0.entry(phase.to_owned()).or_default() += start.elapsed().as_secs_f64();
        result
    }
}
