//! Legal holds.

use events::audit::{Held, Hold, HoldFields};
use events::item::Item;
use events::share::Share;
use events::{Caller, HoldId, ItemId, Rejection, Scope};
use projections::{Page, Paging, audit, items};

use crate::Result;
use crate::app::{App, new_id};
use crate::audit::holds;
use crate::log::Unit;

impl App {
    pub async fn place_hold(&self, caller: &Caller, fields: &HoldFields) -> Result<Hold> {
        caller.require(Scope::TenantAdmin)?;
        let (id, event): (HoldId, _) = (new_id(), fields.place()?);
        let mut unit = self.begin(caller).await?;
        // A deleted file can be held too, for the sake of its record.
        match fields.held()? {
            Held::Share(share) => drop(unit.get::<Share>(share).await?),
            Held::File(file) => {
                unit.find::<Item>(file)
                    .await?
                    .filter(|item| !item.is_folder())
                    .ok_or(Rejection::NotFound("file"))?;
            }
            Held::Folder(folder) => {
                unit.find(folder).await?.filter(Item::is_folder).ok_or(Rejection::NotFound("folder"))?;
            }
        }
        unit.append(id, [event]).await?;
        unit.commit_with(id).await
    }

    pub async fn release_hold(&self, caller: &Caller, id: HoldId) -> Result<Hold> {
        caller.require(Scope::TenantAdmin)?;
        let mut unit = self.begin(caller).await?;
        let event = unit.get::<Hold>(id).await?.release();
        unit.append(id, event).await?;
        unit.commit_with(id).await
    }

    /// A file or folder that the record names, even if it has been deleted.
    pub async fn item_on_record(&self, caller: &Caller, id: ItemId) -> Result<Item> {
        caller.require(Scope::AuditRead)?;
        self.log.get(caller.tenant, id).await
    }

    /// Those in force, newest first.
    pub async fn holds(&self, caller: &Caller, paging: Paging) -> Result<Page<Hold>> {
        caller.require(Scope::AuditRead)?;
        Ok(audit::holds(&mut *self.log.db().await?, caller.tenant, paging).await?)
    }
}

/// Refuses if a hold covers the item or anything `inside` it.
pub async fn check_deletion(unit: &mut Unit, item: &Item, inside: &[Item]) -> Result<()> {
    let (tenant, items) =
        (unit.tenant(), inside.iter().chain([item]).map(|item| item.id).collect::<Vec<_>>());
    Ok(holds::for_items(unit.db(), tenant, &items).await?.check_deletion(&items)?)
}

/// Refuses to take an item out of a held folder. `to` is the new folder and those above it.
pub async fn check_move(unit: &mut Unit, item: &Item, to: &[Item]) -> Result<()> {
    let tenant = unit.tenant();
    let lineage = items::lineage(unit.db(), tenant, item.id).await?;
    let above = lineage.iter().skip(1).map(|folder| folder.id);
    let left: Vec<_> = above.filter(|folder| to.iter().all(|kept| kept.id != *folder)).collect();
    Ok(holds::for_items(unit.db(), tenant, &[]).await?.check_move(&left)?)
}

/// Refuses to take anything out of a held share or collection, by a new target or by removing a file.
pub async fn check_not_held(unit: &mut Unit, id: uuid::Uuid) -> Result<()> {
    let tenant = unit.tenant();
    Ok(holds::for_items(unit.db(), tenant, &[]).await?.check_taking_from(id)?)
}
