//! Writing and sending mail, and reading what comes back.

pub mod bounce;
mod ca_file;
pub mod content;
mod imap_url;
mod letterhead;
mod login;
pub mod mailbox;
mod mime;
mod oauth;
mod refusal;
pub(crate) mod sender;
pub mod smtp;
mod smtp_connector;
mod smtp_server;
mod smtp_url;
pub(crate) mod templates;
