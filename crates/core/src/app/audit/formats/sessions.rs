//! An access session as it is exported.

use std::collections::HashMap;
use std::net::IpAddr;

use events::access::{Attribution, Session};
use events::files::item::Item;
use events::input::Email;
use events::{Digest, ItemId, SessionId, ShareId, Time};
use serde::Serialize;
use uuid::Uuid;

use super::csv::{Cell, Column};
use crate::app::audit::reading::FileReading;

/// The visitor's fields are empty once erased.
#[derive(Serialize)]
pub struct SessionRow {
    id: SessionId,
    share_id: ShareId,
    started_at: Time,
    last_seen_at: Time,
    email: Option<Email>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    email_verified: bool,
    ip: Option<IpAddr>,
    user_agent: Option<String>,
    terms_sha256: Option<Digest>,
    views: u64,
    downloads: u64,
    uploads: u64,
    files: Vec<Touched>,
    #[serde(flatten)]
    known: Attribution,
}

#[derive(Serialize)]
struct Touched {
    id: ItemId,
    name: Option<String>,
    downloads: u64,
    uploaded: bool,
    #[serde(flatten)]
    reading: FileReading,
}

impl SessionRow {
    pub fn of(session: &Session, known: Attribution, items: &HashMap<Uuid, Item>) -> Self {
        let visitor = session.visitor.get();
        let files = session.files.iter().map(|file| Touched {
            id: file.id,
            name: items.get(&file.id.0).and_then(|item| item.name.get()).cloned(),
            downloads: file.downloads,
            uploaded: file.uploaded,
            reading: FileReading::of(file),
        });
        Self {
            id: session.id,
            share_id: session.share_id,
            started_at: session.started_at,
            last_seen_at: session.last_seen_at,
            email: session.email().cloned(),
            name: session.name().map(str::to_owned),
            email_verified: session.admission.email_verified,
            ip: visitor.map(|visitor| visitor.ip),
            user_agent: visitor.map(|visitor| visitor.user_agent.clone()),
            terms_sha256: session.admission.terms_sha256,
            views: session.views,
            downloads: session.downloads,
            uploads: session.uploads,
            files: files.collect(),
            known,
        }
    }

    /// Over all of its files.
    fn total(&self, count: fn(&FileReading) -> u64) -> Cell {
        Cell::Number(self.files.iter().map(|file| count(&file.reading)).sum())
    }
}

pub const COLUMNS: &[Column<SessionRow>] = &[
    ("id", |row| Cell::plain(Some(row.id))),
    ("share_id", |row| Cell::plain(Some(row.share_id))),
    ("started_at", |row| Cell::time(row.started_at)),
    ("last_seen_at", |row| Cell::time(row.last_seen_at)),
    ("email", |row| Cell::text(row.email.as_ref())),
    ("email_verified", |row| Cell::plain(Some(row.email_verified))),
    ("ip", |row| Cell::plain(row.ip)),
    ("user_agent", |row| Cell::text(row.user_agent.as_ref())),
    ("terms_sha256", |row| Cell::plain(row.terms_sha256)),
    ("views", |row| Cell::Number(row.views)),
    ("downloads", |row| Cell::Number(row.downloads)),
    ("uploads", |row| Cell::Number(row.uploads)),
    // No name has a slash in it.
    ("files", |row| {
        Cell::Text(row.files.iter().filter_map(|file| file.name.as_deref()).collect::<Vec<_>>().join(" / "))
    }),
    ("pages_seen", |row| row.total(|reading| reading.pages_seen as u64)),
    ("pages_sent", |row| row.total(|reading| reading.pages_sent as u64)),
    ("page_count", |row| row.total(|reading| reading.page_count.unwrap_or(0).into())),
    ("seconds_reported_by_browser", |row| row.total(|reading| reading.seconds.round() as u64)),
    ("identity", |row| Cell::plain(Some(row.known.identity.name()))),
    ("recipient", |row| Cell::text(row.known.recipient.as_ref())),
    ("forwarded", |row| Cell::plain(Some(row.known.forwarded))),
];
