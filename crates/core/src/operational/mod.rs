//! Short-lived state that all nodes share, and that is no part of the record.

pub mod blob_gc;
pub mod converters;
pub mod deliveries;
pub mod link_tokens;
pub(crate) mod preparations;
pub mod requests;
pub mod staged;
pub mod throttle;
pub(crate) mod upload_failures;
pub mod uploads;

use sqlx::PgPool;

/// Removes the rows that have expired.
pub async fn sweep(pool: &PgPool) -> sqlx::Result<()> {
    deliveries::progress::sweep(pool).await?;
    let sql = "DELETE FROM throttles WHERE resets_at < now();
               DELETE FROM staged_uploads WHERE expires_at < now();
               DELETE FROM requests WHERE expires_at < now()";
    sqlx::raw_sql(sql).execute(pool).await.map(drop)
}
