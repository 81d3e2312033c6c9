//! What a running test and its driver tell each other.

use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use melt_data::Work;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::clock::{self, Spent};

/// How many real threads may work at once. They only set the pace, so the number may change
/// during a search. Clones share it.
#[derive(Clone, Debug)]
pub struct Cores(Arc<AtomicUsize>);

impl Cores {
    pub fn new(count: usize) -> Cores {
        Cores(Arc::new(count.into()))
    }

    pub fn set(&self, count: usize) {
        self.0.store(count, Release);
    }

    pub(crate) fn get(&self) -> usize {
        self.0.load(Acquire).max(1)
    }
}

pub(crate) struct Lane {
    start: Work,
    /// The test's clock and the work of all its threads, as of its last check-in.
    now: AtomicU64,
    total: AtomicU64,
    /// At this virtual time the test waits for the driver.
    gate: AtomicU64,
    opened: (Mutex<()>, Condvar),
    on_pause: Box<dyn Fn() + Send + Sync>,
    is_stopped: AtomicBool,
    threads: AtomicUsize,
    /// The real threads that may stand in for those.
    cores: Cores,
    /// Those, once the test has used several.
    helpers: Mutex<Option<Arc<ThreadPool>>>,
}

impl Lane {
    pub fn new(
        start: Work,
        gate: Work,
        cores: Cores,
        on_pause: impl Fn() + Send + Sync + 'static,
    ) -> Lane {
        Lane {
            start,
            now: start.0.into(),
            total: 0.into(),
            gate: gate.0.into(),
            opened: Default::default(),
            on_pause: Box::new(on_pause),
            is_stopped: false.into(),
            threads: 1.into(),
            cores,
            helpers: Mutex::default(),
        }
    }

    /// Real threads for so many virtual ones. `None` if this one must do their jobs.
    pub(super) fn helpers(&self, threads: usize) -> Option<Arc<ThreadPool>> {
        let count = Some(threads.min(self.cores.get())).filter(|&count| count > 1)?;
        let mut helpers = self.helpers.lock().unwrap_or_else(PoisonError::into_inner);
        if helpers.as_ref().is_none_or(|pool| pool.current_num_threads() != count) {
            let pool = ThreadPoolBuilder::new().num_threads(count).build();
            *helpers = pool.ok().map(Arc::new);
        }
        helpers.clone()
    }

    /// Shows the test's clock, and waits at the gate. Returns whether the test is to stop.
    pub(super) fn check_in(&self) -> bool {
        let now = clock::now().0;
        self.now.store(now, Release);
        self.total.store((clock::total_and_start() - self.start).0, Release);
        let is_closed = || now >= self.gate.load(Acquire);
        if is_closed() {
            (self.on_pause)();
            let (lock, opened) = &self.opened;
            let guard = lock.lock().unwrap_or_else(PoisonError::into_inner);
            drop(opened.wait_while(guard, |()| is_closed()));
        }
        self.is_stopped()
    }

    pub fn now(&self) -> Work {
        Work(self.now.load(Acquire))
    }

    /// The virtual time that it has taken, and the work of all its threads.
    pub fn spent(&self) -> Spent {
        Spent { elapsed: self.now() - self.start, total: Work(self.total.load(Acquire)) }
    }

    pub fn open_until(&self, gate: Work) {
        let (lock, opened) = &self.opened;
        let _guard = lock.lock();
        self.gate.store(gate.0, Release);
        opened.notify_one();
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Release);
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Acquire)
    }

    pub fn set_threads(&self, threads: usize) {
        self.threads.store(threads, Release);
    }

    pub(super) fn threads(&self) -> usize {
        self.threads.load(Acquire)
    }
}
