//! The native API, route by route.

mod files;
mod shares;
mod uploads;
