//! Calling on the owner of a state folder.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use melt_proto::{Attendance, Connection, v1};
use tokio::time::timeout;

use crate::Outlook;
use crate::claim::Record;
use crate::join::Join;
use crate::owner::{Fate, Owner};
use crate::secrets;
use crate::shared_files;

const ANSWER_WITHIN: Duration = Duration::from_secs(5);

pub(crate) struct Guest {
    pub connection: Connection,
    pub url: String,
    pub presence: Presence,
}

/// The owner goes on serving until this is dropped.
pub(crate) enum Presence {
    /// `owner` is the number of its record.
    Call {
        owner: u64,
        _open: Attendance,
    },
    Lock {
        _shared: File,
    },
}

impl Guest {
    /// `url` is in plain text, so the owner must be known to live on this host.
    pub async fn on_this_host(
        folder: &Path,
        url: String,
        owner: &Record,
    ) -> Option<Guest> {
        let connection = Connection::new(&url, Some(&token(folder)?), None).ok()?;
        Guest::attend(connection, url, owner).await
    }

    pub async fn over_network(folder: &Path, owner: &Record) -> Option<Guest> {
        let path = Join::path_in(folder);
        let join = Join::read(&path).ok()?;
        let connection = join.connect(&path, &token(folder)?).ok()?;
        Guest::attend(connection, format!("https://{}", join.addresses.first()?), owner)
            .await
    }

    /// The first release's owner waits for those who hold a shared `lock`.
    pub async fn of_first_release(
        folder: &Path,
        url: String,
        lock: File,
    ) -> Option<Guest> {
        let connection = Connection::new(&url, Some(&token(folder)?), None).ok()?;
        let mut client = connection.sweeps();
        timeout(ANSWER_WITHIN, client.list(v1::ListRequest {})).await.ok()?.ok()?;
        Some(Guest { connection, url, presence: Presence::Lock { _shared: lock } })
    }

    async fn attend(
        connection: Connection,
        url: String,
        owner: &Record,
    ) -> Option<Guest> {
        let presence =
            Presence::Call { owner: owner.number, _open: call(&connection).await? };
        Some(Guest { connection, url, presence })
    }
}

impl Presence {
    pub async fn outlook(&self, folder: &Path, connection: &Connection) -> Outlook {
        let Presence::Call { owner, .. } = *self else { return Outlook::Failing };
        // An owner answers this without its database.
        let answers = call(connection).await.is_some();
        match (Record::latest(folder), Owner::this_process(folder)) {
            (Ok(Some(latest)), Ok(here)) if latest.fate(&here) == Fate::Gone => {
                Outlook::Vacant
            }
            (Ok(Some(latest)), _) if latest.number != owner => Outlook::NewOwner,
            _ if answers => Outlook::Served,
            _ => Outlook::Failing,
        }
    }
}

async fn call(connection: &Connection) -> Option<Attendance> {
    timeout(ANSWER_WITHIN, connection.attend()).await.ok()?.ok()
}

fn token(folder: &Path) -> Option<String> {
    Some(shared_files::read(&secrets::token_file(folder)).ok()?.trim().to_owned())
}
