//! Tenants, their users, and the users' API keys.

use events::key::Key;
use events::tenant::Tenant;
use events::user::User;
use events::{Digest, TenantId, UserId};
use sqlx::PgConnection;
use sqlx::types::Json;
use uuid::Uuid;

use crate::snapshot::states;
use crate::{Page, Paging, Snapshot};

impl Snapshot for Tenant {
    const TABLE: &'static str = "tenants";
}

impl Snapshot for User {
    const TABLE: &'static str = "users";
}

impl Snapshot for Key {
    const TABLE: &'static str = "keys";
}

/// The key with this digest, and whose it is.
pub async fn key_holder(
    db: &mut PgConnection,
    digest: Digest,
) -> sqlx::Result<Option<(TenantId, User, Key)>> {
    let row: Option<(Uuid, Json<User>, Json<Key>)> = sqlx::query_as(
        "SELECT keys.tenant_id, users.state, keys.state FROM directory
         JOIN keys USING (tenant_id, id)
         JOIN users ON (users.tenant_id, users.id) = (keys.tenant_id, keys.user_id)
         WHERE digest = $1",
    )
    .bind(digest.0)
    .fetch_optional(db)
    .await?;
    Ok(row.map(|(tenant, user, key)| (tenant.into(), user.0, key.0)))
}

/// Oldest first.
pub async fn users(db: &mut PgConnection, tenant: TenantId, paging: Paging) -> sqlx::Result<Page<User>> {
    let rows = sqlx::query_scalar(
        "SELECT state FROM users WHERE tenant_id = $1 AND (state -> 'seq')::bigint > $2 ORDER BY state -> 'seq' LIMIT $3",
    )
    .bind(tenant.0)
    .bind(paging.after())
    .bind(paging.rows_to_fetch())
    .fetch_all(db)
    .await?;
    Ok(paging.page(states::<User>(rows), |user| user.seq))
}

/// Newest first, of one user or of all.
pub async fn keys(
    db: &mut PgConnection,
    tenant: TenantId,
    user: Option<UserId>,
    paging: Paging,
) -> sqlx::Result<Page<Key>> {
    let rows = sqlx::query_scalar(
        "SELECT state FROM keys WHERE tenant_id = $1 AND user_id = coalesce($2, user_id) AND (state -> 'seq')::bigint < $3
         ORDER BY state -> 'seq' DESC LIMIT $4",
    )
    .bind(tenant.0)
    .bind(user.map(Uuid::from))
    .bind(paging.before())
    .bind(paging.rows_to_fetch())
    .fetch_all(db)
    .await?;
    Ok(paging.page(states::<Key>(rows), |key| key.seq))
}
