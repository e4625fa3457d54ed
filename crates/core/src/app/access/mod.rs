//! Visits, downloads and every other way to a file's content.

pub mod about;
mod codes;
pub mod download;
mod link_tokens;
pub mod preview;
mod reads;
pub mod signed_urls;
mod source;
pub(super) mod transfers;
pub mod unlock;
pub(super) mod url_claims;
pub mod visit;
mod watermark;
