//! Who is at the other end of a request.

use std::net::IpAddr;
use std::sync::Arc;

use anyhow::anyhow;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{Extensions, HeaderMap, header};
use events::access::{AccessChannel, Visitor};
use events::{Caller, ItemId, input};
use ipnet::IpNet;
use tokio_util::sync::CancellationToken;

use super::credentials::text;
use crate::app::App;
use crate::app::request::{Reading, Remote, VisitorClient};
use crate::{Error, Result};

/// The listener puts this into each request.
#[derive(Clone)]
pub struct Connection {
    pub ip: IpAddr,
    pub hang_up: CancellationToken,
}

/// The client, as seen through the trusted proxies.
#[derive(Clone)]
pub struct Peer {
    pub visitor: Visitor,
    hang_up: CancellationToken,
}

impl Peer {
    pub fn of(app: &App, extensions: &Extensions, headers: &HeaderMap) -> Result<Self> {
        let connection: &Connection =
            extensions.get().ok_or_else(|| Error::internal(anyhow!("no connection")))?;
        let ip = client_address(connection.ip, headers, &app.settings.trusted_proxies.0);
        let user_agent =
            headers.get(header::USER_AGENT).map(|value| text(value.as_bytes())).unwrap_or_default();
        Ok(Self { visitor: Visitor::new(ip, &user_agent), hang_up: connection.hang_up.clone() })
    }

    pub fn remote(&self) -> Remote {
        Remote { visitor: Some(self.visitor.clone()), hang_up: self.hang_up.clone() }
    }

    /// A member's own read of a file, from here.
    pub fn reading(&self, caller: &Caller, file: ItemId) -> Reading {
        Reading::new(caller, self.remote(), file)
    }

    /// With no session and no password yet.
    pub fn into_client(self, door: AccessChannel) -> VisitorClient {
        VisitorClient {
            visitor: self.visitor,
            door,
            session: None,
            password: None,
            unlocked: None,
            hang_up: self.hang_up,
        }
    }
}

impl FromRequestParts<Arc<App>> for Peer {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self> {
        Self::of(app, &parts.extensions, &parts.headers)
    }
}

/// Walks `X-Forwarded-For` from the right, for as long as the hop that wrote the entry is trusted.
fn client_address(peer: IpAddr, headers: &HeaderMap, trusted: &[IpNet]) -> IpAddr {
    let lines = headers.get_all("x-forwarded-for").into_iter().rev();
    let mut hops = lines.flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b','));
    let mut client = peer.to_canonical();
    while trusted.iter().any(|network| network.contains(&client))
        && let Some(Ok(before)) = hops.next().map(|hop| input::address(&text(hop)))
    {
        client = before;
    }
    client
}
