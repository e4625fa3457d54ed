//! The compatible APIs, each against its reference page.

mod iogates;
mod slink;
