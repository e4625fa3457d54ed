//! The compatible APIs, each against its reference page.

mod common;
mod fluidcloud;
mod iogates;
mod scaidrive;
mod slink;
mod storm;
