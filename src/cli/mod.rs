//! The subcommands.

mod client;
pub mod share;
mod upload;
