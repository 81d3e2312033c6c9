//! What the owner of a state folder runs: PostgreSQL, and a coordinator in front of it.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::time::{Duration, Instant};

use melt_coordinator::{Config, Coordinator, SecureListener, Tokens};
use melt_proto::{Connection, SettingsError};
use tokio_util::sync::CancellationToken;

use crate::claim::{Address, Claim};
use crate::error::{OpenError, unusable};
use crate::first_release::Locks;
use crate::join::{self, Join};
use crate::postgres::{Postgres, Supervision};
use crate::{DATABASE, relocation, secrets};

const POLL: Duration = Duration::from_millis(50);
const NOTE_AFTER: Duration = Duration::from_secs(5);

/// What an owner offers.
#[derive(Default)]
pub struct Service {
    /// In plain text, for this host. The default is a free port on loopback.
    pub local: Option<SocketAddr>,
    /// With TLS, for those who read the join file.
    pub public: Option<SocketAddr>,
    pub lease: Option<Duration>,
}

/// Fields drop in order, so the claim outlasts the server.
pub(crate) struct Serving {
    coordinator: Coordinator,
    token: String,
    postgres: Postgres,
    locks: Locks,
    claim: Claim,
}

impl Serving {
    pub async fn start(
        folder: &Path,
        claim: Claim,
        locks: Locks,
        service: Service,
        interrupted: &CancellationToken,
    ) -> Result<Serving, OpenError> {
        locks.withdraw_address();
        relocation::finish(folder).map_err(unusable(folder))?;
        locks.bar_from_database().map_err(unusable(folder))?;
        let postgres = start_postgres(folder, &claim, interrupted)
            .await
            .map_err(OpenError::Postgres)?;

        let token = secrets::token(folder).map_err(unusable(folder))?;
        let local = service.local.unwrap_or((Ipv4Addr::LOCALHOST, 0).into());
        let mut config = Config::new(postgres.url(), local);
        config.lease = service.lease.unwrap_or(config.lease);
        // Workers die with their owner, unless they have joined from outside.
        config.release_leases = !Join::path_in(folder).exists();
        let join =
            service.public.map(|listen| open_to_workers(folder, listen, &mut config));
        let join = join.transpose().map_err(unusable(folder))?;
        let worker_token = join.as_ref().map(|join| join.token.clone());
        config.tokens =
            Tokens::new(Some(token.clone()), worker_token).map_err(unusable(folder))?;
        let starting = interrupted.run_until_cancelled(Coordinator::start(config));
        let coordinator = starting.await.ok_or(OpenError::Interrupted)??;

        let serving = Serving { coordinator, token, postgres, locks, claim };
        serving.publish(folder, join).map_err(unusable(folder))?;
        Ok(serving)
    }

    fn publish(&self, folder: &Path, join: Option<Join>) -> std::io::Result<()> {
        let public = self.coordinator.secure_address();
        if let Some((mut join, listener)) = join.zip(public) {
            let host = nix::unistd::gethostname()?;
            join.addresses = join::addresses_of(listener, &host.to_string_lossy());
            join.write(&Join::path_in(folder))?;
        }
        self.locks.invite_guests(&self.url())?;
        self.claim.publish(&Address { url: self.url(), is_public: public.is_some() })
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.coordinator.address())
    }

    pub fn connect(&self) -> Result<Connection, SettingsError> {
        Connection::new(&self.url(), Some(&self.token), None)
    }

    pub fn is_failing(&self) -> bool {
        self.postgres.is_failing()
    }

    pub fn is_stalled(&self) -> bool {
        self.claim.stalls.is_stalled()
    }

    /// Waits for the guests to leave, unless interrupted.
    pub async fn stop(self, interrupted: &CancellationToken) {
        let start = Instant::now();
        let mut has_noted = false;
        while !interrupted.is_cancelled() && !self.close_if_alone() {
            if start.elapsed() > NOTE_AFTER && !has_noted {
                tracing::warn!(
                    "serving the state folder until the other commands on it end"
                );
                has_noted = true;
            }
            tokio::time::sleep(POLL).await;
        }
        self.claim.withdraw_address();
        self.locks.withdraw_address();
        self.coordinator.stop(Duration::ZERO).await;
    }

    fn close_if_alone(&self) -> bool {
        self.locks.close_if_alone() && self.coordinator.close_if_unattended()
    }
}

async fn start_postgres(
    folder: &Path,
    claim: &Claim,
    interrupted: &CancellationToken,
) -> std::io::Result<Postgres> {
    let path = folder.join(DATABASE);
    let supervision = Supervision {
        lifeline: claim.lifeline.as_ref().map(|file| file.try_clone()).transpose()?,
        restarts: true,
        interrupted: interrupted.clone(),
    };
    let start = move || Postgres::start_with(&path, supervision);
    tokio::task::spawn_blocking(start).await?
}

/// Adds a listener with TLS. The join file gets its addresses once the port is known.
fn open_to_workers(
    folder: &Path,
    listen: SocketAddr,
    config: &mut Config,
) -> std::io::Result<Join> {
    let secrets::Identity { certificate, key } = secrets::identity(folder)?;
    config.secure_listener = Some(SecureListener {
        listen,
        certificate: certificate.clone().into(),
        key: key.into(),
    });
    Ok(Join { addresses: Vec::new(), token: secrets::worker_token(folder)?, certificate })
}
