//! Sharelog: share links with an audit trail that can be proved.

pub mod cli;
pub mod embedded;
pub mod notify;
pub mod storage;
pub mod tls;
