//! The Slurm jobs that work for a sweep: submitted while there is work for them,
//! replaced when they end, and cancelled afterwards.
//!
//! The command that keeps them, `melt sweep run --slurm`, is their *head*.

mod folder;
mod pace;
mod request;
mod roster;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::time::{Duration, Instant};

use melt_proto::{Connection, v1};
use tokio_util::sync::CancellationToken;

pub use self::folder::JobFolder;
use self::pace::{Backoff, Polling};
pub use self::request::{JobRequest, RequestError};
use self::roster::{Departure, Rank, Roster};
use crate::command::SlurmError;
use crate::queue::{self, Cluster, JobId};

const TICK: Duration = Duration::from_secs(1);
const SUBMISSIONS_PER_POLL: u64 = 50;
/// A job that has stayed connected for this long shows that jobs can work.
const PROBATION: Duration = Duration::from_secs(60);
/// How long Slurm may be unreachable while no job is working.
const SLURM_OUTAGE: Duration = Duration::from_secs(15 * 60);
/// How long cancelled workers get to deliver what they have finished.
const FAREWELL: Duration = Duration::from_secs(10);

/// The command that keeps a fleet.
pub trait Head {
    /// Leads to the sweep's coordinator.
    fn connection(&self) -> &Connection;
    /// Logs a line for the user.
    fn note(&self, line: String);
    /// Takes a few words on the jobs as they are now.
    fn show_jobs(&self, jobs: String);
    /// Whether the file system of the jobs' folder keeps its users waiting.
    fn is_stalled(&self) -> bool;
}

/// Why a fleet gave up.
#[derive(Debug, thiserror::Error)]
pub enum FleetError {
    #[error(transparent)]
    Unreachable(SlurmError),
    #[error("Slurm keeps refusing the jobs: {0}")]
    Refused(SlurmError),
    #[error("the jobs keep failing: {0}")]
    Failing(String),
}

/// The jobs of one sweep.
pub struct Fleet<'a> {
    head: &'a dyn Head,
    sweep: &'a str,
    max_jobs: u32,
    options: Vec<OsString>,
    /// Wherever its jobs may be.
    clusters: BTreeSet<Cluster>,
    folder: JobFolder,
    roster: Roster,
    polling: Polling,
    /// sbatch's refusals and jobs' failures are counted apart: a queue's limit on jobs
    /// is no reason to doubt those that it took.
    refusals: Backoff,
    failures: Backoff,
    /// The newest connected job since the last failure, and since when it has been.
    on_probation: Option<(Rank, Instant)>,
    /// Jobs up to this one were submitted before the last failure.
    newest_at_failure: Rank,
    has_slurm_answered: bool,
    slurm_down_since: Option<Instant>,
}

impl<'a> Fleet<'a> {
    pub fn new(
        head: &'a dyn Head,
        sweep: &'a str,
        folder: JobFolder,
        request: JobRequest,
    ) -> Self {
        Fleet {
            head,
            sweep,
            max_jobs: request.max_jobs,
            options: [folder.default_options(), request.options].concat(),
            clusters: request.clusters.into_iter().chain(folder.clusters()).collect(),
            roster: Roster::new(folder.script()),
            folder,
            polling: Polling::new(),
            refusals: Backoff::default(),
            failures: Backoff::default(),
            on_probation: None,
            newest_at_failure: 0,
            has_slurm_answered: false,
            slurm_down_since: None,
        }
    }

    /// Keeps jobs working until `stop` is cancelled. Only sbatch is never cut off, since
    /// its job would be left behind.
    pub async fn keep(&mut self, stop: &CancellationToken) -> Result<(), FleetError> {
        while let Some(looked) = stop.run_until_cancelled(self.look()).await {
            if let Some(sweep) = looked? {
                self.adjust(&sweep, stop).await?;
            }
            self.head.show_jobs(self.roster.summary());
            stop.run_until_cancelled(tokio::time::sleep(TICK)).await;
        }
        Ok(())
    }

