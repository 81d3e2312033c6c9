//! Why a state folder does not open.

use std::error::Error;
use std::io;
use std::path::{Path, PathBuf};

use melt_coordinator::StartError;

/// Why [`State::open`](crate::State::open) failed.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("cannot use the state folder {}: {cause}", folder.display())]
    Unusable { folder: PathBuf, cause: Box<dyn Error + Send + Sync> },
    /// Another process has it, or may have.
    #[error("{0}")]
    Occupied(String),
    #[error("{0}")]
    Postgres(io::Error),
    #[error(transparent)]
    Coordinator(#[from] StartError),
    #[error("interrupted")]
    Interrupted,
}

pub(crate) fn unusable<E>(folder: &Path) -> impl FnOnce(E) -> OpenError
where
    E: Error + Send + Sync + 'static,
{
    |cause| OpenError::Unusable { folder: folder.into(), cause: cause.into() }
}
