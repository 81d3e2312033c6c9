//! What is known of a sweep's jobs, and how many more it should have. No I/O.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use melt_proto::v1;

use crate::grant::worker_suffix;
use crate::queue::{Job, JobId, Phase};

/// How long the worker of a revoked job may take to connect, before the job counts as
/// over.
const ARRIVAL: Duration = Duration::from_secs(30);

/// The order in which jobs became known. Their numbers tell that only within a cluster.
pub(super) type Rank = u64;

pub(super) struct Roster {
    /// Jobs with this script are the sweep's, whoever was its head then.
    script: PathBuf,
    /// By rank.
    members: Vec<Member>,
    newest: Rank,
    /// Of the connected workers, by the ends of their ids.
    slots: BTreeMap<String, u64>,
}

/// A job that is not over.
struct Member {
    id: JobId,
    rank: Rank,
    /// `None` until Slurm has listed it.
    job: Option<Job>,
    /// An earlier head submitted it, so its end may be due to that one's absence.
    is_adopted: bool,
    has_connected: bool,
    /// Those of its worker, while that is connected.
    slots: Option<u64>,
    revoked_at: Option<Instant>,
}

/// A job that is over.
#[derive(Debug, PartialEq)]
pub(super) struct Departure {
    pub id: JobId,
    pub rank: Rank,
    pub state: String,
    pub has_connected: bool,
    /// It failed, or never got to work. A job like it may do the same.
    pub is_setback: bool,
}

impl Roster {
    pub fn new(script: PathBuf) -> Roster {
        Roster { script, members: Vec::new(), newest: 0, slots: BTreeMap::new() }
    }

    pub fn add_submitted(&mut self, id: JobId) {
        self.add(id, None);
    }

    /// A job that comes with its listing is adopted.
    fn add(&mut self, id: JobId, job: Option<Job>) {
        self.newest += 1;
        let slots = self.slots_of(&id).filter(|_| job.is_some());
        self.members.push(Member {
            id,
            rank: self.newest,
            is_adopted: job.is_some(),
            job,
            has_connected: slots.is_some(),
            slots,
            revoked_at: None,
        });
    }

    fn slots_of(&self, id: &JobId) -> Option<u64> {
        self.slots.get(&worker_suffix(id.number)).copied()
    }

    pub fn remove(&mut self, ids: &[JobId]) {
        self.members.retain(|member| !ids.contains(&member.id));
    }

    /// Takes in the list of all the user's jobs, from every cluster that has a member.
    pub fn see_jobs(&mut self, jobs: Vec<Job>, now: Instant) -> Vec<Departure> {
        let known = self.all();
        let mut departures = Vec::new();
        self.members.retain_mut(|member| {
            member.job = jobs.iter().find(|job| job.id == member.id).cloned();
            let is_over = member.is_over(now);
            departures.extend(is_over.then(|| member.departure()));
            !is_over
        });
        for job in jobs {
            let is_live = match job.phase() {
                Phase::Revoked => self.slots_of(&job.id).is_some(),
                phase => !phase.is_over() && job.state != "COMPLETING",
            };
            let mut ids = known.iter().chain(self.members.iter().map(|it| &it.id));
            if is_live && job.script == self.script && !ids.any(|id| id.may_be(&job.id)) {
                self.add(job.id.clone(), Some(job));
            }
        }
        departures
    }

    /// Takes in the coordinator's list. Says whether a job's worker has come or gone.
    pub fn see_workers(&mut self, workers: &[v1::WorkerStatus]) -> bool {
        let suffix_of = |id: &'_ str| id.rfind('-').map(|start| id[start..].to_owned());
        self.slots = workers
            .iter()
            .filter_map(|worker| Some((suffix_of(&worker.id)?, u64::from(worker.slots))))
            .collect();
        let slots: Vec<_> = self.members.iter().map(|it| self.slots_of(&it.id)).collect();
        let mut has_changed = false;
        for (member, slots) in self.members.iter_mut().zip(slots) {
            has_changed |= slots != member.slots;
            member.has_connected |= slots.is_some();
            member.slots = slots;
        }
        has_changed
    }

    /// How many more jobs it takes to have the `wanted` slots.
    pub fn shortfall(&self, wanted: u64, max_jobs: u32) -> u64 {
        let size = |member: &Member| member.slots.or(Some(member.job.as_ref()?.cpus));
        let wanted = match self.members.iter().filter_map(size).max() {
            Some(slots) => wanted.div_ceil(slots.max(1)),
            // The first job shows how large they are.
            None => wanted.min(1),
        };
        wanted.min(max_jobs.into()).saturating_sub(self.members.len() as u64)
    }

    pub fn newest(&self) -> Rank {
        self.newest
    }

    pub fn all(&self) -> Vec<JobId> {
        self.members.iter().map(|member| member.id.clone()).collect()
    }

    pub fn waiting(&self) -> Vec<JobId> {
        let waiting = self.members.iter().filter(|member| member.is_waiting());
        waiting.map(|member| member.id.clone()).collect()
    }

    pub fn connected(&self) -> Vec<Rank> {
        let connected = self.members.iter().filter(|member| member.slots.is_some());
        connected.map(|member| member.rank).collect()
    }

