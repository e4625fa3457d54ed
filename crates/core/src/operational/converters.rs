//! Which converters the installation has, on whichever node.

use std::time::Duration;

use sqlx::{PgConnection, PgPool};

use crate::log::commit::InTime;

/// How often a node says which ones it can run.
pub const ANNOUNCING_PAUSE: Duration = Duration::from_secs(30);

pub(crate) async fn announce(pool: &PgPool, names: &[&str]) -> sqlx::Result<()> {
    let sql = "INSERT INTO converters SELECT unnest($1::text[]), now() ON CONFLICT (name) DO UPDATE SET seen_at = now()";
    sqlx::query(sql).bind(names).execute(pool).in_time().await.map(drop)
}

pub(crate) async fn announced(db: &mut PgConnection) -> sqlx::Result<Vec<String>> {
    let sql = "SELECT name FROM converters WHERE seen_at > now() - make_interval(secs => $1)";
    sqlx::query_scalar(sql).bind(3.0 * ANNOUNCING_PAUSE.as_secs_f64()).fetch_all(db).await
}
