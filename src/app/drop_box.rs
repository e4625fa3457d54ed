//! Taking a visitor's file through an upload link.

use bytes::Bytes;
use events::access::{Intent, Reason};
use events::item::{Blob, Destination, FileVersion, Item};
use events::share::Share;
use events::{Actor, ItemId, Rejection, ShareId, input};
use futures_util::Stream;
use projections::items;

use super::files::make_way;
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
        let _watched = self.transfers.watch_upload(link, guest);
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
        let unit = self.log.begin(link.tenant, Actor::Visitor { session: guest.session }).await?;
        let file = FileVersion { id: to.id, version: 1, size: blob.size, sha256: blob.sha256 };
        let intent = Intent::Upload { name: Some(to.name.clone()), size: blob.size, stored: Some(file) };
        let (mut unit, passage) = self.pass_gate(unit, link, guest, to.folder, intent).await?;
        let place = upload_place(&mut unit, link.share.id, to.folder).await?;
        let owner = place[0].owner_id;
        let folder = make_way(&mut unit, place, owner, to).await?.swap_remove(0);

        unit.append(to.id, [folder.receive(link.share.id, to.name.clone(), blob)]).await?;
        super::announcements::furnish(&mut unit, to).await?;
        unit.append(link.share.id, passage).await?;
        unit.commit_with(to.id).await
    }
}

/// Where a file goes that the gate has let in, with all the folders above that.
pub(super) async fn upload_place(
    unit: &mut Unit,
    share: ShareId,
    folder: Option<ItemId>,
) -> Result<Vec<Item>> {
    let (tenant, share): (_, Share) = (unit.tenant(), unit.get(share).await?);
    let folder = share.rules.upload_folder_id.or(folder).unwrap_or(share.target.id());
    let place = items::lineage(unit.db(), tenant, folder).await?;
    place.first().filter(|folder| folder.deleted_at.is_none()).ok_or(Reason::FileNotFound)?;
    Ok(place)
}
