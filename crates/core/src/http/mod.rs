//! What all the HTTP crates share: reading requests, and writing errors and downloads.

pub mod accept;
pub mod cors;
pub mod credentials;
pub mod download;
pub mod extract;
pub mod multipart;
pub(crate) mod peer;
pub mod problem;
mod problem_words;
pub mod refusal;
mod respell;
pub mod tus;

pub use peer::{Connection, Peer};

pub type AppState = axum::extract::State<std::sync::Arc<crate::app::App>>;
pub type Router = axum::Router<std::sync::Arc<crate::app::App>>;
