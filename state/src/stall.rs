//! Noticing that the state folder's file system stalls, and saying so.
//!
//! It takes a thread of its own that touches no file. A stall holds up the asynchronous
//! runtime too, since connecting to the server looks its socket up in the folder.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// A pause between writes that is this long is a stall.
const STALL: Duration = Duration::from_secs(10);

pub(crate) struct StallWatch {
    is_stalled: Arc<AtomicBool>,
}

impl StallWatch {
    /// The sender must report each write to the folder. The watch ends with it.
    pub fn start(folder: &Path) -> io::Result<(StallWatch, mpsc::Sender<()>)> {
        let (sender, writes) = mpsc::channel();
        let is_stalled = Arc::new(AtomicBool::new(false));
        let (folder, shared) = (folder.to_owned(), is_stalled.clone());
        std::thread::Builder::new().spawn(move || watch(&folder, &writes, &shared))?;
        Ok((StallWatch { is_stalled }, sender))
    }

    pub fn is_stalled(&self) -> bool {
        self.is_stalled.load(Ordering::Relaxed)
    }
}

fn watch(folder: &Path, writes: &mpsc::Receiver<()>, is_stalled: &AtomicBool) {
    let folder = folder.display();
    let mut last_write = Instant::now();
    loop {
        // Reminders thin out.
        match writes.recv_timeout(last_write.elapsed().max(STALL)) {
            Ok(()) => {
                last_write = Instant::now();
                if is_stalled.swap(false, Ordering::Relaxed) {
                    tracing::warn!("the file system of {folder} answers again");
                }
            }
            Err(RecvTimeoutError::Timeout) => {
                is_stalled.store(true, Ordering::Relaxed);
                tracing::warn!(
                    "the file system of {folder} has not answered for {} s; waiting for it",
                    last_write.elapsed().as_secs()
                );
            }
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}
