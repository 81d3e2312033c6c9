//! Running `initdb` and `postgres`.
//!
//! They reach their folder through an inherited descriptor. So the folder may lie where
//! the user that root hands over to cannot walk, and its path may be too long for a
//! socket.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::fd::{AsRawFd, BorrowedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, Uid, User};
use tokio_util::sync::CancellationToken;

use super::folder::{self, Account};
use super::log::Log;
use super::programs::{self, OLDEST, Programs};

/// Commits stay durable: these only size the server, and keep it quiet and private.
const SETTINGS: [&str; 7] = [
    "listen_addresses=",
    "port=5432",
    "unix_socket_permissions=0700",
    "max_wal_size=2GB",
    "autovacuum_naptime=15s",
    "log_checkpoints=off",
    "log_min_error_statement=panic",
];
/// From version 15 on, each new connection maps the server's statistics. They would lie
/// in /dev/shm, which systemd empties at logout. The other way out, memory-mapped files,
/// does not work on every file system.
const OWN_SHARED_MEMORY: (u32, &str) = (14, "min_dynamic_shared_memory=32MB");
const PASSWD_LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/passwd.so"));
/// The line of postmaster.pid, counted from 0, that says "starting" or "ready".
const STATUS_LINE: usize = 7;
const POLL: Duration = Duration::from_millis(5);
/// How long the processes of an ended server may take to leave.
const LINGER: Duration = Duration::from_secs(60);

pub(super) struct Launcher {
    pub log: Log,
    path: PathBuf,
    folder: File,
    programs: Programs,
    account: Option<Account>,
    lifeline: Option<File>,
}

/// A program and all its descendants. Dropping it stops them.
pub(super) struct Server {
    process: Child,
    log_reader: JoinHandle<()>,
}

impl Launcher {
    pub fn new(path: &Path, lifeline: Option<File>) -> io::Result<Launcher> {
        let account = folder::prepare(path).map_err(|error| unusable(path, &error))?;
        let version = fs::read_to_string(path.join("data/PG_VERSION")).ok();
        let major = version.and_then(|version| version.trim().parse().ok());
        let usable = major.filter(|&major| major >= OLDEST);
        let programs = programs::find(usable, account)?;
        if major != usable {
            // Earlier releases let such a server make a database, but could store nothing.
            fs::rename(path.join("data"), path.join("data.too-old"))
                .map_err(|error| unusable(path, &error))?;
        }
        let folder = File::open(path).map_err(|error| unusable(path, &error))?;
        let log = Log::new(path, by_descriptor(&folder));
        Ok(Launcher { log, path: path.into(), folder, programs, account, lifeline })
    }

    /// The descriptor of the folder.
    pub fn fd(&self) -> RawFd {
        self.folder.as_raw_fd()
    }

    /// Returns when the server is ready, which after a crash may take any time.
    pub fn start(&self, interrupted: &CancellationToken) -> io::Result<Server> {
        if !Path::new(&self.inside("data")).exists() {
            self.initialise()?;
        }
        let mut server = self.spawn_server()?;
        while !self.is_ready() {
            if server.process.try_wait()?.is_some() {
                drop(server);
                return Err(self.log.failure("PostgreSQL did not start"));
            }
            if interrupted.is_cancelled() {
                return Err(io::Error::other("interrupted"));
            }
            std::thread::sleep(POLL);
        }
        Ok(server)
    }

    pub fn spawn_server(&self) -> io::Result<Server> {
        let lock = self.lock()?;
        // No earlier server is left, whichever process has its id by now.
        for stale in ["data/postmaster.pid", ".s.PGSQL.5432.lock"] {
            drop(fs::remove_file(self.inside(stale)));
        }
        let mut command = self.command("postgres", lock);
        command.args(["-D", &self.inside("data"), "-k", &self.inside("")]);
        let (since, setting) = OWN_SHARED_MEMORY;
        let settings =
            SETTINGS.into_iter().chain((self.programs.major >= since).then_some(setting));
        command.args(settings.flat_map(|setting| ["-c", setting]));
        self.spawn(command, None)
    }

    fn is_ready(&self) -> bool {
        let status = fs::read_to_string(self.inside("data/postmaster.pid"));
        status.unwrap_or_default().lines().nth(STATUS_LINE).map(str::trim)
            == Some("ready")
    }

    /// A path in the folder, which stays right if the folder is moved or replaced.
    fn inside(&self, name: &str) -> String {
        format!("{}/{name}", by_descriptor(&self.folder))
    }

