//! Streamed exports. None holds a connection or a snapshot while its reader is slow.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use events::access::Session;
use events::audit::MailedLinks;
use events::share::Share;
use events::{Caller, Rejection, ShareId, TenantId, Time};
use futures_util::stream::BoxStream;
use uuid::Uuid;

use super::entry::by_id;
use super::formats::sessions::{self, SessionRow};
use super::formats::{Format, csv, ocsf, push_json_line};
use super::search::{BATCH, Filter, Wanted, WantedLinks};
use super::streaming::{Outlet, produce};
use crate::app::{App, boxed};
use crate::log::attribution;
use crate::log::read::{self, Order, Row};
use crate::proof::signer::Signed;
use crate::proof::{bundle_format, tree};
use crate::storage::zip::Packer;
use crate::{Error, Result};

/// A whole number of tiles.
const BUNDLE_BATCH: i64 = 2_048;

pub struct Export {
    /// For the saved file.
    pub name: String,
    pub content_type: &'static str,
    pub bytes: BoxStream<'static, Result<Bytes>>,
}

impl Export {
    pub(crate) fn new(
        what: &str,
        format: Format,
        now: Time,
        bytes: BoxStream<'static, Result<Bytes>>,
    ) -> Self {
        let name = format!("sharelog-{what}-{}.{}", now.format("%Y%m%dT%H%M%SZ"), format.extension());
        Self { name, content_type: format.content_type(), bytes }
    }
}

