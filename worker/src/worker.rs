//! The worker's two loops: one claims tasks for free slots, the other renews their
//! leases.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use melt_proto::{Connection, PROTOCOL, describe, is_transient, v1};
use nix::sys::resource::{Resource, getrlimit};
use tokio::sync::Notify;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tonic::{Code, Status};

use crate::attempt::Attempt;
use crate::children::Children;
use crate::command::AllowedCommand;
use crate::lending::Lending;
use crate::link::{Link, jittered};
use crate::memory;

/// The running program must call [`serve_jobs`](crate::serve_jobs) when this is its only
/// argument.
pub const CHILD_COMMAND: &str = "solve-for-worker";

const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(1);
/// How long a stopping worker tries to deliver what it holds.
const FAREWELL: Duration = Duration::from_secs(10);
/// A child's socket, standard error and process handle.
const FILES_PER_SLOT: u64 = 3;
/// For the connection, the runtime, children that are starting, and an own coordinator.
const FILES_IN_RESERVE: u64 = 96;

/// How a worker runs. Start from `Config::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Config {
    /// The cores to use. A task takes one or more. The default is all usable ones.
    pub slots: Option<NonZeroUsize>,
    /// Bytes for all slots together. The default is nine tenths of what the machine, the
    /// control group and `granted_memory` allow.
    pub memory: Option<u64>,
    /// The bytes that a scheduler has granted, if known.
    pub granted_memory: Option<u64>,
    /// Ends the worker's id, so that lists show who started it.
    pub id_suffix: String,
    /// Stops after this long without a coordinator, even with results in hand. The
    /// default is never.
    pub outage_exit: Option<Duration>,
    /// Stops after this long. The default is never.
    pub walltime: Option<Duration>,
    /// Stops after this long without a task. The default is never.
    pub idle_exit: Option<Duration>,
    /// Takes only this sweep's tasks. The default is any.
    pub sweep: Option<String>,
    /// The only commands that it runs. The default is none.
    pub commands: Vec<AllowedCommand>,
}

/// Why a worker gave up.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WorkerError {
    /// The token, the certificate or the version is wrong.
    #[error("the coordinator and this worker do not accept each other: {0}")]
    Refused(String),
    /// The idle time ended in an outage.
    #[error("the coordinator could not be reached, and the idle time is over")]
    Unreachable,
    /// An outage outlasted [`Config::outage_exit`].
    #[error("the coordinator could not be reached for too long")]
    Abandoned,
    /// The system refused a child process.
    #[error("cannot run a solver process: {0}")]
    Process(#[from] std::io::Error),
}

pub(crate) struct Worker {
    pub link: Link,
    pub children: Children,
    lending: Lending,
    /// The attempts under way, by token.
    held: Mutex<HashMap<i64, (v1::Lease, CancellationToken)>>,
    beat_now: Notify,
    /// The only sweep that it works on, or empty.
    pub sweep: String,
    pub commands: Vec<AllowedCommand>,
    pub walltime: Option<Duration>,
    /// It hands its tasks over, and claims no more.
    pub leaving: CancellationToken,
}

type Attempts = JoinSet<std::io::Result<()>>;

/// Works until `stop` is cancelled or its walltime or idle time is over, then hands its tasks back.
pub async fn run(
    connection: &Connection,
    config: Config,
    stop: CancellationToken,
) -> Result<(), WorkerError> {
    let slots = usable_slots(&config);
    let memory =
        config.memory.unwrap_or_else(|| memory::default_limit(config.granted_memory));
    let identity = identity(&config, slots);
    tracing::info!(worker = identity.id, slots, memory_mib = memory >> 20, "started");
    let link = Link::new(connection.work(), identity);
    let sweep = config.sweep.clone().unwrap_or_default();
    let worker = Arc::new(Worker {
        link,
        children: Children::new(memory::Pool::new(memory, slots)),
        lending: Lending::new(slots),
        held: Mutex::default(),
        beat_now: Notify::new(),
        sweep,
        commands: config.commands.clone(),
        walltime: config.walltime,
        leaving: stop.child_token(),
    });
    let stop = &worker.leaving;
    if let Some(walltime) = config.walltime {
        tokio::spawn(leave_after(walltime, stop.clone()));
    }
    let mut attempts = Attempts::new();
    let work = async {
        let ended = worker.claim_loop(&config, slots, &mut attempts).await;
        stop.cancel();
        if timeout(FAREWELL, async { while attempts.join_next().await.is_some() {} })
            .await
            .is_err()
        {
            tracing::warn!(
                "leaving with undelivered tasks; they will run again when their leases end"
            );
        }
        ended
    };
    let ended = tokio::select! {
        ended = work => ended,
        error = worker.heartbeat_loop(config.outage_exit) => return Err(error),
    };
    drop(timeout(HEARTBEAT_INTERVAL, worker.heartbeat(true)).await);
    tracing::info!("stopped");
    ended
}

async fn leave_after(walltime: Duration, leaving: CancellationToken) {
    if timeout(walltime, leaving.cancelled()).await.is_err() {
        tracing::info!("the walltime is nearly over");
        leaving.cancel();
    }
}

fn usable_slots(config: &Config) -> usize {
    let wanted = config.slots.or(std::thread::available_parallelism().ok());
    let wanted = wanted.map_or(1, usize::from);
    let files = getrlimit(Resource::RLIMIT_NOFILE).map_or(u64::MAX, |(soft, _)| soft);
    let possible = (files.saturating_sub(FILES_IN_RESERVE) / FILES_PER_SLOT).max(1);
    if wanted as u64 <= possible {
        return wanted;
    }
    tracing::warn!(
        "using {possible} of {wanted} slots, since only {files} files may be open; see \
         `ulimit -Hn`"
    );
    possible as usize
}

