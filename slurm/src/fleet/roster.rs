//! What is known of a sweep's jobs, and how many more it should have. No I/O.

use std::collections::BTreeMap;
use std::path::PathBuf;

use melt_proto::v1;

use crate::grant::worker_suffix;
use crate::queue::{Job, JobId, Phase};

pub(super) struct Roster {
    /// Jobs with this script are the sweep's, whoever was its head then.
    script: PathBuf,
    members: BTreeMap<JobId, Member>,
}

/// A job that is not over.
#[derive(Default)]
struct Member {
    /// `None` until Slurm has listed it.
    job: Option<Job>,
    /// An earlier head submitted it, so its end may be due to that one's absence.
    is_adopted: bool,
    has_connected: bool,
    /// Those of its worker, while that is connected.
    slots: Option<u64>,
}

/// A job that is over.
#[derive(Debug, PartialEq)]
pub(super) struct Departure {
    pub id: JobId,
    pub state: String,
    pub has_connected: bool,
    /// It failed, or never got to work. A job like it may do the same.
    pub is_setback: bool,
}

impl Roster {
    pub fn new(script: PathBuf) -> Roster {
        Roster { script, members: BTreeMap::new() }
    }

    pub fn add_submitted(&mut self, id: JobId) {
        self.members.insert(id, Member::default());
    }

    pub fn remove(&mut self, ids: &[JobId]) {
        self.members.retain(|id, _| !ids.contains(id));
    }

    /// Takes in Slurm's list of all the user's jobs.
    pub fn see_jobs(&mut self, jobs: Vec<Job>) -> Vec<Departure> {
        let mut before = std::mem::take(&mut self.members);
        let mut departures = Vec::new();
        for job in jobs {
            let is_live = !job.phase().is_over() && job.state != "COMPLETING";
            let member = match before.remove(&job.id) {
                Some(member) => member,
                None if is_live && job.script == self.script => {
                    Member { is_adopted: true, ..Member::default() }
                }
                None => continue,
            };
            if job.phase().is_over() {
                departures.push(member.depart(job.id, &job.state, job.phase()));
            } else {
                self.members.insert(job.id, Member { job: Some(job), ..member });
            }
        }
        let forgotten = before.into_iter();
        departures.extend(
            forgotten.map(|(id, member)| member.depart(id, "gone", Phase::Ended)),
        );
        departures
    }

    /// Takes in the coordinator's list. Says whether a job's worker has come or gone.
    pub fn see_workers(&mut self, workers: &[v1::WorkerStatus]) -> bool {
        let suffix_of = |id: &'_ str| id.rfind('-').map(|start| id[start..].to_owned());
        let slots_by_suffix: BTreeMap<_, _> = workers
            .iter()
            .filter_map(|worker| Some((suffix_of(&worker.id)?, u64::from(worker.slots))))
            .collect();
        let mut has_changed = false;
        for (id, member) in &mut self.members {
            let slots = slots_by_suffix.get(&worker_suffix(id)).copied();
            has_changed |= slots != member.slots;
            member.has_connected |= slots.is_some();
            member.slots = slots;
        }
        has_changed
    }

    /// How many more jobs `unsolved` instances can keep busy, with one slot for each.
    pub fn shortfall(&self, unsolved: u64, max_jobs: u32) -> u64 {
        let size = |member: &Member| member.slots.or(Some(member.job.as_ref()?.cpus));
        let wanted = match self.members.values().filter_map(size).max() {
            Some(slots) => unsolved.div_ceil(slots.max(1)),
            // The first job shows how large they are.
            None => unsolved.min(1),
        };
        wanted.min(max_jobs.into()).saturating_sub(self.members.len() as u64)
    }

    pub fn all(&self) -> Vec<JobId> {
        self.members.keys().copied().collect()
    }

    pub fn waiting(&self) -> Vec<JobId> {
        self.select(Member::is_waiting)
    }

    pub fn connected(&self) -> Vec<JobId> {
        self.select(|member| member.slots.is_some())
    }

    fn select(&self, is_wanted: impl Fn(&Member) -> bool) -> Vec<JobId> {
        let wanted = self.members.iter().filter(|(_, member)| is_wanted(member));
        wanted.map(|(id, _)| *id).collect()
    }

    /// Like "jobs: 3 running, 2 waiting for Priority".
    pub fn summary(&self) -> String {
        let waiting = self.waiting().len();
        let running = self.members.len() - waiting;
        let first_waiting = self.members.values().find(|member| member.is_waiting());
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

    fn depart(self, id: JobId, state: &str, phase: Phase) -> Departure {
        let Member { is_adopted, has_connected, .. } = self;
        let is_setback = !is_adopted && (phase == Phase::Failed || !has_connected);
        Departure { id, state: state.into(), has_connected, is_setback }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn job(id: u64, state: &str, script: &str) -> Job {
        let reason = "Priority".into();
        Job { id: JobId(id), state: state.into(), reason, cpus: 8, script: script.into() }
    }

    #[test]
    fn only_live_jobs_with_our_script_are_adopted_and_they_count() {
        let mut roster = Roster::new("ours".into());
        assert_eq!(roster.shortfall(1000, 5), 1);
        roster.see_jobs(vec![
            job(1, "RUNNING", "ours"),
            job(2, "PENDING", "ours"),
            job(3, "FAILED", "ours"),
            job(4, "RUNNING", "theirs"),
        ]);
        assert_eq!(roster.all(), [JobId(1), JobId(2)]);
        assert_eq!(roster.summary(), "jobs: 1 running, 1 waiting for Priority");
        let shortfalls = [0, 16, 17, 1000].map(|unsolved| roster.shortfall(unsolved, 5));
        assert_eq!(shortfalls, [0, 0, 1, 3]);
    }

    #[test]
    fn a_job_that_worked_and_was_ended_is_no_setback() {
        let mut roster = Roster::new("ours".into());
        (1..=5).for_each(|id| roster.add_submitted(JobId(id)));
        let worker = |id| v1::WorkerStatus {
            id: format!("node-7-beef{}", worker_suffix(id)),
            slots: 8,
            ..Default::default()
        };
        assert!(roster.see_workers(&[worker(1), worker(2), worker(3), worker(44)]));
        let ends =
            [(1, "TIMEOUT"), (2, "CANCELLED"), (3, "OUT_OF_MEMORY"), (4, "COMPLETED")];
        let departures =
            roster.see_jobs(ends.map(|(id, state)| job(id, state, "ours")).into());
        let setbacks: Vec<_> = departures.iter().map(|gone| gone.is_setback).collect();
        assert_eq!(setbacks, [false, false, true, true, true]);
        assert!(roster.all().is_empty());
    }
}
