//! The queue of files to convert and check, which also keeps what each check found.
//!
//! Findings are no events, because they are about this installation as much as about the file: a font or a
//! release that comes later can draw what is withheld today.

use std::time::Duration;

use events::files::scan::ScanStatus;
use events::{ItemId, TenantId};
use render::Failure;
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use sqlx::{AssertSqlSafe, PgConnection, PgPool};
use uuid::Uuid;

use crate::log::commit::InTime;

/// A job passes to another node when its own has not renewed it for this long.
pub const LEASE: Duration = Duration::from_secs(15);
/// A file with a fault is checked again if it is asked for after this.
const FAULTS_HOLD_FOR: Duration = Duration::from_hours(1);
const LONGEST_PAUSE: Duration = Duration::from_mins(5);

/// The files that a link to each `root` of `$2` reaches.
const FILES: &str = "WITH RECURSIVE tree AS (
        SELECT id AS root, id, is_file, name, state FROM items WHERE tenant_id = $1 AND id = ANY($2) AND NOT deleted
        UNION ALL
        SELECT root, held.* FROM tree, LATERAL (
            SELECT id, is_file, name, state FROM items WHERE tenant_id = $1 AND parent_id = tree.id AND NOT deleted
            UNION ALL
            SELECT id, is_file, name, state FROM items WHERE tenant_id = $1 AND NOT deleted AND id = ANY(ARRAY(
                SELECT (member ->> 'id')::uuid FROM jsonb_array_elements(tree.state -> 'members') AS member
            ))
        ) AS held WHERE NOT tree.is_file
    ), files AS (
        SELECT root, id, name, (state ->> 'version')::int AS version, state #>> '{blob,content_type}' AS content_type,
            state #> '{blob,scan_status}' AS scan_status,
            EXISTS (SELECT FROM conversions WHERE (tenant_id, id) = ($1, tree.id)
                    AND state -> 'version' = tree.state -> 'version') AS is_converted
        FROM tree WHERE is_file
    )";

/// What cannot be shown of one version of a file. With no fault, it is stored as `{}`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Findings {
    /// Why nothing of it can be shown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// Each cause, with the pages that it keeps back.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub withheld: Vec<(Failure, Vec<u32>)>,
    /// The page from which the check could not go on, and why.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<(u32, Failure)>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub lacks_pictures: bool,
}

impl Findings {
    pub fn withhold(&mut self, page: u32, cause: Failure) {
        match self.withheld.iter_mut().find(|(known, _)| *known == cause) {
            Some((_, pages)) => pages.push(page),
            None => self.withheld.push((cause, vec![page])),
        }
    }
}

#[derive(sqlx::FromRow)]
pub struct File {
    pub root: Uuid,
    pub id: Uuid,
    pub version: i32,
    pub content_type: String,
    pub is_converted: bool,
}

pub struct Request {
    pub file: Uuid,
    pub version: i32,
    pub converter: Option<&'static str>,
    /// Counts only for a version that nobody has asked for yet.
    pub warn: bool,
}

#[derive(sqlx::FromRow)]
pub struct Job {
    #[sqlx(try_from = "Uuid")]
    pub tenant_id: TenantId,
    #[sqlx(try_from = "Uuid")]
    pub file_id: ItemId,
    #[sqlx(try_from = "i32")]
    pub version: u32,
}

/// Files below one root that are alike in all of this.
#[derive(sqlx::FromRow)]
pub struct Group {
    pub root: Uuid,
    pub content_type: String,
    pub scan_status: Json<ScanStatus>,
    pub is_converted: bool,
    pub findings: Option<Json<Findings>>,
    pub is_queued: bool,
    pub count: i64,
    pub first_name: String,
}

pub async fn files(db: &mut PgConnection, tenant: TenantId, roots: &[Uuid]) -> sqlx::Result<Vec<File>> {
    let sql = format!("{FILES} SELECT root, id, version, content_type, is_converted FROM files");
    sqlx::query_as(AssertSqlSafe(sql)).bind(tenant.0).bind(roots).fetch_all(db).await
}

