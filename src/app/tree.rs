//! Where things are: paths, and the top-level folders that other APIs call spaces or drives.

use std::borrow::Borrow;
use std::collections::HashMap;

use events::folder::FolderFields;
use events::item::{Item, Place};
use events::share::Home;
use events::user::User;
use events::{Actor, Caller, ItemId, Rejection, Scope, TenantId, UserId, input};
use projections::inventory::{self, Portion};
use projections::{Paging, items};
use sqlx::PgConnection;

use super::files::{move_in, visible};
use super::{App, ItemKind, Move, new_id};
use crate::Result;
use crate::log::Unit;

const HOME: &str = "My files";

/// The folders above some items.
pub struct Tree(HashMap<ItemId, Item>);

impl Tree {
    /// The item, then each folder above it.
    fn lineage<'a>(&'a self, item: &'a Item) -> impl Iterator<Item = &'a Item> {
        std::iter::successors(Some(item), |item| self.0.get(&item.parent_id?))
    }

    /// The names from the top down to the item's own.
    pub fn path<'a>(&'a self, item: &'a Item) -> Vec<&'a str> {
        let mut names: Vec<_> = self.lineage(item).map(|item| item.name.as_str()).collect();
        names.reverse();
        names
    }

    /// The top-level folder that holds the item, or that it is.
    pub fn top(&self, item: &Item) -> Option<ItemId> {
        self.lineage(item).last().filter(|top| top.is_folder()).map(|top| top.id)
    }

    /// The item's folder, unless that is a top-level one.
    pub fn inner_parent(&self, item: &Item) -> Option<ItemId> {
        item.parent_id.filter(|_| item.parent_id != self.top(item))
    }
}

impl App {
    /// The caller has checked who may see these items.
    pub async fn tree_above(&self, tenant: TenantId, items: &[impl Borrow<Item>]) -> Result<Tree> {
        let parents: Vec<_> = items.iter().filter_map(|item| Some(item.borrow().parent_id?.0)).collect();
        let folders = inventory::with_ancestors(&mut *self.log.db().await?, tenant, &parents).await?;
        Ok(Tree(folders.into_iter().map(|folder| (folder.id, folder)).collect()))
    }

    /// The caller's own item at a path from the top, for an action that needs `scope`.
    pub async fn item_at(
        &self,
        caller: &Caller,
        scope: Scope,
        path: &[impl AsRef<str>],
    ) -> Result<Option<Item>> {
        caller.require(scope)?;
        let (mut db, mut found) = (self.log.db().await?, None::<Item>);
        for step in path {
            if found.as_ref().is_some_and(|item| !item.is_folder()) {
                return Ok(None);
            }
            let Ok(name) = input::file_name(step.as_ref()) else { return Ok(None) };
            found = named(&mut db, caller.tenant, caller.user, found.map(|folder| folder.id), &name).await?;
            if found.is_none() {
                break;
            }
        }
        Ok(found)
    }

    /// A folder that must be below this top-level one. `None` is the top-level folder itself.
    pub async fn folder_within(&self, caller: &Caller, top: ItemId, folder: Option<ItemId>) -> Result<Item> {
        self.item_within(caller, top, folder.unwrap_or(top), ItemKind::Folder).await
    }

    /// For finding what an action is about. The action checks the caller's scope.
    pub async fn item_within(
        &self,
        caller: &Caller,
        top: ItemId,
        id: ItemId,
        kind: ItemKind,
    ) -> Result<Item> {
        let lineage = items::lineage(&mut *self.log.db().await?, caller.tenant, id).await?;
        let is_within =
            lineage.last().is_some_and(|last| last.id == top && last.is_folder() && !last.is_collection());
        visible(lineage.into_iter().next().filter(|_| is_within), caller, kind)
    }

    /// Oldest first. These APIs' clients expect to find one, so it is made if it is missing.
    pub async fn top_folders(&self, caller: &Caller) -> Result<Vec<Item>> {
        caller.require(Scope::FilesRead)?;
        let folders = top_folders(&mut *self.log.db().await?, caller).await?;
        if !lacks_home(caller, &folders) {
            return Ok(folders);
        }
        let mut unit = self.log.begin(caller.tenant, Actor::System).await?;
        provide_home(&mut unit, caller).await?;
        let folders = top_folders(unit.db(), caller).await?;
        unit.commit().await.map(|()| folders)
    }

