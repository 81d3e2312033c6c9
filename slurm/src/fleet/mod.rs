//! The Slurm jobs that work for a sweep: submitted while there is work for them,
//! replaced when they end, and cancelled afterwards.
//!
//! The command that keeps them, `melt sweep run --slurm`, is their *head*.

mod folder;
mod pace;
mod request;
mod roster;

use std::ffi::OsString;
use std::time::{Duration, Instant};

use melt_proto::{Connection, v1};
use tokio_util::sync::CancellationToken;

pub use self::folder::JobFolder;
use self::pace::{Backoff, Polling};
pub use self::request::{JobRequest, RequestError};
use self::roster::{Departure, Roster};
use crate::command::SlurmError;
use crate::queue::{JobId, Queue};

const TICK: Duration = Duration::from_secs(1);
const SUBMISSIONS_PER_POLL: u64 = 50;
/// A job that has stayed connected for this long shows that jobs can work.
const PROBATION: Duration = Duration::from_secs(60);
/// How long Slurm may be unreachable while no job is working.
const SLURM_OUTAGE: Duration = Duration::from_secs(15 * 60);
/// How long cancelled workers get to deliver what they have finished.
const FAREWELL: Duration = Duration::from_secs(10);

/// What a fleet has to tell its user.
pub enum News {
    /// A line for the log.
    Note(String),
    /// A few words on the jobs as they are now.
    Jobs(String),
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
    connection: &'a Connection,
    tell: &'a dyn Fn(News),
    sweep: &'a str,
    max_jobs: u32,
    options: Vec<OsString>,
    queue: Queue,
    folder: JobFolder,
    roster: Roster,
    polling: Polling,
    /// sbatch's refusals and jobs' failures are counted apart: a queue's limit on jobs
    /// is no reason to doubt those that it took.
    refusals: Backoff,
    failures: Backoff,
    /// The newest connected job since the last failure, and since when it has been.
    on_probation: Option<(JobId, Instant)>,
    /// Jobs up to this one were submitted before the last failure.
    newest_at_failure: Option<JobId>,
    slurm_answered: Option<Instant>,
    is_slurm_down: bool,
}

impl<'a> Fleet<'a> {
    pub fn new(
        connection: &'a Connection,
        sweep: &'a str,
        folder: JobFolder,
        request: JobRequest,
        tell: &'a dyn Fn(News),
    ) -> Self {
        Fleet {
            connection,
            tell,
            sweep,
            max_jobs: request.max_jobs,
            options: [folder.default_options(), request.options].concat(),
            queue: Queue::new(request.cluster.as_deref()),
            roster: Roster::new(folder.script()),
            folder,
            polling: Polling::new(),
            refusals: Backoff::default(),
            failures: Backoff::default(),
            on_probation: None,
            newest_at_failure: None,
            slurm_answered: None,
            is_slurm_down: false,
        }
    }

    fn note(&self, line: String) {
        (self.tell)(News::Note(line));
    }

    /// Keeps jobs working until `stop` is cancelled. Only sbatch is never cut off, since
    /// its job would be left behind.
    pub async fn keep(&mut self, stop: &CancellationToken) -> Result<(), FleetError> {
        while let Some(looked) = stop.run_until_cancelled(self.look()).await {
            if let Some(sweep) = looked? {
                self.adjust(&sweep, stop).await?;
            }
            (self.tell)(News::Jobs(self.roster.summary()));
            stop.run_until_cancelled(tokio::time::sleep(TICK)).await;
        }
        Ok(())
    }

    /// The sweep, if Slurm was due to be asked, and both it and the coordinator answered.
    async fn look(&mut self) -> Result<Option<v1::Sweep>, FleetError> {
        self.see_workers().await;
        if !self.polling.take_turn() {
            return Ok(None);
        }
        let jobs = match self.queue.jobs().await {
            Ok(jobs) => jobs,
            Err(error) => return self.bear_outage(error).map(|()| None),
        };
        let departures = self.roster.see_jobs(jobs);
        let adopted = self.roster.all().len();
        if self.slurm_answered.is_none() && adopted > 0 {
            self.note(format!(
                "{}: jobs adopted from an earlier run: {adopted}",
                self.sweep
            ));
        }
        self.slurm_answered = Some(Instant::now());
        self.is_slurm_down = false;
        let name = v1::SweepName { name: self.sweep.into() };
        let Ok(sweep) = self.connection.sweeps().get(name).await else {
            // Jobs are not to blame for the coordinator's outage.
            return Ok(None);
        };
        let sweep = sweep.into_inner();
        if sweep.state == "running" {
            self.judge(&departures)?;
        }
        Ok(Some(sweep))
    }

