//! Which links show pages of which files and folders.

use events::share::Share;
use events::{ItemId, TenantId};
use sqlx::{AssertSqlSafe, PgConnection};
use uuid::Uuid;

use crate::snapshot::states;

/// A link that shows pages, or will once it is published or enabled.
const SHOWS: &str = "closed IS DISTINCT FROM 'revoked' AND coalesce(expires_at > now(), true)
    AND state #>> '{rules,kind}' <> 'upload' AND NOT state @> '{\"rules\": {\"hide_previews\": true}}'";
const VIEW_ONLY: &str = "state #>> '{rules,kind}' = 'view'";

/// Each item of `$2`, with each `target` through which a link could reach it. Collections count only if `$3`.
const TARGETS: &str = "WITH RECURSIVE line AS (
        SELECT id AS item, id AS target, parent_id FROM items WHERE tenant_id = $1 AND id = ANY($2) AND NOT deleted
        UNION ALL
        SELECT item, items.id, items.parent_id FROM line JOIN items ON items.tenant_id = $1 AND items.id = line.parent_id
    ), targets AS (
        SELECT item, target FROM line
        UNION ALL
        SELECT (member ->> 'id')::uuid, id FROM items, jsonb_array_elements(state -> 'members') AS member
        WHERE $3 AND tenant_id = $1 AND is_collection AND NOT deleted AND (member ->> 'id')::uuid = ANY($2)
    )";

/// A file, a folder or a collection that a link shows.
#[derive(sqlx::FromRow)]
pub struct Shown {
    pub item: Uuid,
    pub is_view_only: bool,
}

pub async fn by_links(db: &mut PgConnection, tenant: TenantId, links: &[Uuid]) -> sqlx::Result<Vec<Shown>> {
    let sql = format!(
        "SELECT DISTINCT target_id AS item, {VIEW_ONLY} AS is_view_only FROM shares
         WHERE tenant_id = $1 AND id = ANY($2) AND {SHOWS}"
    );
    sqlx::query_as(AssertSqlSafe(sql)).bind(tenant.0).bind(links).fetch_all(db).await
}

/// Those of the items that a link shows. To look `in_collections` takes reading them all.
pub async fn among(
    db: &mut PgConnection,
    tenant: TenantId,
    items: &[Uuid],
    in_collections: bool,
) -> sqlx::Result<Vec<Shown>> {
    let links = format!("SELECT FROM shares WHERE tenant_id = $1 AND target_id = target AND {SHOWS}");
    let sql = format!(
        "{TARGETS} SELECT item, EXISTS ({links} AND {VIEW_ONLY} OFFSET 0) AS is_view_only FROM targets
         WHERE EXISTS ({links} OFFSET 0)"
    );
    sqlx::query_as(AssertSqlSafe(sql)).bind(tenant.0).bind(items).bind(in_collections).fetch_all(db).await
}

/// The view-only links that show a file: of one owner's links to one target, the last that was mailed, or
/// else the newest.
pub async fn view_only_links(
    db: &mut PgConnection,
    tenant: TenantId,
    file: ItemId,
) -> sqlx::Result<Vec<Share>> {
    let sql = format!(
        "{TARGETS} SELECT DISTINCT ON (owner_id, target_id) state
         FROM targets JOIN shares ON tenant_id = $1 AND target_id = target WHERE {VIEW_ONLY} AND {SHOWS}
         ORDER BY owner_id, target_id, state ->> 'mailing' IS NULL, seq DESC"
    );
    sqlx::query_scalar(AssertSqlSafe(sql))
        .bind(tenant.0)
        .bind([file.0])
        .bind(true)
        .fetch_all(db)
        .await
        .map(states)
}
