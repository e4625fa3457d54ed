//! Sending a file, or a folder as a zip.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use chrono::TimeDelta;
use events::access::{Answer, Conditions, Grant, Intent, Reason, Zip};
use events::files::item::{Blob, Item};
use events::files::scan::Quarantine;
use events::{ConflictCode, Digest, ItemId, TenantId};
use futures_util::{StreamExt, TryStreamExt, future, stream};
use projections::files::items;

use super::stamp::Stamper;
use super::visit::Visit;
use crate::app::command::new_id;
use crate::app::request::{Link, VisitorClient};
use crate::app::{App, boxed};
use crate::storage::ByteStream;
use crate::storage::blobs::Payload;
use crate::storage::zip::{Archive, Entry};
use crate::{Error, Result};

const MAX_ZIP_ENTRIES: usize = 100_000;
/// How long a request waits to learn whether the transfer before it was cut short.
const WAITS: u32 = 5;
const WAIT: Duration = Duration::from_millis(100);

/// How a request asks for bytes.
#[derive(Clone, Default)]
pub struct Fetch {
    pub conditions: Conditions,
    /// A HEAD request.
    pub headers_only: bool,
}

pub struct Download {
    pub name: String,
    pub content_type: String,
    pub size: u64,
    /// The entity tag.
    pub tag: Digest,
    pub answer: Answer,
    /// `None` if no bytes are to be sent.
    pub payload: Option<Payload>,
}

impl Download {
    pub(super) fn of_file(file: &Item, blob: &Blob, answer: Answer) -> Self {
        let (name, content_type) = (file.name.as_str().to_owned(), blob.content_type.clone());
        Self { name, content_type, size: blob.size, tag: blob.sha256, answer, payload: None }
    }

    pub(super) fn range(&self) -> Option<Range<u64>> {
        self.answer.span(self.size).map(|span| span.start..span.start + span.length)
    }
}

impl App {
    /// `file` of `None` is the link's target. The visit tells how the link wants it delivered.
    #[boxed]
    pub async fn download(
        &self,
        link: &Link,
        client: &VisitorClient,
        file: Option<ItemId>,
        fetch: &Fetch,
    ) -> Result<(Download, Visit)> {
        let (answer, mut visit) = self.ask_for_bytes(link, client, file, None, None, fetch).await?;
        let Some(answer) = answer else {
            return Box::pin(self.download_stamped(link, client, visit, fetch)).await;
        };
        let file = visit.lineage[0].clone();
        let blob = file.blob.as_ref().ok_or(Reason::FileNotFound)?;
        let mut download = Download::of_file(&file, blob, answer);
        if let Some((transfer, range)) = visit.transfer.take().zip(download.range()) {
            let payload = self.blobs.read(link.tenant, blob, range).await.map_err(Error::unavailable)?;
            download.payload =
                Some(self.transfers.follow_download(link, client, None, transfer, payload).await);
        }
        Ok((download, visit))
    }

    async fn download_stamped(
        &self,
        link: &Link,
        client: &VisitorClient,
        asked: Visit,
        fetch: &Fetch,
    ) -> Result<(Download, Visit)> {
        let file = asked.item();
        let mut stamper = self.stamper(link, client, &asked, asked.at).await?;
        let mut copy = stamper.add(file).await?;
        // The minute may have turned since the HEAD that told the client this tag.
        if asked.session.is_none()
            && fetch.conditions.names_a_version()
            && !fetch.conditions.names(copy.sha256)
        {
            let mut earlier = self.stamper(link, client, &asked, asked.at - TimeDelta::minutes(1)).await?;
            let earlier_copy = earlier.add(file).await?;
            if fetch.conditions.names(earlier_copy.sha256) {
                (stamper, copy) = (earlier, earlier_copy);
            }
        }
        let (answer, mut visit) =
            self.ask_for_bytes(link, client, Some(file.id), None, Some(&stamper), fetch).await?;
        let blob = file.blob.as_ref().ok_or(Reason::FileNotFound)?;
        let answer = answer.ok_or_else(stamp_outdated)?;
        let mut download =
            Download { size: copy.size, tag: copy.sha256, ..Download::of_file(file, blob, answer) };
        if let Some((transfer, range)) = visit.transfer.take().zip(download.range()) {
            let payload = Payload::Streamed(copy.read(range));
            download.payload =
                Some(self.transfers.follow_download(link, client, None, transfer, payload).await);
        }
        Ok((download, visit))
    }

