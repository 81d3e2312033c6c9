//! Each thread's virtual time, which advances as its kernels count their steps.

use std::cell::Cell;

use melt_data::Work;

thread_local! {
    static NOW: Cell<Work> = const { Cell::new(Work(0)) };
    /// What other threads have done for this one, beyond the time that it waited.
    static BESIDE: Cell<Work> = const { Cell::new(Work(0)) };
    /// The time that has passed without work.
    static IDLE: Cell<Work> = const { Cell::new(Work(0)) };
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Spent {
    pub elapsed: Work,
    /// Over all threads.
    pub total: Work,
}

#[inline]
pub(crate) fn now() -> Work {
    NOW.get()
}

/// The work of all its threads, and the time at which its clock started.
pub(super) fn total_and_start() -> Work {
    now() + BESIDE.get() - IDLE.get()
}

/// Moves the clock on to that of another process, if that is ahead.
pub(crate) fn wait_until(time: Work) {
    let wait = time - now();
    advance(wait);
    IDLE.set(IDLE.get() + wait);
}

#[inline]
pub(super) fn advance(work: Work) {
    NOW.set(NOW.get() + work);
}

pub(super) fn add(spent: Spent) {
    advance(spent.elapsed);
    BESIDE.set(BESIDE.get() + (spent.total - spent.elapsed));
}

/// Runs `work` on a clock of its own, which starts at `start`.
pub(crate) fn run_from<T>(start: Work, work: impl FnOnce() -> T) -> (T, Spent) {
    let outer = (NOW.replace(start), BESIDE.take(), IDLE.take());
    let result = work();
    let spent = Spent { elapsed: now() - start, total: total_and_start() - start };
    NOW.set(outer.0);
    BESIDE.set(outer.1);
    IDLE.set(outer.2);
    (result, spent)
}

/// The virtual time that `work` takes.
pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (T, Work) {
    let start = now();
    (work(), now() - start)
}
