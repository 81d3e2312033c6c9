//! The record of who owns a state folder.
//!
//! ```text
//! owners/7/stopped.json     an earlier owner
//! owners/8/running.json     the highest number owns the folder
//!          address.json     where it serves, once it does
//!          beat             rewritten every second
//!          lifeline
//! ```
//!
//! To succeed owner 8, a process fills a new folder and renames it to 9. That is atomic
//! on NFS, GPFS, Lustre and BeeGFS alike, and fails if 9 exists. So of all who find 8
//! gone exactly one wins, and no record has to be removed to make way for another.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::lifeline;
use crate::owner::{Fate, Owner};
use crate::secrets::random_token;
use crate::shared_files;
use crate::stall::StallWatch;

const OWNERS: &str = "owners";
const RUNNING: &str = "running.json";
const STOPPED: &str = "stopped.json";
const ADDRESS: &str = "address.json";
const BEAT: &str = "beat";
const LIFELINE: &str = "lifeline";
const BEAT_INTERVAL: Duration = Duration::from_secs(1);
const BEATS_TO_WATCH: u32 = 3;
const RECORDS_KEPT: u64 = 8;

/// Where an owner serves.
#[derive(Serialize, Deserialize)]
pub(crate) struct Address {
    /// In plain text, for commands on the same host.
    pub url: String,
    /// Whether it also listens where the join file says.
    pub is_public: bool,
}

/// Some process's claim, as read from the folder.
pub(crate) struct Record {
    pub number: u64,
    path: PathBuf,
    pub has_stopped: bool,
    /// `None` if the record is damaged, or no longer running.
    pub owner: Option<Owner>,
}

/// This process's claim. Dropping it records a clean stop.
pub(crate) struct Claim {
    path: PathBuf,
    pub lifeline: Option<File>,
    pub stalls: StallWatch,
    _beating: mpsc::Sender<()>,
}

impl Record {
    pub fn latest(folder: &Path) -> io::Result<Option<Record>> {
        let owners = folder.join(OWNERS);
        fs::create_dir_all(&owners)?;
        let Some(number) = numbers(&owners)?.into_iter().max() else { return Ok(None) };
        let path = owners.join(number.to_string());
        let running = shared_files::read(&path.join(RUNNING)).unwrap_or_default();
        let owner = serde_json::from_str(&running).ok();
        Ok(Some(Record { number, has_stopped: path.join(STOPPED).exists(), owner, path }))
    }

    pub fn is_latest(&self) -> io::Result<bool> {
        let owners = self.path.parent().unwrap_or(&self.path);
        Ok(!is_superseded(owners, self.number)?)
    }

    pub fn fate(&self, here: &Owner) -> Fate {
        match &self.owner {
            _ if self.has_stopped => Fate::Gone,
            Some(owner) => owner.fate(here, lifeline::is_held(&self.path.join(LIFELINE))),
            None => Fate::Unknown,
        }
    }

    /// Who it is, for people.
    pub fn name(&self) -> String {
        let damaged =
            || format!("a process with a damaged record {}", self.path.display());
        self.owner.as_ref().map_or_else(damaged, Owner::to_string)
    }

    pub fn address(&self) -> Option<Address> {
        serde_json::from_str(&shared_files::read(&self.path.join(ADDRESS)).ok()?).ok()
    }

    /// A beat proves that the owner lives. Silence proves nothing: it may be frozen.
    pub async fn beats(&self) -> bool {
        let read = || shared_files::read(&self.path.join(BEAT)).ok();
        let before = read();
        tokio::time::sleep(BEATS_TO_WATCH * BEAT_INTERVAL).await;
        read() != before
    }
}