    /// Like "jobs: 3 running, 2 waiting for Priority".
    pub fn summary(&self) -> String {
        let waiting = self.waiting().len();
        let running = self.members.len() - waiting;
        let first_waiting = self.members.iter().find(|member| member.is_waiting());
        let reason = first_waiting.and_then(|member| member.job.as_ref());
        let reason =
            reason.map(|job| job.reason.as_str()).filter(|&reason| reason != "None");
        let reason = reason.map(|reason| format!(" for {reason}")).unwrap_or_default();
        format!("jobs: {running} running, {waiting} waiting{reason}")
    }
}

impl Member {
    fn is_waiting(&self) -> bool {
        self.slots.is_none()
            && self.job.as_ref().is_none_or(|job| job.phase() == Phase::Waiting)
    }

    fn phase(&self) -> Phase {
        self.job.as_ref().map_or(Phase::Ended, Job::phase)
    }

    /// Slurm does not show the end of a revoked job, so its worker has to.
    fn is_over(&mut self, now: Instant) -> bool {
        if self.phase() != Phase::Revoked {
            self.revoked_at = None;
            return self.phase().is_over();
        }
        let is_late = now - *self.revoked_at.get_or_insert(now) >= ARRIVAL;
        self.slots.is_none() && (self.has_connected || is_late)
    }

    fn departure(&self) -> Departure {
        let Member { rank, is_adopted, has_connected, .. } = *self;
        let state = self.job.as_ref().map_or("gone", |job| &job.state).to_owned();
        let is_setback = !is_adopted && (self.phase() == Phase::Failed || !has_connected);
        Departure { id: self.id.clone(), rank, state, has_connected, is_setback }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::queue::Cluster;

    /// `text` is as sbatch prints it.
    fn id(text: &str) -> JobId {
        let (number, name) = text.split_once(';').unwrap_or((text, ""));
        JobId { cluster: Cluster::named(name), number: number.parse().unwrap() }
    }

    fn job(text: &str, state: &str, script: &str) -> Job {
        let reason = "Priority".into();
        Job { id: id(text), state: state.into(), reason, cpus: 8, script: script.into() }
    }

    fn workers<const N: usize>(jobs: [u64; N]) -> [v1::WorkerStatus; N] {
        jobs.map(|number| v1::WorkerStatus {
            id: format!("node-7-beef{}", worker_suffix(number)),
            slots: 8,
            ..Default::default()
        })
    }

    fn roster_of(submitted: &[&str]) -> Roster {
        let mut roster = Roster::new("ours".into());
        submitted.iter().for_each(|text| roster.add_submitted(id(text)));
        roster
    }

    #[test]
    fn only_live_jobs_with_our_script_are_adopted_and_they_count() {
        let mut roster = roster_of(&[]);
        assert_eq!(roster.shortfall(1000, 5), 1);
        let jobs = vec![
            job("1", "RUNNING", "ours"),
            job("2", "PENDING", "ours"),
            job("3", "FAILED", "ours"),
            job("4", "RUNNING", "theirs"),
            job("5", "REVOKED", "ours"),
        ];
        roster.see_jobs(jobs, Instant::now());
        assert_eq!(roster.all(), [id("1"), id("2")]);
        assert_eq!(roster.summary(), "jobs: 1 running, 1 waiting for Priority");
        let shortfalls = [0, 16, 17, 1000].map(|unsolved| roster.shortfall(unsolved, 5));
        assert_eq!(shortfalls, [0, 0, 1, 3]);
    }

    #[test]
    fn a_job_that_worked_and_was_ended_is_no_setback() {
        let mut roster = roster_of(&["1", "2", "3", "4", "5"]);
        assert!(roster.see_workers(&workers([1, 2, 3, 44])));
        let ends = [
            ("1", "TIMEOUT"),
            ("2", "CANCELLED"),
            ("3", "OUT_OF_MEMORY"),
            ("4", "COMPLETED"),
        ];
        let jobs = ends.map(|(id, state)| job(id, state, "ours"));
        let departures = roster.see_jobs(jobs.into(), Instant::now());
        let setbacks: Vec<_> = departures.iter().map(|gone| gone.is_setback).collect();
        assert_eq!(setbacks, [false, false, true, true, true]);
        assert!(roster.all().is_empty());
    }

    #[test]
    fn a_job_counts_once_and_its_number_on_another_cluster_is_another_job() {
        let mut roster = roster_of(&["7;home", "8;far"]);
        let jobs = vec![
            job("7", "PENDING", "ours"),
            job("7;home", "PENDING", "ours"),
            job("7;far", "PENDING", "ours"),
            job("8;home", "RUNNING", "theirs"),
        ];
        let departures = roster.see_jobs(jobs, Instant::now());
        assert_eq!(departures[0].id, id("8;far"));
        assert_eq!(roster.all(), [id("7;home"), id("7;far")]);
    }

    #[test]
    fn a_revoked_job_counts_only_while_its_worker_is_there_or_on_its_way() {
        let mut roster = roster_of(&["1", "2"]);
        let start = Instant::now();
        let mut members_with = |workers: &[v1::WorkerStatus], elapsed| {
            roster.see_workers(workers);
            let jobs = ["1", "2"].map(|id| job(id, "REVOKED", "ours"));
            roster.see_jobs(jobs.into(), start + elapsed);
            roster.all()
        };
        assert_eq!(members_with(&workers([1]), Duration::ZERO), [id("1"), id("2")]);
        assert_eq!(members_with(&workers([1]), ARRIVAL), [id("1")]);
        assert_eq!(members_with(&workers([2]), ARRIVAL), [id("2")]);
        assert_eq!(members_with(&[], ARRIVAL), []);
    }
}
