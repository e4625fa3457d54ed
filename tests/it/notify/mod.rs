//! Mail and webhooks.

mod mailer;
mod webhook_client;
