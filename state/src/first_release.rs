//! Sharing a state folder with melt's first release, which knows only file locks.
//!
//! Its owner holds `lock` and writes `address`, and its guests hold `clients` shared.
//! It may still be a guest here. It must never again be the owner, because it would
//! start a second server wherever locks are local to a host.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::DATABASE;
use crate::guest::Guest;
use crate::shared_files;

pub(crate) struct Locks {
    folder: PathBuf,
    owner: File,
    clients: File,
}

impl Locks {
    pub fn open(folder: &Path) -> io::Result<Locks> {
        let open = |name| {
            File::options().create(true).append(true).read(true).open(folder.join(name))
        };
        Ok(Locks {
            folder: folder.into(),
            owner: open("lock")?,
            clients: open("clients")?,
        })
    }

    /// Takes the owner's lock if it can. False if the first release may be holding it.
    pub fn exclude_owner(&self) -> bool {
        !is_contended(&self.owner) || self.is_barred()
    }

    /// Whether a server of the first release has not stopped, on whichever host.
    pub fn may_have_server(&self) -> bool {
        !self.is_barred()
            && self.folder.join(DATABASE).join("data/postmaster.pid").exists()
    }

    pub async fn visit_owner(self) -> Option<Guest> {
        self.clients.try_lock_shared().ok()?;
        let url = fs::read_to_string(self.folder.join("address")).ok()?;
        Guest::of_first_release(&self.folder, url, self.clients).await
    }

    /// The first release opens a lock file for writing before it touches the database.
    /// With a folder in that place, it fails there.
    pub fn bar_from_database(&self) -> io::Result<()> {
        if !self.is_barred() {
            drop(fs::remove_file(self.bar()));
        }
        shared_files::create_private_folder(&self.bar())
    }

    pub fn invite_guests(&self, url: &str) -> io::Result<()> {
        shared_files::replace(&self.folder.join("address"), url)
    }

    /// Turns further guests away, unless there still are some.
    pub fn close_if_alone(&self) -> bool {
        !is_contended(&self.clients)
    }

    pub fn withdraw_address(&self) {
        drop(fs::remove_file(self.folder.join("address")));
    }

    fn bar(&self) -> PathBuf {
        self.folder.join(DATABASE).join("lock")
    }

    fn is_barred(&self) -> bool {
        self.bar().is_dir()
    }
}

/// Locks the file unless another process has. A file system may have no locks at all.
fn is_contended(file: &File) -> bool {
    matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}