pub async fn groups(db: &mut PgConnection, tenant: TenantId, roots: &[Uuid]) -> sqlx::Result<Vec<Group>> {
    let sql = format!(
        "{FILES} SELECT root, content_type, scan_status, is_converted, findings, due_at IS NOT NULL AS is_queued,
             count(*), min(name) AS first_name
         FROM files LEFT JOIN preparations job ON (tenant_id, file_id, job.version) = ($1, id, files.version)
         GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY first_name"
    );
    sqlx::query_as(AssertSqlSafe(sql)).bind(tenant.0).bind(roots).fetch_all(db).await
}

/// `None` while that version is queued, also for a second check.
pub async fn findings(pool: &PgPool, job: &Job) -> sqlx::Result<Option<Findings>> {
    let sql = "SELECT findings FROM preparations WHERE (tenant_id, file_id, version) = ($1, $2, $3) AND due_at IS NULL";
    let query =
        sqlx::query_scalar(sql).bind(job.tenant_id.0).bind(job.file_id.0).bind(i64::from(job.version));
    Ok(query.fetch_optional(pool).await?.map(|Json(findings)| findings))
}

/// Queues the versions that are new, and those whose faults are old. No file may come twice.
pub async fn ask(
    db: &mut PgConnection,
    tenant: TenantId,
    requests: &[Request],
    is_awaited: bool,
) -> sqlx::Result<()> {
    sqlx::query(
        "INSERT INTO preparations AS was SELECT $1, *, $6 FROM unnest($2, $3, $4, $5) ORDER BY 2
         ON CONFLICT (tenant_id, file_id) DO UPDATE SET
             version = excluded.version, converter = excluded.converter, is_awaited = excluded.is_awaited, asked_at = now(),
             warn = CASE WHEN was.version = excluded.version THEN was.warn ELSE excluded.warn END,
             findings = CASE WHEN was.version = excluded.version THEN was.findings END,
             due_at = coalesce(CASE WHEN was.version = excluded.version THEN was.due_at END, now())
         WHERE was.version < excluded.version OR was.version = excluded.version AND CASE
             WHEN was.due_at IS NULL THEN was.findings <> '{}' AND was.finished_at < now() - make_interval(secs => $7)
             ELSE excluded.is_awaited END",
    )
    .bind(tenant.0)
    .bind(requests.iter().map(|request| request.file).collect::<Vec<_>>())
    .bind(requests.iter().map(|request| request.version).collect::<Vec<_>>())
    .bind(requests.iter().map(|request| request.converter).collect::<Vec<_>>())
    .bind(requests.iter().map(|request| request.warn).collect::<Vec<_>>())
    .bind(is_awaited)
    .bind(FAULTS_HOLD_FOR.as_secs_f64())
    .execute(db)
    .in_time()
    .await
    .map(drop)
}

/// Takes the job that was asked for last, among those whose file the virus scan has released.
pub async fn claim(
    pool: &PgPool,
    only_awaited: bool,
    converters: &[&str],
    is_scanning: bool,
) -> sqlx::Result<Option<Job>> {
    sqlx::query_as(
        "UPDATE preparations SET due_at = now() + make_interval(secs => $4), tries = tries + 1
         WHERE (tenant_id, file_id) = (
             SELECT job.tenant_id, file_id FROM preparations job JOIN items ON (items.tenant_id, id) = (job.tenant_id, file_id)
             WHERE due_at <= now() AND (is_awaited OR NOT $1) AND (converter IS NULL OR converter = ANY($2)) AND NOT deleted
             AND state #>> '{blob,scan_status}' IN ('clean', CASE WHEN NOT $3 THEN 'skipped' END)
             ORDER BY asked_at DESC LIMIT 1 FOR UPDATE OF job SKIP LOCKED
         ) RETURNING tenant_id, file_id, version",
    )
    .bind(only_awaited)
    .bind(converters)
    .bind(is_scanning)
    .bind(LEASE.as_secs_f64())
    .fetch_optional(pool)
    .await
}

