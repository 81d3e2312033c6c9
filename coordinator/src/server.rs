//! Starting and stopping a coordinator.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use melt_proto::v1::sweeps_server::SweepsServer;
use melt_proto::v1::work_server::WorkServer;
use sqlx::postgres::PgConnectOptions;
use tokio::task::{JoinHandle, JoinSet};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Server;

use crate::auth::{Role, Tokens};
use crate::error::Error;
use crate::http::Attendees;
use crate::listener::{Listener, tls_acceptor};
use crate::metrics::Metrics;
use crate::service::{Shared, SweepsService, WorkService};
use crate::{http, store, upkeep};

const MAX_SPEC_BYTES: usize = 32 << 20;
const MIN_LEASE: Duration = Duration::from_secs(2);
const MAX_LEASE: Duration = Duration::from_secs(3600);
const PING_INTERVAL: Duration = Duration::from_secs(30);
const CONNECT_INTERVAL: Duration = Duration::from_millis(200);
const CLOSE_WITHIN: Duration = Duration::from_secs(1);

/// How a coordinator runs. Start from [`Config::new`] and set fields.
#[non_exhaustive]
pub struct Config {
    /// A `postgres://` URL.
    pub database_url: String,
    /// One port serves gRPC and HTTP. Port 0 takes a free one.
    pub listen: SocketAddr,
    /// The default is none, which is refused on any address but loopback.
    pub tokens: Tokens,
    /// Serves any address without a token.
    pub no_auth: bool,
    /// A PEM certificate chain and its key. The default is plain text.
    pub tls: Option<(Vec<u8>, Vec<u8>)>,
    /// A second port that serves the same. The default is none.
    pub secure_listener: Option<SecureListener>,
    /// How long a silent worker keeps its tasks. The default is 20 seconds.
    pub lease: Duration,
    /// How long to wait for the database at the start. The default is a minute.
    pub database_wait: Duration,
    /// Frees all leases at the start. Right only if no worker of an earlier coordinator
    /// can be alive.
    pub release_leases: bool,
}

/// A port with TLS.
pub struct SecureListener {
    /// Port 0 takes a free one.
    pub listen: SocketAddr,
    /// A chain in PEM.
    pub certificate: Vec<u8>,
    /// Its key in PEM.
    pub key: Vec<u8>,
}

impl Config {
    /// The defaults.
    pub fn new(database_url: String, listen: SocketAddr) -> Config {
        Config {
            database_url,
            listen,
            tokens: Tokens::default(),
            no_auth: false,
            tls: None,
            secure_listener: None,
            lease: Duration::from_secs(20),
            database_wait: Duration::from_secs(60),
            release_leases: false,
        }
    }

    fn check(&self) -> Result<(), StartError> {
        let second = self.secure_listener.as_ref().map(|secure| secure.listen);
        let mut addresses = std::iter::once(self.listen).chain(second);
        if let Some(open) = addresses.find(|address| !address.ip().is_loopback())
            && self.tokens.is_open()
            && !self.no_auth
        {
            return Err(StartError::Config(format!(
                "{open} is open to other machines, so it needs a token (MELT_TOKEN or \
                 --token-file), or --no-auth"
            )));
        }
        if !(MIN_LEASE..=MAX_LEASE).contains(&self.lease) {
            return Err(StartError::Config(format!(
                "the lease must be from {MIN_LEASE:?} to {MAX_LEASE:?}"
            )));
        }
        Ok(())
    }

    /// Each address to listen on, with its TLS. The main one is first.
    fn ports(&self) -> Result<Vec<(SocketAddr, Option<TlsAcceptor>)>, StartError> {
        let acceptor = |certificate, key| {
            let mismatch = "the TLS certificate and key are not a matching pair in PEM";
            tls_acceptor(certificate, key).ok_or(StartError::Config(mismatch.into()))
        };
        let tls = self.tls.as_ref().map(|(certificate, key)| acceptor(certificate, key));
        let mut ports = vec![(self.listen, tls.transpose()?)];
        if let Some(SecureListener { listen, certificate, key }) = &self.secure_listener {
            ports.push((*listen, Some(acceptor(certificate, key)?)));
        }
        Ok(ports)
    }
}

/// Why a coordinator did not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// The configuration is wrong.
    #[error("{0}")]
    Config(String),
    /// The database or the network refused.
    #[error("{0}")]
    Failed(String),
}

/// A running coordinator.
pub struct Coordinator {
    addresses: Vec<SocketAddr>,
    attendees: Attendees,
    pool: store::Database,
    stop: CancellationToken,
    servers: JoinSet<()>,
    upkeep: JoinHandle<()>,
}

