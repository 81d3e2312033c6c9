//! Staying within the user's limit on processes, which counts threads too.
//!
//! Login nodes have many cores and a low `ulimit -u`, and libraries size their pools by
//! the cores alone. Here each use gets a share of what was left at the start.

use std::fs;
use std::num::NonZeroUsize;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::LazyLock;

use anyhow::ensure;
use nix::sys::resource::{Resource, getrlimit};
use nix::unistd::getuid;

/// With less, a pool might not get its first thread, and would panic.
const FEWEST: usize = 4;
/// A command has up to three pools: rayon's, and tokio's two.
const POOL_SHARE: usize = 16;
/// A solve has a thread for each test, and others for the rounds of one.
const SOLVE_SHARE: usize = 4;
/// For a state folder's PostgreSQL, with its connections.
const SERVER: usize = 30;
/// A slot's process has up to four threads, and half is left to pools and the user.
const SLOT_SHARE: usize = 8;

static SPARE: LazyLock<usize> = LazyLock::new(|| {
    by_ulimit().into_iter().chain(by_control_groups()).min().unwrap_or(usize::MAX)
});

/// Fails if no command could run, and else sizes rayon's global pool without starting it.
///
/// # Safety
///
/// No other thread may be running.
#[allow(unsafe_code)]
pub(crate) unsafe fn fit_to_limit() -> anyhow::Result<()> {
    const VARIABLE: &str = "RAYON_NUM_THREADS";
    ensure!(*SPARE >= FEWEST, "cannot start threads");
    let asked = std::env::var(VARIABLE).ok().and_then(|count| count.parse().ok());
    if asked.map_or_else(cores, NonZeroUsize::get) > per_pool() {
        // SAFETY: the caller vouches that nothing else reads the environment.
        unsafe { std::env::set_var(VARIABLE, per_pool().to_string()) };
    }
    Ok(())
}

/// glibc reserves 64 MiB of addresses for each thread that allocates. Under `ulimit -v`
/// they would leave none for the work, so there the threads share.
#[allow(unsafe_code)]
pub(crate) fn share_one_heap_if_limited() {
    use nix::libc;
    if getrlimit(Resource::RLIMIT_AS).is_ok_and(|(limit, _)| limit != libc::RLIM_INFINITY)
    {
        // SAFETY: this only sets a number, under the allocator's own lock.
        #[cfg(target_env = "gnu")]
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, 1)
        };
    }
}

/// What to add to an error, if so little is left that it may be the cause.
pub(crate) fn shortage() -> Option<String> {
    (*SPARE < SERVER).then(|| {
        format!("you may start only {} more processes and threads; end some, or see `ulimit -u`", *SPARE)
    })
}

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The most threads that one pool may have.
pub(crate) fn per_pool() -> usize {
    (*SPARE / POOL_SHARE).max(1)
}

/// The threads of a solve, if one per core would be too many.
pub(crate) fn per_solve() -> Option<NonZeroUsize> {
    NonZeroUsize::new(*SPARE / SOLVE_SHARE).filter(|most| most.get() < cores())
}

/// As many of a worker's slots as can be had. The default is one per core.
pub(crate) fn slots(wanted: Option<u16>) -> Option<NonZeroUsize> {
    let wanted = wanted.map_or_else(cores, usize::from);
    let possible = (SPARE.saturating_sub(SERVER) / SLOT_SHARE).max(1);
    if wanted > possible {
        tracing::warn!(
            "using {possible} of {wanted} slots, since you may start only {} more \
             processes and threads; see `ulimit -u`",
            *SPARE
        );
    }
    NonZeroUsize::new(wanted.min(possible))
}

fn by_ulimit() -> Option<usize> {
    let user = Some(getuid()).filter(|user| !user.is_root())?;
    let limit = usize::try_from(getrlimit(Resource::RLIMIT_NPROC).ok()?.0).ok()?;
    // Counting the user's threads takes a while, and all users' is a bound on it.
    let load = fs::read_to_string("/proc/loadavg").unwrap_or_default();
    let of_all = load.split(['/', ' ']).nth(4).and_then(|count| count.parse().ok());
    let at_least = limit.saturating_sub(of_all.unwrap_or(limit));
    if at_least >= 4096.max(POOL_SHARE * cores()) {
        return Some(at_least);
    }
    let threads = fs::read_dir("/proc").ok()?.filter_map(|entry| {
        let entry = entry.ok()?;
        entry.file_name().to_str()?.parse::<u32>().ok()?;
        let tasks = fs::metadata(entry.path().join("task")).ok()?;
        // A folder has two links, and one for each folder in it.
        (tasks.uid() == user.as_raw()).then(|| tasks.nlink().saturating_sub(2) as usize)
    });
    Some(limit.saturating_sub(threads.sum()))
}

/// What systemd's `TasksMax` or a container leaves, in either version of control groups.
fn by_control_groups() -> Option<usize> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let number = |path| fs::read_to_string(path).ok()?.trim().parse::<usize>().ok();
    let spare = groups.lines().filter_map(|line| {
        let (controller, group) = line.split_once(':')?.1.split_once(":/")?;
        let root = Path::new("/sys/fs/cgroup").join(controller);
        let levels = Path::new(group).ancestors().map(|level| root.join(level));
        let spare = levels.filter_map(|level| {
            Some(
                number(level.join("pids.max"))?
                    .saturating_sub(number(level.join("pids.current"))?),
            )
        });
        spare.min()
    });
    spare.min()
}
