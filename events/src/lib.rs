//! Sharelog's events and rules, as pure functions.
//!
//! Nothing here does I/O, reads a clock or draws a random number: the time, new ids and salts are
//! parameters. A command is a function from state to events or a [`Rejection`]; an [`Entity`] folds
//! events back into state; [`access::decide`] is the gate that every visitor passes.

pub mod access;
pub mod audit;
mod catalog;
mod conflict;
mod digest;
pub mod files;
pub mod identity;
mod ids;
pub mod input;
mod language;
pub mod number;
mod parts;
mod recorded;
mod rejection;
mod released;
pub mod search;
pub mod share;
pub mod stored;
mod stream_kind;
mod tags;
pub mod tenant;
#[cfg(test)]
mod testing;

pub use self::catalog::{Event, EventType};
pub use self::conflict::ConflictCode;
pub use self::digest::Digest;
pub use self::identity::caller::{Caller, Role, Scope};
pub use self::ids::*;
pub use self::language::Language;
pub use self::parts::{Personal, PersonalValue, Sealed, Secret};
pub use self::recorded::{Actor, Entity, Recorded};
pub use self::rejection::Rejection;
pub use self::stream_kind::StreamKind;
pub use self::tags::{Notice, Tag};

#[doc(hidden)]
pub use crate::released::moved::*;

pub type Time = chrono::DateTime<chrono::Utc>;
