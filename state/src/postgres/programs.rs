//! Finding PostgreSQL's server programs.

use std::env;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::folder::Account;

/// The first major version with generated columns, which every release's schema has.
pub(super) const OLDEST: u32 = 12;
/// The major versions whose packages are looked for. Some only to say that they are too
/// old.
const MAJORS: std::ops::Range<u32> = 10..40;

pub(super) struct Programs {
    pub folder: PathBuf,
    pub major: u32,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum NotFound {
    #[error(
        "PostgreSQL's server programs were not found. On Debian or Ubuntu, install them \
         with `sudo apt-get install postgresql`. Or set MELT_POSTGRES_BIN to the folder \
         that holds `initdb`, or use a running server with --database-url"
    )]
    Any,
    #[error("cannot run {}: {cause}", folder.join("postgres").display())]
    Runnable { folder: PathBuf, cause: io::Error },
    #[error(
        "the state folder was made by PostgreSQL {needed}, but the one found is {found} \
         (in {}). Install {needed}, or set MELT_POSTGRES_BIN to its programs. To move to \
         {found}, run `melt sweep backup NAME --out FILE` for each sweep where {needed} \
         is installed, then `melt sweep restore FILE` with a new --state",
        folder.display()
    )]
    Version { needed: u32, found: u32, folder: PathBuf },
    #[error(
        "melt needs PostgreSQL {OLDEST} or later, but the newest one found is {found} (in \
         {}). Install a newer one, or set MELT_POSTGRES_BIN to the folder that holds its \
         `initdb`",
        folder.display()
    )]
    Recent { found: u32, folder: PathBuf },
}

impl From<NotFound> for io::Error {
    fn from(error: NotFound) -> io::Error {
        io::Error::other(error)
    }
}

/// Those of the `needed` major version, or of the newest if any will do.
pub(super) fn find(
    needed: Option<u32>,
    account: Option<Account>,
) -> Result<Programs, NotFound> {
    let mut newest: Option<(u32, PathBuf)> = None;
    let mut failure = NotFound::Any;
    for folder in installations() {
        match major_version(&folder, account) {
            Ok(major) if Some(major) == needed => return Ok(Programs { folder, major }),
            Ok(major) if newest.as_ref().is_some_and(|(best, _)| *best >= major) => {}
            Ok(major) => newest = Some((major, folder)),
            Err(cause) => failure = NotFound::Runnable { folder, cause },
        }
    }
    let (found, folder) = newest.ok_or(failure)?;
    match needed {
        Some(needed) => Err(NotFound::Version { needed, found, folder }),
        None if found < OLDEST => Err(NotFound::Recent { found, folder }),
        None => Ok(Programs { folder, major: found }),
    }
}

/// Each once, the system's first.
fn installations() -> Vec<PathBuf> {
    let mut found = Vec::new();
    for folder in places() {
        // Where only some programs are linked into PATH, the rest lie by the real file.
        let Ok(mut real) = folder.join("postgres").canonicalize() else { continue };
        real.pop();
        if real.join("initdb").is_file() && !found.contains(&real) {
            found.push(real);
        }
    }
    found
}

fn places() -> Vec<PathBuf> {
    if let Some(chosen) = env::var_os("MELT_POSTGRES_BIN") {
        return vec![chosen.into()];
    }
    let listed = |variable| {
        let list = env::var_os(variable).unwrap_or_default();
        let folders = env::split_paths(&list);
        folders.filter(|folder| !folder.as_os_str().is_empty()).collect::<Vec<_>>()
    };
    // Debian and Red Hat keep the programs off PATH.
    let packaged = MAJORS.flat_map(|major| {
        [format!("/usr/lib/postgresql/{major}/bin"), format!("/usr/pgsql-{major}/bin")]
    });
    let packaged = packaged.map(PathBuf::from).collect();
    [packaged, listed("PATH"), listed("MELT_POSTGRES_PATH")].concat()
}

/// Reads a line like "postgres (PostgreSQL) 15.4 (Debian 15.4-1)".
fn major_version(folder: &Path, account: Option<Account>) -> io::Result<u32> {
    let mut command = Command::new(folder.join("postgres"));
    if let Some(account) = account {
        command.uid(account.uid).gid(account.gid);
    }
    let output = command.arg("--version").current_dir("/").output()?;
    let text = String::from_utf8_lossy(&output.stdout);
    let mut numbers = text.split(|c: char| !c.is_ascii_digit());
    numbers.find_map(|digits| digits.parse().ok()).ok_or_else(|| {
        let complaint = String::from_utf8_lossy(&output.stderr);
        io::Error::other(format!("it names no version: {}", complaint.trim()))
    })
}