impl App {
    /// Oldest first, up to the event that records this export.
    #[boxed]
    pub async fn export_events<'a>(
        self: &'a Arc<Self>,
        caller: &'a Caller,
        filter: &'a Filter,
        format: Format,
    ) -> Result<Export> {
        let (app, tenant, wanted) = (self.clone(), caller.tenant, self.wanted(caller, filter).await?);
        if format == Format::Bundle && wanted != Wanted::default() {
            let cause = "a bundle is the whole log, and takes no filter; choose jsonl, csv or ocsf";
            return Err(Rejection::invalid("format", cause).into());
        }
        self.record_export(caller, &wanted, "events", format.name()).await?;
        if format == Format::Bundle {
            let (generation, signed) = (self.head(tenant).await?.generation, self.sign_head(tenant).await?);
            let bytes =
                produce(async move |outlet| app.write_bundle(tenant, generation, signed, &outlet).await);
            return Ok(Export::new("bundle", format, self.clock.now(), bytes));
        }
        let mut scan = self.scan_events(tenant, &wanted, 0..i64::MAX, Order::Asc).await?;
        let bytes = produce(async move |outlet| {
            if format == Format::Csv {
                outlet.send(csv::heading(csv::EVENT_COLUMNS).into()).await;
            }
            while let entries = app.next_entries(tenant, &mut scan, BATCH).await?
                && !entries.is_empty()
            {
                let mut out = Vec::new();
                for entry in &entries {
                    match format {
                        Format::Csv => csv::push_row(&mut out, csv::EVENT_COLUMNS, entry),
                        Format::Ocsf => push_json_line(&mut out, &ocsf::event(tenant, entry))?,
                        Format::Jsonl | Format::Bundle => push_json_line(&mut out, entry)?,
                    }
                }
                outlet.send(out.into()).await;
            }
            Ok(())
        });
        Ok(Export::new("events", format, self.clock.now(), bytes))
    }

    /// `generation` was read before `signed` was signed.
    async fn write_bundle(
        &self,
        tenant: TenantId,
        mut generation: i64,
        mut signed: Signed,
        outlet: &Outlet<Bytes>,
    ) -> Result<()> {
        let mut zip = Packer::new(self.clock.now());
        let send = |packed: std::io::Result<Bytes>| async {
            outlet.send(packed.map_err(Error::internal)?).await;
            Ok::<_, Error>(())
        };

        // The personal items go first. If some are erased meanwhile, the bundle grows to take in the
        // event that accounts for them.
        send(zip.start_file(bundle_format::PERSONAL)).await?;
        let mut written = 0;
        loop {
            for seqs in batches(written..signed.tree.size) {
                let lines = bundle_format::personal_lines(&self.rows(tenant, seqs).await?);
                send(lines.and_then(|lines| zip.write(&lines))).await?;
            }
            written = signed.tree.size;
            let latest = self.head(tenant).await?.generation;
            if latest == generation {
                break;
            }
            (generation, signed) = (latest, self.sign_head(tenant).await?);
        }

        send(zip.start_file(bundle_format::EVENTS)).await?;
        for seqs in batches(0..written) {
            let lines = bundle_format::event_lines(&self.rows(tenant, seqs).await?);
            send(zip.write(&lines)).await?;
        }
        send(zip.start_file(bundle_format::LEAVES)).await?;
        for seqs in batches(0..written) {
            let leaves = tree::leaves(&mut *self.log.db().await?, tenant, seqs).await?;
            send(zip.write(&leaves.iter().flat_map(|leaf| leaf.0).collect::<Vec<_>>())).await?;
        }
        send(zip.start_file(bundle_format::CHECKPOINT)).await?;
        send(zip.write(signed.note.as_bytes())).await?;
        send(zip.finish()).await
    }

    pub(crate) async fn rows(&self, tenant: TenantId, seqs: Range<i64>) -> Result<Vec<Row>> {
        read::ranges(&mut *self.log.db().await?, &[(tenant, seqs)]).await
    }

    /// By link, and then oldest first. `user_id` is the link's owner.
    #[boxed]
    pub async fn export_sessions<'a>(
        self: &'a Arc<Self>,
        caller: &'a Caller,
        filter: &'a Filter,
        format: Format,
    ) -> Result<Export> {
        let (app, tenant, wanted) = (self.clone(), caller.tenant, self.wanted(caller, filter).await?);
        if !matches!(format, Format::Jsonl | Format::Csv) {
            return Err(Rejection::invalid("format", "access sessions export as jsonl or csv").into());
        }
        if !wanted.types.is_empty() {
            return Err(Rejection::invalid("type", "an access session has no type").into());
        }
        if wanted.sha256.is_some() {
            return Err(Rejection::invalid("sha256", "applies only to events").into());
        }
        self.record_export(caller, &wanted, "sessions", format.name()).await?;
        let bytes = produce(async move |outlet| {
            if format == Format::Csv {
                outlet.send(csv::heading(sessions::COLUMNS).into()).await;
            }
            let mut position = (wanted.share.unwrap_or(ShareId(Uuid::nil())), -1);
            let mut mailings = WantedLinks::default();
            while let Some(rows) = app.next_sessions(tenant, &wanted, &mut mailings, &mut position).await? {
                let mut out = Vec::new();
                for row in &rows {
                    match format {
                        Format::Csv => csv::push_row(&mut out, sessions::COLUMNS, row),
                        _ => push_json_line(&mut out, row)?,
                    }
                }
                outlet.send(out.into()).await;
            }
            Ok(())
        });
        Ok(Export::new("sessions", format, self.clock.now(), bytes))
    }

    async fn next_sessions(
        &self,
        tenant: TenantId,
        wanted: &Wanted,
        mailings: &mut WantedLinks,
        position: &mut (ShareId, i64),
    ) -> Result<Option<Vec<SessionRow>>> {
        self.read_mailings(tenant, wanted, mailings).await?;
        let mut db = self.log.db().await?;
        let mut found =
            projections::access::sessions::after(&mut db, tenant, *position, BATCH as i64).await?;
        found.retain(|session| wanted.share.is_none_or(|share| share == session.share_id));
        let Some(last) = found.last() else { return Ok(None) };
        *position = (last.share_id, last.seq);

        let shares =
            by_id::<Share>(&mut db, tenant, found.iter().map(|session| session.share_id).collect()).await?;
        found.retain(|session| {
            shares.get(&session.share_id.0).is_some_and(|share| is_wanted(wanted, session, share))
                && mailings.links.as_ref().is_none_or(|mailed| is_recipients(mailed, session))
        });
        let files = found.iter().flat_map(|session| &session.files).map(|file| file.id).collect();
        let items = by_id(&mut db, tenant, files).await?;
        let links = found.iter().map(|session| session.share_id).collect();
        let mailed = attribution::Mailings::load(&mut db, tenant, links).await?;
        Ok(Some(
            found.iter().map(|session| SessionRow::of(session, mailed.of_session(session), &items)).collect(),
        ))
    }
}

fn is_wanted(wanted: &Wanted, session: &Session, share: &Share) -> bool {
    let touched = |item| share.target.id() == item || session.files.iter().any(|file| file.id == item);
    !session.is_pending()
        && wanted.from.is_none_or(|from| session.last_seen_at >= from)
        && wanted.to.is_none_or(|to| session.started_at < to)
        && wanted.item.is_none_or(touched)
        && wanted.user.is_none_or(|user| user == share.owner_id)
        && wanted.ip.is_none_or(|ip| session.visitor.get().is_some_and(|visitor| visitor.ip == ip))
}

fn is_recipients(mailed: &MailedLinks, session: &Session) -> bool {
    session.visitor.get().is_some_and(|visitor| mailed.is_recipient(visitor, session.share_id, session.seq))
}

fn batches(seqs: Range<i64>) -> Vec<Range<i64>> {
    seqs.clone()
        .step_by(BUNDLE_BATCH as usize)
        .map(|start| start..seqs.end.min(start + BUNDLE_BATCH))
        .collect()
}
