//! Legal holds, and each tenant's settings for its record.

use std::collections::HashSet;

use events::TenantId;
use events::audit::{Hold, Settings};
use sqlx::PgConnection;
use sqlx::types::Json;
use uuid::Uuid;

use crate::snapshot::states;
use crate::{Page, Paging, Snapshot};

impl Snapshot for Settings {
    const TABLE: &'static str = "audit_settings";
}

impl Snapshot for Hold {
    const TABLE: &'static str = "holds";
}

/// Of every tenant, each with the size of its log.
pub async fn all_settings(db: &mut PgConnection) -> sqlx::Result<Vec<(TenantId, Settings, i64)>> {
    let sql = "SELECT tenant_id, state, next_seq FROM audit_settings JOIN heads USING (tenant_id)";
    let rows: Vec<(Uuid, Json<Settings>, i64)> = sqlx::query_as(sql).fetch_all(db).await?;
    Ok(rows.into_iter().map(|(tenant, settings, size)| (tenant.into(), settings.0, size)).collect())
}

/// The holds in force, newest first.
pub async fn holds(db: &mut PgConnection, tenant: TenantId, paging: Paging) -> sqlx::Result<Page<Hold>> {
    let rows = sqlx::query_scalar(
        "SELECT state FROM holds
         WHERE tenant_id = $1 AND state ->> 'released_at' IS NULL AND (state -> 'seq')::bigint < $2
         ORDER BY state -> 'seq' DESC LIMIT $3",
    )
    .bind(tenant.0)
    .bind(paging.before())
    .bind(paging.rows_to_fetch())
    .fetch_all(db)
    .await?;
    Ok(paging.page(states::<Hold>(rows), |hold| hold.seq))
}

/// The shares and items that are held, and what those share or collect. All below them is held too.
#[deprecated = "this sees only the present tree; ask `events::audit::LegalHolds`"]
pub async fn undeletable(db: &mut PgConnection, tenant: TenantId) -> sqlx::Result<HashSet<Uuid>> {
    let ids: Vec<Uuid> =
        sqlx::query_scalar("SELECT undeletable_ids($1)").bind(tenant.0).fetch_all(db).await?;
    Ok(ids.into_iter().collect())
}

/// The shares and items whose events must keep their personal items: each that is held, all that is in
/// a held folder or collection, and every link that reaches any of those items.
#[deprecated = "this sees only the present tree; ask `events::audit::LegalHolds`"]
pub async fn held_records(db: &mut PgConnection, tenant: TenantId) -> sqlx::Result<HashSet<Uuid>> {
    let ids: Vec<Uuid> = sqlx::query_scalar(
        "WITH RECURSIVE collected AS (
             SELECT id AS collection, (jsonb_array_elements(state -> 'members') ->> 'id')::uuid AS id FROM items
             WHERE tenant_id = $1 AND is_collection AND NOT deleted AND EXISTS (SELECT held_ids($1))
         ), held (id) AS (
             SELECT held_ids($1) UNION SELECT id FROM collected WHERE collection IN (SELECT held_ids($1))
         ), below AS (
             SELECT id FROM held
             UNION SELECT items.id FROM below JOIN items ON tenant_id = $1 AND parent_id = below.id AND NOT deleted
         ), above AS (
             SELECT id FROM held
             UNION SELECT parent_id FROM above JOIN items ON tenant_id = $1 AND items.id = above.id
         ), near AS (TABLE below UNION TABLE above)
         SELECT id FROM below
         UNION SELECT shares.id FROM (TABLE near UNION SELECT collection FROM collected JOIN near USING (id)) AS target
               JOIN shares ON tenant_id = $1 AND target_id = target.id",
    )
    .bind(tenant.0)
    .fetch_all(db)
    .await?;
    Ok(ids.into_iter().collect())
}
