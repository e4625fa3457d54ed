//! Takes out of storage what nobody can reach any more. Each step can be repeated, on any node.

use events::{BlobId, ItemId, TenantId};

use super::App;
use crate::working::litter::{self, BATCH};
use crate::{Error, Result};

impl App {
    pub async fn remove_abandoned_uploads(&self) -> Result<()> {
        loop {
            let ended = litter::ended_uploads(self.log.pool()).await?;
            for &(tenant, id, is_recorded) in &ended {
                let (tenant, id) = (TenantId(tenant), BlobId(id));
                if is_recorded {
                    litter::forget_upload(self.log.pool(), tenant, id).await?;
                } else {
                    self.blobs.delete(tenant, id).await.map_err(Error::unavailable)?;
                    tracing::info!(%tenant, blob = %id, "removed an abandoned upload");
                }
            }
            if ended.len() < BATCH as usize {
                return Ok(());
            }
        }
    }

    /// Removes the bytes of every version. The log keeps their sizes and hashes.
    pub async fn remove_deleted_files(&self) -> Result<()> {
        loop {
            let due = litter::deleted_files(self.log.pool(), self.settings.keep_deleted).await?;
            for &(tenant, file) in &due {
                let tenant = TenantId(tenant);
                let versions = self.versions_of(tenant, ItemId(file)).await?;
                for blob in versions.into_iter().filter_map(|version| version.blob) {
                    self.blobs.delete(tenant, blob.id).await.map_err(Error::unavailable)?;
                }
                litter::forget_deletion(self.log.pool(), tenant, file).await?;
            }
            if due.len() < BATCH as usize {
                return Ok(());
            }
        }
    }
}
