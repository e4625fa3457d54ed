//! From a whole number to the id of what it names.

use events::{ItemId, ShareId, TenantId, number};
use sqlx::PgConnection;
use uuid::Uuid;

pub async fn item(db: &mut PgConnection, tenant: TenantId, number: i64) -> sqlx::Result<Option<ItemId>> {
    find(db, "SELECT id FROM items WHERE (tenant_id, number) = ($1, $2)", tenant, number).await
}

pub async fn share(db: &mut PgConnection, tenant: TenantId, number: i64) -> sqlx::Result<Option<ShareId>> {
    find(db, "SELECT id FROM shares WHERE (tenant_id, seq) = ($1, $2)", tenant, number::seq(tenant, number))
        .await
}

async fn find<Id: From<Uuid>>(
    db: &mut PgConnection,
    sql: &'static str,
    tenant: TenantId,
    key: i64,
) -> sqlx::Result<Option<Id>> {
    let id: Option<Uuid> = sqlx::query_scalar(sql).bind(tenant.0).bind(key).fetch_optional(db).await?;
    Ok(id.map(Id::from))
}
