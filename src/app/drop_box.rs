//! Taking a visitor's file through an upload link.

use std::sync::Arc;

use bytes::Bytes;
use events::access::{self, Intent, Reason, Scene, Session};
use events::item::{Blob, FileVersion, Item};
use events::share::Share;
use events::{Actor, ItemId, Rejection, input};
use futures_util::Stream;

use super::visit::attempt_of;
use super::{App, Guest, Link, new_id};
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
        let ask =
            |size| self.attempt(link, guest, None, Intent::Upload { name: name.clone(), size, stored: None });
        let limit = ask(0).await?.share.rules.max_file_size.unwrap_or(u64::MAX);
        let _watched = self.transfers.watch(link, guest);
        let blob = match self.blobs.put(link.tenant, &name, limit, bytes).await {
            // Let the gate say so, and record the refusal.
            Err(error @ Error::TooLarge { limit }) => {
                return Err(ask(limit + 1).await.err().unwrap_or(error));
            }
            stored => stored?,
        };
        let recorded = self.record_upload(link, guest, name.clone(), blob.clone()).await;
        self.discard_if_refused(link.tenant, &blob, recorded).await
    }

    /// An upload also makes a file, so it passes the gate in a unit of its own and not in a batch.
    async fn record_upload(&self, link: &Link, guest: &Guest, name: String, blob: Blob) -> Result<Item> {
        let mut unit = self.log.begin(link.tenant, Actor::Visitor { session: guest.session }).await?;
        let share: Share = unit.get(link.share.id).await?;
        let (usage, folder) =
            (unit.get(share.id).await?, Arc::new(unit.get::<Item>(share.target.id()).await?));
        let session: Option<Session> = unit.find(guest.session.ok_or(Reason::SessionRequired)?).await?;

        let id: ItemId = new_id();
        let file = FileVersion { id, version: 1, size: blob.size, sha256: blob.sha256 };
        let intent = Intent::Upload { name: name.clone(), size: blob.size, stored: Some(file) };
        let lineage = [folder.clone()];
        let scene = Scene {
            share: &share,
            usage: &usage,
            session: session.as_ref(),
            lineage: &lineage,
            now: unit.now,
        };
        let decision = access::decide(&scene, &attempt_of(link, guest, None, intent));
        decision.verdict?;

        unit.append(id, [folder.receive(share.id, name, blob)]).await?;
        unit.append(share.id, decision.events).await?;
        unit.commit_with(id).await
    }
}
