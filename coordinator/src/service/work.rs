//! The service for workers.

use std::sync::Arc;
use std::time::Duration;

use futures::{StreamExt, TryStreamExt};
use melt_proto::v1::work_server::Work;
use melt_proto::{MAX_COMMANDS, PROTOCOL, v1};
use prost::Message;
use tokio::time::Instant;
use tonic::{Request, Response, Status};

use super::revocations::Revocations;
use super::{Reply, Shared, Stream};
use crate::batch::Batcher;
use crate::check::Checker;
use crate::delivery::Delivery;
use crate::error::Result;
use crate::ids::TaskId;
use crate::protocols;
use crate::store::locked::Locked;
use crate::store::{
    Database, additions, claim, point_sets, solutions, verification, workers,
};
use crate::text::storable;

const CLAIM_WAIT: Duration = Duration::from_secs(1);
const REVOCATION_WAIT: Duration = Duration::from_secs(3);
const MAX_SLOTS_PER_CLAIM: u32 = 1024;
const MAX_NAME_CHARS: usize = 200;

pub(crate) struct WorkService {
    shared: Shared,
    database: Database,
    checker: Checker,
    revocations: Arc<Revocations>,
    claims: Batcher<v1::ClaimRequest, Vec<v1::Task>>,
    heartbeats: Batcher<v1::HeartbeatRequest, Vec<v1::Lease>>,
    deliveries: Batcher<Delivery, v1::Receipt>,
}

impl WorkService {
    pub(crate) fn new(shared: Shared, lease: Duration) -> WorkService {
        let database = shared.pool.with_fixed_plans();
        let revocations = Arc::<Revocations>::default();
        let for_claims = database.clone();
        let claims = Batcher::new(Message::encoded_len, move |requests| {
            let database = for_claims.clone();
            async move { claim::claim(&database, lease, &requests).await }
        });
        let for_heartbeats = database.clone();
        let heartbeats = Batcher::new(Message::encoded_len, move |requests| {
            let database = for_heartbeats.clone();
            async move { workers::heartbeat(&database, lease, &requests).await }
        });
        let deliveries = Batcher::new(Delivery::bytes, {
            let shared = shared.clone();
            let revocations = revocations.clone();
            move |deliveries| commit(shared.clone(), revocations.clone(), deliveries)
        });
        let checker = Checker::new(database.clone());
        WorkService {
            shared,
            database,
            checker,
            revocations,
            claims,
            heartbeats,
            deliveries,
        }
    }

    /// Leases what is there now.
    async fn lease(&self, request: &v1::ClaimRequest) -> Result<Vec<v1::Task>> {
        let start = Instant::now();
        let storable = v1::ClaimRequest {
            worker: request.worker.clone(),
            slots: request.slots.min(MAX_SLOTS_PER_CLAIM),
            sweep: storable(&request.sweep),
        };
        let mut tasks = self.claims.call(storable).await?;
        if let Some(worker) = &request.worker {
            tasks.iter_mut().for_each(|task| protocols::adapt(task, worker));
        }
        self.shared.metrics.claimed(tasks.len(), start.elapsed());
        Ok(tasks)
    }
}

async fn commit(
    shared: Shared,
    revocations: Arc<Revocations>,
    deliveries: Vec<Arc<Delivery>>,
) -> Result<Vec<v1::Receipt>> {
    let mut tasks = Vec::new();
    let mut with_progress = Vec::new();
    for delivery in &deliveries {
        tasks.push(delivery.task);
        if delivery.answers.iter().any(|answer| !answer.outcome.progress.is_empty()) {
            with_progress.push(delivery.task);
        }
    }
    let mut locked = Locked::begin(&shared.pool, &tasks, &[]).await?;
    locked.load_progress(&with_progress).await?;
    let receipts: Vec<_> =
        deliveries.iter().map(|delivery| locked.set.deliver(delivery)).collect();
    let stored = locked.commit().await?;
    revocations.announce(&stored.removed_tasks);
    if receipts.iter().any(|receipt| receipt.news.is_none()) && stored.offers_work() {
        shared.new_work.notify_waiters();
    }
    for (delivery, receipt) in deliveries.iter().zip(&receipts) {
        shared.metrics.delivered(delivery, receipt);
    }
    Ok(receipts)
}

