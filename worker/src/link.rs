//! Calls to the coordinator, repeated until it answers.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use melt_proto::{WorkClient, describe, is_from_proxy, is_transient, v1};
use tonic::Status;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
/// Short, so that leases are renewed soon after an outage.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// About a minute's worth. A call that only a proxy refuses so often will never pass.
const MAX_REFUSALS: u32 = 40;

pub(crate) struct Link {
    client: WorkClient,
    pub worker: v1::Worker,
    down_since: Mutex<Option<Instant>>,
}

impl Link {
    pub(crate) fn new(client: WorkClient, worker: v1::Worker) -> Link {
        Link { client, worker, down_since: Mutex::default() }
    }

    /// How long the present outage has lasted.
    pub(crate) fn outage(&self) -> Option<Duration> {
        self.down_since().map(|since| since.elapsed())
    }

    fn down_since(&self) -> MutexGuard<'_, Option<Instant>> {
        self.down_since.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One try. Logs when the coordinator goes away and when it comes back.
    pub(crate) async fn once<T, F>(
        &self,
        call: impl FnOnce(WorkClient) -> F,
    ) -> Result<T, Status>
    where
        F: Future<Output = Result<T, Status>>,
    {
        let result = call(self.client.clone()).await;
        let outage = result.as_ref().err().filter(|status| is_transient(status));
        let mut down_since = self.down_since();
        match (*down_since, outage) {
            (None, Some(status)) => {
                tracing::warn!("{}; still trying", describe(status));
                *down_since = Some(Instant::now());
            }
            (Some(_), None) => {
                tracing::info!("the coordinator answers again");
                *down_since = None;
            }
            _ => {}
        }
        result
    }

    pub(crate) async fn persist<T, F>(
        &self,
        call: impl Fn(WorkClient) -> F,
    ) -> Result<T, Status>
    where
        F: Future<Output = Result<T, Status>>,
    {
        let mut pause = FIRST_PAUSE;
        let mut refusals = 0;
        loop {
            // While heartbeats fail as well, the call itself is not the trouble.
            let others_pass = self.outage().is_none();
            match self.once(&call).await {
                Err(status) if is_transient(&status) && refusals < MAX_REFUSALS => {
                    refusals += u32::from(others_pass && is_from_proxy(&status));
                }
                result => return result,
            }
            tokio::time::sleep(jittered(pause)).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    /// Holds the report through any outage. The slot stays taken meanwhile, which bounds
    /// what a worker holds.
    pub(crate) async fn deliver(
        &self,
        report: &v1::Report,
    ) -> Result<v1::Receipt, Status> {
        let receipt = self
            .persist(|mut client| async move { client.deliver(report.clone()).await })
            .await?
            .into_inner();
        let task = report.lease.unwrap_or_default().task;
        if !receipt.rejection.is_empty() {
            tracing::error!(
                task,
                "the coordinator rejected an answer: {}",
                receipt.rejection
            );
        }
        tracing::debug!(
            task,
            answers = report.answers.len(),
            stale = receipt.stale,
            "delivered"
        );
        Ok(receipt)
    }

    pub(crate) async fn point_set(&self, digest: &str) -> Result<Vec<u8>, Status> {
        self.persist(|mut client| async move {
            let mut chunks = client
                .fetch_point_set(v1::PointSetRequest { digest: digest.into() })
                .await?
                .into_inner();
            let mut content = Vec::new();
            while let Some(chunk) = chunks.message().await? {
                content.extend_from_slice(&chunk.data);
            }
            match melt_proto::digest(&content) == digest {
                true => Ok(content),
                false => {
                    Err(Status::data_loss("the point set does not match its digest"))
                }
            }
        })
        .await
    }
}

/// Keeps thousands of workers from calling in step.
pub(crate) fn jittered(pause: Duration) -> Duration {
    pause.mul_f64(0.5 + fastrand::f64() / 2.0)
}
