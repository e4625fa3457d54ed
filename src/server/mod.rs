//! The running server: its routes, its listener, and the work that goes on beside them.

pub mod background;
pub mod listener;
mod router;

pub use router::router;
