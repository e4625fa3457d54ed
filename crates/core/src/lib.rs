//! Sharelog's use cases, and all that they stand on. This crate is internal: its paths may change in any release.
//!
//! Imports point one way: `http` → `app` → `proof`, `storage`, `outbound` → `operational` → `log`.

pub mod app;
pub mod clock;
pub mod embedded;
mod error;
pub mod format;
pub mod http;
pub mod keyring;
pub mod log;
pub mod metrics;
pub mod operational;
pub mod outbound;
pub mod palette;
pub mod proof;
#[doc(hidden)]
pub mod released;
pub mod settings;
pub mod storage;
pub mod tenant_semaphore;
pub mod words;

pub use error::{Error, Result};
