//! The use cases of auditors and privacy officers.

mod access_requests;
pub mod entry;
pub mod erasure;
pub mod export;
pub mod formats;
pub mod history;
mod holds;
mod inquiries;
mod past;
pub mod people;
pub mod proofs;
pub mod reading;
pub mod redact;
pub mod reports;
pub mod saved_mail;
pub mod search;
mod streaming;
mod traces;
pub mod uploaders;
pub mod url_exposure;
