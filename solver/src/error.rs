//! Why there is no answer.

/// Why a solve or a test gave no answer. Running out of time is not an error.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The model would not fit in memory. Trying again does not help.
    #[error("the model is too large: {0}")]
    TooLarge(String),
    /// An engine failed, or returned something that the exact check rejects.
    #[error("the engine failed: {0}")]
    Engine(String),
    /// A triangulation beats an upper bound, so an engine or melt is wrong.
    #[error("the bounds contradict each other: {0}")]
    Contradiction(String),
    /// The pairs given to [`solve_points`](crate::solve_points) make no point set.
    #[error("{0}")]
    InvalidPoints(String),
    /// The caller's test or witness does not fit the point set.
    #[error("invalid test: {0}")]
    InvalidTest(String),
}