    /// Under another name first, so that a killed `initdb` leaves nothing that looks
    /// like a database.
    fn initialise(&self) -> io::Result<()> {
        let mut command = self.command("initdb", self.lock()?);
        let unfinished = self.inside("data.new");
        drop(fs::remove_dir_all(&unfinished));
        command.args(["-D", &unfinished, "-U", "melt"]);
        command.args(["--auth=trust", "--encoding=UTF8", "--locale=C"]);
        let uid = self.account.map_or(Uid::effective(), |account| account.uid.into());
        let is_nameless = !matches!(User::from_uid(uid), Ok(Some(_)));
        let library = is_nameless.then(passwd_library).transpose()?;
        let status = self.spawn(command, library.as_ref())?.process.wait()?;
        if !status.success() {
            return Err(self.log.failure("initdb failed"));
        }
        fs::rename(unfinished, self.inside("data"))
            .and_then(|()| self.folder.sync_all())
            .map_err(|error| unusable(&self.path, &error))
    }

    /// Every process of a server inherits this file as its standard input, so it stays
    /// locked until the last is gone. A state folder does not rely on that.
    fn lock(&self) -> io::Result<File> {
        let lock = File::create(self.inside("server.lock"))
            .map_err(|error| unusable(&self.path, &error))?;
        let start = Instant::now();
        while let Err(TryLockError::WouldBlock) = lock.try_lock() {
            if start.elapsed() > LINGER {
                return Err(unusable(&self.path, &"an earlier server still runs on it"));
            }
            std::thread::sleep(POLL);
        }
        Ok(lock)
    }

    fn command(&self, program: &str, lock: File) -> Command {
        let mut command = Command::new(self.programs.folder.join(program));
        // Its own process group keeps Ctrl-C away until workers have handed tasks back.
        command.stdin(lock).current_dir("/").process_group(0).env_clear();
        for name in ["PATH", "LD_LIBRARY_PATH"] {
            command.envs(std::env::var_os(name).map(|value| (name, value)));
        }
        if let Some(account) = self.account {
            command.uid(account.uid).gid(account.gid);
        }
        command
    }

    fn spawn(&self, mut command: Command, preload: Option<&File>) -> io::Result<Server> {
        command.envs(preload.map(|library| ("LD_PRELOAD", by_descriptor(library))));
        let inherited = [Some(&self.folder), self.lifeline.as_ref(), preload];
        tie_to_this_thread(&mut command, inherited.map(|file| file.map(File::as_raw_fd)));
        let (log, log_reader) = self.log.pipe()?;
        command.stdout(log.try_clone()?).stderr(log);
        let process = command.spawn().map_err(|error| {
            let program = command.get_program().display();
            io::Error::other(format!("cannot run {program}: {error}"))
        })?;
        Ok(Server { process, log_reader })
    }
}

impl Server {
    /// Whether all its processes have ended. Each holds the log's pipe.
    pub fn is_gone(&mut self) -> bool {
        !matches!(self.process.try_wait(), Ok(None)) && self.log_reader.is_finished()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Ok(None) = self.process.try_wait() {
            // SIGINT is PostgreSQL's fast, clean shutdown.
            let _ = kill(Pid::from_raw(self.process.id() as i32), Signal::SIGINT);
            drop(self.process.wait());
        }
        let start = Instant::now();
        while !self.is_gone() && start.elapsed() < LINGER {
            std::thread::sleep(POLL);
        }
    }
}

/// Passes the descriptors on, and makes the program quit when the calling thread ends.
#[allow(unsafe_code)]
fn tie_to_this_thread(command: &mut Command, inherited: [Option<RawFd>; 3]) {
    let parent = Pid::this();
    // SAFETY: between fork and exec this makes only plain system calls, and the caller
    // keeps the descriptors open.
    unsafe {
        command.pre_exec(move || {
            for fd in inherited.into_iter().flatten() {
                fcntl(BorrowedFd::borrow_raw(fd), FcntlArg::F_SETFD(FdFlag::empty()))?;
            }
            nix::sys::prctl::set_pdeathsig(Signal::SIGQUIT)?;
            match Pid::parent() == parent {
                true => Ok(()),
                false => Err(io::ErrorKind::BrokenPipe.into()),
            }
        });
    }
}

/// In memory, since the folder's file system may forbid code.
fn passwd_library() -> io::Result<File> {
    let mut library = File::from(memfd_create("passwd.so", MFdFlags::MFD_CLOEXEC)?);
    library.write_all(PASSWD_LIBRARY)?;
    Ok(library)
}

fn by_descriptor(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

fn unusable(path: &Path, cause: &dyn std::fmt::Display) -> io::Error {
    io::Error::other(format!("cannot use the database in {}: {cause}", path.display()))
}