    /// Only an admin can make one for somebody else.
    pub async fn create_top_folder(
        &self,
        caller: &Caller,
        owner: UserId,
        name: &str,
        fields: &FolderFields,
    ) -> Result<Item> {
        caller.require(if owner == caller.user { Scope::FilesWrite } else { Scope::TenantAdmin })?;
        let (id, mut unit) = (new_id::<ItemId>(), self.begin(caller).await?);
        let user: User = unit.get(owner).await?;
        user.check_active()?;
        provide_home(&mut unit, &Caller { origin: caller.origin, ..user.as_caller(caller.tenant) }).await?;
        unit.append(id, [Place(&[]).folder_for(owner, name)?]).await?;
        let event = unit.get::<Item>(id).await?.describe_folder(caller, fields, 0)?;
        unit.append(id, event).await?;
        unit.commit_with(id).await
    }

    pub async fn change_folder(
        &self,
        caller: &Caller,
        id: ItemId,
        to: Move,
        fields: &FolderFields,
    ) -> Result<Item> {
        let mut unit = self.begin(caller).await?;
        let folder = move_in(&mut unit, caller, id, ItemKind::Folder, to).await?;
        let held = match fields.quota_bytes {
            Some(Some(_)) => inventory::bytes_below(unit.db(), caller.tenant, id).await?,
            _ => 0,
        };
        unit.append(id, folder.describe_folder(caller, fields, held)?).await?;
        unit.commit_with(id).await
    }

    /// The caller has checked who may know.
    pub async fn bytes_in(&self, tenant: TenantId, folder: ItemId) -> Result<u64> {
        Ok(inventory::bytes_below(&mut *self.log.db().await?, tenant, folder).await?)
    }

    pub async fn count_items(&self, caller: &Caller, mut filter: items::Filter) -> Result<i64> {
        caller.require(Scope::FilesRead)?;
        filter.owner = caller.confined_to().or(filter.owner);
        Ok(items::count(&mut *self.log.db().await?, caller.tenant, &filter).await?)
    }

    /// The files whose metadata has this entry, newest first.
    pub async fn files_with(&self, caller: &Caller, name: &str, value: &str) -> Result<Vec<Item>> {
        caller.require(Scope::FilesRead)?;
        let value = input::paragraphs(value, usize::MAX).map_err(Rejection::of(name))?.unwrap_or_default();
        let mut files =
            inventory::files_with(&mut *self.log.db().await?, caller.tenant, name, &value).await?;
        files.retain(|file| file.is_visible_to(caller));
        Ok(files)
    }

    pub async fn storage_by(&self, caller: &Caller, name: &str) -> Result<Vec<Portion>> {
        caller.require(Scope::FilesRead)?;
        Ok(inventory::storage_by(&mut *self.log.db().await?, caller.tenant, caller.confined_to(), name)
            .await?)
    }
}

/// Where a name is there more than once, a folder comes before a file, and the older before the newer.
pub(super) async fn named(
    db: &mut PgConnection,
    tenant: TenantId,
    owner: UserId,
    parent: Option<ItemId>,
    name: &str,
) -> Result<Option<Item>> {
    let filter =
        items::Filter { parent, owner: Some(owner), name: Some(name.to_owned()), ..items::Filter::default() };
    Ok(items::list(db, tenant, &filter, Paging::first(1)).await?.rows.pop())
}

async fn top_folders(db: &mut PgConnection, caller: &Caller) -> Result<Vec<Item>> {
    let filter =
        items::Filter { owner: caller.confined_to(), is_file: Some(false), ..items::Filter::default() };
    let mut folders = items::list(db, caller.tenant, &filter, Paging::ALL).await?.rows;
    folders.sort_by_key(|folder| folder.seq);
    Ok(folders)
}

fn lacks_home(caller: &Caller, top_folders: &[Item]) -> bool {
    let is_home = |folder: &Item| match caller.origin.capabilities().home {
        Home::ByName => folder.name.as_str() == HOME,
        Home::AnyOwnFolder => folder.owner_id == caller.user,
    };
    Scope::FilesWrite.is_open_to(caller.role) && !top_folders.iter().any(is_home)
}

async fn provide_home(unit: &mut Unit, caller: &Caller) -> Result<()> {
    if lacks_home(caller, &top_folders(unit.db(), caller).await?) {
        unit.append(new_id::<ItemId>(), [Place(&[]).folder_for(caller.user, HOME)?]).await?;
    }
    Ok(())
}
