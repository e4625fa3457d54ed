//! The native API, route by route.

mod details;
mod files;
mod fuzz;
mod shares;
mod uploads;