/// The handshake. It is part of every call, since a coordinator may be replaced.
fn admit(worker: &mut Option<v1::Worker>) -> Result<(), Status> {
    let worker = worker.as_mut().filter(|worker| !worker.id.is_empty());
    let worker = worker
        .ok_or_else(|| Status::invalid_argument("the call does not name its worker"))?;
    for text in [
        &mut worker.id,
        &mut worker.host,
        &mut worker.melt_version,
        &mut worker.cpu_model,
        &mut worker.melt_commit,
    ] {
        *text = storable(text).chars().take(MAX_NAME_CHARS).collect();
    }
    let is_digest =
        |it: &String| it.len() == 64 && it.bytes().all(|it| it.is_ascii_hexdigit());
    if worker.commands.len() > MAX_COMMANDS || !worker.commands.iter().all(is_digest) {
        let message =
            format!("a worker may name up to {MAX_COMMANDS} digests of commands");
        return Err(Status::invalid_argument(message));
    }
    if !protocols::is_served(worker) {
        let message = format!(
            "this worker is melt {} with protocol {}, but the coordinator is melt {} \
             with protocol {PROTOCOL}: install the same version on both",
            worker.melt_version,
            worker.protocol,
            env!("CARGO_PKG_VERSION")
        );
        tracing::warn!(worker = worker.id, "turned away: {message}");
        return Err(Status::failed_precondition(message));
    }
    Ok(())
}

#[tonic::async_trait]
impl Work for WorkService {
    type FetchPointSetStream = Stream<v1::Chunk>;

    async fn claim(&self, request: Request<v1::ClaimRequest>) -> Reply<v1::ClaimReply> {
        let mut request = request.into_inner();
        admit(&mut request.worker)?;
        let deadline = Instant::now() + CLAIM_WAIT;
        loop {
            let new_work = self.shared.new_work.notified();
            let tasks = self.lease(&request).await?;
            if !tasks.is_empty()
                || Instant::now() >= deadline
                || tokio::time::timeout_at(deadline, new_work).await.is_err()
            {
                return Ok(Response::new(v1::ClaimReply { tasks }));
            }
        }
    }

    async fn heartbeat(
        &self,
        request: Request<v1::HeartbeatRequest>,
    ) -> Reply<v1::HeartbeatReply> {
        let mut request = request.into_inner();
        admit(&mut request.worker)?;
        Ok(Response::new(v1::HeartbeatReply {
            revoked: self.heartbeats.call(request).await?,
        }))
    }

    async fn deliver(&self, request: Request<v1::Report>) -> Reply<v1::Receipt> {
        let mut report = request.into_inner();
        admit(&mut report.worker)?;
        let then_claim = report.then_claim.take();
        let worker = report.worker.clone();
        let checkpoint = match report.next {
            Some(v1::report::Next::Checkpoint(checkpoint)) => {
                report.lease.zip(Some(checkpoint))
            }
            _ => None,
        };
        let mut receipt = self.deliveries.call(self.checker.check(report).await?).await?;
        if let (Some(news), Some((lease, checkpoint))) = (&mut receipt.news, checkpoint) {
            additions::add_to(news, &self.database, lease, checkpoint).await?;
        }
        if let Some(request) = then_claim {
            // The report is stored, whatever becomes of this.
            let request = v1::ClaimRequest { worker, ..request };
            match self.lease(&request).await {
                Ok(tasks) => receipt.tasks = tasks,
                Err(error) => tracing::warn!("a claim after a delivery failed: {error}"),
            }
        }
        Ok(Response::new(receipt))
    }

    async fn fetch_point_set(
        &self,
        request: Request<v1::PointSetRequest>,
    ) -> Reply<Self::FetchPointSetStream> {
        let database = self.database.clone();
        let digest = request.into_inner().digest;
        let chunks = futures::stream::iter(0..).then(move |number| {
            let database = database.clone();
            let digest = digest.clone();
            async move {
                Ok(v1::Chunk {
                    data: point_sets::chunk(&database, &digest, number).await?,
                })
            }
        });
        Ok(Response::new(
            chunks
                .try_take_while(|chunk| std::future::ready(Ok(!chunk.data.is_empty())))
                .boxed(),
        ))
    }

    async fn fetch_witness(&self, request: Request<v1::Lease>) -> Reply<v1::Triangles> {
        let lease = request.into_inner();
        Ok(Response::new(solutions::whole_witness(&self.database, lease).await?))
    }

    async fn fetch_test_input(
        &self,
        request: Request<v1::Lease>,
    ) -> Reply<v1::TestInput> {
        let (input, _) =
            solutions::test_input(&self.database, request.into_inner()).await?;
        Ok(Response::new(input))
    }

    async fn fetch_results(
        &self,
        request: Request<v1::Lease>,
    ) -> Reply<v1::StoredResults> {
        let lease = request.into_inner();
        Ok(Response::new(verification::results(&self.shared.pool, lease).await?))
    }

    async fn await_revocation(
        &self,
        request: Request<v1::Lease>,
    ) -> Reply<v1::HeartbeatReply> {
        let lease = request.into_inner();
        let removal = self.revocations.is_removed(TaskId(lease.task));
        let is_removed = tokio::time::timeout(REVOCATION_WAIT, removal).await == Ok(true);
        let revoked = is_removed.then_some(lease).into_iter().collect();
        Ok(Response::new(v1::HeartbeatReply { revoked }))
    }
}
