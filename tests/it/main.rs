//! Tests that drive a real server from outside.

pub mod support;

mod api;
mod embedded;
mod notify;
mod rendering;
mod rig;
mod zip_format;
