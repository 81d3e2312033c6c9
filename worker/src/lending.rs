//! Lends slots to the tasks that can use several, whose threads then share one process.
//!
//! Of a worker's parts of one test, the first runs, and the others lend it their slots under
//! their own leases. A whole search on several threads borrows the slots that are idle.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use melt_data::Strategy;
use melt_proto::v1;
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

/// The search and the test that parts have in common.
type Key = (i64, String);

pub(crate) struct Lending {
    slots: watch::Sender<Slots>,
    hosts: Mutex<HashMap<Key, Arc<Host>>>,
}

#[derive(Clone, Copy)]
struct Slots {
    idle: usize,
    /// The tasks that share those.
    borrowers: usize,
}

/// The part that runs.
pub(crate) struct Host {
    cores: watch::Sender<usize>,
    has_ended: CancellationToken,
}

/// A task's slot, until this is dropped.
pub(crate) struct Seat<'a> {
    lending: &'a Lending,
    role: Role,
}

enum Role {
    Alone,
    /// It can use up to so many cores.
    Borrower(usize),
    Host(Key, Arc<Host>),
    Lender(Arc<Host>),
}

impl Lending {
    pub(crate) fn new(slots: usize) -> Lending {
        Lending {
            slots: watch::Sender::new(Slots { idle: slots, borrowers: 0 }),
            hosts: Mutex::default(),
        }
    }

    pub(crate) fn seat(&self, task: &v1::Task) -> Seat<'_> {
        let role = match &task.job {
            Some(v1::task::Job::TestJson(test)) if task.search != 0 => {
                self.join((task.search, test.clone()))
            }
            Some(v1::task::Job::StrategyJson(json)) => {
                let strategy =
                    serde_json::from_str(json).ok().filter(Strategy::runs_whole);
                match strategy.and_then(|it| it.threads).map_or(1, usize::from) {
                    1 => Role::Alone,
                    threads => Role::Borrower(threads),
                }
            }
            _ => Role::Alone,
        };
        self.slots.send_modify(|slots| {
            slots.idle -= 1;
            slots.borrowers += usize::from(matches!(role, Role::Borrower(_)));
        });
        Seat { lending: self, role }
    }

    fn join(&self, key: Key) -> Role {
        let mut hosts = self.hosts();
        if let Some(host) = hosts.get(&key) {
            host.cores.send_modify(|cores| *cores += 1);
            return Role::Lender(host.clone());
        }
        let host = Arc::new(Host {
            cores: watch::Sender::new(1),
            has_ended: CancellationToken::new(),
        });
        hosts.insert(key.clone(), host.clone());
        Role::Host(key, host)
    }

    fn hosts(&self) -> MutexGuard<'_, HashMap<Key, Arc<Host>>> {
        self.hosts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Seat<'_> {
    /// If the slot is lent, what says that its host has ended.
    pub(crate) fn lent_until(&self) -> Option<&CancellationToken> {
        let Role::Lender(host) = &self.role else { return None };
        Some(&host.has_ended)
    }

    /// Returns the task's cores, once they are no longer the `known` ones.
    pub(crate) async fn cores_other_than(&self, known: usize) -> usize {
        let found = match &self.role {
            Role::Host(_, host) => host
                .cores
                .subscribe()
                .wait_for(|&it| it != known)
                .await
                .map(|it| *it)
                .ok(),
            &Role::Borrower(most) => {
                let cores = |slots: &Slots| most.min(1 + slots.idle / slots.borrowers);
                let mut slots = self.lending.slots.subscribe();
                slots.wait_for(|it| cores(it) != known).await.map(|it| cores(&it)).ok()
            }
            Role::Alone | Role::Lender(_) => None,
        };
        match found {
            Some(cores) => cores,
            None => std::future::pending().await,
        }
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        match &self.role {
            Role::Host(key, host) => {
                self.lending.hosts().remove(key);
                host.has_ended.cancel();
            }
            Role::Lender(host) => host.cores.send_modify(|cores| *cores -= 1),
            Role::Alone | Role::Borrower(_) => {}
        }
        self.lending.slots.send_modify(|slots| {
            slots.idle += 1;
            slots.borrowers -= usize::from(matches!(self.role, Role::Borrower(_)));
        });
    }
}
