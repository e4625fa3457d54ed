//! Rebuilding a tenant's views from its log, while the server runs.
//!
//! The log is replayed into temporary tables, which have the views' names and so stand in for them on
//! this connection. They are then compared with the live tables in one snapshot. Only if rows differ
//! is the tenant locked, for as long as it takes to replace those rows.

use std::collections::HashMap;

use anyhow::anyhow;
use chrono_tz::Tz;
use events::access::Session;
use events::tenant::Tenant;
use events::{Entity, TenantId};
use projections::{Paging, Snapshot, analytics, inline};
use sqlx::{AssertSqlSafe, Connection, PgConnection};

use super::head::Head;
use super::read::{self, Order};
use super::{Log, follow};
use crate::{Error, Result};

const CHUNK: i64 = 5_000;
const TRIES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Only report what differs.
    Compare,
    Repair,
}

/// Each view with rows that were wrong or missing, and how many.
pub type Differences = Vec<(&'static str, i64)>;

impl Log {
    /// `progress` is told how many events have been replayed.
    pub async fn rebuild(
        &self,
        tenant: TenantId,
        mode: Mode,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<Differences> {
        for _ in 0..TRIES {
            // The temporary tables go with the connection, which must never return to the pool.
            let mut db = self.db().await?.detach();
            let differences = rebuild(&mut db, tenant, mode, progress).await;
            db.close().await?;
            if let Some(differences) = differences? {
                return Ok(differences);
            }
        }
        Err(Error::unavailable(anyhow!(
            "erasures or other rebuilds keep changing the views of tenant {tenant}"
        )))
    }
}

/// `None` if an erasure or the like made the replayed rows out of date.
async fn rebuild(
    db: &mut PgConnection,
    tenant: TenantId,
    mode: Mode,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Option<Differences>> {
    let start = current_head(db, tenant).await?;
    let live: String = sqlx::query_scalar("SELECT quote_ident(current_schema())").fetch_one(&mut *db).await?;
    sqlx::raw_sql("SET temp_buffers = '128MB'; SET work_mem = '64MB'").execute(&mut *db).await?;
    let stand_in = |table: &str| {
        // The one large view is replayed by its key alone.
        let indexes = match table {
            Session::TABLE => ", PRIMARY KEY (tenant_id, id)",
            _ => " INCLUDING ALL",
        };
        format!("CREATE TEMPORARY TABLE {table} (LIKE {live}.{table}{indexes});")
    };
    let stand_ins: String = tables().map(stand_in).collect();
    sqlx::raw_sql(AssertSqlSafe(stand_ins)).execute(&mut *db).await?;
    let mut replay =
        Replay { tenant, zone: zone(db, tenant).await?, inline_at: 0, analytics_at: 0, progress };
    let followed = follow::position(db, tenant, analytics::FOLLOWER).await?;
    replay.advance(db, start.next_seq, followed.min(start.next_seq)).await?;

    let mut snapshot = db.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ").await?;
    let head = current_head(&mut snapshot, tenant).await?;
    if head.generation != start.generation {
        return Ok(None);
    }
    let followed = follow::position(&mut snapshot, tenant, analytics::FOLLOWER).await?;
    replay.advance(&mut snapshot, head.next_seq, followed.min(head.next_seq)).await?;
    let differences = compare(&mut snapshot, &live, tenant).await?;
    snapshot.commit().await?;
    if differences.is_empty() || mode == Mode::Compare {
        return Ok(Some(differences));
    }

    let mut locked = db.begin().await?;
    let head = Head::lock(&mut locked, tenant).await?;
    if head.generation != start.generation {
        return Ok(None);
    }
    follow::set_position(&mut locked, tenant, analytics::FOLLOWER, head.next_seq).await?;
    replay.advance(&mut locked, head.next_seq, head.next_seq).await?;
    let is_stale =
        |table: &&str| analytics::TABLES.contains(table) || differences.iter().any(|(name, _)| name == table);
    for table in tables().filter(is_stale).collect::<Vec<_>>() {
        replace(&mut locked, &live, table, tenant).await?;
    }
    Head::start_generation(&mut locked, tenant).await?;
    locked.commit().await?;
    Ok(Some(differences))
}

fn tables() -> impl Iterator<Item = &'static str> + Send {
    [inline::TABLES, analytics::TABLES].concat().into_iter()
}

async fn current_head(db: &mut PgConnection, tenant: TenantId) -> Result<Head> {
    Ok(Head::read(db, tenant).await?.ok_or(events::Rejection::NotFound(Tenant::NOUN))?)
}

/// The tenant's present zone, from its events, as the view may be among those that are lost.
async fn zone(db: &mut PgConnection, tenant: TenantId) -> Result<Tz> {
    let types = ["tenant.created", "tenant.timezone_set"];
    let rows = read::stream(db, tenant, tenant.0, &types, Order::Asc, Paging::first(1_000_000)).await?.rows;
    Ok(read::recorded(&rows)?.iter().fold(None, Tenant::evolve).map_or(Tz::UTC, |tenant| tenant.timezone))
}

struct Replay<'a> {
    tenant: TenantId,
    zone: Tz,
    inline_at: i64,
    /// Never ahead of `inline_at`.
    analytics_at: i64,
    progress: &'a (dyn Fn(u64) + Sync),
}

impl Replay<'_> {
    async fn advance(&mut self, db: &mut PgConnection, inline_to: i64, analytics_to: i64) -> Result<()> {
        let zones = HashMap::from([(self.tenant, self.zone)]);
        for from in (self.analytics_at..inline_to).step_by(CHUNK as usize) {
            let to = inline_to.min(from + CHUNK);
            let events = read::recorded(&read::ranges(db, &[(self.tenant, from..to)]).await?)?;
            let before = |seq: i64| events.partition_point(|recorded| recorded.seq < seq);
            inline::apply(db, &events[before(self.inline_at)..]).await?;
            analytics::apply(db, &zones, &events[..before(analytics_to)]).await?;
            (self.progress)(to as u64);
        }
        self.inline_at = inline_to;
        self.analytics_at = self.analytics_at.max(analytics_to);
        Ok(())
    }
}