fn identity(config: &Config, slots: usize) -> v1::Worker {
    let host =
        nix::unistd::gethostname().unwrap_or_default().to_string_lossy().into_owned();
    let pid = std::process::id();
    v1::Worker {
        id: format!("{host}-{pid}-{:04x}{}", fastrand::u16(..), config.id_suffix),
        host,
        melt_version: env!("CARGO_PKG_VERSION").into(),
        protocol: PROTOCOL,
        slots: slots as u32,
        cpu_model: melt_provenance::cpu_model().into(),
        melt_commit: melt_provenance::COMMIT.into(),
        commands: config.commands.iter().map(AllowedCommand::digest).collect(),
    }
}

impl Worker {
    fn held(&self) -> MutexGuard<'_, HashMap<i64, (v1::Lease, CancellationToken)>> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn claim_loop(
        self: &Arc<Self>,
        config: &Config,
        slots: usize,
        attempts: &mut Attempts,
    ) -> Result<(), WorkerError> {
        let stop = &self.leaving;
        let mut last_busy = Instant::now();
        while !stop.is_cancelled() {
            let free = slots - attempts.len();
            let ended = match free {
                0 => stop.run_until_cancelled(attempts.join_next()).await.flatten(),
                _ => attempts.try_join_next(),
            };
            if let Some(ended) = ended {
                ended.map_err(std::io::Error::other)??;
                last_busy = Instant::now();
                continue;
            }
            if free == 0 {
                continue;
            }
            for task in self.claim(free, stop).await?.into_iter().take(free) {
                attempts.spawn(self.clone().fill_slot(task));
            }
            if attempts.is_empty()
                && config.idle_exit.is_some_and(|limit| last_busy.elapsed() >= limit)
            {
                tracing::info!("idle for too long");
                return if self.link.outage().is_some() {
                    Err(WorkerError::Unreachable)
                } else {
                    Ok(())
                };
            }
        }
        Ok(())
    }

    async fn claim(
        &self,
        slots: usize,
        stop: &CancellationToken,
    ) -> Result<Vec<v1::Task>, WorkerError> {
        let request = v1::ClaimRequest {
            worker: Some(self.link.worker.clone()),
            slots: slots as u32,
            sweep: self.sweep.clone(),
        };
        // A claim under way may already hold leases, so a stopping worker lets it end
        // and hands them back.
        let given_up = async {
            stop.cancelled().await;
            sleep(2 * HEARTBEAT_INTERVAL).await;
        };
        let call =
            self.link.once(|mut client| async move { client.claim(request).await });
        let reply = tokio::select! {
            reply = call => reply,
            () = given_up => return Ok(Vec::new()),
        };
        match reply {
            Ok(reply) => return Ok(reply.into_inner().tasks),
            Err(status) => tolerate(&status)?,
        }
        stop.run_until_cancelled(sleep(jittered(HEARTBEAT_INTERVAL))).await;
        Ok(Vec::new())
    }

    /// Works on `first`, and on each task that a delivery brings.
    async fn fill_slot(self: Arc<Self>, first: v1::Task) -> std::io::Result<()> {
        let mut next = Some(first);
        while let Some(task) = next {
            next = self.attempt(&task).await?;
        }
        Ok(())
    }

    async fn attempt(&self, task: &v1::Task) -> std::io::Result<Option<v1::Task>> {
        let lease = task.lease.unwrap_or_default();
        tracing::debug!(task = lease.task, count = task.count, "claimed");
        let stop = self.leaving.child_token();
        self.held().insert(lease.token, (lease, stop.clone()));
        let seat = self.lending.seat(task);
        let ran = Attempt { worker: self, task, seat, stop }.run().await;
        self.held().remove(&lease.token);
        // This result may have made the tests in the other slots pointless.
        if matches!(task.job, Some(v1::task::Job::TestJson(_))) && !self.held().is_empty()
        {
            self.beat_now.notify_one();
        }
        ran
    }

    async fn heartbeat_loop(&self, outage_exit: Option<Duration>) -> WorkerError {
        loop {
            if let Err(refusal) = self.heartbeat(false).await {
                return refusal;
            }
            if self
                .link
                .outage()
                .zip(outage_exit)
                .is_some_and(|(time, limit)| time > limit)
            {
                return WorkerError::Abandoned;
            }
            drop(timeout(jittered(HEARTBEAT_INTERVAL), self.beat_now.notified()).await);
        }
    }

    async fn heartbeat(&self, leaving: bool) -> Result<(), WorkerError> {
        let leases =
            self.held().values().map(|(lease, _)| *lease).filter(|_| !leaving).collect();
        let request = v1::HeartbeatRequest {
            worker: Some(self.link.worker.clone()),
            leases,
            leaving,
        };
        match self
            .link
            .once(|mut client| async move { client.heartbeat(request).await })
            .await
        {
            Ok(reply) => {
                let held = self.held();
                for (lease, stop) in reply
                    .get_ref()
                    .revoked
                    .iter()
                    .filter_map(|lease| held.get(&lease.token))
                {
                    tracing::debug!(task = lease.task, "revoked");
                    stop.cancel();
                }
                Ok(())
            }
            Err(status) => tolerate(&status),
        }
    }
}

/// A worker outlasts the coordinator's troubles, but not its refusal.
fn tolerate(status: &Status) -> Result<(), WorkerError> {
    match status.code() {
        _ if is_transient(status) => {}
        Code::DataLoss => tracing::error!("{}", describe(status)),
        _ => return Err(WorkerError::Refused(describe(status))),
    }
    Ok(())
}