impl Claim {
    /// Succeeds `previous` as the owner. `None` if another process was quicker.
    pub fn after(
        previous: Option<&Record>,
        folder: &Path,
        here: &Owner,
    ) -> io::Result<Option<Claim>> {
        let owners = folder.join(OWNERS);
        let number = previous.map_or(1, |previous| previous.number + 1);
        let path = owners.join(number.to_string());
        let mark = random_token()?;
        let draft = tempfile::Builder::new().prefix("draft").tempdir_in(&owners)?;
        shared_files::replace(&draft.path().join(RUNNING), serde_json::to_vec(here)?)?;
        fs::write(draft.path().join(BEAT), &mark)?;
        let lifeline = lifeline::hold(&draft.path().join(LIFELINE));

        let renamed = fs::rename(draft.path(), &path);
        // NFS reports a failure when it repeats a rename whose answer was lost.
        let is_ours = || shared_files::read(&path.join(BEAT)).is_ok_and(|it| it == mark);
        match renamed {
            Err(_) if is_ours() => {}
            Err(error) if is_taken(&error) => return Ok(None),
            renamed => renamed?,
        }
        // The number may have been free only because its record was cleared away.
        if is_superseded(&owners, number)? {
            drop(fs::remove_dir_all(&path));
            return Ok(None);
        }
        for old in numbers(&owners)?.into_iter().filter(|old| old + RECORDS_KEPT < number)
        {
            drop(fs::remove_dir_all(owners.join(old.to_string())));
        }
        let (beating, stopped) = mpsc::channel();
        let folder = folder.to_owned();
        let (stalls, writes) = StallWatch::start(&folder)?;
        std::thread::Builder::new()
            .spawn(move || beat(&folder, number, &writes, &stopped))?;
        Ok(Some(Claim { path, lifeline, stalls, _beating: beating }))
    }

    pub fn publish(&self, address: &Address) -> io::Result<()> {
        shared_files::replace(&self.path.join(ADDRESS), serde_json::to_vec(address)?)
    }

    pub fn withdraw_address(&self) {
        drop(fs::remove_file(self.path.join(ADDRESS)));
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // A rename works on a full disk too.
        drop(fs::rename(self.path.join(RUNNING), self.path.join(STOPPED)));
        // Some tools cannot copy a folder with a pipe in it.
        drop(fs::remove_file(self.path.join(LIFELINE)));
    }
}

/// Shows other hosts that this process lives, and ends it if one has taken over.
fn beat(
    folder: &Path,
    number: u64,
    writes: &mpsc::Sender<()>,
    stopped: &mpsc::Receiver<()>,
) {
    let owners = folder.join(OWNERS);
    let path = owners.join(number.to_string()).join(BEAT);
    for count in 0u64.. {
        if stopped.recv_timeout(BEAT_INTERVAL) != Err(RecvTimeoutError::Timeout) {
            return;
        }
        let has_stopped = || path.with_file_name(STOPPED).exists();
        if is_superseded(&owners, number).unwrap_or(false) && !has_stopped() {
            let folder = folder.display();
            tracing::error!("another process has taken over {folder}");
            // Its successor adopts the Slurm jobs, so there is nothing to tidy up.
            std::process::exit(1);
        }
        // Overwriting in place needs no room on the disk.
        let file = File::options().write(true).open(&path);
        drop(file.and_then(|mut file| file.write_all(format!("{count:032}").as_bytes())));
        let _ = writes.send(());
    }
}

fn is_taken(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::DirectoryNotEmpty | ErrorKind::AlreadyExists)
}

fn is_superseded(owners: &Path, number: u64) -> io::Result<bool> {
    Ok(numbers(owners)?.into_iter().any(|other| other > number))
}

fn numbers(owners: &Path) -> io::Result<Vec<u64>> {
    let mut numbers = Vec::new();
    for entry in fs::read_dir(owners)? {
        numbers.extend(entry?.file_name().to_string_lossy().parse::<u64>());
    }
    Ok(numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_all_who_find_the_same_owner_gone_one_succeeds_it() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        let here = Owner::this_process(folder).unwrap();
        let mut long_gone = None;
        for _ in 0..2 * RECORDS_KEPT {
            let previous = Record::latest(folder).unwrap();
            let contend = || Claim::after(previous.as_ref(), folder, &here).unwrap();
            let claims = std::thread::scope(|scope| {
                [(); 4]
                    .map(|()| scope.spawn(contend))
                    .map(|thread| thread.join().unwrap())
            });
            assert_eq!(claims.iter().flatten().count(), 1);
            let record = Record::latest(folder).unwrap().unwrap();
            assert_eq!(record.fate(&here), Fate::Alive);
            long_gone.get_or_insert(record);
        }
        // Its successor's record has been cleared away by now.
        assert!(Claim::after(long_gone.as_ref(), folder, &here).unwrap().is_none());
        assert_eq!(Record::latest(folder).unwrap().unwrap().fate(&here), Fate::Gone);
    }
}
