//! Taking a visitor's file through an upload link.

use std::sync::Arc;

use bytes::Bytes;
use events::access::{self, Intent, Reason, Scene, Session};
use events::item::{Blob, Destination, FileVersion, Item};
use events::share::Share;
use events::{Actor, Event, ItemId, Rejection, input};
use futures_util::Stream;
use projections::items;

use super::files::make_way;
use super::visit::attempt_of;
use super::{App, Guest, Link, Visit, new_id};
use crate::log::Unit;
use crate::{Error, Result};

impl App {
    /// The new file never replaces one of the same name, and the visitor is not told that there is one.
    pub async fn receive_file(
        &self,
        link: &Link,
        guest: &Guest,
        name: &str,
        bytes: impl Stream<Item = Result<Bytes>>,
    ) -> Result<Item> {
        let name = input::file_name(name).map_err(Rejection::of("file"))?;
        self.receive_at(link, guest, &Destination::new(new_id(), None, &name), bytes).await
    }

    pub(super) async fn receive_at(
        &self,
        link: &Link,
        guest: &Guest,
        to: &Destination,
        bytes: impl Stream<Item = Result<Bytes>>,
    ) -> Result<Item> {
        let ask = |size| self.ask_to_upload(link, guest, Some(to), size);
        let limit = ask(0).await?.share.rules.max_file_size.unwrap_or(u64::MAX);
        let _watched = self.transfers.watch(link, guest);
        let blob = match self.store(link.tenant, &to.name, limit, bytes).await {
            // Let the gate say so, and record the refusal.
            Err(error @ Error::TooLarge { limit }) => {
                return Err(ask(limit + 1).await.err().unwrap_or(error));
            }
            stored => stored?,
        };
        let recorded = self.record_upload(link, guest, to, blob.clone()).await;
        self.discard_if_refused(link.tenant, &blob, recorded).await
    }

    /// `to` is `None` for a piece of a file that has no name yet.
    pub(super) async fn ask_to_upload(
        &self,
        link: &Link,
        guest: &Guest,
        to: Option<&Destination>,
        size: u64,
    ) -> Result<Visit> {
        let intent = Intent::Upload { name: to.map(|to| to.name.clone()), size, stored: None };
        self.attempt(link, guest, to.and_then(|to| to.folder), intent).await
    }

    /// An upload also makes a file, so it passes the gate in a unit of its own and not in a batch.
    async fn record_upload(&self, link: &Link, guest: &Guest, to: &Destination, blob: Blob) -> Result<Item> {
        let mut unit = self.log.begin(link.tenant, Actor::Visitor { session: guest.session }).await?;
        let file = FileVersion { id: to.id, version: 1, size: blob.size, sha256: blob.sha256 };
        let intent = Intent::Upload { name: Some(to.name.clone()), size: blob.size, stored: Some(file) };
        let (mut place, passage) = pass_gate(&mut unit, link, guest, to.folder, intent).await?;
        if let Some(chosen) = unit.get::<Share>(link.share.id).await?.rules.upload_folder_id {
            place = items::lineage(unit.db(), link.tenant, chosen).await?;
            place.first().filter(|folder| folder.deleted_at.is_none()).ok_or(Reason::FileNotFound)?;
        }
        let owner = place[0].owner_id;
        let folder = make_way(&mut unit, place, owner, to).await?.swap_remove(0);

        unit.append(to.id, [folder.receive(link.share.id, to.name.clone(), blob)]).await?;
        super::announcements::furnish(&mut unit, to).await?;
        unit.append(link.share.id, passage).await?;
        unit.commit_with(to.id).await
    }
}

/// Puts an attempt to the gate under a unit's lock. Returns the item that it is about with all the folders
/// above it, and the events to append to the share.
pub(super) async fn pass_gate(
    unit: &mut Unit,
    link: &Link,
    guest: &Guest,
    item: Option<ItemId>,
    intent: Intent,
) -> Result<(Vec<Item>, Vec<Event>)> {
    let share: Share = unit.get(link.share.id).await?;
    let usage = unit.get(share.id).await?;
    let session: Option<Session> = unit.find(guest.session.ok_or(Reason::SessionRequired)?).await?;
    let mut place = items::lineage(unit.db(), link.tenant, item.unwrap_or(share.target.id())).await?;
    let target: Item = unit.get(share.target.id()).await?;
    if let Some(member) = place.iter().position(|item| target.member(item.id).is_some()) {
        place.splice(member + 1.., [target]);
    }
    let covered = place.iter().position(|item| item.id == share.target.id()).map_or(0, |top| top + 1);
    let lineage: Vec<_> = place[..covered].iter().cloned().map(Arc::new).collect();
    let scene =
        Scene { share: &share, usage: &usage, session: session.as_ref(), lineage: &lineage, now: unit.now };
    let decision = access::decide(&scene, &attempt_of(link, guest, item, intent));
    decision.verdict?;
    Ok((place, decision.events))
}
