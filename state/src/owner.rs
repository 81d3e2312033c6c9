//! Who owns a state folder, and what this host can prove about that process.

use std::fmt;
use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use melt_slurm::JobRun;

/// The field of /proc/PID/stat with the start time, counted from the one after the name.
const START_TIME_FIELD: usize = 19;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Owner {
    pub host: String,
    machine_id: String,
    boot_id: String,
    /// In seconds since 1970, by its host's clock. So is `claimed_at`.
    booted_at: u64,
    claimed_at: u64,
    pid_namespace: u64,
    pid: u32,
    /// Tells it from a later process with the same id.
    start_time: Option<u64>,
    /// The state folder, as its kernel numbers it.
    device: u64,
    inode: u64,
    pub slurm_job: Option<JobRun>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fate {
    /// It is on this host, running or frozen.
    Alive,
    Gone,
    Unknown,
}

impl Owner {
    pub fn this_process(folder: &Path) -> io::Result<Owner> {
        let text = |path| fs::read_to_string(path).unwrap_or_default().trim().to_owned();
        let statistics = text("/proc/stat");
        let booted_at = statistics.lines().find_map(|line| line.strip_prefix("btime "));
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let folder = fs::metadata(folder)?;
        Ok(Owner {
            host: nix::unistd::gethostname()?.to_string_lossy().into_owned(),
            machine_id: text("/etc/machine-id"),
            boot_id: text("/proc/sys/kernel/random/boot_id"),
            booted_at: booted_at.and_then(|time| time.parse().ok()).unwrap_or(0),
            claimed_at: now.as_secs(),
            pid_namespace: fs::metadata("/proc/self/ns/pid").map_or(0, |ns| ns.ino()),
            pid: std::process::id(),
            start_time: start_time(std::process::id()),
            device: folder.dev(),
            inode: folder.ino(),
            slurm_job: JobRun::of_this_process(),
        })
    }

    /// What the process `here` can prove, given the state of the owner's lifeline.
    pub fn fate(&self, here: &Owner, lifeline_is_held: Option<bool>) -> Fate {
        if self.host != here.host || self.boot_id.is_empty() || here.boot_id.is_empty() {
            return Fate::Unknown;
        }
        if self.boot_id != here.boot_id {
            // Either this host has rebooted since, or another one has the same name.
            let has_rebooted =
                self.machine_id == here.machine_id && self.claimed_at <= here.booted_at;
            return if has_rebooted { Fate::Gone } else { Fate::Unknown };
        }
        let is_a_copy = self.inode != here.inode;
        // A second mount of the same file system has pipes of its own.
        let is_same_mount = self.device == here.device;
        match lifeline_is_held {
            Some(true) => Fate::Alive,
            _ if is_a_copy => Fate::Gone,
            Some(false) if is_same_mount => Fate::Gone,
            _ if self.pid_namespace != here.pid_namespace => Fate::Unknown,
            _ if self.start_time.is_none() => Fate::Unknown,
            _ if self.start_time == start_time(self.pid) => Fate::Alive,
            _ => Fate::Gone,
        }
    }
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "process {} on host {}", self.pid, self.host)?;
        self.slurm_job.iter().try_for_each(|job| write!(f, " (Slurm job {})", job.id))
    }
}

/// `None` if the process has ended.
fn start_time(pid: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let (_, fields) = status.rsplit_once(") ")?;
    let is_zombie = fields.starts_with('Z');
    fields.split(' ').nth(START_TIME_FIELD)?.parse().ok().filter(|_| !is_zombie)
}

#[cfg(test)]
mod tests {
    use super::Fate::{Alive, Gone, Unknown};
    use super::*;

    /// `change` turns this process into the recorded owner.
    #[track_caller]
    fn check(change: fn(&mut Owner), lifeline_is_held: Option<bool>, expected: Fate) {
        let mut here = Owner::this_process(Path::new("/")).unwrap();
        here.booted_at = here.claimed_at - 100;
        let mut owner = here.clone();
        change(&mut owner);
        assert_eq!(owner.fate(&here, lifeline_is_held), expected);
    }

    fn before_boot(owner: &mut Owner) {
        owner.boot_id = "earlier".into();
        owner.claimed_at = owner.booted_at - 1;
    }

    #[test]
    fn nothing_is_known_of_another_host_even_with_the_same_name() {
        check(|owner| owner.host.push('2'), Some(false), Unknown);
        check(|owner| owner.boot_id = "another".into(), Some(false), Unknown);
        let namesake = |owner: &mut Owner| {
            before_boot(owner);
            owner.machine_id.push('2');
        };
        check(namesake, Some(false), Unknown);
    }

    #[test]
    fn a_reboot_ends_an_owner() {
        check(before_boot, Some(false), Gone);
    }

    #[test]
    fn the_lifeline_decides_across_containers_but_not_across_mounts() {
        check(|owner| owner.pid_namespace += 1, Some(true), Alive);
        check(|owner| owner.pid_namespace += 1, Some(false), Gone);
        check(|owner| owner.pid_namespace += 1, None, Unknown);
        check(|owner| owner.device += 1, Some(false), Alive);
    }

    #[test]
    fn without_a_lifeline_a_reused_process_id_is_not_the_owner() {
        check(|_| {}, None, Alive);
        check(|owner| owner.start_time = Some(u64::MAX), None, Gone);
    }
}
