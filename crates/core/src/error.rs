//! What can go wrong in a use case. Each API translates these, and nothing else.

use std::sync::Arc;
use std::time::Duration;

use events::access::Reason;
use events::{ConflictCode, Rejection};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// A rule stopped an owner's command.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// The gate stopped a visitor.
    #[error("refused: {}", reason.code())]
    Refused { reason: Reason, retry_after: Option<Duration> },
    #[error("{0}")]
    Unauthenticated(&'static str),
    #[error("too many requests")]
    Throttled { retry_after: Duration },
    #[error("This is larger than the limit of {limit} bytes.")]
    TooLarge { limit: u64 },
    /// A file is of a kind that has no pages. It says which kinds have.
    #[error("{0}")]
    NoPreview(String),
    /// A file or a page cannot be drawn.
    #[error(transparent)]
    CannotShow(render::Failure),
    /// A request's body ended early, or was malformed.
    #[error("{0}")]
    BrokenBody(String),
    /// Something that we depend on is down or too busy. The same request may work later.
    #[error("{0:#}")]
    Unavailable(Arc<anyhow::Error>),
    /// A fault of ours.
    #[error("{0:#}")]
    Internal(Arc<anyhow::Error>),
}

impl Error {
    pub fn conflict_code(&self) -> Option<ConflictCode> {
        let Self::Rejected(rejection) = self else { return None };
        rejection.conflict_code()
    }

    pub fn unavailable(cause: impl Into<anyhow::Error>) -> Self {
        Self::Unavailable(Arc::new(cause.into()))
    }

    pub fn internal(cause: impl Into<anyhow::Error>) -> Self {
        Self::Internal(Arc::new(cause.into()))
    }
}

impl From<Reason> for Error {
    fn from(reason: Reason) -> Self {
        Self::Refused { reason, retry_after: None }
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::*;
        // Classes of SQLSTATE: connection, read-only, deadlock, resources, lock, operator and system.
        let passes = |code: &str| {
            ["08", "25", "40", "53", "55", "57", "58"].iter().any(|class| code.starts_with(class))
        };
        match &error {
            Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed | WorkerCrashed => {
                Self::unavailable(error)
            }
            Database(cause) if cause.code().is_some_and(|code| passes(&code)) => Self::unavailable(error),
            _ => Self::internal(error),
        }
    }
}

impl From<projections::Error> for Error {
    fn from(error: projections::Error) -> Self {
        match error {
            projections::Error::Database(error) => error.into(),
            projections::Error::Rejected(rejection) => rejection.into(),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::internal(error)
    }
}
