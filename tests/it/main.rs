//! Tests that drive a real server from outside.

pub mod support;

mod api;
mod audit;
mod browser;
mod compat;
mod console;
mod content;
mod embedded;
mod faults;
mod languages;
mod links;
mod log;
mod model;
mod notify;
mod operations;
mod parsers;
mod rendering;
mod rig;
mod scanning;
mod tenancy;
mod zip_format;