impl Coordinator {
    /// Migrates the database, and serves in the background. Its ports are open during the
    /// migration, so that a liveness probe does not cut a long one short.
    pub async fn start(config: Config) -> Result<Coordinator, StartError> {
        config.check()?;
        let ports = config.ports()?;
        let pool = database(&config)?;
        let shared = Shared {
            pool: pool.clone(),
            metrics: Arc::new(Metrics::new()),
            new_work: Arc::default(),
            restores: Arc::default(),
        };
        let (health, health_service) = tonic_health::server::health_reporter();
        let attendees = Attendees::default();
        let routes = routes(&shared, &config, &attendees)?.add_service(health_service);
        let has_started = Arc::<AtomicBool>::default();
        let routes =
            Routes::from(http::once_started(routes.into_axum_router(), &has_started));
        let stop = CancellationToken::new();
        let stop_unless_started = stop.clone().drop_guard();
        let mut addresses = Vec::new();
        let mut servers = JoinSet::new();
        for (address, tls) in ports {
            let listener = Listener::bind(address).map_err(|error| {
                StartError::Failed(format!("cannot listen on {address}: {error}"))
            })?;
            addresses.push(listener.address);
            servers.spawn(serve(listener, tls, routes.clone(), stop.clone()));
        }
        tracing::info!(address = %addresses[0], "starting");
        prepare(&pool, &config).await?;
        has_started.store(true, Ordering::Release);
        stop_unless_started.disarm();
        let upkeep = tokio::spawn(upkeep::run(shared, config.lease, health));
        Ok(Coordinator { addresses, attendees, pool, stop, servers, upkeep })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.addresses[0]
    }

    /// Where [`Config::secure_listener`] listens.
    pub fn secure_address(&self) -> Option<SocketAddr> {
        self.addresses.get(1).copied()
    }

    /// Whether no client attends. If so, none can from now on.
    pub fn close_if_unattended(&self) -> bool {
        self.attendees.close_if_none()
    }

    /// Gives calls under way up to `patience` to end. Cutting them off loses nothing,
    /// since callers repeat them.
    pub async fn stop(self, patience: Duration) {
        self.upkeep.abort();
        self.stop.cancel();
        drop(tokio::time::timeout(patience, self.servers.join_all()).await);
        drop(tokio::time::timeout(CLOSE_WITHIN, self.pool.close()).await);
    }
}

async fn serve(
    listener: Listener,
    tls: Option<TlsAcceptor>,
    routes: Routes,
    stop: CancellationToken,
) {
    let server = Server::builder()
        .accept_http1(true)
        .http2_keepalive_interval(Some(PING_INTERVAL))
        .http2_keepalive_timeout(Some(PING_INTERVAL))
        .add_routes(routes);
    let stopped = stop.cancelled_owned();
    let served = match tls {
        Some(tls) => {
            server.serve_with_incoming_shutdown(listener.secure(tls), stopped).await
        }
        None => server.serve_with_incoming_shutdown(listener.plain(), stopped).await,
    };
    if let Err(error) = served {
        tracing::error!("the server stopped: {error}");
    }
}

fn routes(
    shared: &Shared,
    config: &Config,
    attendees: &Attendees,
) -> Result<Routes, StartError> {
    let tokens = &config.tokens;
    let sweeps = SweepsServer::new(SweepsService(shared.clone()))
        .max_decoding_message_size(MAX_SPEC_BYTES);
    let work = WorkServer::new(WorkService::new(shared.clone(), config.lease));
    let work = work.max_decoding_message_size(melt_proto::MAX_MESSAGE_BYTES);
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(melt_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let failed =
        |error: tonic_reflection::server::Error| StartError::Failed(error.to_string());
    Ok(Routes::from(http::router(shared.clone(), tokens.clone(), attendees.clone()))
        .add_service(InterceptedService::new(sweeps, tokens.require(Role::Full)))
        .add_service(InterceptedService::new(work, tokens.require(Role::Worker)))
        .add_service(reflection().build_v1().map_err(failed)?)
        .add_service(reflection().build_v1alpha().map_err(failed)?))
}

fn database(config: &Config) -> Result<store::Database, StartError> {
    // Never show the URL: it may hold a password.
    let url = Some(&config.database_url)
        .filter(|url| url.starts_with("postgres://") || url.starts_with("postgresql://"));
    let options = url.and_then(|url| url.parse::<PgConnectOptions>().ok());
    let options = options.ok_or(StartError::Config(
        "the database URL must look like postgres://USER@HOST/NAME".into(),
    ))?;
    Ok(store::Database::new(options))
}

/// Waits for the database, and migrates it.
async fn prepare(pool: &store::Database, config: &Config) -> Result<(), StartError> {
    let start = Instant::now();
    let mut warned = false;
    loop {
        let attempt = async {
            store::migrate(pool).await?;
            if config.release_leases {
                store::queue::release_all(pool).await?;
            }
            Ok(())
        };
        match attempt.await {
            Ok(()) => return Ok(()),
            Err(error @ Error::Unavailable(_))
                if start.elapsed() < config.database_wait =>
            {
                if !std::mem::replace(&mut warned, true) {
                    tracing::warn!("waiting: {error}");
                }
                tokio::time::sleep(CONNECT_INTERVAL).await;
            }
            Err(Error::Broken(reason) | Error::Unavailable(reason)) => {
                return Err(StartError::Failed(format!(
                    "cannot use the database: {reason}"
                )));
            }
            Err(error) => return Err(StartError::Failed(error.to_string())),
        }
    }
}
