//! A memory limit without cgroups, from what /proc says.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What the solvers may use of the machine, the control group or the `granted` bytes.
/// A tenth is left for the worker, and for what a solver takes between two looks at it.
pub(crate) fn default_limit(granted: Option<u64>) -> u64 {
    let limits = [granted, melt_solver::driver::available()];
    limits.into_iter().flatten().min().unwrap_or(u64::MAX) / 10 * 9
}

/// The memory of all of a worker's children. They share it, so one large instance can
/// use what the others leave.
pub(crate) struct Pool {
    limit: u64,
    slots: usize,
    /// By process id.
    resident: Mutex<HashMap<u32, u64>>,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "out of memory: the solver took {used_mib} MiB, and the worker's --memory for all \
     slots is {limit_mib} MiB"
)]
pub(crate) struct OutOfMemory {
    used_mib: u64,
    limit_mib: u64,
}

impl Pool {
    pub(crate) fn new(limit: u64, slots: usize) -> Pool {
        Pool { limit, slots, resident: Mutex::default() }
    }

    pub(crate) fn limit(&self) -> u64 {
        self.limit
    }

    /// What each slot can count on.
    pub(crate) fn share(&self) -> u64 {
        self.limit / self.slots as u64
    }

    /// That, or half of what the other children leave just now if that is more.
    pub(crate) fn room_for(&self, pid: u32) -> u64 {
        let taken: u64 =
            self.sizes().iter().filter(|it| *it.0 != pid).map(|it| it.1).sum();
        self.share().max(self.limit.saturating_sub(taken) / 2)
    }

    /// Notes a child's size, and says whether all children fit.
    pub(crate) fn update(&self, pid: u32, bytes: u64) -> bool {
        let mut sizes = self.sizes();
        sizes.insert(pid, bytes);
        sizes.values().sum::<u64>() <= self.limit
    }

    /// The same, but an error only if this child is the largest.
    pub(crate) fn blame(&self, pid: u32, bytes: u64) -> Result<(), OutOfMemory> {
        if self.update(pid, bytes) || self.sizes().values().any(|&other| other > bytes) {
            return Ok(());
        }
        Err(OutOfMemory { used_mib: bytes >> 20, limit_mib: self.limit >> 20 })
    }

    pub(crate) fn remove(&self, pid: u32) {
        self.sizes().remove(&pid);
    }

    /// Whether there are fewer children than slots.
    pub(crate) fn has_vacancy(&self) -> bool {
        self.sizes().len() < self.slots
    }

    fn sizes(&self) -> MutexGuard<'_, HashMap<u32, u64>> {
        self.resident.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn resident(pid: u32) -> u64 {
    kibibytes(&format!("/proc/{pid}/status"), "VmRSS:").unwrap_or(0)
}

/// The same with each shared page split among its users, where the process shows that.
pub(crate) fn proportional(pid: u32) -> u64 {
    kibibytes(&format!("/proc/{pid}/smaps_rollup"), "Pss:")
        .unwrap_or_else(|| resident(pid))
}

/// The most that a child has held in its present job.
pub(crate) fn peak(pid: u32) -> u64 {
    kibibytes(&format!("/proc/{pid}/status"), "VmHWM:").unwrap_or(0)
}

/// The most that this process has held since [`reset_peak`].
pub(crate) fn own_peak() -> u64 {
    kibibytes("/proc/self/status", "VmHWM:").unwrap_or(0)
}

pub(crate) fn reset_peak() {
    drop(std::fs::write("/proc/self/clear_refs", "5"));
}

/// In bytes, the value of a line like "VmRSS: 12 kB".
fn kibibytes(path: &str, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(key))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

#[cfg(test)]
mod tests {
    use super::Pool;

    #[test]
    fn only_the_largest_child_pays_for_a_full_pool() {
        let pool = Pool::new(100, 2);
        assert!(pool.blame(0, 90).is_ok());
        assert!(pool.blame(1, 20).is_ok());
        assert!(pool.blame(0, 90).is_err());
    }
}
