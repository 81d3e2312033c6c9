//! A restore holds a connection to the database while it waits for its client. So only a
//! few run at once, and one whose client is silent gives way to those that wait.

use tokio::sync::{Semaphore, SemaphorePermit, watch};

use crate::error::{Error, Result};

const AT_ONCE: usize = 2;

pub(crate) struct Turns {
    places: Semaphore,
    /// Each restore that waits holds a receiver.
    queue: watch::Sender<()>,
}

impl Default for Turns {
    fn default() -> Turns {
        Turns { places: Semaphore::new(AT_ONCE), queue: watch::Sender::new(()) }
    }
}

impl Turns {
    pub(super) async fn take(&self) -> Result<SemaphorePermit<'_>> {
        let _waiting = self.queue.subscribe();
        self.places.acquire().await.map_err(Error::broken)
    }

    pub(super) fn are_awaited(&self) -> bool {
        self.queue.receiver_count() > 0
    }
}
