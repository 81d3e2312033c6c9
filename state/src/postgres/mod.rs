//! A private PostgreSQL server, from the system's binaries.

mod folder;
mod launch;
mod log;
mod programs;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use tokio_util::sync::CancellationToken;

use self::launch::{Launcher, Server};

const RESTART_INTERVAL: Duration = Duration::from_secs(2);

/// A server that stops when this is dropped, or when the process dies in any way.
pub struct Postgres {
    launcher: Arc<Launcher>,
    /// How many looks in a row have found the server gone.
    deaths: Arc<AtomicU32>,
    stop: mpsc::Sender<()>,
    keeper: Option<JoinHandle<()>>,
}

/// What a state folder asks of its server.
#[derive(Default)]
pub(super) struct Supervision {
    /// Every process of the server keeps this file open.
    pub lifeline: Option<File>,
    /// Starts the server again whenever it ends, as it does on a full disk.
    pub restarts: bool,
    /// Gives up a start that is still under way.
    pub interrupted: CancellationToken,
}

impl Postgres {
    /// Starts the server in `path`, set up on first use, and waits until it is ready.
    pub fn start(path: &Path) -> io::Result<Postgres> {
        Postgres::start_with(path, Supervision::default())
    }

    pub(super) fn start_with(path: &Path, given: Supervision) -> io::Result<Postgres> {
        let launcher = Arc::new(Launcher::new(path, given.lifeline)?);
        let (stop, stop_requests) = mpsc::channel();
        let deaths = Arc::new(AtomicU32::new(0));
        let (report, outcome) = mpsc::channel();
        // The parent-death signal fires when the spawning *thread* ends, so the server
        // gets a thread that lasts as long as it does.
        let keeper = std::thread::Builder::new().spawn({
            let (launcher, deaths) = (launcher.clone(), deaths.clone());
            move || match launcher.start(&given.interrupted) {
                Err(error) => drop(report.send(Err(error))),
                Ok(server) => {
                    drop(report.send(Ok(())));
                    keep(&launcher, server, given.restarts, &deaths, &stop_requests);
                }
            }
        })?;
        let postgres = Postgres { launcher, deaths, stop, keeper: Some(keeper) };
        outcome.recv().map_err(io::Error::other)?.map(|()| postgres)
    }

    /// The URL, for processes of this user while this one lives.
    pub fn url(&self) -> String {
        let host = format!("/proc/{}/fd/{}", std::process::id(), self.launcher.fd());
        format!("postgres://melt@localhost:5432/postgres?host={host}&sslmode=disable")
    }

    /// The folder of the PostgreSQL programs that a new server would use.
    pub fn programs() -> io::Result<PathBuf> {
        Ok(programs::find(None, None)?.folder)
    }

    /// Whether the server has ended and does not come back, for a cause other than a lack
    /// of room. One that hangs is not failing.
    pub(super) fn is_failing(&self) -> bool {
        self.deaths.load(Ordering::Relaxed) > 1 && !self.launcher.log.lacks_room()
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        drop(self.keeper.take().map(JoinHandle::join));
    }
}

fn keep(
    launcher: &Launcher,
    mut server: Server,
    restarts: bool,
    deaths: &AtomicU32,
    stop: &mpsc::Receiver<()>,
) {
    while stop.recv_timeout(RESTART_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        if !restarts || !server.is_gone() {
            deaths.store(0, Ordering::Relaxed);
            continue;
        }
        deaths.fetch_add(1, Ordering::Relaxed);
        if !launcher.log.lacks_room() {
            tracing::warn!("{}", launcher.log.failure("PostgreSQL ended and restarts"));
        }
        match launcher.spawn_server() {
            Ok(restarted) => server = restarted,
            Err(error) => tracing::warn!("{error}"),
        }
    }
}

/// Removes PGOPTIONS and its kin, which describe the user's other databases. The client
/// library offers no way to ignore them.
///
/// # Safety
///
/// No other thread may be running.
#[allow(unsafe_code)]
pub unsafe fn forget_client_variables() {
    for (name, _) in std::env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"PG") {
            // SAFETY: the caller vouches that nothing else reads the environment.
            unsafe { std::env::remove_var(name) };
        }
    }
}
