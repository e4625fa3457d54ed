//! The test rig: real services on loopback, and the means to break them.

pub mod bounce;
pub mod browser;
pub mod clamd;
pub mod client;
mod clock;
pub mod documents;
pub mod egress_proxy;
pub mod hooks;
pub mod mail_servers;
pub mod nats;
pub mod nats_operator;
pub mod oidc;
pub mod patroni;
pub mod pgbouncer;
pub mod port;
pub mod postgres;
pub mod proxy;
pub mod python;
pub mod replay;
pub mod rerun;
pub mod reverse_proxy;
pub mod scratch;
pub mod server;
pub mod smtp;
pub mod tls;
pub mod token_endpoint;
pub mod tus;
mod wait;

pub use client::{Client, Owner, Reply, Share, text};
pub use clock::real_now;
pub use server::{Node, Server};
pub use wait::{until, until_within};