    /// False if the coordinator does not answer.
    async fn see_workers(&mut self) -> bool {
        let list = self.connection.sweeps().list_workers(v1::ListRequest {}).await;
        if list
            .as_ref()
            .is_ok_and(|list| self.roster.see_workers(&list.get_ref().workers))
        {
            self.polling.hasten();
        }
        list.is_ok()
    }

    fn bear_outage(&mut self, error: SlurmError) -> Result<(), FleetError> {
        let is_hopeless =
            self.slurm_answered.is_none_or(|time| time.elapsed() > SLURM_OUTAGE);
        if is_hopeless && self.roster.connected().is_empty() {
            return Err(FleetError::Unreachable(error));
        }
        if !std::mem::replace(&mut self.is_slurm_down, true) {
            self.note(format!("{error}; still trying"));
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
        if Some(failed.id) <= self.newest_at_failure {
            return Ok(());
        }
        self.newest_at_failure = self.roster.all().into_iter().chain([failed.id]).max();
        self.on_probation = None;
        self.failures.note_setback();
        self.polling.hasten();
        let when = if failed.has_connected { "" } else { " without connecting" };
        let what = format!("job {} ended{when} ({})", failed.id, failed.state);
        if self.failures.is_exhausted() && self.roster.connected().is_empty() {
            let last_words = self.folder.last_words(failed.id);
            return Err(FleetError::Failing(format!("{what}. {last_words}")));
        }
        self.note(format!("{what}; another follows after a pause"));
        Ok(())
    }

    fn has_passed_probation(&mut self) -> bool {
        let connected = self.roster.connected();
        self.on_probation = self.on_probation.filter(|(id, _)| connected.contains(id));
        let candidate = connected.last().filter(|&&id| Some(id) > self.newest_at_failure);
        self.on_probation =
            self.on_probation.or(candidate.map(|&id| (id, Instant::now())));
        self.on_probation.is_some_and(|(_, since)| since.elapsed() > PROBATION)
    }

    async fn adjust(
        &mut self,
        sweep: &v1::Sweep,
        stop: &CancellationToken,
    ) -> Result<(), FleetError> {
        if sweep.state != "running" {
            // Those that run finish their tasks, and leave when they are idle.
            let waiting = self.roster.waiting();
            if self.queue.cancel(&waiting).await.is_ok() {
                self.roster.remove(&waiting);
            }
            return Ok(());
        }
        let shortfall = self.roster.shortfall(sweep.pending + sweep.open, self.max_jobs);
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
        match self.queue.submit(&self.options, &self.folder.script()).await {
            Ok(id) => {
                self.roster.add_submitted(id);
                self.refusals = Backoff::default();
            }
            Err(error) => {
                if self.refusals.is_clear() {
                    self.note(format!("{error}; trying again after a pause"));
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
        if let Ok(Ok(jobs)) = tokio::time::timeout(FAREWELL, self.queue.jobs()).await {
            self.roster.see_jobs(jobs);
        }
        let jobs = self.roster.all();
        if let Err(error) = self.queue.cancel(&jobs).await {
            let ids: Vec<_> = jobs.iter().map(JobId::to_string).collect();
            self.note(format!(
                "warning: {error}. The jobs end by themselves, or with `scancel {}`",
                ids.join(" ")
            ));
            return;
        }
        let farewell = async {
            while awaits_results
                && self.see_workers().await
                && !self.roster.connected().is_empty()
            {
                tokio::time::sleep(TICK / 4).await;
            }
        };
        drop(tokio::time::timeout(FAREWELL, farewell).await);
    }
}
