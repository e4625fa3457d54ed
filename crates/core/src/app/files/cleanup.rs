//! Takes out of storage what nobody can reach any more. Each step can be repeated, on any node.

use events::files::item::Item;
use events::{Actor, BlobId, Event, EventType, ItemId, TenantId};
use projections::files::deleted_files;
use projections::{Key, Snapshot};
use sqlx::PgConnection;

use crate::app::{App, boxed};
use crate::log::{legal_holds, read};
use crate::operational::blob_gc::{self, BATCH};
use crate::operational::preparations;
use crate::{Error, Result};

impl App {
    #[boxed]
    pub async fn remove_abandoned_uploads(&self) -> Result<()> {
        loop {
            let ended = blob_gc::ended_uploads(self.log.pool()).await?;
            for &(tenant, id, is_recorded) in &ended {
                let (tenant, id) = (TenantId(tenant), BlobId(id));
                if is_recorded {
                    blob_gc::forget_upload(self.log.pool(), tenant, id).await?;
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

    /// Removes the bytes of every version. The log keeps their sizes and hashes. One tenant's failure
    /// stops no other.
    #[boxed]
    pub async fn remove_deleted_files(&self) -> Result<()> {
        let (mut outcome, mut after) = (self.confirm_deleted_files().await, None);
        loop {
            let keep = self.settings.keep_deleted;
            let overdue =
                deleted_files::overdue(&mut *self.log.db().await?, None, keep, after, BATCH).await?;
            for files in by_tenant(&overdue) {
                outcome = outcome.and(self.remove_bytes(&files).await);
            }
            if overdue.len() < BATCH as usize {
                return outcome;
            }
            after = overdue.last().copied();
        }
    }

    /// The event comes first, under the lock that a restore and a hold take too. So either of them comes
    /// before it and keeps the bytes, or comes after it and knows that they are gone.
    async fn remove_bytes(&self, files: &[Key]) -> Result<()> {
        let tenant = files[0].0;
        // Held files come up again and again, and need no lock.
        if self.due(&mut *self.log.db().await?, files).await?.is_empty() {
            return Ok(());
        }
        let mut unit = self.log.begin(tenant, Actor::System).await?;
        let due = self.due(unit.db(), files).await?;
        let removals = removals(unit.db(), &due).await?;
        let streams: Vec<_> = removals.iter().map(|(file, _)| *file).collect();
        let blobs = give_up_blobs(unit.db(), tenant, &streams).await?;
        unit.append_all(removals).await?;
        unit.commit().await?;
        for blob in blobs {
            self.blobs.delete(tenant, blob).await.map_err(Error::unavailable)?;
        }
        Ok(())
    }

    /// Those of one tenant's files that have waited long enough, and that no legal hold covers.
    async fn due(&self, db: &mut PgConnection, files: &[Key]) -> Result<Vec<Key>> {
        let (tenant, ids) = (files[0].0, files.iter().map(|(_, id)| ItemId(*id)).collect::<Vec<_>>());
        let holds = legal_holds::for_items(db, tenant, &ids).await?;
        let found = deleted_files::with_bytes(db, tenant, &ids, self.settings.keep_deleted).await?;
        let due = found.into_iter().filter(|(id, is_overdue)| *is_overdue && !holds.covers(*id));
        Ok(due.map(|(id, _)| (tenant, id.0)).collect())
    }

    /// Records the removals that version 0.1.0 made without an event.
    async fn confirm_deleted_files(&self) -> Result<()> {
        loop {
            let unconfirmed = deleted_files::unconfirmed(&mut *self.log.db().await?, BATCH).await?;
            let (mut all, mut gone) = (Vec::new(), Vec::new());
            for (tenant, file) in &unconfirmed {
                all.push((*tenant, file.id.0));
                if let Some(blob) = &file.blob
                    && !self.blobs.exists(*tenant, blob.id).await.map_err(Error::unavailable)?
                {
                    gone.push((*tenant, file.id.0));
                }
            }
            for files in by_tenant(&all) {
                let mut unit = self.log.begin(files[0].0, Actor::System).await?;
                let gone: Vec<_> = files.iter().filter(|file| gone.contains(file)).copied().collect();
                let removals = removals(unit.db(), &gone).await?;
                // That version knows nothing of converted files, and has left them in storage.
                let streams: Vec<_> = removals.iter().map(|(file, _)| *file).collect();
                give_up_blobs(unit.db(), files[0].0, &streams).await?;
                unit.append_all(removals).await?;
                deleted_files::confirm(unit.db(), &files).await?;
                unit.commit().await?;
            }
            if all.len() < BATCH as usize {
                return Ok(());
            }
        }
    }
}

fn by_tenant(keys: &[Key]) -> Vec<Vec<Key>> {
    keys.chunk_by(|one, next| one.0 == next.0).map(<[Key]>::to_vec).collect()
}

async fn removals(db: &mut PgConnection, files: &[Key]) -> Result<Vec<(uuid::Uuid, Event)>> {
    let files = Item::load(db, files).await?;
    Ok(files.iter().filter_map(|((_, id), file)| Some((*id, file.remove_bytes()?))).collect())
}

/// Notes that every version of these files is to leave storage, with what was converted from it.
async fn give_up_blobs(db: &mut PgConnection, tenant: TenantId, files: &[uuid::Uuid]) -> Result<Vec<BlobId>> {
    let types = [EventType::FileUploaded, EventType::FileVersionAdded, EventType::FileConverted];
    let stored = read::histories(db, tenant, files, &types.map(EventType::name)).await?;
    let blobs: Vec<_> = stored.iter().filter_map(|recorded| blob_of(&recorded.event)).collect();
    blob_gc::note_removals(db, tenant, &blobs).await?;
    preparations::forget(db, tenant, files).await?;
    Ok(blobs)
}

fn blob_of(event: &Event) -> Option<BlobId> {
    match event {
        Event::FileUploaded { blob, .. }
        | Event::FileVersionAdded { blob }
        | Event::FileConverted { blob, .. } => Some(blob.id),
        _ => None,
    }
}
