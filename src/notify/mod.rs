//! Telling owners what happened, by mail and by webhook.

pub mod address_guard;
mod mime;
pub mod signature;
pub mod smtp;
mod smtp_url;
pub mod webhook_client;
