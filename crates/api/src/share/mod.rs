//! Links and their rules.

pub(crate) mod access_requests;
pub(crate) mod list;
pub(crate) mod notices;
mod sent_back;
pub(crate) mod shares;
