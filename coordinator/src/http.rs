//! The plain HTTP routes, on the same port as gRPC.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use futures::StreamExt;
use melt_proto::ATTEND_PATH;
use tokio::sync::RwLock;

use crate::auth::{Role, Tokens};
use crate::service::Shared;
use crate::{dashboard, store};

const LIVENESS_PATH: &str = "/livez";

/// The clients that have asked the coordinator to stay. Each holds a read lock.
#[derive(Clone, Default)]
pub(crate) struct Attendees {
    is_closed: Arc<RwLock<bool>>,
}

impl Attendees {
    pub(crate) fn close_if_none(&self) -> bool {
        self.is_closed.try_write().map(|mut is_closed| *is_closed = true).is_ok()
    }
}

pub(crate) fn router(shared: Shared, tokens: Tokens, attendees: Attendees) -> Router {
    let guarded =
        Router::new().route("/metrics", get(metrics)).with_state(shared.clone());
    let guarded = guarded.merge(dashboard::router(shared.pool.clone()));
    let guarded = guarded.route(ATTEND_PATH, get(attend).with_state(attendees));
    let probes = Router::new()
        .route("/healthz", get(ready))
        .route(LIVENESS_PATH, get(async || "ok\n"))
        .with_state(shared);
    guarded.route_layer(from_fn_with_state(tokens, require_token)).merge(probes)
}

/// Until the flag is set, every call but the liveness probe is told to come again.
pub(crate) fn once_started(routes: Router, has_started: &Arc<AtomicBool>) -> Router {
    routes.layer(from_fn_with_state(has_started.clone(), require_start))
}

async fn require_start(
    State(has_started): State<Arc<AtomicBool>>,
    request: Request,
    next: Next,
) -> Response {
    const STARTING: &str = "the coordinator waits for its database, or is migrating it";
    if has_started.load(Ordering::Acquire) || request.uri().path() == LIVENESS_PATH {
        return next.run(request).await;
    }
    let kind = request.headers().get(header::CONTENT_TYPE);
    match kind.is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc")) {
        true => tonic::Status::unavailable(STARTING).into_http(),
        false => (StatusCode::SERVICE_UNAVAILABLE, STARTING).into_response(),
    }
}

async fn require_token(
    State(tokens): State<Tokens>,
    request: Request,
    next: Next,
) -> Response {
    let shown =
        request.headers().get(header::AUTHORIZATION).map(|value| value.as_bytes());
    if tokens.role(shown) == Some(Role::Full) {
        return next.run(request).await;
    }
    let challenge = [(header::WWW_AUTHENTICATE, "Basic realm=\"melt\"")];
    (
        StatusCode::UNAUTHORIZED,
        challenge,
        "Give the coordinator's token as the password, with any user name.\n",
    )
        .into_response()
}

/// The response never ends, and so holds its place until the client leaves.
async fn attend(State(attendees): State<Attendees>) -> Response {
    let place = attendees.is_closed.read_owned().await;
    if *place {
        return StatusCode::SERVICE_UNAVAILABLE.into_response();
    }
    let endless = futures::stream::pending::<Result<Bytes, Infallible>>();
    let holding = endless.inspect(move |_| {
        let _held = &place;
    });
    Body::from_stream(holding).into_response()
}

async fn ready(State(shared): State<Shared>) -> (StatusCode, &'static str) {
    match store::ping(&shared.pool).await {
        Ok(()) => (StatusCode::OK, "ok\n"),
        Err(_) => (StatusCode::SERVICE_UNAVAILABLE, "the database is unavailable\n"),
    }
}

async fn metrics(State(shared): State<Shared>) -> Response {
    const OPEN_METRICS: &str =
        "application/openmetrics-text; version=1.0.0; charset=utf-8";
    match shared.metrics.render(&shared.pool).await {
        Ok(text) => ([(header::CONTENT_TYPE, OPEN_METRICS)], text).into_response(),
        Err(error) => {
            (StatusCode::SERVICE_UNAVAILABLE, error.to_string()).into_response()
        }
    }
}
