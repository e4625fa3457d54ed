//! Links and their rules.

mod answers;
pub mod bounces;
mod commands;
mod gallery;
mod group;
mod link_mail;
mod link_names;
mod list;
pub mod mail_status;
pub mod notices;
mod only_link;
pub mod sender;
pub mod view;
