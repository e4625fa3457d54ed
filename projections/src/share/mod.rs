//! Links and their rules.

pub mod access_requests;
pub mod gallery;
mod link_mails;
pub mod shares;
pub mod showing;
pub mod sort;
pub mod sorted;
mod usage;
