//! Files, folders and collections.

pub mod collections;
pub mod comments;
mod conversions;
pub mod deleted_files;
pub mod items;
pub mod pending_uploads;
pub mod search;
pub mod shared_search;
pub mod tree_queries;
