//! Visitors' requests that a link be opened again.

use events::share::Share;
use events::share::access_request::{AccessRequest, WINDOW};
use events::{ShareId, TenantId, Time};
use sqlx::PgConnection;

use crate::snapshot::states;
use crate::{Page, Paging, Snapshot};

impl Snapshot for AccessRequest {
    const TABLE: &'static str = "access_requests";
}

/// Newest first.
pub async fn list(
    db: &mut PgConnection,
    tenant: TenantId,
    share: ShareId,
    paging: Paging,
) -> sqlx::Result<Page<AccessRequest>> {
    let rows = sqlx::query_scalar(
        "SELECT state FROM access_requests WHERE tenant_id = $1 AND share_id = $2 AND seq < $3
         ORDER BY seq DESC LIMIT $4",
    )
    .bind(tenant.0)
    .bind(share.0)
    .bind(paging.before())
    .bind(paging.rows_to_fetch())
    .fetch_all(db)
    .await?;
    Ok(paging.page(states::<AccessRequest>(rows), |request| request.seq))
}

/// Those that count toward the bounds of a link or of its owner, newest first.
pub async fn recent(
    db: &mut PgConnection,
    tenant: TenantId,
    share: &Share,
    now: Time,
) -> sqlx::Result<Vec<AccessRequest>> {
    sqlx::query_scalar(
        "SELECT state FROM access_requests
         WHERE tenant_id = $1 AND (share_id = $2 OR owner_id = $3) AND created_at > $4 ORDER BY seq DESC",
    )
    .bind(tenant.0)
    .bind(share.id.0)
    .bind(share.owner_id.0)
    .bind(now - WINDOW)
    .fetch_all(db)
    .await
    .map(states)
}
