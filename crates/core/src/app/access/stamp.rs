//! Stamping the PDFs of a download, so that each request of that download gets the same bytes.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use events::access::{Reason, Session, Stamp, StampedCopy};
use events::files::item::{Blob, Item};
use events::tenant::watermark::Wording;
use events::{BlobId, ConflictCode, Digest, SessionId, TenantId, Time};
use futures_util::{FutureExt, future};
use render::{Failure, Medium, Watermark};

use super::visit::Visit;
use super::watermark;
use crate::app::App;
use crate::app::command::new_id;
use crate::app::request::{Link, VisitorClient};
use crate::keyring::Purpose;
use crate::storage::ByteStream;
use crate::storage::blobs::Blobs;
use crate::storage::preview::{NoPreview, Source, StampedFile, Stamps};
use crate::{Error, Result};

const MARKS: Purpose = Purpose("session mark");
/// All of them are stamped before the first byte leaves, because the event names their hashes.
const MAX_PDFS_IN_ZIP: usize = 100;

/// Stamps PDFs for one visitor, and notes what it has stamped.
#[derive(Clone)]
pub(super) struct Stamper {
    /// The id to use if the download starts a session.
    pub new_session: SessionId,
    pub stamp: Arc<Stamp>,
    watermark: Watermark,
    /// What [`Self::add_zipped`] has replaced.
    originals: Arc<HashMap<BlobId, Blob>>,
    tenant: TenantId,
    blobs: Blobs,
    stamps: Arc<Stamps>,
}

impl App {
    /// For the visit's file or folder. `now` is when a visitor without a session is taken to start one.
    pub(super) async fn stamper(
        &self,
        link: &Link,
        client: &VisitorClient,
        visit: &Visit,
        now: Time,
    ) -> Result<Stamper> {
        let session = match visit.session {
            Some(id) => Some(self.log.get::<Session>(link.tenant, id).await?),
            None => None,
        };
        let (id, started_at, visitor) = match &session {
            Some(session) => (session.id, session.started_at, session.visitor.get()),
            None => (self.foreseeable_session(link, client, now), now, None),
        };
        let wording: Wording = match session.as_ref().and_then(|session| session.wording(visit.item().id)) {
            Some(wording) => wording.clone(),
            None => self.tenant(link.tenant).await?.wording(id, started_at),
        };
        Ok(Stamper {
            new_session: if session.is_some() { new_id() } else { id },
            watermark: watermark::for_visitor(&wording, visit, visitor.unwrap_or(&client.visitor).ip),
            stamp: Arc::new(Stamp { wording, copies: Vec::new() }),
            originals: Arc::default(),
            tenant: link.tenant,
            blobs: self.blobs.clone(),
            stamps: self.previews.stamps.clone(),
        })
    }

    /// A new id whose mark stays the same for one client during one minute. So a HEAD, which starts no session,
    /// describes the GET after it, and requests that are sent at once agree.
    fn foreseeable_session(&self, link: &Link, client: &VisitorClient, now: Time) -> SessionId {
        let (client, minute) = (client.visitor.fingerprint(link.share.id), now.timestamp() / 60);
        let signed = self.keyring.sign(MARKS, &[client.as_bytes(), &minute.to_be_bytes()[..]].concat());
        let mut id = new_id::<SessionId>().0.into_bytes();
        id[12..].copy_from_slice(&Digest::of(signed).0[..4]);
        uuid::Uuid::from_bytes(id).into()
    }
}

impl Stamper {
    pub async fn add(&mut self, file: &Item) -> Result<StampedFile> {
        let blob = file.blob.as_ref().ok_or(Reason::FileNotFound)?;
        let copy = self.copy(blob).await.map_err(|error| not_stamped(file, error))?;
        Arc::make_mut(&mut self.stamp).copies.push(StampedCopy {
            file_id: file.id,
            original_sha256: blob.sha256,
            sha256: copy.sha256,
            size: copy.size,
        });
        Ok(copy)
    }

    /// Stamps one PDF at a time and holds on to none. Each gets the size and hash of its copy.
    pub async fn add_zipped(&mut self, items: &mut [Item]) -> Result<()> {
        if items.iter().filter(|item| item.is_pdf()).count() > MAX_PDFS_IN_ZIP {
            let detail = format!(
                "This link stamps its PDFs, and a zip holds at most {MAX_PDFS_IN_ZIP} of them. Download fewer at once."
            );
            return Err(ConflictCode::NotStamped.rejection(detail).into());
        }
        for file in items.iter_mut().filter(|item| item.is_pdf()) {
            let StampedFile { sha256, size, .. } = self.add(file).await?;
            if let Some(blob) = &mut file.blob {
                Arc::make_mut(&mut self.originals).insert(blob.id, blob.clone());
                (blob.sha256, blob.size) = (sha256, size);
            }
        }
        Ok(())
    }

    /// The bytes of a zip's entry. `planned` is as [`Self::add_zipped`] left it.
    pub async fn open_zipped(self, planned: Blob) -> io::Result<ByteStream> {
        let Some(original) = self.originals.get(&planned.id) else {
            return Ok(self.blobs.stream(self.tenant, &planned));
        };
        let copy = self.copy(original).await.map_err(io::Error::other)?;
        match copy.sha256 == planned.sha256 {
            true => Ok(copy.read(0..copy.size)),
            false => Err(io::Error::other(format!("two stamped copies of blob {} differ", original.id))),
        }
    }

    async fn copy(&self, blob: &Blob) -> Result<StampedFile, NoPreview> {
        let (blobs, tenant, blob) = (self.blobs.clone(), self.tenant, blob.clone());
        let source = Source {
            sha256: blob.sha256.to_string(),
            size: blob.size,
            medium: Medium::Pdf,
            open: Box::new(move || future::ok(blobs.stream(tenant, &blob)).boxed()),
        };
        self.stamps.copy(&source, &self.watermark).await
    }
}

fn not_stamped(file: &Item, error: NoPreview) -> Error {
    let NoPreview::CannotShow(failure) = error else { return Error::unavailable(error) };
    let cause = match failure {
        Failure::Encrypted => "it is protected by a password of its own".to_owned(),
        Failure::TooLarge(limit) => format!("it is beyond the limit of {limit}"),
        Failure::TooSlow | Failure::Crashed => "that takes too much time or memory".to_owned(),
        Failure::Withheld(_) => "it is a portfolio or a dynamic form".to_owned(),
        _ => "it is damaged".to_owned(),
    };
    let detail = format!(
        "This link gives out PDFs only with a stamp, and {} cannot be stamped: {cause}. Ask the sender for another copy.",
        file.name.as_str()
    );
    ConflictCode::NotStamped.rejection(detail).into()
}
