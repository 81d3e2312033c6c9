//! `melt coordinator` and `melt health`.

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::builder::BoolishValueParser;
use melt_coordinator::{Config, Coordinator, Tokens};
use melt_state::{Join, Need, Request, Service, State};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use super::options::{
    ANY_ADDRESS, Credentials, Logs, database_url, parse_address, read, secret, variable,
};
use crate::BadInput;
use crate::limits::parse_time;

const DEFAULT_ADDRESS: SocketAddr =
    SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 7411));
/// How long calls under way may go on after SIGTERM.
const DRAIN: Duration = Duration::from_secs(5);
const PROBE_WITHIN: Duration = Duration::from_secs(10);

/// A state folder brings its own database, tokens and certificate.
const NOT_WITH_STATE: [&str; 7] = [
    "database_url",
    "database_url_file",
    "token_file",
    "worker_token_file",
    "no_auth",
    "tls_cert",
    "tls_key",
];

const EXAMPLES: &str = "\
Examples:
  melt coordinator --state ~/melt-state
  melt coordinator --database-url postgres://melt@db/melt
  melt coordinator --database-url-file db.url --listen 0.0.0.0:7411 --token-file token";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Serve this state folder with TLS, and write DIR/join.json for workers
    /// [variable: MELT_STATE]
    #[arg(long, value_name = "DIR", conflicts_with_all = NOT_WITH_STATE)]
    state: Option<PathBuf>,
    /// Use the state folder although a process on another host has not given it up
    #[arg(long)]
    take_over: bool,
    /// The PostgreSQL database [default: the variable MELT_DATABASE_URL, the place for a
    /// URL with a password]
    #[arg(long, value_name = "URL")]
    database_url: Option<String>,
    /// A file with that URL
    #[arg(long, env = "MELT_DATABASE_URL_FILE", value_name = "FILE")]
    database_url_file: Option<PathBuf>,
    /// The address for gRPC, the dashboard and metrics [default: 127.0.0.1:7411, or with
    /// --state a free port on every interface]
    #[arg(long, env = "MELT_LISTEN", value_name = "ADDR", value_parser = parse_address)]
    listen: Option<SocketAddr>,
    /// A file with the token that allows everything [default: the variable MELT_TOKEN]
    #[arg(long, env = "MELT_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// A file with the token that only allows work on tasks [default: the variable
    /// MELT_WORKER_TOKEN]
    #[arg(long, env = "MELT_WORKER_TOKEN_FILE", value_name = "FILE")]
    worker_token_file: Option<PathBuf>,
    /// Listen beyond loopback although there is no token
    #[arg(long, env = "MELT_NO_AUTH", value_parser = BoolishValueParser::new())]
    no_auth: bool,
    /// A PEM certificate chain; turns TLS on
    #[arg(long, env = "MELT_TLS_CERT", value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// Its PEM private key
    #[arg(long, env = "MELT_TLS_KEY", value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// How long a silent worker keeps its tasks
    #[arg(long, env = "MELT_LEASE", value_name = "TIME", default_value = "20s")]
    #[arg(value_parser = parse_time)]
    lease: Duration,
    #[command(flatten)]
    pub logs: Logs,
}

#[derive(clap::Args)]
pub(crate) struct HealthArgs {
    /// The coordinator's URL
    #[arg(
        long,
        env = "MELT_COORDINATOR",
        value_name = "URL",
        default_value = "http://127.0.0.1:7411"
    )]
    coordinator: String,
    #[command(flatten)]
    credentials: Credentials,
}

impl Args {
    /// The variable yields to any database that is named.
    pub(super) fn state_folder(&self) -> Option<PathBuf> {
        let has_database = self.database_url.is_some()
            || self.database_url_file.is_some()
            || variable("MELT_DATABASE_URL").is_some();
        let from_variable = variable("MELT_STATE").filter(|_| !has_database);
        self.state.clone().or(from_variable.map(PathBuf::from))
    }
}

pub(super) async fn run(args: Args) -> anyhow::Result<()> {
    match args.state_folder() {
        Some(folder) => serve_state(&folder, &args).await?,
        None => serve_database(&args).await?,
    }
    tracing::info!("stopped");
    Ok(())
}

async fn serve_state(folder: &Path, args: &Args) -> anyhow::Result<()> {
    let public = Some(args.listen.unwrap_or(ANY_ADDRESS));
    let service = Service { local: None, public, lease: Some(args.lease) };
    let request = Request { need: Need::Itself, take_over: args.take_over, service };
    let stop = super::interruption()?;
    let state = State::open(folder, request, &stop).await?;
    let join_file = Join::path_in(folder);
    let addresses = Join::read(&join_file)?.addresses.join(" ");
    tracing::info!(url = state.url, addresses, "listening");
    tracing::info!("start workers with `melt worker --join {}`", join_file.display());
    stop.cancelled().await;
    state.close(&stop).await;
    Ok(())
}

async fn serve_database(args: &Args) -> anyhow::Result<()> {
    let url =
        database_url(args.database_url.as_deref(), args.database_url_file.as_deref())?;
    let url = url.ok_or(BadInput(
        "a coordinator needs --state, --database-url or MELT_DATABASE_URL".into(),
    ))?;
    let full = secret(args.token_file.as_deref(), &["MELT_TOKEN"])?;
    let worker = secret(args.worker_token_file.as_deref(), &["MELT_WORKER_TOKEN"])?;
    let mut config = Config::new(url, args.listen.unwrap_or(DEFAULT_ADDRESS));
    config.tokens = Tokens::new(full, worker).map_err(BadInput::from_error)?;
    config.no_auth = args.no_auth;
    config.lease = args.lease;
    if let (Some(certificate), Some(key)) = (&args.tls_cert, &args.tls_key) {
        config.tls = Some((read(certificate)?, read(key)?));
    }
    let stop = super::interruption()?;
    let started = stop.run_until_cancelled(Coordinator::start(config)).await;
    let Some(coordinator) = started.transpose()? else { return Ok(()) };
    let scheme = if args.tls_cert.is_some() { "https" } else { "http" };
    tracing::info!(url = %format_args!("{scheme}://{}", coordinator.address()), "listening");
    stop.cancelled().await;
    coordinator.stop(DRAIN).await;
    Ok(())
}

pub(super) async fn probe(args: HealthArgs) -> anyhow::Result<()> {
    let connection = args.credentials.connect(&args.coordinator, &[])?;
    let mut client = HealthClient::new(connection.channel());
    let check = client.check(HealthCheckRequest::default());
    let reply = tokio::time::timeout(PROBE_WITHIN, check).await;
    let reply =
        reply.context("the coordinator does not answer")?.map_err(super::refused)?;
    ensure!(
        reply.get_ref().status() == ServingStatus::Serving,
        "the coordinator cannot reach its database"
    );
    crate::output::print(|out| writeln!(out, "serving"))
}
