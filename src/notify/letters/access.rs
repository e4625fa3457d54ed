//! Puts the events that a mail has gathered into words: who did what, to which file, and when.

use std::collections::HashMap;

use events::access::{Content, Reason, Session, Visitor};
use events::item::Item;
use events::{Actor, Event, ItemId, Personal, Recorded};
use projections::Key;

use super::Desk;
use crate::app::reports::device;
use crate::log::read;
use crate::notify::gather::load;
use crate::{Result, format};

/// Some events, with the files and access sessions that they name.
pub struct Accounts<'a> {
    desk: &'a Desk<'a>,
    events: HashMap<i64, Recorded>,
    items: HashMap<Key, Item>,
    sessions: HashMap<Key, Session>,
}

pub struct Access {
    pub who: String,
    /// Such as "downloaded".
    pub verb: &'static str,
    pub what: String,
    /// When, from where, and how much.
    pub detail: String,
}

impl<'a> Accounts<'a> {
    /// `targets` are further items whose names are needed.
    pub async fn read(desk: &'a Desk<'a>, seqs: &[i64], targets: Vec<ItemId>) -> Result<Self> {
        let (tenant, mut db) = (desk.tenant.id, desk.app.log.db().await?);
        let events = read::recorded(&read::numbered(&mut db, tenant, seqs).await?)?;
        let items = events.iter().filter_map(|recorded| item_of(&recorded.event)).chain(targets);
        let items = items.map(|id| (tenant, id.0)).collect();
        let with_address = events.iter().filter(|recorded| email_was_given(&recorded.event));
        let sessions = with_address.filter_map(session_of).collect();
        Ok(Self {
            desk,
            items: load(&mut db, items).await?,
            sessions: load(&mut db, sessions).await?,
            events: events.into_iter().map(|recorded| (recorded.seq, recorded)).collect(),
        })
    }

    pub fn name(&self, item: ItemId) -> &str {
        self.items.get(&(self.desk.tenant.id, item.0)).map_or("(erased)", |item| item.name.as_str())
    }

    /// A view, download or upload on the link called `title`.
    pub fn access(&self, seq: i64, title: &str) -> Option<Access> {
        let recorded = self.events.get(&seq)?;
        let (verb, what, size) = match &recorded.event {
            Event::ShareViewed { .. } => ("opened", title.to_owned(), None),
            Event::ShareUploaded { file, .. } => ("uploaded", self.name(file.id).to_owned(), Some(file.size)),
            Event::ShareDownloaded { content: Content::File(file), .. } => {
                ("downloaded", self.name(file.id).to_owned(), Some(file.size))
            }
            Event::ShareDownloaded { content: Content::Zip(zip), .. } => {
                let files = format::count(zip.files.len() as u64, "file");
                ("downloaded", format!("{} as a zip of {files}", self.name(zip.folder_id)), Some(zip.size))
            }
            _ => return None,
        };
        let visitor = visitor_of(&recorded.event).and_then(Personal::get);
        let email = visitor.and_then(|visitor| visitor.email.as_ref());
        let session = session_of(recorded).and_then(|key| self.sessions.get(&key));
        let who = match (email, visitor) {
            (Some(email), _) if session.is_some_and(|session| session.admission.email_verified) => {
                email.to_string()
            }
            (Some(email), _) => format!("{email} (unconfirmed)"),
            (None, Some(visitor)) => format!("Someone at {}", visitor.ip),
            (None, None) => "Someone".to_owned(),
        };
        let detail = [
            Some(self.desk.time(recorded.at)),
            email.and(visitor).map(|visitor| visitor.ip.to_string()),
            visitor.and_then(|visitor| device(&visitor.user_agent)),
            size.map(format::size),
        ];
        Some(Access {
            who, verb, what, detail: detail.into_iter().flatten().collect::<Vec<_>>().join(" · ")
        })
    }

    /// A warning about the link called `title`: a headline, and what it means.
    pub fn warning(&self, seq: i64, title: &str) -> Option<(String, String)> {
        let recorded = self.events.get(&seq)?;
        let when = self.desk.time(recorded.at);
        Some(match &recorded.event {
            Event::ShareExhausted { reason, .. } => {
                let cap = match reason {
                    Reason::ViewLimitReached => "view",
                    Reason::UploadLimitReached => "upload",
                    _ => "download",
                };
                (
                    format!("The link to {title} has used up its {cap} limit"),
                    format!("Since {when}, nobody new gets in. Raise the limit to open the link again."),
                )
            }
            Event::ShareRefused { visitor, .. } => {
                let who = visitor.get().map_or("An address".to_owned(), |visitor| visitor.ip.to_string());
                (
                    format!("Someone keeps guessing the password of {title}"),
                    format!(
                        "{who} was held back on {when}, after too many wrong guesses. Others can still get in."
                    ),
                )
            }
            Event::ShareExpiring { expires_at } => (
                format!("The link to {title} expires soon"),
                format!(
                    "It works until {}. If you extend it, its URL stays the same.",
                    self.desk.time(*expires_at)
                ),
            ),
            _ => return None,
        })
    }
}

fn item_of(event: &Event) -> Option<ItemId> {
    match event {
        Event::ShareDownloaded { content, .. } => Some(content.key().id),
        Event::ShareUploaded { file, .. } => Some(file.id),
        _ => None,
    }
}

fn visitor_of(event: &Event) -> Option<&Personal<Visitor>> {
    match event {
        Event::ShareViewed { visitor, .. }
        | Event::ShareDownloaded { visitor, .. }
        | Event::ShareUploaded { visitor, .. } => Some(visitor),
        _ => None,
    }
}

fn email_was_given(event: &Event) -> bool {
    visitor_of(event).and_then(Personal::get).is_some_and(|visitor| visitor.email.is_some())
}

fn session_of(recorded: &Recorded) -> Option<Key> {
    let Actor::Visitor { session } = recorded.actor else { return None };
    Some((recorded.tenant, session?.0))
}