    /// The sweep, if Slurm was due to be asked, and both it and the coordinator answered.
    async fn look(&mut self) -> Result<Option<v1::Sweep>, FleetError> {
        self.see_workers().await;
        if self.head.is_stalled() {
            // Slurm's commands would hang too, and new jobs would fail.
            self.slurm_down_since = None;
            return Ok(None);
        }
        if !self.polling.take_turn() {
            return Ok(None);
        }
        let departures = match self.see_jobs().await {
            Ok(departures) => departures,
            Err(error) => return self.bear_outage(error).map(|()| None),
        };
        let adopted = self.roster.all().len();
        if !self.has_slurm_answered && adopted > 0 {
            self.head.note(format!(
                "{}: jobs adopted from an earlier run: {adopted}",
                self.sweep
            ));
        }
        self.has_slurm_answered = true;
        self.slurm_down_since = None;
        let name = v1::SweepName { name: self.sweep.into() };
        let Ok(sweep) = self.head.connection().sweeps().get(name).await else {
            // Jobs are not to blame for the coordinator's outage.
            return Ok(None);
        };
        let sweep = sweep.into_inner();
        if demand(&sweep) > 0 {
            self.judge(&departures)?;
        }
        Ok(Some(sweep))
    }

    /// A cluster that has none of the jobs may fail to answer, unless all do.
    async fn see_jobs(&mut self) -> Result<Vec<Departure>, SlurmError> {
        let members = self.roster.all();
        let mut jobs = Vec::new();
        let mut failures = 0;
        for cluster in &self.clusters {
            match cluster.jobs().await {
                Ok(listed) => jobs.extend(listed),
                Err(error) => {
                    failures += 1;
                    if failures == self.clusters.len()
                        || cluster.select(&members).is_some()
                    {
                        return Err(error);
                    }
                }
            }
        }
        Ok(self.roster.see_jobs(jobs, Instant::now()))
    }

    /// For each cluster where it fails, the cause and the command that is left to do.
    async fn cancel(&self, jobs: &[JobId]) -> Vec<(SlurmError, String)> {
        let mut failures = Vec::new();
        for selection in self.clusters.iter().filter_map(|cluster| cluster.select(jobs)) {
            if let Err(error) = queue::cancel(&selection).await {
                failures.push((error, format!("scancel {}", selection.join(" "))));
            }
        }
        failures
    }

    /// False if the coordinator does not answer.
    async fn see_workers(&mut self) -> bool {
        let list = self.head.connection().sweeps().list_workers(v1::ListRequest {}).await;
        if list
            .as_ref()
            .is_ok_and(|list| self.roster.see_workers(&list.get_ref().workers))
        {
            self.polling.hasten();
        }
        list.is_ok()
    }

    fn bear_outage(&mut self, error: SlurmError) -> Result<(), FleetError> {
        let is_hopeless = !self.has_slurm_answered
            || self.slurm_down_since.is_some_and(|time| time.elapsed() > SLURM_OUTAGE);
        if is_hopeless && self.roster.connected().is_empty() {
            return Err(FleetError::Unreachable(error));
        }
        if self.slurm_down_since.is_none() {
            self.head.note(format!("{error}; still trying"));
            self.slurm_down_since = Some(Instant::now());
        }
        Ok(())
    }

    /// Backs off when jobs have failed, and gives up if nothing else happens.
    fn judge(&mut self, departures: &[Departure]) -> Result<(), FleetError> {
        let has_served = |gone: &Departure| gone.has_connected && !gone.is_setback;
        if departures.iter().any(has_served) || self.has_passed_probation() {
            self.failures = Backoff::default();
        }
        let Some(failed) = departures.iter().rfind(|gone| gone.is_setback) else {
            return Ok(());
        };
        // Jobs that were submitted together and fail one by one are one setback.
        if failed.rank <= self.newest_at_failure {
            return Ok(());
        }
        self.newest_at_failure = self.roster.newest();
        self.on_probation = None;
        self.failures.note_setback();
        self.polling.hasten();
        let when = if failed.has_connected { "" } else { " without connecting" };
        let what = format!("job {} ended{when} ({})", failed.id, failed.state);
        if self.failures.is_exhausted() && self.roster.connected().is_empty() {
            let last_words = self.folder.last_words(&failed.id);
            return Err(FleetError::Failing(format!("{what}. {last_words}")));
        }
        self.head.note(format!("{what}; another follows after a pause"));
        Ok(())
    }

