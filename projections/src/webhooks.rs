//! Webhook endpoints.

use events::TenantId;
use events::webhook::Webhook;
use sqlx::PgConnection;

use crate::Snapshot;
use crate::snapshot::states;

impl Snapshot for Webhook {
    const TABLE: &'static str = "webhooks";
}

/// All that are not deleted, oldest first. A tenant has few.
pub async fn list(db: &mut PgConnection, tenant: TenantId) -> sqlx::Result<Vec<Webhook>> {
    sqlx::query_scalar(
        "SELECT state FROM webhooks WHERE tenant_id = $1 AND NOT (state -> 'deleted')::boolean ORDER BY state -> 'seq'",
    )
    .bind(tenant.0)
    .fetch_all(db)
    .await
    .map(states)
}