async fn compare(db: &mut PgConnection, live: &str, tenant: TenantId) -> Result<Differences> {
    let mut differences = Vec::new();
    for table in tables() {
        let sql = format!(
            "SELECT greatest(count(*) FILTER (WHERE rebuilt IS NULL), count(*) FILTER (WHERE stored IS NULL))
             FROM (SELECT sha256(record_send(t)) AS stored FROM {live}.{table} t WHERE tenant_id = $1) AS one
             FULL JOIN (SELECT sha256(record_send(t)) AS rebuilt FROM pg_temp.{table} t) AS other
             ON stored = rebuilt"
        );
        let rows: i64 = sqlx::query_scalar(AssertSqlSafe(sql)).bind(tenant.0).fetch_one(&mut *db).await?;
        differences.extend((rows > 0).then_some((table, rows)));
    }
    Ok(differences)
}

/// Makes a live table's rows for the tenant equal to the rebuilt ones.
async fn replace(db: &mut PgConnection, live: &str, table: &str, tenant: TenantId) -> Result<()> {
    let columns: String = sqlx::query_scalar(
        "SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
         WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''",
    )
    .bind(format!("{live}.{table}"))
    .fetch_one(&mut *db)
    .await?;
    let remove_wrong = format!(
        "DELETE FROM {live}.{table} stored WHERE tenant_id = $1
         AND NOT EXISTS (SELECT FROM pg_temp.{table} rebuilt WHERE rebuilt::text = stored::text)"
    );
    let add_missing = format!(
        "INSERT INTO {live}.{table} ({columns}) SELECT {columns} FROM pg_temp.{table} WHERE tenant_id = $1
         ON CONFLICT DO NOTHING"
    );
    for sql in [remove_wrong, add_missing] {
        sqlx::query(AssertSqlSafe(sql)).bind(tenant.0).execute(&mut *db).await?;
    }
    Ok(())
}