impl Job {
    pub async fn renew(&self, pool: &PgPool) -> sqlx::Result<()> {
        self.set(pool, "due_at = now() + make_interval(secs => $4)", LEASE.as_secs_f64()).await
    }

    /// For longer after each try.
    pub async fn postpone(&self, pool: &PgPool) -> sqlx::Result<()> {
        let later = "due_at = now() + make_interval(secs => least(tries * tries, $4))";
        self.set(pool, later, LONGEST_PAUSE.as_secs_f64()).await
    }

    pub async fn finish(&self, pool: &PgPool, findings: &Findings) -> sqlx::Result<()> {
        self.set(pool, "findings = $4, finished_at = now(), due_at = NULL, tries = 0", Json(findings)).await
    }

    /// Does nothing once the job is done, or the file's next version has taken its place.
    async fn set<'a>(
        &self,
        pool: &PgPool,
        change: &'static str,
        value: impl sqlx::Encode<'a, sqlx::Postgres> + sqlx::Type<sqlx::Postgres> + Send + 'a,
    ) -> sqlx::Result<()> {
        let sql = format!(
            "UPDATE preparations SET {change} WHERE (tenant_id, file_id, version) = ($1, $2, $3) AND due_at IS NOT NULL"
        );
        let query = sqlx::query(AssertSqlSafe(sql)).bind(self.tenant_id.0).bind(self.file_id.0);
        query.bind(i64::from(self.version)).bind(value).execute(pool).await.map(drop)
    }

    /// Says that the owners know all that there is to know of this version.
    pub async fn mark_told(&self, db: &mut PgConnection) -> sqlx::Result<()> {
        let sql = "UPDATE preparations SET warn = false WHERE (tenant_id, file_id, version) = ($1, $2, $3)";
        let query =
            sqlx::query(sql).bind(self.tenant_id.0).bind(self.file_id.0).bind(i64::from(self.version));
        query.execute(db).await.map(drop)
    }
}

/// Has owners warned of these files' faults. With `converters`, only of those that are still to be found.
pub async fn mark_untold(
    db: &mut PgConnection,
    tenant: TenantId,
    files: &[Uuid],
    converters: Option<&[String]>,
) -> sqlx::Result<()> {
    // In the order in which `ask` locks them.
    let sql = "UPDATE preparations SET warn = true WHERE tenant_id = $1 AND file_id IN (
                   SELECT file_id FROM preparations WHERE tenant_id = $1 AND file_id = ANY($2) AND NOT warn
                   AND ($3::text[] IS NULL OR findings IS NULL AND (converter IS NULL OR converter = ANY($3)))
                   ORDER BY file_id FOR UPDATE
               )";
    sqlx::query(sql).bind(tenant.0).bind(files).bind(converters).execute(db).in_time().await.map(drop)
}

/// The jobs that owners have yet to hear of, and that are done or need a converter that is not among these.
pub async fn untold(db: &mut PgConnection, converters: &[String], limit: i64) -> sqlx::Result<Vec<Job>> {
    let sql = "SELECT tenant_id, file_id, version FROM preparations
               WHERE warn AND (due_at IS NULL OR converter IS NOT NULL AND converter <> ALL($1)) ORDER BY asked_at LIMIT $2";
    sqlx::query_as(sql).bind(converters).bind(limit).fetch_all(db).await
}

pub async fn forget(db: &mut PgConnection, tenant: TenantId, files: &[Uuid]) -> sqlx::Result<()> {
    let sql = "DELETE FROM preparations WHERE tenant_id = $1 AND file_id = ANY($2)";
    sqlx::query(sql).bind(tenant.0).bind(files).execute(db).await.map(drop)
}
