//! Puts the events that a mail has gathered into words: who did what, to which file, and when.

use std::collections::HashMap;

use events::access::{Attribution, Content, Identity, Reason, Visitor};
use events::files::item::Item;
use events::{Event, ItemId, Personal, Recorded};
use projections::Key;
use projections::find_all;
use sharelog_core::app::audit::reports::device;
use sharelog_core::log::{attribution, read};
use sharelog_core::{Result, format};

use super::MailContext;

/// Some events, with the files that they name, and how well their visitors are known.
pub struct Accounts<'a> {
    context: &'a MailContext<'a>,
    events: HashMap<i64, Recorded>,
    items: HashMap<Key, Item>,
    known: HashMap<i64, Attribution>,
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
    pub async fn read(context: &'a MailContext<'a>, seqs: &[i64], targets: Vec<ItemId>) -> Result<Self> {
        let (tenant, mut db) = (context.tenant.id, context.app.log.db().await?);
        let rows = read::numbered(&mut db, tenant, seqs).await?;
        let events = read::recorded(&rows)?;
        let items = events.iter().filter_map(|recorded| item_of(&recorded.event)).chain(targets);
        let items = items.map(|id| (tenant, id.0));
        Ok(Self {
            context,
            items: find_all(&mut db, items).await?,
            known: attribution::of_rows(&mut db, tenant, &rows).await?,
            events: events.into_iter().map(|recorded| (recorded.seq, recorded)).collect(),
        })
    }

    pub fn name(&self, item: ItemId) -> &str {
        self.items.get(&(self.context.tenant.id, item.0)).map_or("(erased)", |item| item.name.as_str())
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
        let named = visitor.zip(self.known.get(&seq)).and_then(|(visitor, known)| who(visitor, known));
        let ip = visitor.map(|visitor| visitor.ip.to_string());
        let (who, ip) = match (named, ip) {
            (Some(who), ip) => (who, ip),
            (None, Some(ip)) => (format!("Someone at {ip}"), None),
            (None, None) => ("Someone".to_owned(), None),
        };
        let detail = [
            visitor.and_then(|visitor| visitor.name.as_ref()).map(|name| format!("Gave the name {name}")),
            Some(self.context.time(recorded.at)),
            ip,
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
        let when = self.context.time(recorded.at);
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
                    self.context.time(*expires_at)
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

/// `None` if nothing is known of the visitor but where they came from.
fn who(visitor: &Visitor, known: &Attribution) -> Option<String> {
    Some(match (known.identity, &visitor.email, known.forwarded) {
        (Identity::Verified, Some(email), false) => email.to_string(),
        (Identity::Verified, Some(email), true) => format!("{email} (by a forwarded link)"),
        (Identity::Typed, Some(email), false) => format!("{email} (unconfirmed)"),
        (Identity::Typed, Some(email), true) => format!("{email} (unconfirmed, by a forwarded link)"),
        _ => format!("Someone with the link sent to {}", known.recipient.as_ref()?),
    })
}
