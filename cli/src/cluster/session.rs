//! The coordinator that a `melt sweep` command talks to: a remote one, or one that it
//! runs itself.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anyhow::Context;
use melt_coordinator::{Config, Coordinator, Tokens};
use melt_proto::Connection;
use melt_slurm::Head;
use melt_state::{Need, Outlook, Request, Service, State, random_token};
use tokio_util::sync::CancellationToken;

use super::options::{Credentials, database_url, shell_word, variable};
use crate::{BadInput, output};

const DEFAULT_STATE: &str = ".melt";

/// The variables are read by hand, since any flag must win over every variable.
#[derive(clap::Args)]
pub(super) struct Target {
    /// Keep sweeps in this folder, in a private PostgreSQL [default: .melt, or the
    /// variable MELT_STATE]
    #[arg(long, value_name = "DIR", global = true, help_heading = "Connection")]
    state: Option<PathBuf>,
    /// Use the state folder although a process on another host has not given it up
    #[arg(long, global = true, help_heading = "Connection")]
    pub take_over: bool,
    /// Use a running coordinator [variable: MELT_COORDINATOR]
    #[arg(long, value_name = "URL", global = true, help_heading = "Connection")]
    coordinator: Option<String>,
    /// Keep sweeps in a running PostgreSQL [variable: MELT_DATABASE_URL]
    #[arg(long, value_name = "URL", global = true, help_heading = "Connection")]
    database_url: Option<String>,
    #[command(flatten)]
    credentials: Credentials,
}

#[derive(Clone)]
pub(super) enum Place {
    State(PathBuf),
    Coordinator(String),
    Database(String),
}

impl Target {
    pub fn is_state_folder(&self) -> bool {
        let has_other_flag = self.coordinator.is_some() || self.database_url.is_some();
        !has_other_flag && matches!(self.place(), Ok(Place::State(_)))
    }

    /// The flag that leads another command to the same place. Variables do by themselves.
    fn as_flag(&self) -> String {
        let state = self.state.as_ref().map(|folder| folder.to_string_lossy());
        match (state, &self.coordinator, &self.database_url) {
            (Some(folder), ..) => format!(" --state {}", shell_word(&folder)),
            (_, Some(url), _) => format!(" --coordinator {}", shell_word(url)),
            // The URL may hold a password.
            (.., Some(_)) => " --database-url URL".into(),
            _ => String::new(),
        }
    }

    pub fn place(&self) -> Result<Place, BadInput> {
        let from_flags = [
            self.state.clone().map(Place::State),
            self.coordinator.clone().map(Place::Coordinator),
            self.database_url
                .as_deref()
                .map(|url| database_url(Some(url), None))
                .transpose()?
                .flatten()
                .map(Place::Database),
        ];
        let mut from_flags = from_flags.into_iter().flatten();
        match (from_flags.next(), from_flags.next()) {
            (Some(_), Some(_)) => Err(BadInput(
                "give only one of --state, --coordinator and --database-url".into(),
            )),
            (Some(place), None) => Ok(place),
            _ => {
                Ok(match (variable("MELT_COORDINATOR"), variable("MELT_DATABASE_URL")) {
                    (Some(url), _) => Place::Coordinator(url),
                    (_, Some(url)) => Place::Database(url),
                    _ => Place::State(
                        variable("MELT_STATE").unwrap_or(DEFAULT_STATE.into()).into(),
                    ),
                })
            }
        }
    }
}

pub(super) struct Session {
    pub connection: Connection,
    pub url: String,
    /// With a space before it, for the commands that this one suggests.
    pub place_flag: String,
    /// Whether the command goes on as the state folder's owner, once that has ended.
    pub succeeds_owner: bool,
    /// A few words on the Slurm jobs, to show beside the progress.
    jobs: Mutex<Option<String>>,
    backend: Backend,
}

