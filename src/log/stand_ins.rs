//! Temporary tables that have the views' names, and so stand in for them on one connection.

use events::TenantId;
use projections::{analytics, inline};
use sqlx::{AssertSqlSafe, PgConnection};

use crate::Result;

/// Each view with rows that were wrong or missing, and how many.
pub type Differences = Vec<(&'static str, i64)>;

pub(super) struct StandIns {
    /// The schema of the live tables, quoted.
    live: String,
}

pub(super) fn tables() -> impl Iterator<Item = &'static str> + Send {
    [inline::TABLES, analytics::TABLES].concat().into_iter()
}

impl StandIns {
    /// The tables go with the connection, which must never return to a pool.
    pub async fn create(db: &mut PgConnection) -> Result<Self> {
        let live = sqlx::query_scalar("SELECT quote_ident(current_schema())").fetch_one(&mut *db).await?;
        // A replay goes by keys alone. The directory's key does not start with the tenant.
        let script: String = sqlx::query_scalar(
            "SELECT string_agg(format('CREATE TEMPORARY TABLE %1$I (LIKE %2$s.%1$I INCLUDING GENERATED, %3$s);',
                                      name, $2, pg_get_constraintdef(oid)), ' ')
             FROM unnest($1) AS name JOIN pg_constraint ON conrelid = name::regclass AND contype = 'p'",
        )
        .bind(tables().collect::<Vec<_>>())
        .bind(&live)
        .fetch_one(&mut *db)
        .await?;
        let script = format!(
            "SET temp_buffers = '128MB'; SET work_mem = '64MB'; {script} CREATE INDEX ON pg_temp.directory (tenant_id)"
        );
        sqlx::raw_sql(AssertSqlSafe(script)).execute(db).await?;
        Ok(Self { live })
    }

    pub async fn compare(&self, db: &mut PgConnection, tenant: TenantId) -> Result<Differences> {
        let (live, mut differences) = (&self.live, Vec::new());
        for table in tables() {
            let sql = format!(
                "SELECT greatest(count(*) FILTER (WHERE rebuilt IS NULL), count(*) FILTER (WHERE stored IS NULL))
                 FROM (SELECT sha256(record_send(t)) AS stored FROM {live}.{table} t WHERE tenant_id = $1) AS one
                 FULL JOIN (SELECT sha256(record_send(t)) AS rebuilt FROM pg_temp.{table} t WHERE tenant_id = $1) AS other
                 ON stored = rebuilt"
            );
            let rows: i64 = sqlx::query_scalar(AssertSqlSafe(sql)).bind(tenant.0).fetch_one(&mut *db).await?;
            differences.extend((rows > 0).then_some((table, rows)));
        }
        Ok(differences)
    }

    /// Makes a live table's rows for the tenant equal to the rebuilt ones.
    pub async fn replace(&self, db: &mut PgConnection, table: &str, tenant: TenantId) -> Result<()> {
        let live = &self.live;
        let columns: String = sqlx::query_scalar(
            "SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
             WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''",
        )
        .bind(format!("{live}.{table}"))
        .fetch_one(&mut *db)
        .await?;
        let remove_wrong = format!(
            "DELETE FROM {live}.{table} stored WHERE tenant_id = $1 AND NOT EXISTS (
                 SELECT FROM pg_temp.{table} rebuilt WHERE tenant_id = $1 AND rebuilt::text = stored::text)"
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
}
