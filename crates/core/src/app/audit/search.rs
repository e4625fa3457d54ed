//! Searching the log, and following it live.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use events::audit::{MailedLinks, Person};
use events::input;
use events::search::Addresses;
use events::{Caller, Digest, Event, ItemId, Rejection, Scope, ShareId, Tag, TenantId, Time, UserId};
use futures_util::stream::BoxStream;
use projections::{Page, Paging};
use serde::Deserialize;
use uuid::Uuid;

use super::entry::Entry;
use super::inquiries::Inquiry;
use super::streaming::produce;
use crate::Result;
use crate::app::{App, boxed};
use crate::log::head::Head;
use crate::log::read::Order;
use crate::log::search::{self, Criterion, Scan};

pub(super) const BATCH: usize = 1_000;
/// How soon a feed notices the appends of other nodes.
const FEED_POLL: Duration = Duration::from_millis(500);
/// Lets a busy log's events gather into batches.
const FEED_REST: Duration = Duration::from_millis(50);

/// Which events are wanted, as typed. An event must meet all that is given.
#[derive(Clone, Debug, Default, Deserialize, utoipa::IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Filter {
    /// A time or a date.
    pub from: Option<String>,
    /// A time or a date, which is left out.
    pub to: Option<String>,
    /// Types with commas between them. `share.*` is all that start with `share.`.
    pub r#type: Option<String>,
    pub share_id: Option<ShareId>,
    /// Events that name this file or folder. `folder_id` means the same.
    #[serde(alias = "folder_id")]
    pub file_id: Option<ItemId>,
    /// Events by this user, or about them.
    pub user_id: Option<UserId>,
    /// A visitor's, an allowed or a mailed address, or `@domain` for all at that domain. It also finds
    /// visits by a link that was mailed there.
    pub email: Option<String>,
    pub ip: Option<String>,
    /// Events that name this SHA-256. That of a stamped PDF finds the downloads of that very copy.
    pub sha256: Option<String>,
}

/// A [`Filter`] that was read.
#[derive(Default, PartialEq)]
pub(super) struct Wanted {
    pub from: Option<Time>,
    pub to: Option<Time>,
    pub types: Vec<&'static str>,
    pub share: Option<ShareId>,
    pub item: Option<ItemId>,
    pub user: Option<UserId>,
    pub email: Option<Addresses>,
    pub ip: Option<std::net::IpAddr>,
    pub sha256: Option<Digest>,
}

impl Wanted {
    fn ids(&self) -> impl Iterator<Item = Uuid> {
        [self.share.map(Uuid::from), self.item.map(Uuid::from), self.user.map(Uuid::from)]
            .into_iter()
            .flatten()
    }

    fn criteria(&self, mailed: Option<MailedLinks>) -> Vec<Criterion> {
        let types = match (self.types.is_empty(), self.email.is_some() || self.ip.is_some()) {
            (false, _) => Some(Criterion::Types(self.types.clone())),
            // Asking about a person must not make them look present.
            (true, true) => Some(Criterion::NotTypes(Tag::Inquiry.type_names())),
            (true, false) => None,
        };
        types
            .into_iter()
            .chain(self.ids().map(Criterion::Names))
            .chain(self.sha256.map(Criterion::Hash))
            .chain(mailed.map(Criterion::Recipient))
            .chain(self.ip.map(Person::Ip).map(Criterion::Person))
            .collect()
    }

    /// `None` unless a person is wanted.
    fn inquiry(&self) -> Option<Inquiry> {
        let email = self.email.as_ref().map(Addresses::as_recorded);
        let people = email.map(Person::Email).into_iter().chain(self.ip.map(Person::Ip));
        let inquiry = Inquiry { what: "events", ids: self.ids().collect(), people: people.collect() };
        (self.user.is_some() || !inquiry.people.is_empty()).then_some(inquiry)
    }