    /// `folder` of `None` is the link's target.
    #[boxed]
    pub async fn download_zip(
        &self,
        link: &Link,
        client: &VisitorClient,
        folder: Option<ItemId>,
        fetch: &Fetch,
    ) -> Result<Download> {
        self.send_zip(link, client, folder, None, fetch).await
    }

    /// A zip of only these files and folders, which may be anywhere below `folder`.
    #[boxed]
    pub async fn download_selection(
        &self,
        link: &Link,
        client: &VisitorClient,
        folder: Option<ItemId>,
        chosen: &[ItemId],
        fetch: &Fetch,
    ) -> Result<Download> {
        self.send_zip(link, client, folder, Some(chosen), fetch).await
    }

    async fn send_zip(
        &self,
        link: &Link,
        client: &VisitorClient,
        folder: Option<ItemId>,
        chosen: Option<&[ItemId]>,
        fetch: &Fetch,
    ) -> Result<Download> {
        // Nobody gets to have a large folder listed before they are let in.
        let visit = self.attempt(link, client, folder, Intent::Browse).await?;
        let top = visit.item();
        let mut inside = self.zip_contents(link.tenant, top).await?;
        if inside.len() > MAX_ZIP_ENTRIES {
            let detail = format!(
                "A zip holds at most {MAX_ZIP_ENTRIES} files. Download the folders inside one by one."
            );
            return Err(ConflictCode::TooManyFiles.rejection(detail).into());
        }
        if let Some(chosen) = chosen {
            super::selection::narrow(&mut inside, chosen)?;
        }
        if inside.iter().any(|item| self.check_released(item) == Err(Quarantine::Pending)) {
            return Err(Reason::ScanPending.into());
        }
        inside.retain(|item| self.check_released(item).is_ok());
        let (mut archive, zip) = plan_zip(top, &inside);
        let mut zip = Arc::new(zip);
        let name = format!("{}.zip", top.name.as_str());

        let (mut answer, mut visit) =
            self.ask_for_bytes(link, client, folder, Some(zip.clone()), None, fetch).await?;
        let mut stamper = None;
        if answer.is_none() {
            let stamper = stamper.insert(self.stamper(link, client, &visit, visit.at).await?);
            stamper.add_zipped(&mut inside).await?;
            let (stamped, of_copies) = plan_zip(top, &inside);
            (archive, zip) = (stamped, Arc::new(Zip { files: zip.files.clone(), ..of_copies }));
            (answer, visit) =
                self.ask_for_bytes(link, client, folder, Some(zip.clone()), Some(stamper), fetch).await?;
        }
        let (size, tag, answer) = (zip.size, zip.tag, answer.ok_or_else(stamp_outdated)?);
        let mut download =
            Download { name, content_type: "application/zip".to_owned(), size, tag, answer, payload: None };
        if let Some((transfer, range)) = visit.transfer.take().zip(download.range()) {
            let (blobs, tenant) = (self.blobs.clone(), link.tenant);
            let whole = match stamper {
                Some(stamper) => archive.stream(move |planned| stamper.clone().open_zipped(planned)),
                None => archive.stream(move |blob: Blob| future::ok(blobs.stream(tenant, &blob))),
            };
            let payload = Payload::Streamed(slice(whole, range));
            download.payload =
                Some(self.transfers.follow_download(link, client, Some(zip), transfer, payload).await);
        }
        Ok(download)
    }

    /// Refuses a zip under way once one of its files has left the folder.
    pub(super) async fn check_zip(&self, tenant: TenantId, top: &Item, zip: &Zip) -> Result<()> {
        let inside = self.zip_contents(tenant, top).await?;
        // A list that was cut short cannot show that a file is gone.
        if inside.len() > MAX_ZIP_ENTRIES || zip.is_within(&inside) {
            Ok(())
        } else {
            Err(Reason::FileNotFound.into())
        }
    }

    /// One more than a zip may hold, if there are so many.
    async fn zip_contents(&self, tenant: TenantId, top: &Item) -> Result<Vec<Item>> {
        Ok(match top.is_folder() {
            true if top.is_collection() => {
                let files =
                    self.files_in(tenant, top, projections::Paging::first(MAX_ZIP_ENTRIES)).await?.rows;
                files.into_iter().map(|file| Item { parent_id: Some(top.id), ..file }).collect()
            }
            true => {
                items::descendants(&mut *self.log.db().await?, tenant, top.id, MAX_ZIP_ENTRIES + 1).await?
            }
            false => vec![top.clone()],
        })
    }

