//! The two gRPC services. They check requests and call the store.

mod revocations;
mod sweeps;
mod work;

use std::sync::Arc;

use tokio::sync::Notify;

pub(crate) use self::sweeps::SweepsService;
pub(crate) use self::work::WorkService;
use crate::metrics::Metrics;
use crate::store::Database;
use crate::store::backup::Turns;

type Reply<T> = Result<tonic::Response<T>, tonic::Status>;
type Stream<T> = futures::stream::BoxStream<'static, Result<T, tonic::Status>>;

/// What all parts of one coordinator share.
#[derive(Clone)]
pub(crate) struct Shared {
    pub pool: Database,
    pub metrics: Arc<Metrics>,
    /// Wakes the claims that wait here. Other coordinators' notice within a second.
    pub new_work: Arc<Notify>,
    pub restores: Arc<Turns>,
}