    fn exported(&self, what: &str, format: &str) -> Event {
        Event::AuditExported {
            what: what.to_owned(),
            format: format.to_owned(),
            from: self.from,
            to: self.to,
            types: self.types.iter().map(ToString::to_string).collect(),
            ids: self.ids().collect(),
            email: self.email.as_ref().map(|email| email.as_recorded().into()),
            ip: self.ip.map(|ip| ipnet::IpNet::from(ip).into()),
            sha256: self.sha256,
        }
    }
}

/// The links that were mailed to the person who is wanted, as far as the log was read.
#[derive(Default)]
pub(super) struct WantedLinks {
    pub links: Option<MailedLinks>,
    size: i64,
    generation: i64,
}

impl App {
    #[boxed]
    pub async fn search_events(
        &self,
        caller: &Caller,
        filter: &Filter,
        order: Order,
        paging: Paging,
    ) -> Result<Page<Entry>> {
        let wanted = self.wanted(caller, filter).await?;
        let beyond_cursor = match order {
            Order::Asc => paging.after().saturating_add(1)..i64::MAX,
            Order::Desc => 0..paging.before(),
        };
        let mut scan = self.scan_events(caller.tenant, &wanted, beyond_cursor, order).await?;
        if let Some(inquiry) = wanted.inquiry() {
            self.record_inquiry(caller, inquiry).await?;
        }
        let entries = self.next_entries(caller.tenant, &mut scan, paging.limit + 1).await?;
        Ok(paging.page(entries, |entry| entry.seq))
    }

