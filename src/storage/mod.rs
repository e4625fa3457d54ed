//! File contents: storing, packing and picturing them.

pub mod preview;
pub mod zip;
