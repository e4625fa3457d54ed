//! What may have to leave storage: blobs that no event came to name, and those of deleted files.

use std::time::Duration;

use events::{BlobId, Event, Recorded, TenantId};
use sqlx::{PgConnection, PgPool};
use uuid::Uuid;

/// An upload that has shown no life for this long will never be recorded.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);
pub const BATCH: i64 = 200;

/// Call before a blob's first byte is stored, and again from time to time.
pub async fn note_upload(pool: &PgPool, tenant: TenantId, id: BlobId) -> sqlx::Result<()> {
    let sql = "INSERT INTO new_blobs SELECT tenant_id, $2, next_seq, now() FROM heads WHERE tenant_id = $1
               ON CONFLICT (tenant_id, id) DO UPDATE SET from_seq = excluded.from_seq, touched_at = now()";
    sqlx::query(sql).bind(tenant.0).bind(id.0).execute(pool).await.map(drop)
}

pub async fn forget_upload(pool: &PgPool, tenant: TenantId, id: BlobId) -> sqlx::Result<()> {
    let sql = "DELETE FROM new_blobs WHERE tenant_id = $1 AND id = $2";
    sqlx::query(sql).bind(tenant.0).bind(id.0).execute(pool).await.map(drop)
}

/// Uploads that have ended, each with whether an event names its blob.
///
/// The log is searched as text, so that a new type of event which holds a blob is covered by itself.
/// Such an event follows its upload closely, so the search is short unless there is none.
pub async fn ended_uploads(pool: &PgPool) -> sqlx::Result<Vec<(Uuid, Uuid, bool)>> {
    sqlx::query_as(
        "SELECT tenant_id, id, (
             SELECT seq FROM events WHERE tenant_id = ended.tenant_id AND seq >= from_seq
             AND strpos(concat(body, personal), ended.id::text) > 0 ORDER BY seq LIMIT 1
         ) IS NOT NULL
         FROM (SELECT * FROM new_blobs WHERE touched_at < now() - make_interval(secs => $1)
               ORDER BY touched_at LIMIT $2) AS ended",
    )
    .bind(ABANDONED_AFTER.as_secs_f64())
    .bind(BATCH)
    .fetch_all(pool)
    .await
}

/// Call in the transaction that appends these events of one tenant.
pub async fn note_deletions(db: &mut PgConnection, events: &[Recorded]) -> sqlx::Result<()> {
    let deletions = events.iter().filter(|recorded| matches!(recorded.event, Event::FileDeleted {}));
    let files: Vec<_> = deletions.map(|recorded| recorded.stream).collect();
    if !files.is_empty() {
        let sql = "INSERT INTO deleted_files SELECT $1, unnest($2), now() ON CONFLICT DO NOTHING";
        sqlx::query(sql).bind(events[0].tenant.0).bind(files).execute(db).await?;
    }
    Ok(())
}

/// Files that were deleted longer ago than `kept`, and that no legal hold has covered since.
pub async fn deleted_files(pool: &PgPool, kept: Duration) -> sqlx::Result<Vec<(Uuid, Uuid)>> {
    let sql = "SELECT tenant_id, id FROM deleted_files WHERE deleted_at <= now() - make_interval(secs => $1)
               AND NOT EXISTS (
                   WITH RECURSIVE line (id) AS (
                       SELECT deleted_files.id
                       UNION SELECT parent_id FROM line JOIN items USING (id) WHERE tenant_id = deleted_files.tenant_id
                   )
                   SELECT FROM line WHERE id IN (SELECT undeletable_ids(deleted_files.tenant_id))
               )
               ORDER BY deleted_at LIMIT $2";
    sqlx::query_as(sql).bind(kept.as_secs_f64()).bind(BATCH).fetch_all(pool).await
}

pub async fn forget_deletion(pool: &PgPool, tenant: TenantId, file: Uuid) -> sqlx::Result<()> {
    let sql = "DELETE FROM deleted_files WHERE tenant_id = $1 AND id = $2";
    sqlx::query(sql).bind(tenant.0).bind(file).execute(pool).await.map(drop)
}

/// Takes those of the files off the list that were deleted less than `within` ago. Returns how many.
pub async fn reclaim(
    db: &mut PgConnection,
    tenant: TenantId,
    files: &[Uuid],
    within: Duration,
) -> sqlx::Result<usize> {
    let sql = "DELETE FROM deleted_files WHERE tenant_id = $1 AND id = ANY($2)
               AND deleted_at > now() - make_interval(secs => $3)";
    let done = sqlx::query(sql).bind(tenant.0).bind(files).bind(within.as_secs_f64()).execute(db).await?;
    Ok(done.rows_affected() as usize)
}

/// Makes a deleted file due for removal.
pub async fn hasten(db: &mut PgConnection, tenant: TenantId, file: Uuid) -> sqlx::Result<()> {
    let sql = "UPDATE deleted_files SET deleted_at = '-infinity' WHERE tenant_id = $1 AND id = $2";
    sqlx::query(sql).bind(tenant.0).bind(file).execute(db).await.map(drop)
}
