//! A worker's child processes, at most one for each slot. They are reused from job to job.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use melt_proto::v1;

use crate::child::Child;
use crate::memory::{self, OutOfMemory, Pool};

/// An idle child may hold one of so many parts of its slot's share of the memory, or of all
/// of it if it has candidates.
const IDLE_PARTS: u64 = 2;

pub(crate) struct Children {
    pub pool: Arc<Pool>,
    /// The one that has waited longest is first.
    idle: Mutex<Vec<Child>>,
}

impl Children {
    pub(crate) fn new(pool: Pool) -> Children {
        Children { pool: pool.into(), idle: Mutex::default() }
    }

    /// A part gets the child that has its instance's candidates, and other tasks leave that
    /// one alone if they can. An error is the worker's fault, not a task's.
    pub(crate) fn take(&self, task: &v1::Task) -> io::Result<Child> {
        let mut idle = self.idle();
        idle.retain_mut(Child::is_alive);
        let is_wanted = |child: &Child| {
            task.search != 0 && child.has_candidates && child.instance == task.instance
        };
        let best = (idle.iter().rposition(is_wanted))
            .or_else(|| idle.iter().rposition(|child| !child.has_candidates))
            .or_else(|| (!idle.is_empty() && !self.pool.has_vacancy()).then_some(0));
        best.map_or_else(|| Child::spawn(self.pool.clone()), |at| Ok(idle.remove(at)))
    }

    /// Keeps the child for another task, unless it sits on memory that others may need.
    pub(crate) fn keep(&self, child: Child) {
        let resident = memory::resident(child.pid);
        let room =
            if child.has_candidates { self.pool.limit() } else { self.pool.share() };
        if resident <= room / IDLE_PARTS && self.pool.update(child.pid, resident) {
            self.idle().push(child);
        }
    }

    /// Notes the size of a child at work. If the memory is full the idle ones go first, and
    /// then the largest.
    pub(crate) fn weigh(&self, pid: u32, bytes: u64) -> Result<(), OutOfMemory> {
        if !self.pool.update(pid, bytes) {
            self.idle().clear();
        }
        self.pool.blame(pid, bytes)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Child>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
