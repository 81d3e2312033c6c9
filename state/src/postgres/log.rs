//! What the server prints. It passes through this process, because the log file cannot
//! tell that its own disk is full.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, PipeWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const LINES_IN_ERRORS: usize = 6;
/// For this long after a failed write, the disk counts as full.
const FULL_FOR: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub(super) struct Log {
    /// The server's folder, as the user knows it.
    folder: PathBuf,
    /// The same folder, as the server knows it.
    alias: String,
    /// Outside the lock, since a write lasts as long as its file system stalls.
    file: Option<Arc<File>>,
    recent: Arc<Mutex<Recent>>,
}

struct Recent {
    lines: VecDeque<String>,
    lacked_room: Option<Instant>,
}

impl Log {
    pub fn new(folder: &Path, alias: String) -> Log {
        let file = File::create(folder.join("log")).ok().map(Arc::new);
        let recent = Recent { lines: VecDeque::new(), lacked_room: None };
        Log { folder: folder.into(), alias, file, recent: Arc::new(Mutex::new(recent)) }
    }

    /// A pipe into the log, and a thread that ends when its last writer has.
    pub fn pipe(&self) -> io::Result<(PipeWriter, JoinHandle<()>)> {
        let (reader, writer) = io::pipe()?;
        let log = self.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            for line in BufReader::new(reader).split(b'\n').map_while(Result::ok) {
                log.record(&String::from_utf8_lossy(&line));
            }
        })?;
        Ok((writer, thread))
    }

    pub fn lacks_room(&self) -> bool {
        self.recent().lacked_room.is_some_and(|time| time.elapsed() < FULL_FOR)
    }

    /// An error that ends with the server's last words.
    pub fn failure(&self, what: &str) -> io::Error {
        let lines = Vec::from(self.recent().lines.clone()).join("\n");
        let cause = if self.lacks_room() { ", because the disk is full" } else { "" };
        io::Error::other(format!("{what} in {}{cause}:\n{lines}", self.folder.display()))
    }

    fn record(&self, line: &str) {
        let line = line.replace(&self.alias, &self.folder.to_string_lossy());
        if tells_of_full_disk(&line) {
            if !self.lacks_room() {
                tracing::warn!(
                    "the disk or quota for {} is full; stored results are safe, and work \
                     can go on once there is room",
                    self.folder.display()
                );
            }
            self.recent().lacked_room = Some(Instant::now());
        }
        if let Some(mut file) = self.file.as_deref() {
            drop(file.write_all(format!("{line}\n").as_bytes()));
        }
        let mut recent = self.recent();
        if recent.lines.len() == LINES_IN_ERRORS {
            recent.lines.pop_front();
        }
        recent.lines.push_back(line);
    }

    fn recent(&self) -> MutexGuard<'_, Recent> {
        self.recent.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The kernel reports a lack of shared memory or semaphores in the same words.
fn tells_of_full_disk(line: &str) -> bool {
    let has_any = |phrases: [&str; 2]| phrases.iter().any(|phrase| line.contains(phrase));
    has_any(["No space left on device", "Disk quota exceeded"])
        && !has_any(["shared memory", "semaphore"])
}
