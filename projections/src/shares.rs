//! The share list.

use events::access::Usage;
use events::item::Item;
use events::share::{Kind, Origin, Share, Status};
use events::{ItemId, ShareId, TenantId, Time, UserId};
use serde::Deserialize;
use serde_json::json;
use sqlx::types::Json;
use sqlx::{PgConnection, Postgres, QueryBuilder};
use uuid::Uuid;

use crate::usage::UsageRow;
use crate::{Page, Paging, Snapshot};

impl Snapshot for Share {
    const TABLE: &'static str = "shares";
}

/// A share with its counters and what it shares.
#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Listed {
    #[sqlx(json)]
    pub share: Share,
    #[sqlx(flatten, try_from = "UsageRow")]
    pub usage: Usage,
    #[sqlx(json)]
    pub target: Item,
}

#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub id: Option<ShareId>,
    pub owner: Option<UserId>,
    /// A piece of the share's name, its target's name or its recipient, in any letter case.
    pub search: Option<String>,
    pub status: Option<Status>,
    /// Any of these statuses.
    pub among: Option<&'static [Status]>,
    pub expiry: Option<Expiry>,
    pub expires_before: Option<Time>,
    pub protection: Option<Protection>,
    pub kind: Option<Kind>,
    pub origin: Option<Origin>,
    pub target: Option<ItemId>,
    /// The links to this folder, or to anything below it.
    pub within: Option<ItemId>,
    /// The links that were mailed in one call.
    pub batch: Option<Uuid>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Expiry {
    Never,
    /// Set, and still ahead.
    Upcoming,
    Expired,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Protection {
    Password,
    NoPassword,
    /// A mailed code, or an allow-list of addresses.
    Email,
    Ip,
    /// Whoever has the URL gets in.
    None,
}

const LISTED: &str = "shares.state AS share, usage.*, items.state AS target";
const HAS_PASSWORD: &str = "shares.state ->> 'password' IS NOT NULL";
const ASKS_EMAIL: &str =
    "(shares.state #> '{rules,require_email}' = 'true' OR shares.state #> '{rules,allowed_emails}' <> '[]')";
const LIMITS_IPS: &str = "shares.state #> '{rules,allowed_ips}' <> '[]'";

/// Newest first.
pub async fn list(
    db: &mut PgConnection,
    tenant: TenantId,
    filter: &Filter,
    paging: Paging,
    now: Time,
) -> sqlx::Result<Page<Listed>> {
    let mut query = matching(LISTED, tenant, filter, now);
    query.push(" AND shares.seq < ").push_bind(paging.before());
    query.push(" ORDER BY shares.seq DESC LIMIT ").push_bind(paging.rows_to_fetch());
    let rows: Vec<Listed> = query.build_query_as().fetch_all(db).await?;
    Ok(paging.page(rows, |listed| listed.share.seq))
}

/// The soonest first, and then the oldest.
pub async fn first_to_expire(
    db: &mut PgConnection,
    tenant: TenantId,
    filter: &Filter,
    limit: usize,
    now: Time,
) -> sqlx::Result<Vec<Listed>> {
    let mut query = matching(LISTED, tenant, filter, now);
    query.push(" ORDER BY expires_at, shares.seq LIMIT ").push_bind(limit as i64);
    query.build_query_as().fetch_all(db).await
}

pub async fn count(db: &mut PgConnection, tenant: TenantId, filter: &Filter, now: Time) -> sqlx::Result<u64> {
    let count: i64 = matching("count(*)", tenant, filter, now).build_query_scalar().fetch_one(db).await?;
    Ok(count as u64)
}

/// As [`list`], for an API that pages by offset. Also returns how many there are in all.
pub async fn window(
    db: &mut PgConnection,
    tenant: TenantId,
    filter: &Filter,
    offset: u32,
    limit: usize,
    now: Time,
) -> sqlx::Result<(Vec<Listed>, i64)> {
    let mut query = matching("shares.state AS share, usage.*, items.state AS target", tenant, filter, now);
    query
        .push(" ORDER BY shares.seq DESC OFFSET ")
        .push_bind(i64::from(offset))
        .push(" LIMIT ")
        .push_bind(limit as i64);
    let rows = query.build_query_as().fetch_all(&mut *db).await?;
    Ok((rows, matching("count(*)", tenant, filter, now).build_query_scalar().fetch_one(db).await?))
}

/// Shares of any tenant whose owner is due a warning of the expiry.
pub async fn due_for_warning(db: &mut PgConnection, now: Time) -> sqlx::Result<Vec<(TenantId, ShareId)>> {
    let rows: Vec<(Uuid, Uuid)> = sqlx::query_as(
        "SELECT tenant_id, id FROM shares
         WHERE warn_at <= $1 AND warn_at > $1 - interval '1 day' AND expires_at > $1 LIMIT 1000",
    )
    .bind(now)
    .fetch_all(db)
    .await?;
    Ok(rows.into_iter().map(|(tenant, id)| (tenant.into(), id.into())).collect())
}

pub(crate) fn matching(
    columns: &'static str,
    tenant: TenantId,
    filter: &Filter,
    now: Time,
) -> QueryBuilder<Postgres> {
    let mut query = QueryBuilder::new(format!(
        "SELECT {columns} FROM shares JOIN usage USING (tenant_id, id)
         JOIN items ON (items.tenant_id, items.id) = (shares.tenant_id, shares.target_id)
         WHERE shares.tenant_id = "
    ));
    query.push_bind(tenant.0);
    for (column, id) in [
        ("shares.id", filter.id.map(Uuid::from)),
        ("shares.owner_id", filter.owner.map(Uuid::from)),
        ("shares.target_id", filter.target.map(Uuid::from)),
        ("(shares.state #>> '{mailing,batch_id}')::uuid", filter.batch),
    ] {
        if let Some(id) = id {
            query.push(format_args!(" AND {column} = ")).push_bind(id);
        }
    }
    if let Some(search) = &filter.search {
        query.push(
            " AND strpos(lower(concat_ws(chr(10), items.name, shares.state #>> '{rules,name,value}',
                                         shares.state #>> '{mailing,recipient,value}')), lower(",
        );
        query.push_bind(search).push(")) > 0");
    }
    if let Some(kind) = filter.kind {
        query.push(" AND shares.state @> ").push_bind(Json(json!({ "rules": { "kind": kind } })));
    }
    if let Some(origin) = filter.origin {
        query.push(" AND shares.state @> ").push_bind(Json(json!({ "origin": origin })));
    }
    if let Some(status) = filter.status {
        push_status(&mut query, now).push(" = ").push_bind(status.name());
    }
    if let Some(statuses) = filter.among {
        let names: Vec<_> = statuses.iter().map(|status| status.name()).collect();
        push_status(&mut query, now).push(" = ANY(").push_bind(names).push(")");
    }
    if let Some(folder) = filter.within {
        query.push(
            " AND EXISTS (WITH RECURSIVE line (id) AS (
                 SELECT shares.target_id UNION ALL
                 SELECT below.parent_id FROM line JOIN items below ON (below.tenant_id, below.id) = (shares.tenant_id, line.id)
             ) SELECT FROM line WHERE line.id = ",
        );
        query.push_bind(folder.0).push(")");
    }
    match filter.expiry {
        Some(Expiry::Never) => query.push(" AND expires_at IS NULL"),
        Some(Expiry::Upcoming) => query.push(" AND expires_at > ").push_bind(now),
        Some(Expiry::Expired) => query.push(" AND expires_at <= ").push_bind(now),
        None => &mut query,
    };
    if let Some(end) = filter.expires_before {
        query.push(" AND expires_at < ").push_bind(end);
    }
    if let Some(protection) = filter.protection {
        query.push(" AND ").push(match protection {
            Protection::Password => HAS_PASSWORD.to_owned(),
            Protection::NoPassword => format!("NOT {HAS_PASSWORD}"),
            Protection::Email => ASKS_EMAIL.to_owned(),
            Protection::Ip => LIMITS_IPS.to_owned(),
            Protection::None => format!("NOT ({HAS_PASSWORD} OR {ASKS_EMAIL} OR {LIMITS_IPS})"),
        });
    }
    query
}

/// [`Share::status`] in SQL. A test holds the two together.
fn push_status(query: &mut QueryBuilder<Postgres>, now: Time) -> &mut QueryBuilder<Postgres> {
    query.push(
        " AND CASE WHEN shares.state -> 'revoked' = 'true' THEN 'revoked'
                   WHEN shares.state -> 'published' = 'false' THEN 'draft'
                   WHEN shares.state -> 'disabled' = 'true' THEN 'disabled'
                   WHEN expires_at <= ",
    );
    query.push_bind(now).push(
        " THEN 'expired'
          WHEN views >= (shares.state #>> '{rules,max_views}')::bigint
            OR downloads >= (shares.state #>> '{rules,max_downloads}')::bigint
            OR uploads >= (shares.state #>> '{rules,max_files}')::bigint
               AND shares.state #>> '{rules,kind}' = 'upload' THEN 'exhausted'
          ELSE 'active' END",
    )
}
