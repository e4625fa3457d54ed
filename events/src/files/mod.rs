//! Files, folders and collections.

pub mod collection;
pub mod comment;
pub mod conversion;
pub mod details;
pub mod folder;
pub mod item;
pub mod pending_upload;
pub mod scan;
pub mod trash;