    /// Without an answer, the gate wants the PDFs stamped first.
    async fn ask_for_bytes(
        &self,
        link: &Link,
        client: &VisitorClient,
        item: Option<ItemId>,
        zip: Option<Arc<Zip>>,
        stamper: Option<&Stamper>,
        &Fetch { ref conditions, headers_only }: &Fetch,
    ) -> Result<(Option<Answer>, Visit)> {
        let mut waits = 0;
        loop {
            let (zip, conditions, can_wait) = (zip.clone(), conditions.clone(), waits < WAITS);
            let may_be_blind = stamper.is_some() && !conditions.names_a_version();
            let (session, intent) = match stamper {
                None => (new_id(), Intent::Download { zip, conditions, headers_only, can_wait }),
                Some(Stamper { new_session, stamp, .. }) => {
                    let stamp = stamp.clone();
                    (*new_session, Intent::DownloadStamped { stamp, zip, conditions, headers_only, can_wait })
                }
            };
            let visit = self.attempt_starting(session, link, client, item, intent).await?;
            match visit.grant {
                Grant::Send(Answer::PreconditionFailed) if may_be_blind => {
                    let detail = "Each visit gets its own stamped copy, so a download cannot be continued from \
                                  another. Start it again from the beginning.";
                    return Err(ConflictCode::RestartDownload.rejection(detail).into());
                }
                Grant::Send(answer) => return Ok((Some(answer), visit)),
                Grant::StampNeeded => return Ok((None, visit)),
                _ => waits += 1,
            }
            tokio::time::sleep(WAIT).await;
        }
    }
}

fn stamp_outdated() -> Error {
    Error::unavailable(anyhow::anyhow!("the file or the access session changed while a PDF was stamped"))
}

/// `inside` has each folder before what is in it. Entries start with the top folder's name.
fn plan_zip(top: &Item, inside: &[Item]) -> (Archive<Blob>, Zip) {
    let files = inside.iter().filter_map(Item::file_version).collect();
    let mut paths: HashMap<Option<ItemId>, Vec<String>> =
        HashMap::from([(Some(top.id), vec![top.name.as_str().to_owned()])]);
    let mut tag = Digest::of(top.name.as_str());
    let mut entries = Vec::with_capacity(inside.len());
    for item in inside {
        let mut path = paths.get(&item.parent_id).cloned().unwrap_or_default();
        path.push(item.name.as_str().to_owned());
        let content = item.blob.as_ref().map_or([0; 32], |blob| blob.sha256.0);
        tag = Digest::of_parts(&[
            &tag.0,
            path.join("/").as_bytes(),
            &content,
            &item.modified_at.timestamp().to_be_bytes(),
        ]);
        if item.is_folder() {
            paths.insert(Some(item.id), path.clone());
        }
        entries.push(Entry {
            path,
            modified: item.modified_at,
            content: item.blob.clone().map(|blob| (blob.size, blob)),
        });
    }
    if entries.is_empty() {
        entries.push(Entry {
            path: vec![top.name.as_str().to_owned()],
            modified: top.modified_at,
            content: None,
        });
    }
    let archive = Archive::plan(entries);
    // Another release may lay the same files out otherwise, and a resumed download must not mix the two.
    let tag = Digest::of_parts(&[&tag.0, &archive.len().to_be_bytes()]);
    let zip = Zip { folder_id: top.id, size: archive.len(), tag, files };
    (archive, zip)
}

/// A zip's checksums need every byte before a range, so those are read and dropped.
fn slice(whole: ByteStream, range: Range<u64>) -> ByteStream {
    let next = move |(mut whole, mut at): (ByteStream, u64)| {
        let range = range.clone();
        async move {
            while at < range.end
                && let Some(chunk) = whole.try_next().await?
            {
                let within = |offset: u64| offset.saturating_sub(at).min(chunk.len() as u64) as usize;
                let wanted = chunk.slice(within(range.start)..within(range.end));
                at += chunk.len() as u64;
                if !wanted.is_empty() {
                    return Ok(Some((wanted, (whole, at))));
                }
            }
            Ok(None)
        }
    };
    stream::try_unfold((whole, 0), next).boxed()
}
