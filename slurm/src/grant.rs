//! What Slurm has granted to the job that this process runs in.

use std::fmt::Display;
use std::time::Duration;

use crate::command::{job_fields, variable};
use crate::queue::Cluster;

#[derive(Default)]
pub struct Grant {
    pub cpus: Option<u16>,
    /// In bytes.
    pub memory: Option<u64>,
    pub time_left: Option<Duration>,
    pub worker_suffix: String,
}

/// How the id of the worker in a job ends.
pub(crate) fn worker_suffix(job: impl Display) -> String {
    format!("-job{job}")
}

impl Grant {
    /// `None` outside a job.
    pub async fn of_this_job() -> Option<Grant> {
        let id = variable("SLURM_JOB_ID")?;
        let cpus = variable("SLURM_CPUS_ON_NODE").and_then(|cpus| cpus.parse().ok());
        // A job inherits the memory variables of the job that submitted it, and only
        // Slurm knows which are its own.
        let fields = job_fields(&Cluster::Local, &id, &["TimeLeft", "tres-alloc"]).await;
        let fields =
            fields.inspect_err(|error| tracing::warn!("{error}")).unwrap_or_default();
        let memory = fields.get(1).and_then(|resources| memory_per_node(resources));
        Some(Grant {
            cpus,
            memory: memory.or_else(|| least_memory_in_variables(cpus.unwrap_or(1))),
            time_left: fields.first().and_then(|time| parse_duration(time)),
            worker_suffix: worker_suffix(id),
        })
    }
}

/// From a list like "cpu=4,mem=8G,node=2".
fn memory_per_node(resources: &str) -> Option<u64> {
    let value = |key| resources.split(',').find_map(|entry| entry.strip_prefix(key));
    let nodes = value("node=").and_then(|nodes| nodes.parse().ok()).unwrap_or(1);
    parse_memory(value("mem=")?)?.checked_div(nodes)
}

/// Reads a size like 62.50G. Zero means no limit, and gives `None`.
fn parse_memory(text: &str) -> Option<u64> {
    let (number, power) = ['K', 'M', 'G', 'T', 'P']
        .into_iter()
        .zip(1..)
        .find_map(|(unit, power)| Some((text.strip_suffix(unit)?, power)))?;
    let bytes = number.parse::<f64>().ok()? * 1024f64.powi(power);
    (bytes > 0.0).then_some(bytes as u64)
}

fn least_memory_in_variables(cpus: u16) -> Option<u64> {
    let bytes = |name| parse_memory(&format!("{}M", variable(name)?));
    let by_cpus = bytes("SLURM_MEM_PER_CPU").map(|each| each.saturating_mul(cpus.into()));
    by_cpus.into_iter().chain(bytes("SLURM_MEM_PER_NODE")).min()
}

/// Reads MINUTES[:SECONDS], HOURS:MINUTES:SECONDS or DAYS-HOURS[:MINUTES[:SECONDS]]. `None`
/// for a word, such as UNLIMITED.
pub(crate) fn parse_duration(text: &str) -> Option<Duration> {
    const SECONDS_IN: [u64; 4] = [24 * 60 * 60, 60 * 60, 60, 1];
    let parts = Vec::from_iter(text.split(['-', ':']));
    let first = if text.contains('-') {
        0
    } else if parts.len() == 3 {
        1
    } else {
        2
    };
    let parts = parts.into_iter().zip(&SECONDS_IN[first..]);
    let seconds =
        parts.map(|(part, unit)| Some(u64::from(part.parse::<u32>().ok()?) * unit));
    seconds.sum::<Option<u64>>().map(Duration::from_secs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_memory_are_read_as_slurm_writes_them() {
        let seconds = |text| parse_duration(text).map(|time| time.as_secs());
        assert_eq!(seconds("0:59"), Some(59));
        assert_eq!(seconds("1-02:08:09"), Some(94_089));
        assert_eq!(
            ["90", "2:00:01", "2-3", "2-3:04"].map(seconds),
            [5_400, 7_201, 183_600, 183_840].map(Some)
        );
        assert_eq!(seconds("UNLIMITED"), None);
        assert_eq!(memory_per_node("cpu=2,mem=2000M,node=1,billing=2"), Some(2000 << 20));
        assert_eq!(memory_per_node("cpu=4,mem=62.50G,node=2"), Some(32_000 << 20));
        assert_eq!(memory_per_node("cpu=4,node=1"), None);
        assert_eq!(parse_memory("0M"), None);
    }
}
