//! Visits, downloads and every other way to a file's content.

pub mod about;
mod asking;
mod codes;
pub mod download;
pub mod folder_search;
mod link_tokens;
pub mod preview;
pub mod reader;
mod reads;
mod selection;
pub mod signed_urls;
pub mod source;
mod stamp;
pub(super) mod transfers;
pub mod unlock;
pub(super) mod url_claims;
pub mod visit;
mod watermark;
