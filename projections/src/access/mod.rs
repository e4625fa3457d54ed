//! Visits, downloads and every other way to a file's content.

pub mod analytics;
pub mod pages;
pub mod sessions;
