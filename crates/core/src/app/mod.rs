//! The use cases, which every API calls. Each loads state, asks `events` for a decision, and appends.

pub mod access;
pub mod audit;
pub mod command;
pub mod files;
pub mod identity;
mod lookups;
pub mod preparation;
pub mod request;
pub mod share;
pub mod state;
pub mod tenant;
pub mod uploads;

/// Boxes an async function's future, so that the crates which await it do not compile its body again.
use async_recursion::async_recursion as boxed;

pub use self::state::App;
