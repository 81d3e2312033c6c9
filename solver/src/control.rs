//! Deadlines and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Tells a solve when to stop. The default never does. Clones share their cancellation.
#[derive(Clone, Debug, Default)]
pub struct Control {
    deadline: Option<Instant>,
    cancelled: Arc<AtomicBool>,
}

impl Control {
    /// Stops after `limit` from now.
    pub fn with_time_limit(limit: Duration) -> Control {
        Control::default().within(limit)
    }

    /// Asks the solve to return its best answer so far.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether the deadline has passed or [`cancel`](Self::cancel) was called.
    pub fn should_stop(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(crate) fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The same control, stopping after `limit` at the latest.
    fn within(&self, limit: Duration) -> Control {
        let deadline =
            self.deadline.into_iter().chain(Instant::now().checked_add(limit)).min();
        Control { deadline, cancelled: self.cancelled.clone() }
    }

    /// The same control, stopping in time for work that takes `reserve`.
    pub(crate) fn sparing(&self, reserve: Duration) -> Control {
        self.remaining().map_or_else(
            || self.clone(),
            |remaining| self.within(remaining.saturating_sub(reserve)),
        )
    }

    /// The same control, with only one of so many `parts` of the time that is left.
    pub(crate) fn share(&self, parts: u32) -> Control {
        self.remaining()
            .map_or_else(|| self.clone(), |remaining| self.within(remaining / parts))
    }
}
