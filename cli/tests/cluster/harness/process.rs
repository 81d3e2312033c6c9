//! Running `melt` in a scratch folder.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

use super::wait_for;

pub struct Folder {
    directory: TempDir,
    pub program: PathBuf,
    pub user: Option<u32>,
    /// The only MELT_ variables that commands see.
    pub variables: Vec<(&'static str, String)>,
}

impl Folder {
    pub fn new() -> Folder {
        let program = env!("CARGO_BIN_EXE_melt").into();
        Folder {
            directory: TempDir::new().unwrap(),
            program,
            user: None,
            variables: Vec::new(),
        }
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// `line` is split at spaces. Leading words like A=b are variables.
    pub fn spawn(&self, line: &str) -> Process {
        static NUMBER: AtomicU32 = AtomicU32::new(0);
        let number = NUMBER.fetch_add(1, Ordering::Relaxed);
        let [stdout, stderr] =
            ["out", "err"].map(|kind| self.path().join(format!(".{number}.{kind}")));
        let mut command = Command::new(&self.program);
        command.env_clear().envs(
            std::env::vars()
                .filter(|(name, _)| name == "PATH" || name == "MELT_POSTGRES_BIN"),
        );
        command
            .envs(self.variables.clone())
            .envs(line.split_whitespace().map_while(|word| word.split_once('=')));
        command
            .args(line.split_whitespace().skip_while(|word| word.contains('=')))
            .current_dir(self.path());
        command
            .stdin(Stdio::null())
            .stdout(File::create(&stdout).unwrap())
            .stderr(File::create(&stderr).unwrap());
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        Process { child: command.spawn().unwrap(), line: line.into(), stdout, stderr }
    }

    /// Standard output, of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.spawn(line).exits(0).stdout()
    }

    /// Standard error, of a command that must exit with `status`.
    #[track_caller]
    pub fn ends(&self, status: i32, line: &str) -> String {
        self.spawn(line).exits(status).log()
    }
}

/// Killed when dropped.
pub struct Process {
    child: Child,
    line: String,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Process {
    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn stdout(&self) -> String {
        fs::read_to_string(&self.stdout).unwrap()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.stderr).unwrap_or_default()
    }

    /// The first line of the log that holds `text`.
    pub fn logs(&self, text: &str) -> String {
        wait_for(text, || {
            let was_alive = is_alive(self.pid());
            let line = self
                .log()
                .split_inclusive('\n')
                .find(|line| line.contains(text) && line.ends_with('\n'))
                .map(String::from);
            assert!(
                was_alive || line.is_some(),
                "`{}` ended without logging {text:?}",
                self.line
            );
            line
        })
    }

    /// Waits for its end.
    pub fn status(&mut self) -> Option<i32> {
        wait_for(&self.line, || self.child.try_wait().unwrap()).code()
    }

    #[track_caller]
    pub fn exits(&mut self, status: i32) -> &mut Process {
        assert_eq!(
            self.status(),
            Some(status),
            "`{}` printed:\n{:.2000}{}",
            self.line,
            self.stdout(),
            self.log()
        );
        self
    }

    pub fn solvers(&self) -> Vec<u32> {
        let is_solver = |pid: &u32| {
            fs::read_to_string(format!("/proc/{pid}/comm"))
                .is_ok_and(|name| name == "melt-solver\n")
        };
        descendants(self.pid()).into_iter().filter(is_solver).collect()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop(self.child.kill());
        drop(self.child.wait());
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<&str> = log.lines().collect();
            eprintln!(
                "--- {}\n{}",
                self.line,
                lines[lines.len().saturating_sub(15)..].join("\n")
            );
        }
    }
}

/// A stop reaches one thread first, and the others run on until that one gets a turn. So
/// this waits for all of them.
pub fn signal(pid: u32, signal: Signal) {
    let _ = kill(Pid::from_raw(pid as i32), signal);
    if signal == Signal::SIGSTOP {
        super::wait_until("a process to stop", || !has_awake_thread(pid));
    }
}

fn has_awake_thread(pid: u32) -> bool {
    let threads = fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten();
    let mut stats = threads
        .filter_map(|thread| fs::read_to_string(thread.ok()?.path().join("stat")).ok());
    stats.any(|stat| {
        stat.rsplit_once(") ").is_some_and(|(_, it)| it.starts_with(['R', 'S']))
    })
}

/// The parent, unless the process is gone or a zombie.
fn parent(pid: u32) -> Option<u32> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    fields.next().filter(|state| *state != "Z").and(fields.next()?.parse().ok())
}

pub fn is_alive(pid: u32) -> bool {
    parent(pid).is_some()
}

pub fn descendants(ancestor: u32) -> Vec<u32> {
    let pids = fs::read_dir("/proc")
        .unwrap()
        .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    pids.filter(|&pid| {
        std::iter::successors(parent(pid), |&pid| parent(pid)).any(|pid| pid == ancestor)
    })
    .collect()
}
