//! Tells the caller how far a check has come, and lets it stop the check.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::fault::{Check, Fault, require};

/// Is called very often, from any thread. If it breaks, the check ends with
/// [`OutOfTime`](crate::VerifyError::OutOfTime).
pub type Observer<'a> = dyn Fn(Progress) -> ControlFlow<()> + Sync + 'a;

/// What a check is doing. It is meant to be displayed.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    stage: &'static str,
    done: usize,
    total: Option<usize>,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Progress { stage, done, total } = *self;
        match total {
            Some(total) => write!(f, "{stage}: {done} of {total}"),
            None if done > 0 => write!(f, "{stage}: {done}"),
            None => f.write_str(stage),
        }
    }
}

/// One part of a check, with a count of its finished items.
pub(crate) struct Stage<'a> {
    observer: &'a Observer<'a>,
    name: &'static str,
    done: AtomicUsize,
    total: Option<usize>,
}

impl<'a> Stage<'a> {
    pub fn new(
        observer: &'a Observer<'a>,
        name: &'static str,
        total: impl Into<Option<usize>>,
    ) -> Stage<'a> {
        Stage { observer, name, done: AtomicUsize::new(0), total: total.into() }
    }

    /// Fails if the observer ends the check.
    pub fn poll(&self) -> Check {
        let done = self.done.load(Relaxed);
        let progress = Progress { stage: self.name, done, total: self.total };
        require((self.observer)(progress).is_continue(), || Fault::OutOfTime)
    }

    /// Counts finished items, and polls.
    pub fn advance(&self, items: usize) -> Check {
        self.done.fetch_add(items, Relaxed);
        self.poll()
    }
}

pub(crate) fn never_stop(_: Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

#[cfg(test)]
pub(crate) fn unobserved() -> Stage<'static> {
    Stage::new(&never_stop, "", None)
}
