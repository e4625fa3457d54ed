//! The means to prove, search and export a tenant's log. The use cases are in `app::audit`.
//!
//! [`merkle`], [`note`] and [`verify`] need no server. docs/audit.md has the formats.

pub mod blank;
pub mod check;
pub mod entry;
pub mod export;
pub mod holds;
pub mod merkle;
pub mod note;
pub mod rebuild;
pub mod receipt;
pub mod saved_mail;
pub mod search;
pub mod signer;
pub mod summary;
pub mod traces;
pub mod tree;
pub mod verify;
