//! The native API, route by route.

mod details;
mod files;
mod shares;
mod uploads;
