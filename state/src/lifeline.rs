//! A named pipe that shows whether any process of an owner is left on this kernel.
//!
//! The owner and its PostgreSQL hold the reading end, and the kernel closes it when the
//! last of them dies. Unlike a lock, this is never the file system's to ignore. Unlike a
//! process id, it holds across containers.

use std::fs::File;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;

use nix::libc::{ENXIO, O_NONBLOCK};
use nix::sys::stat::Mode;

/// `None` on a file system without named pipes.
pub(crate) fn hold(path: &Path) -> Option<File> {
    nix::unistd::mkfifo(path, Mode::S_IRUSR | Mode::S_IWUSR).ok()?;
    let held = File::options().read(true).custom_flags(O_NONBLOCK).open(path).ok();
    // A pipe that nobody holds would declare a living owner dead.
    if held.is_none() || is_held(path) != Some(true) {
        drop(std::fs::remove_file(path));
        return None;
    }
    held
}

/// `None` if there is no pipe to ask.
pub(crate) fn is_held(path: &Path) -> Option<bool> {
    if !path.metadata().ok()?.file_type().is_fifo() {
        return None;
    }
    match File::options().write(true).custom_flags(O_NONBLOCK).open(path) {
        Ok(_) => Some(true),
        Err(error) => (error.raw_os_error() == Some(ENXIO)).then_some(false),
    }
}
