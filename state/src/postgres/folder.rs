//! The owners and permissions that PostgreSQL demands, which copies and `chmod` undo.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, lchown};
use std::path::Path;

use nix::unistd::{Uid, User};

/// The customary id of the user and group `nobody`.
const NOBODY: u32 = 65534;

/// PostgreSQL needs these, but many archivers and object stores drop empty folders.
const OFTEN_EMPTY: [&str; 13] = [
    "pg_commit_ts",
    "pg_dynshmem",
    "pg_logical/mappings",
    "pg_logical/snapshots",
    "pg_notify",
    "pg_replslot",
    "pg_serial",
    "pg_snapshots",
    "pg_stat",
    "pg_stat_tmp",
    "pg_tblspc",
    "pg_twophase",
    "pg_wal/archive_status",
];

/// Whom root runs the server as, since PostgreSQL refuses root.
#[derive(Clone, Copy)]
pub(super) struct Account {
    pub uid: u32,
    pub gid: u32,
}

/// Makes `path` fit for a server. Returns its account, if that is not the caller's.
pub(super) fn prepare(path: &Path) -> io::Result<Option<Account>> {
    create(path)?;
    let account = Uid::effective().is_root().then(|| account_for(path)).transpose()?;
    if let Some(account) = account {
        lchown(path.canonicalize()?, Some(account.uid), Some(account.gid))?;
    }
    let data = path.join("data");
    if !data.exists() {
        return Ok(account);
    }
    let metadata = fs::metadata(&data)?;
    if account.is_none() && metadata.uid() != Uid::effective().as_raw() {
        return Err(io::Error::other(format!(
            "it belongs to user {}, and PostgreSQL serves only its own user's files; \
             work on a copy of the state folder, made with `cp -r`",
            metadata.uid()
        )));
    }
    // The group may go on reading, but nobody else may write.
    let group_reads = metadata.mode() & 0o050 == 0o050;
    let mode = if group_reads { 0o750 } else { 0o700 };
    fs::set_permissions(&data, Permissions::from_mode(mode))?;
    let missing = OFTEN_EMPTY.map(|name| data.join(name));
    let missing: Vec<_> = missing.iter().filter(|folder| !folder.exists()).collect();
    missing.iter().try_for_each(|folder| create(folder))?;
    if let Some(account) = account
        && (metadata.uid() != account.uid || !missing.is_empty())
    {
        hand_over(&data.canonicalize()?, account)?;
    }
    Ok(account)
}

fn create(folder: &Path) -> io::Result<()> {
    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)
}

/// The folder's owner, or else a system user.
fn account_for(path: &Path) -> io::Result<Account> {
    let metadata = fs::metadata(path)?;
    if metadata.uid() != 0 {
        return Ok(Account { uid: metadata.uid(), gid: metadata.gid() });
    }
    Ok(match User::from_name("postgres") {
        Ok(Some(user)) => Account { uid: user.uid.as_raw(), gid: user.gid.as_raw() },
        _ => Account { uid: NOBODY, gid: NOBODY },
    })
}

/// A folder comes after its content, so that an interrupted run is repeated.
fn hand_over(path: &Path, account: Account) -> io::Result<()> {
    if fs::symlink_metadata(path)?.is_dir() {
        for entry in fs::read_dir(path)? {
            hand_over(&entry?.path(), account)?;
        }
    }
    lchown(path, Some(account.uid), Some(account.gid))
}