    /// The events after the seq `after`, in batches and for ever. Without `after` or a `from`, it starts now.
    /// Whoever passes it on must keep checking that the caller is still allowed.
    #[boxed]
    pub async fn event_feed<'a>(
        self: &'a Arc<Self>,
        caller: &'a Caller,
        filter: &'a Filter,
        after: Option<i64>,
    ) -> Result<BoxStream<'static, Result<Vec<Entry>>>> {
        let (app, tenant, wanted) = (self.clone(), caller.tenant, self.wanted(caller, filter).await?);
        let size = self.log_size(tenant).await?;
        let mut next = match after {
            Some(seq) if (-1..size).contains(&seq) => seq + 1,
            Some(_) => {
                return Err(Rejection::invalid(
                    "Last-Event-ID",
                    format!("must be from -1 to {}, the last event's seq", size - 1),
                )
                .into());
            }
            None if wanted.from.is_some() => 0,
            None => size,
        };
        self.record_export(caller, &wanted, "events", "feed").await?;
        Ok(produce(async move |outlet| {
            let (mut appended, mut mailings) = (app.log.appended(), WantedLinks::default());
            loop {
                appended.mark_unchanged();
                let size = app.read_mailings(tenant, &wanted, &mut mailings).await?;
                let mut scan = app.scan_within(tenant, &wanted, &mailings, next..size, Order::Asc).await?;
                while let entries = app.next_entries(tenant, &mut scan, BATCH).await?
                    && !entries.is_empty()
                {
                    outlet.send(entries).await;
                }
                next = size;
                tokio::time::sleep(FEED_REST).await;
                let _ = tokio::time::timeout(FEED_POLL, appended.changed()).await;
            }
        }))
    }

    pub(super) async fn wanted(&self, caller: &Caller, filter: &Filter) -> Result<Wanted> {
        caller.require(Scope::AuditRead)?;
        let wanted = Wanted {
            from: self.moment(caller, "from", filter.from.as_deref()).await?,
            to: self.moment(caller, "to", filter.to.as_deref()).await?,
            types: types(filter.r#type.as_deref().unwrap_or_default()).map_err(Rejection::of("type"))?,
            share: filter.share_id,
            item: filter.file_id,
            user: filter.user_id,
            email: filter
                .email
                .as_deref()
                .map(Addresses::parse)
                .transpose()
                .map_err(Rejection::of("email"))?,
            ip: filter.ip.as_deref().map(input::address).transpose().map_err(Rejection::of("ip"))?,
            sha256: filter.sha256.as_deref().map(hash).transpose().map_err(Rejection::of("sha256"))?,
        };
        if wanted.from.zip(wanted.to).is_some_and(|(from, to)| from > to) {
            return Err(Rejection::invalid("from", "must not be after to").into());
        }
        Ok(wanted)
    }

    /// Reads up to the end of the log, and returns its size.
    pub(super) async fn read_mailings(
        &self,
        tenant: TenantId,
        wanted: &Wanted,
        known: &mut WantedLinks,
    ) -> Result<i64> {
        let Head { next_seq: size, generation, .. } = self.head(tenant).await?;
        // An erasure may have taken the recipient off a link.
        if generation != known.generation {
            *known = WantedLinks { generation, ..WantedLinks::default() };
        }
        if let Some(email) = &wanted.email {
            let links = known.links.get_or_insert_with(|| MailedLinks::to(email.clone()));
            search::follow_mailings(&mut *self.log.db().await?, tenant, links, known.size..size).await?;
        }
        known.size = size;
        Ok(size)
    }

    /// The scan ends where the log ends now, at the latest.
    pub(super) async fn scan_events(
        &self,
        tenant: TenantId,
        wanted: &Wanted,
        within: Range<i64>,
        order: Order,
    ) -> Result<Scan> {
        let mut mailings = WantedLinks::default();
        let size = self.read_mailings(tenant, wanted, &mut mailings).await?;
        self.scan_within(tenant, wanted, &mailings, within.start.max(0)..within.end.min(size), order).await
    }

    async fn scan_within(
        &self,
        tenant: TenantId,
        wanted: &Wanted,
        mailings: &WantedLinks,
        mut seqs: Range<i64>,
        order: Order,
    ) -> Result<Scan> {
        let mut db = self.log.db().await?;
        if let Some(from) = wanted.from {
            seqs.start = seqs.start.max(search::count_before(&mut db, tenant, from).await?);
        }
        if let Some(to) = wanted.to {
            seqs.end = seqs.end.min(search::count_before(&mut db, tenant, to).await?);
        }
        Ok(Scan::new(tenant, seqs, wanted.criteria(mailings.links.clone()), order))
    }

    pub(super) async fn next_entries(
        &self,
        tenant: TenantId,
        scan: &mut Scan,
        limit: usize,
    ) -> Result<Vec<Entry>> {
        let mut db = self.log.db().await?;
        let rows = scan.next(&mut db, limit).await?;
        if rows.is_empty() { Ok(Vec::new()) } else { Entry::load(&mut db, tenant, &rows).await }
    }

    pub(crate) async fn head(&self, tenant: TenantId) -> Result<Head> {
        Ok(Head::read(&mut *self.log.db().await?, tenant).await?.ok_or(Rejection::NotFound("tenant"))?)
    }

    pub(super) async fn log_size(&self, tenant: TenantId) -> Result<i64> {
        Ok(self.head(tenant).await?.next_seq)
    }

    /// Nothing leaves before the log says that it did.
    pub(super) async fn record_export(
        &self,
        caller: &Caller,
        wanted: &Wanted,
        what: &str,
        format: &str,
    ) -> Result<()> {
        let mut unit = self.begin(caller).await?;
        unit.append(caller.tenant, [wanted.exported(what, format)]).await?;
        unit.commit().await
    }
}

fn hash(text: &str) -> Result<Digest, String> {
    text.trim().parse().map_err(|_| "must be 64 hexadecimal digits".to_owned())
}

fn types(list: &str) -> Result<Vec<&'static str>, String> {
    let mut types = Vec::new();
    for pattern in list.split([',', ' ']).filter(|pattern| !pattern.is_empty()).map(str::to_lowercase) {
        let fits =
            |name: &&str| pattern.strip_suffix('*').map_or(*name == pattern, |start| name.starts_with(start));
        let named: Vec<_> = Event::CATALOG.iter().map(|(name, _)| *name).filter(fits).collect();
        if named.is_empty() {
            return Err(format!(
                "\"{pattern:.80}\" is not a type of event, like share.downloaded or share.*"
            ));
        }
        types.extend(named);
    }
    types.sort_unstable();
    types.dedup();
    Ok(types)
}