/// Where an own coordinator listens.
#[derive(Clone, Copy, Default)]
pub(super) struct Listening {
    /// The default is a free port on loopback.
    pub dashboard: Option<SocketAddr>,
    /// For workers that join a state folder. The default is nowhere.
    pub workers: Option<SocketAddr>,
}

enum Backend {
    Remote,
    Database(Coordinator),
    State(Box<State>),
}

impl Session {
    pub async fn open(
        target: &Target,
        place: Place,
        listening: Listening,
        interrupted: &CancellationToken,
    ) -> anyhow::Result<Session> {
        let session = |connection, url, backend| Session {
            connection,
            url,
            place_flag: target.as_flag(),
            succeeds_owner: false,
            jobs: Mutex::default(),
            backend,
        };
        Ok(match place {
            Place::Coordinator(url) => {
                let connection = target.credentials.connect(&url, &["MELT_TOKEN"])?;
                session(connection, url, Backend::Remote)
            }
            Place::Database(database_url) => {
                let token = token_for_database(target, listening)?;
                let listen =
                    listening.dashboard.unwrap_or((Ipv4Addr::LOCALHOST, 0).into());
                let mut config = Config::new(database_url, listen);
                config.tokens = Tokens::new(Some(token.clone()), None)
                    .map_err(BadInput::from_error)?;
                config.database_wait = Duration::ZERO;
                let starting =
                    interrupted.run_until_cancelled(Coordinator::start(config));
                let coordinator = starting.await.context("interrupted")??;
                let url = format!("http://{}", coordinator.address());
                let connection = Connection::new(&url, Some(&token), None)?;
                session(connection, url, Backend::Database(coordinator))
            }
            Place::State(folder) => {
                let Listening { dashboard: local, workers: public } = listening;
                let request = Request {
                    need: if public.is_some() { Need::Public } else { Need::Any },
                    take_over: target.take_over,
                    service: Service { local, public, lease: None },
                };
                let state = Box::new(State::open(&folder, request, interrupted).await?);
                session(
                    state.connection.clone(),
                    state.url.clone(),
                    Backend::State(state),
                )
            }
        })
    }

    pub fn state_folder(&self) -> Option<&Path> {
        match &self.backend {
            Backend::State(state) => Some(&state.folder),
            _ => None,
        }
    }

    /// Where a user finds the dashboard's password.
    pub fn token_source(&self) -> String {
        match &self.backend {
            Backend::State(state) => format!("in {}", state.token_file().display()),
            _ => "your token".into(),
        }
    }

    pub fn jobs(&self) -> Option<String> {
        self.jobs.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn is_remote(&self) -> bool {
        matches!(self.backend, Backend::Remote)
    }

    /// Others look after a cluster or a database, so only a state folder can be lost.
    pub async fn outlook(&self) -> Outlook {
        match &self.backend {
            Backend::State(state) => state.outlook().await,
            _ => Outlook::Served,
        }
    }

    pub async fn close(self, interrupted: &CancellationToken) {
        match self.backend {
            Backend::Remote => {}
            Backend::Database(coordinator) => coordinator.stop(Duration::ZERO).await,
            Backend::State(state) => state.close(interrupted).await,
        }
    }
}

impl Head for Session {
    fn connection(&self) -> &Connection {
        &self.connection
    }

    fn note(&self, line: String) {
        output::note(line);
    }

    fn show_jobs(&self, jobs: String) {
        *self.jobs.lock().unwrap_or_else(PoisonError::into_inner) = Some(jobs);
    }

    fn is_stalled(&self) -> bool {
        matches!(&self.backend, Backend::State(state) if state.is_stalled())
    }
}

fn token_for_database(target: &Target, listening: Listening) -> anyhow::Result<String> {
    match target.credentials.token(&["MELT_TOKEN"])? {
        Some(token) => Ok(token),
        None if listening.dashboard.is_none() => Ok(random_token()?),
        None => {
            Err(BadInput("a dashboard on --database-url needs a MELT_TOKEN".into())
                .into())
        }
    }
}
