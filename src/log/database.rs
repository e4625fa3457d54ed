//! Connections, and preparing a database for use.

use std::time::Duration;

use anyhow::{Context, bail};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgConnection, PgPool};
use uuid::Uuid;

use crate::keyring::Keyring;

pub(super) const REQUEST_CONNECTIONS: u32 = 16;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// A connection that was idle for longer is tried before use.
const TRUSTED_IDLE: Duration = Duration::from_millis(500);

/// - A node that freezes inside a transaction must not keep its locks.
/// - Every query has an index. A plan that was made while a table was small would scan it for ever.
const SESSION_SETTINGS: &str = "SET lock_timeout = '5s'; SET idle_in_transaction_session_timeout = '10s';
    SET enable_seqscan = off; SET jit = off; SET client_min_messages = warning";

pub(super) fn pool(options: PgConnectOptions, connections: u32) -> PgPool {
    PgPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(CONNECT_TIMEOUT)
        .test_before_acquire(false)
        .before_acquire(|db, about| {
            Box::pin(async move { Ok(about.idle_for < TRUSTED_IDLE || db.ping().await.is_ok()) })
        })
        .after_connect(|db, _| {
            Box::pin(async move { sqlx::raw_sql(SESSION_SETTINGS).execute(db).await.map(drop) })
        })
        .connect_lazy_with(options.disable_statement_logging())
}

/// Migrates, and checks that this node has the installation's secret key. Returns the installation's id.
pub async fn prepare(options: &PgConnectOptions, keyring: &Keyring) -> anyhow::Result<Uuid> {
    let place = format!("cannot connect to Postgres at {}:{}", options.get_host(), options.get_port());
    let quiet = options.clone().disable_statement_logging().options([("client_min_messages", "warning")]);
    let connecting = tokio::time::timeout(Duration::from_secs(10), PgConnection::connect_with(&quiet));
    let mut db = connecting.await.context(place.clone())?.context(place)?;
    sqlx::migrate!().run(&mut db).await.context("cannot migrate the database")?;

    let current = keyring.current.id();
    let (id, key_id): (Uuid, String) = sqlx::query_as(
        "INSERT INTO installation (id, key_id) VALUES ($1, $2)
         ON CONFLICT (only_row) DO UPDATE SET only_row = true RETURNING id, key_id",
    )
    .bind(Uuid::new_v4())
    .bind(current)
    .fetch_one(&mut db)
    .await?;
    if keyring.find(&key_id).is_none() {
        bail!(
            "this database is used with the secret key {key_id}, and this node has the key {current}. \
             Set SHARELOG_SECRET_KEY to the same value on every node; a generated key is the file \
             secret.key in the first node's data folder"
        );
    }
    sqlx::query("UPDATE installation SET key_id = $1").bind(current).execute(&mut db).await?;
    db.close().await?;
    Ok(id)
}
