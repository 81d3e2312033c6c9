//! Moving the database out of reach of an owner that may only be frozen.
//!
//! A server holds its folder open, and never looks it up by name again. So after a
//! take-over the data goes to a new folder, which then takes the old one's name. Should
//! the old server wake, it writes to files that nobody reads. Every step can be repeated
//! after a crash.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::DATABASE;
use crate::shared_files::create_private_folder;

/// In the database's folder, this file asks the next owner to relocate it.
const REQUEST: &str = "taken-over";
const NEXT: &str = "postgres.next";
const OLD: &str = "postgres.old";
const PID_FILE: &str = "postmaster.pid";
const CONTROL_FILE: &str = "global/pg_control";
const WRITE_AHEAD_LOG: &str = "pg_wal";

pub(crate) fn request(folder: &Path) -> io::Result<()> {
    let database = folder.join(DATABASE);
    if database.exists() {
        File::create(database.join(REQUEST))?.sync_all()
    } else {
        Ok(())
    }
}

pub(crate) fn is_under_way(folder: &Path) -> bool {
    folder.join(NEXT).exists()
}

/// Does what is left of a requested relocation. Only the owner may call it.
pub(crate) fn finish(folder: &Path) -> io::Result<()> {
    let [database, next, old] = [DATABASE, NEXT, OLD].map(|name| folder.join(name));
    if database.join(REQUEST).exists() {
        create_private_folder(&next)?;
        if database.join("data").exists() && !next.join("data").exists() {
            transfer(&database.join("data"), &next)?;
        }
        // NFS cannot remove files that are open, so an earlier one may have stayed.
        let aside = old.join(crate::random_token()?);
        create_private_folder(&old)?;
        fs::rename(&database, aside)?;
    }
    if next.exists() && !database.exists() {
        fs::rename(&next, &database)?;
        File::open(folder)?.sync_all()?;
    }
    drop(fs::remove_dir_all(old));
    Ok(())
}

/// Makes `next/data`, in one last step.
fn transfer(data: &Path, next: &Path) -> io::Result<()> {
    let has_server = data.join(PID_FILE).exists();
    if !has_server {
        return fs::rename(data, next.join("data"));
    }
    let draft = next.join("data.new");
    drop(fs::remove_dir_all(&draft));
    // The server may still write. With the oldest checkpoint and the newest log, crash
    // recovery redoes whatever changed in between.
    let control = fs::read(data.join(CONTROL_FILE))?;
    copy(data, &draft, &[PID_FILE, WRITE_AHEAD_LOG])?;
    copy(&data.join(WRITE_AHEAD_LOG), &draft.join(WRITE_AHEAD_LOG), &[])?;
    fs::write(draft.join(CONTROL_FILE), control)?;
    File::open(draft.join(CONTROL_FILE))?.sync_all()?;
    fs::rename(draft, next.join("data"))
}

fn copy(from: &Path, to: &Path, except: &[&str]) -> io::Result<()> {
    create_private_folder(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        let source = from.join(&name);
        let target = to.join(&name);
        let copied = if except.iter().any(|skipped| name == *skipped) {
            Ok(())
        } else if source.is_dir() {
            copy(&source, &target, &[])
        } else {
            fs::copy(&source, &target).and_then(|_| File::open(&target)?.sync_all())
        };
        match copied {
            Err(error) if error.kind() == ErrorKind::NotFound && !source.exists() => {}
            copied => copied?,
        }
    }
    File::open(to)?.sync_all()
}
