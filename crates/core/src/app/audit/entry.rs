//! An event as searches, exports and the feed show it: with the names of what it is about.

use std::collections::HashMap;

use events::access::Attribution;
use events::files::item::Item;
use events::identity::user::User;
use events::share::Share;
use events::stored::Readable;
use events::{Actor, ItemId, ShareId, StreamKind, TenantId, Time, UserId};
use projections::Snapshot;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::Result;
use crate::log::attribution;
use crate::log::read::Row;

/// `data` and `personal` are the record. The names beside them are those of today.
#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
#[schema(as = AuditEvent)]
pub struct Entry {
    pub seq: i64,
    #[schema(value_type = String, format = DateTime)]
    pub at: Time,
    pub r#type: String,
    /// The id of what the event is about.
    pub stream: Uuid,
    pub actor: Actor,
    /// With `null` in place of each personal item and secret.
    #[schema(value_type = Object)]
    pub data: Value,
    /// Each personal item under its path in `data`; `null` once erased. A visitor also has `identity`,
    /// `recipient` and `forwarded`.
    #[schema(value_type = Object)]
    pub personal: Map<String, Value>,
    /// The address of the user who acted.
    pub actor_email: Option<String>,
    pub share_id: Option<ShareId>,
    /// The file or folder that the event names, or else the one that its link shares.
    pub item_id: Option<ItemId>,
    pub item_name: Option<String>,
    #[serde(skip)]
    pub is_folder: bool,
}

impl Entry {
    pub async fn load(db: &mut PgConnection, tenant: TenantId, rows: &[Row]) -> Result<Vec<Self>> {
        let mut entries: Vec<_> =
            attribution::readable(db, tenant, rows).await?.into_iter().map(Self::bare).collect();
        let shares: HashMap<_, Share> =
            by_id(db, tenant, entries.iter().filter_map(|entry| entry.share_id).collect()).await?;
        for entry in &mut entries {
            let shared = entry.share_id.and_then(|id| shares.get(&id.0)).map(|share| share.target.id());
            entry.item_id = entry.item_id.or(shared);
        }
        let items: HashMap<_, Item> =
            by_id(db, tenant, entries.iter().filter_map(|entry| entry.item_id).collect()).await?;
        let users: HashMap<_, User> =
            by_id(db, tenant, entries.iter().filter_map(Self::user_id).collect()).await?;
        for entry in &mut entries {
            let item = entry.item_id.and_then(|id| items.get(&id.0));
            entry.item_name = item.and_then(|item| item.name.get()).cloned();
            entry.is_folder = item.is_some_and(Item::is_folder);
            let user = entry.user_id().and_then(|id| users.get(&id.0));
            entry.actor_email = user.and_then(|user| user.email.get()).map(ToString::to_string);
        }
        Ok(entries)
    }

    fn bare(Readable { body, personal }: Readable) -> Self {
        let id_at = |path: &&str| Uuid::deserialize(body.data.pointer(path)?).ok();
        let (own_share, own_item) = match StreamKind::of(&body.name) {
            Some(StreamKind::Share) => (Some(body.stream), None),
            Some(StreamKind::File | StreamKind::Folder | StreamKind::Collection) => (None, Some(body.stream)),
            Some(
                StreamKind::Tenant
                | StreamKind::User
                | StreamKind::SignIn
                | StreamKind::Key
                | StreamKind::SignedUrl
                | StreamKind::Comment
                | StreamKind::Hold
                | StreamKind::Audit
                | StreamKind::Webhook,
            )
            | None => (None, None),
        };
        let held = |kinds: &[&str]| {
            id_at(&"/held/id").filter(|_| kinds.iter().any(|kind| body.data["held"]["kind"] == *kind))
        };
        let share_id = own_share.or_else(|| ["/share_id", "/author/share_id"].iter().find_map(id_at));
        let named = ["/content/file/id", "/content/zip/folder_id", "/content/id", "/file/id", "/file_id"];
        let only_file = id_at(&"/file_ids/0").filter(|_| body.data["file_ids"][1].is_null());
        let item_id = own_item.or_else(|| named.iter().find_map(id_at)).or(only_file);
        Self {
            share_id: share_id.or_else(|| held(&["share"])).map(ShareId),
            item_id: item_id.or_else(|| held(&["file", "folder"])).map(ItemId),
            seq: body.seq,
            at: body.at,
            r#type: body.name,
            stream: body.stream,
            actor: body.actor,
            data: body.data,
            personal,
            actor_email: None,
            item_name: None,
            is_folder: false,
        }
    }

    pub fn user_id(&self) -> Option<UserId> {
        if let Actor::User { id, .. } = self.actor { Some(id) } else { None }
    }

    /// The visitor's `email`, `ip` or `user_agent`, unless there is none or it was erased.
    pub fn visitor(&self, field: &str) -> Option<&str> {
        self.personal.get("visitor").or(self.personal.get("author.visitor"))?.get(field)?.as_str()
    }

    /// How well the visitor is known, unless there is none or they were erased.
    pub fn attribution(&self) -> Option<Attribution> {
        attribution::in_items(&self.personal)
    }

    /// The `sha256` or `size` of the content that was stored or sent.
    pub fn content(&self, field: &str) -> Option<&Value> {
        let paths = ["/content/file", "/content/zip", "/file", "/blob"];
        let original = || paths.iter().find_map(|path| self.data.pointer(path)?.get(field));
        self.stamped_copy(field).or_else(original)
    }

    /// A field of the copy that was sent in place of a single PDF.
    pub(super) fn stamped_copy(&self, field: &str) -> Option<&Value> {
        self.data.pointer("/content/file").and(self.data.pointer("/stamp/copies/0"))?.get(field)
    }
}

/// Loads each of the ids once.
pub async fn by_id<E: Snapshot>(
    db: &mut PgConnection,
    tenant: TenantId,
    ids: Vec<E::Id>,
) -> Result<HashMap<Uuid, E>> {
    let found = projections::find_all(db, ids.into_iter().map(|id| (tenant, id.into()))).await?;
    Ok(found.into_iter().map(|((_, id), state)| (id, state)).collect())
}
