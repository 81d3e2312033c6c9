//! The jobs that the user asks for.

use std::ffi::OsString;
use std::time::Duration;

use crate::command::{CLUSTER_VARIABLES, is_installed, variable};
use crate::grant::parse_duration;
use crate::queue::Cluster;

/// With these, one call of sbatch would not give one job that runs one worker.
const UNFIT: [(&str, &str); 5] = [
    ("--array", "-a"),
    ("--wrap", ""),
    ("--wait", "-W"),
    ("--test-only", ""),
    ("--quiet", "-Q"),
];

/// Why no jobs can be asked for in this way.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct RequestError(String);

/// How many jobs a sweep may have at once, and the user's options for sbatch.
#[derive(Clone)]
pub struct JobRequest {
    pub(super) max_jobs: u32,
    pub(super) options: Vec<OsString>,
    /// The time limit of each, unless that is left to the site.
    pub time: Option<Duration>,
    /// Where the jobs are expected to go. Only sbatch's answer tells for sure.
    pub(super) clusters: Vec<Cluster>,
}

impl JobRequest {
    pub fn new(
        max_jobs: u32,
        options: Vec<OsString>,
    ) -> Result<JobRequest, RequestError> {
        let words: Vec<_> = options.iter().map(|word| word.to_string_lossy()).collect();
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
        check(&words)?;
        if !is_installed() {
            return Err(RequestError(
                "--slurm needs Slurm, but sbatch is not on PATH".into(),
            ));
        }
        let time = value_of(&words, "--time", "-t")
            .map(String::from)
            .or(variable("SBATCH_TIMELIMIT"));
        let time =
            time.and_then(|time| parse_duration(&time)).filter(|time| !time.is_zero());
        Ok(JobRequest { max_jobs, clusters: clusters(&words), time, options })
    }
}

fn clusters(words: &[&str]) -> Vec<Cluster> {
    let option = value_of(words, "--clusters", "-M").or(value_of(words, "--cluster", ""));
    let names =
        option.map(String::from).or(CLUSTER_VARIABLES.into_iter().find_map(variable));
    let names = names.unwrap_or_default();
    let is_all = |name: &str| name.trim().eq_ignore_ascii_case("all");
    let cluster = |name| if is_all(name) { Cluster::Local } else { Cluster::named(name) };
    names.split(',').map(cluster).collect()
}

fn check(words: &[&str]) -> Result<(), RequestError> {
    let refuse = |option: &str, reason: &str| {
        Err(RequestError(format!(
            "sbatch's option {option} does not go with --slurm: {reason}"
        )))
    };
    if let Some((long, _)) =
        UNFIT.iter().find(|(long, short)| value_of(words, long, short).is_some())
    {
        return refuse(long, "melt submits its own jobs one by one, up to --max-jobs");
    }
    if value_of(words, "--nodes", "-N").is_some_and(|nodes| !matches!(nodes, "1" | "1-1"))
    {
        return refuse("--nodes", "a job uses one node, and --max-jobs sets how many");
    }
    // sbatch would take a word that follows no option for the script to run.
    let takes_value = |word: &str| word.starts_with('-') && !word.contains('=');
    let before = std::iter::once(&"").chain(words);
    match before
        .zip(words)
        .find(|(before, word)| !word.starts_with('-') && !takes_value(before))
    {
        Some((_, word)) => {
            Err(RequestError(format!("{word:?} is not an option of sbatch")))
        }
        None => Ok(()),
    }
}

/// What follows the option's last use, in any of `--long=V`, `--long V`, `-sV`, `-s V`.
fn value_of<'a>(words: &[&'a str], long: &str, short: &str) -> Option<&'a str> {
    words.iter().enumerate().rev().find_map(|(place, word)| {
        let next = words.get(place + 1).copied().unwrap_or_default();
        let after_short = word.strip_prefix(short).filter(|_| !short.is_empty());
        match (word.strip_prefix(long), after_short) {
            (Some(""), _) | (_, Some("")) => Some(next),
            (Some(rest), _) => rest.strip_prefix('='),
            (None, rest) => rest,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::check;

    #[test]
    fn only_options_that_would_break_the_count_of_jobs_are_refused() {
        let passes = |line: &str| check(&line.split(' ').collect::<Vec<_>>()).is_ok();
        for line in
            ["-p short -A lab --time=1:00", "--wait-all-nodes=1 -N1", "--nodes 1 -Ma,b"]
        {
            assert!(passes(line), "{line}");
        }
        for line in ["--array=1-9", "-a1-9", "-c 2 --wait", "-N 2", "--mem=1G job.sh"] {
            assert!(!passes(line), "{line}");
        }
    }
}
