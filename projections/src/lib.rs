//! Sharelog's views: one module each, with how events change it and how it is queried.
//!
//! The [`inline`] views are written in the transaction that appends an event, and decisions read
//! them. [`analytics`] follows the log a moment later. Every query takes its tenant.

pub mod analytics;
pub mod announcements;
pub mod audit;
pub mod collections;
pub mod comments;
pub mod deleted_files;
pub mod directory;
pub mod gallery;
pub mod holdings;
pub mod inline;
pub mod inventory;
pub mod items;
mod link_mails;
pub mod numbers;
mod paging;
pub mod people;
pub mod sessions;
pub mod shares;
mod snapshot;
mod usage;
pub mod webhooks;

pub use paging::{Page, Paging};
pub use snapshot::{Key, Snapshot, find};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error(transparent)]
    Rejected(#[from] events::Rejection),
}
