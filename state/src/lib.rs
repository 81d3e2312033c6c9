//! A state folder: a private PostgreSQL, served by whichever melt command came first.
//!
//! That command is the folder's *owner*, and later ones are its *guests*. They call its
//! coordinator, and it waits for them before it stops. The folder may lie on a file
//! system that many hosts share, so nothing here trusts a file lock or a clock.

mod admission;
mod claim;
mod error;
mod first_release;
mod guest;
mod join;
mod lifeline;
mod owner;
mod postgres;
mod relocation;
mod secrets;
mod serving;
pub mod shared_files;
mod stall;

use std::path::{Path, PathBuf};

use melt_proto::Connection;
use tokio_util::sync::CancellationToken;

use self::admission::Admission;
pub use self::admission::Need;
pub use self::error::OpenError;
use self::error::unusable;
use self::guest::Guest;
pub use self::join::{Join, JoinError};
pub use self::postgres::{Postgres, forget_client_variables};
pub use self::secrets::random_token;
pub use self::serving::Service;
use self::serving::Serving;

/// The folder of the private server, within a state folder.
const DATABASE: &str = "postgres";

/// How a command wants to use a state folder.
pub struct Request {
    /// Which other owner would do.
    pub need: Need,
    /// The user vouches that an owner on another host is gone.
    pub take_over: bool,
    /// What the command offers if it becomes the owner.
    pub service: Service,
}

/// An open state folder, with a connection to its coordinator.
pub struct State {
    pub folder: PathBuf,
    pub connection: Connection,
    pub url: String,
    role: Role,
}

/// What to expect of a state folder whose coordinator has failed a call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outlook {
    /// The owner and its server live, so the trouble is worth sitting out.
    Served,
    /// The owner does not answer, or its server does not start.
    Failing,
    /// The owner has ended. Whoever opens the folder next succeeds it.
    Vacant,
    /// The owner has been succeeded. Opening the folder again leads to the new one.
    NewOwner,
}

enum Role {
    Owner(Box<Serving>),
    Guest(guest::Presence),
}

impl State {
    /// Whether the folder holds a database.
    pub fn exists(folder: &Path) -> bool {
        folder.join(DATABASE).exists() || relocation::is_under_way(folder)
    }

    /// Becomes the folder's owner or its guest, and makes the folder if need be.
    pub async fn open(
        folder: &Path,
        request: Request,
        interrupted: &CancellationToken,
    ) -> Result<State, OpenError> {
        shared_files::create_private_folder(folder).map_err(unusable(folder))?;
        let entering = admission::enter(folder, request.need, request.take_over);
        let entered = interrupted.run_until_cancelled(entering).await;
        let folder = folder.to_owned();
        Ok(match entered.ok_or(OpenError::Interrupted)?? {
            Admission::Guest(Guest { connection, url, presence }) => {
                State { folder, connection, url, role: Role::Guest(presence) }
            }
            Admission::Owner(claim, locks) => {
                let serving =
                    Serving::start(&folder, claim, locks, request.service, interrupted);
                let serving = Box::new(serving.await?);
                let connection = serving.connect().map_err(unusable(&folder))?;
                State {
                    folder,
                    connection,
                    url: serving.url(),
                    role: Role::Owner(serving),
                }
            }
        })
    }

    /// The file with the token that allows everything.
    pub fn token_file(&self) -> PathBuf {
        secrets::token_file(&self.folder)
    }

    /// Looks at the owner, and if that is this command, at its server.
    pub async fn outlook(&self) -> Outlook {
        match &self.role {
            Role::Owner(serving) if serving.is_failing() => Outlook::Failing,
            Role::Owner(_) => Outlook::Served,
            Role::Guest(presence) => {
                presence.outlook(&self.folder, &self.connection).await
            }
        }
    }

    /// Whether this command owns the folder, and waits for its file system.
    pub fn is_stalled(&self) -> bool {
        matches!(&self.role, Role::Owner(serving) if serving.is_stalled())
    }

    /// An owner first waits for its guests, unless interrupted.
    pub async fn close(self, interrupted: &CancellationToken) {
        if let Role::Owner(serving) = self.role {
            serving.stop(interrupted).await;
        }
    }
}