    fn has_passed_probation(&mut self) -> bool {
        let connected = self.roster.connected();
        self.on_probation =
            self.on_probation.filter(|(rank, _)| connected.contains(rank));
        let candidate = connected.last().filter(|&&rank| rank > self.newest_at_failure);
        self.on_probation =
            self.on_probation.or(candidate.map(|&rank| (rank, Instant::now())));
        self.on_probation.is_some_and(|(_, since)| since.elapsed() > PROBATION)
    }

    async fn adjust(
        &mut self,
        sweep: &v1::Sweep,
        stop: &CancellationToken,
    ) -> Result<(), FleetError> {
        let demand = demand(sweep);
        // The jobs of a finished sweep may yet have to verify it.
        if demand == 0 && sweep.state != "finished" {
            // Those that run finish their tasks, and leave when they are idle.
            let waiting = self.roster.waiting();
            if self.cancel(&waiting).await.is_empty() {
                self.roster.remove(&waiting);
            }
            return Ok(());
        }
        let shortfall = self.roster.shortfall(demand, self.max_jobs);
        let at_once = if self.failures.is_clear() { SUBMISSIONS_PER_POLL } else { 1 };
        for _ in 0..shortfall.min(at_once) {
            if stop.is_cancelled()
                || self.refusals.is_pausing()
                || self.failures.is_pausing()
            {
                break;
            }
            self.submit().await?;
        }
        Ok(())
    }

    async fn submit(&mut self) -> Result<(), FleetError> {
        self.polling.hasten();
        match queue::submit(&self.options, &self.folder.script()).await {
            Ok(id) => {
                if let Err(error) = self.folder.add_cluster(&id.cluster) {
                    tracing::warn!("a later run may overlook job {id}: {error}");
                }
                self.clusters.insert(id.cluster.clone());
                self.roster.add_submitted(id);
                self.refusals = Backoff::default();
            }
            Err(error) => {
                if self.refusals.is_clear() {
                    self.head.note(format!("{error}; trying again after a pause"));
                }
                self.refusals.note_setback();
                if self.refusals.is_exhausted() && self.roster.all().is_empty() {
                    return Err(FleetError::Refused(error));
                }
            }
        }
        Ok(())
    }

    /// Cancels all jobs. With `awaits_results`, it stays until their workers have left.
    pub async fn disband(&mut self, awaits_results: bool) {
        // An sbatch that seemed to fail may have made a job, and so may a second head.
        drop(tokio::time::timeout(FAREWELL, self.see_jobs()).await);
        let failures = self.cancel(&self.roster.all()).await;
        for (error, command) in &failures {
            self.head.note(format!(
                "warning: {error}. The jobs end by themselves, or with `{command}`"
            ));
        }
        let farewell = async {
            while awaits_results
                && failures.is_empty()
                && self.see_workers().await
                && !self.roster.connected().is_empty()
            {
                tokio::time::sleep(TICK / 4).await;
            }
        };
        drop(tokio::time::timeout(FAREWELL, farewell).await);
    }
}

/// The slots that its instances could use, to be solved or verified.
fn demand(sweep: &v1::Sweep) -> u64 {
    let unsolved = if sweep.state == "running" {
        sweep.pending + sweep.open + sweep.further_slots
    } else {
        0
    };
    let verification = sweep.verification.as_ref().filter(|it| it.state == "running");
    let unchecked = verification.map_or(0, |it| {
        let answered = sweep.optimal + sweep.bounded + sweep.done;
        answered.saturating_sub(it.verified + it.unproved + it.errors).max(1)
    });
    unsolved + unchecked
}
