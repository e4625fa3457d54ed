//! Transfers under way: counting their bytes, and cutting them when their link is withdrawn.
//!
//! The link may have been revoked on another node, so this asks the database, twice a second.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use events::share::Share;
use futures_util::{StreamExt, TryStreamExt, stream};
use projections::{Key, Snapshot};
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::{App, Guest, Link};
use crate::Result;
use crate::log::Transfer;
use crate::storage::ByteStream;
use crate::storage::blobs::Payload;

/// Each transfer's share, and what drops its connection.
#[derive(Clone, Default)]
pub(super) struct Transfers(Arc<Mutex<HashMap<Uuid, (Key, CancellationToken)>>>);

/// Keeps a transfer on the list for as long as it lives.
pub(super) struct Watched {
    transfers: Transfers,
    id: Uuid,
}

impl Transfers {
    pub fn watch(&self, link: &Link, guest: &Guest) -> Watched {
        let id = Uuid::new_v4();
        self.list().insert(id, ((link.tenant, link.share.id.0), guest.hang_up.clone()));
        Watched { transfers: self.clone(), id }
    }

    fn list(&self) -> std::sync::MutexGuard<'_, HashMap<Uuid, (Key, CancellationToken)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        self.transfers.list().remove(&self.id);
    }
}

impl App {
    pub const TRANSFER_CHECK: Duration = Duration::from_millis(500);

    pub async fn cut_withdrawn_transfers(&self) -> Result<()> {
        let mut shares: Vec<Key> = self.transfers.list().values().map(|(share, _)| *share).collect();
        if shares.is_empty() {
            return Ok(());
        }
        shares.sort_unstable();
        shares.dedup();
        let mut withdrawn = Share::load(&mut *self.log.db().await?, &shares).await?;
        withdrawn.retain(|(_, share)| share.is_withdrawn());
        for (share, hang_up) in self.transfers.list().values() {
            if withdrawn.iter().any(|(key, _)| key == share) {
                hang_up.cancel();
            }
        }
        Ok(())
    }

    pub(super) async fn follow_transfer(
        &self,
        link: &Link,
        guest: &Guest,
        mut transfer: Transfer,
        payload: Payload,
    ) -> Payload {
        let chunks = match payload {
            Payload::Streamed(chunks) => chunks,
            Payload::Ready(bytes) => {
                transfer.sending(bytes.len()).await;
                return Payload::Ready(bytes);
            }
        };
        let next = |(mut chunks, mut transfer, watched): (ByteStream, Transfer, Watched)| async move {
            let Some(chunk) = chunks.try_next().await? else { return Ok(None) };
            transfer.sending(chunk.len()).await;
            Ok(Some((chunk, (chunks, transfer, watched))))
        };
        Payload::Streamed(
            stream::try_unfold((chunks, transfer, self.transfers.watch(link, guest)), next).boxed(),
        )
    }
}
