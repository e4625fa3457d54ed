//! Deleted files and folders: listing them, bringing them back, and removing them for good.

use std::collections::HashSet;
use std::time::Duration;

use events::item::Item;
use events::{Caller, Event, ItemId, Scope, trash};
use projections::{Page, Paging, inventory, items, shares};

use super::files::visible;
use super::{App, ItemKind, audit};
use crate::working::litter;
use crate::{Result, clock};

/// Nothing comes back this close to its removal, which another node may have begun.
const MARGIN: Duration = Duration::from_secs(60);

impl App {
    pub async fn item_even_if_deleted(&self, caller: &Caller, id: ItemId, kind: ItemKind) -> Result<Item> {
        caller.require(Scope::FilesRead)?;
        visible_even_if_deleted(self.log.find(caller.tenant, id).await?, caller, kind)
    }

    /// What can still be restored.
    pub async fn trash(&self, caller: &Caller, paging: Paging) -> Result<Page<Item>> {
        caller.require(Scope::FilesRead)?;
        let since = clock::now() - self.restorable_for();
        Ok(inventory::deleted(&mut *self.log.db().await?, caller.tenant, caller.confined_to(), since, paging)
            .await?)
    }

    /// Brings back what was deleted with the item too. Its links serve again.
    pub async fn restore(&self, caller: &Caller, id: ItemId, kind: ItemKind) -> Result<Item> {
        let mut unit = self.begin(caller).await?;
        let item = visible_even_if_deleted(unit.find(id).await?, caller, kind)?;
        item.check_restorable(caller, items::lineage(unit.db(), caller.tenant, id).await?.get(1))?;
        let Some(deleted_at) = item.deleted_at else { return Ok(item) };
        let family = family(item, inventory::deleted_at(unit.db(), caller.tenant, deleted_at).await?);
        let files: Vec<_> = family.iter().filter(|item| !item.is_folder()).map(|file| file.id.0).collect();
        let reclaimed = litter::reclaim(unit.db(), caller.tenant, &files, self.restorable_for()).await?;
        if reclaimed < files.len() {
            return Err(trash::too_late().into());
        }
        unit.append_all(family.iter().filter_map(|item| Some((item.id.0, item.restore()?))).collect())
            .await?;
        unit.commit_with(id).await
    }

    /// Ends a file and its attachments for good, revokes their links, and has their bytes removed.
    pub async fn purge(&self, caller: &Caller, id: ItemId) -> Result<()> {
        let mut unit = self.begin(caller).await?;
        let file = visible_even_if_deleted(unit.find(id).await?, caller, ItemKind::File)?;
        let others = match file.deleted_at {
            Some(at) => inventory::deleted_at(unit.db(), caller.tenant, at).await?,
            None => items::dependants(unit.db(), caller.tenant, id).await?,
        };
        let family = family(file, others);
        audit::check_deletion(&mut unit, &family[0], &family).await?;
        for file in family {
            unit.append(file.id, file.purge(caller)?).await?;
            let filter = shares::Filter { target: Some(file.id), ..shares::Filter::default() };
            let now = unit.now;
            let links = shares::list(unit.db(), caller.tenant, &filter, Paging::ALL, now).await?.rows;
            let open = links.into_iter().filter(|link| !link.share.revoked);
            unit.append_all(open.map(|link| (link.share.id.0, Event::ShareRevoked {})).collect()).await?;
            litter::hasten(unit.db(), caller.tenant, file.id.0).await?;
        }
        unit.commit().await
    }

    fn restorable_for(&self) -> Duration {
        self.settings.keep_deleted.saturating_sub(MARGIN)
    }
}

fn visible_even_if_deleted(item: Option<Item>, caller: &Caller, kind: ItemKind) -> Result<Item> {
    let deleted_at = item.as_ref().and_then(|item| item.deleted_at);
    let as_if_live = item
        .filter(|item| !item.purged && !item.is_collection())
        .map(|item| Item { deleted_at: None, ..item });
    Ok(Item { deleted_at, ..visible(as_if_live, caller, kind)? })
}

/// An item, then those of `others` that are below it and not purged. A folder comes before what is in it.
fn family(top: Item, mut others: Vec<Item>) -> Vec<Item> {
    let (mut family, mut generation) = (Vec::new(), vec![top]);
    while !generation.is_empty() {
        let parents: HashSet<_> = generation.iter().map(|item| Some(item.id)).collect();
        family.append(&mut generation);
        generation.extend(others.extract_if(.., |item| !item.purged && parents.contains(&item.parent_id)));
    }
    family
}
