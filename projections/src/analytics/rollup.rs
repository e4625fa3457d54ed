//! How events change the analytics.

use std::collections::{HashMap, HashSet};

use chrono_tz::Tz;
use events::access::Visitor;
use events::{Event, Recorded, TenantId, Time};
use sqlx::PgConnection;
use uuid::Uuid;

use super::Interval;

/// Tenant, scope, whether it is a day, and its start.
type BucketKey = (Uuid, Uuid, bool, Time);
/// Tenant, scope and identity.
type VisitorKey = (Uuid, Uuid, Uuid);

#[derive(Default)]
struct Activity {
    views: i64,
    downloads: i64,
    uploads: i64,
    visitors: i64,
    new_visitors: i64,
}

pub async fn apply(
    db: &mut PgConnection,
    zones: &HashMap<TenantId, Tz>,
    events: &[Recorded],
) -> sqlx::Result<()> {
    let visits: Vec<_> = events.iter().filter_map(|recorded| Some((recorded, identity(recorded)?))).collect();
    let wanted = visits
        .iter()
        .flat_map(|(recorded, who)| scopes(recorded).map(|scope| (recorded.tenant.0, scope, *who)));
    let known = last_hours(db, wanted.collect()).await?;
    let zone_of = |recorded: &Recorded| zones.get(&recorded.tenant).copied().unwrap_or(Tz::UTC);

    let mut activity: HashMap<BucketKey, Activity> = HashMap::new();
    let mut seen: HashMap<VisitorKey, Time> = HashMap::new();
    for (recorded, who) in visits {
        let [(_, hour), _] = buckets(recorded, zone_of(recorded));
        for scope in scopes(recorded) {
            let key = (recorded.tenant.0, scope, who);
            let last_hour = seen.get(&key).or(known.get(&key)).copied();
            if last_hour != Some(hour) {
                seen.insert(key, hour);
            }
            for (daily, start) in buckets(recorded, zone_of(recorded)) {
                let bucket = activity.entry((recorded.tenant.0, scope, daily, start)).or_default();
                bucket.views += i64::from(matches!(recorded.event, Event::ShareViewed { .. }));
                bucket.downloads += i64::from(matches!(recorded.event, Event::ShareDownloaded { .. }));
                bucket.uploads += i64::from(matches!(recorded.event, Event::ShareUploaded { .. }));
                bucket.visitors += i64::from(last_hour.is_none_or(|last| last < start));
                bucket.new_visitors += i64::from(last_hour.is_none());
            }
        }
    }

    let mut refusals: HashMap<(BucketKey, &str), i64> = HashMap::new();
    for recorded in events {
        let Event::ShareRefused { reason, .. } = recorded.event else { continue };
        for scope in scopes(recorded) {
            for (daily, start) in buckets(recorded, zone_of(recorded)) {
                *refusals.entry(((recorded.tenant.0, scope, daily, start), reason.code())).or_default() += 1;
            }
        }
    }

    save_visitors(db, &seen).await?;
    add_activity(db, &activity).await?;
    add_refusals(db, &refusals).await
}

/// Who made a counted access. Once a person is erased, each of their sessions counts as somebody.
fn identity(recorded: &Recorded) -> Option<Uuid> {
    let (Event::ShareViewed { visitor, .. }
    | Event::ShareDownloaded { visitor, .. }
    | Event::ShareUploaded { visitor, .. }) = &recorded.event
    else {
        return None;
    };
    let session = || <events::access::Session as events::Entity>::changed_by(recorded).map(Uuid::from);
    visitor.get().map(Visitor::identity).or_else(session)
}

fn scopes(recorded: &Recorded) -> [Uuid; 2] {
    [recorded.stream, recorded.tenant.0]
}

fn buckets(recorded: &Recorded, zone: Tz) -> [(bool, Time); 2] {
    [(false, Interval::Hour.start(recorded.at, zone)), (true, Interval::Day.start(recorded.at, zone))]
}

fn column<Row, T>(rows: impl IntoIterator<Item = Row>, value: impl FnMut(Row) -> T) -> Vec<T> {
    rows.into_iter().map(value).collect()
}

async fn last_hours(
    db: &mut PgConnection,
    keys: HashSet<VisitorKey>,
) -> sqlx::Result<HashMap<VisitorKey, Time>> {
    if keys.is_empty() {
        return Ok(HashMap::new());
    }
    let rows: Vec<(Uuid, Uuid, Uuid, Time)> = sqlx::query_as(
        "SELECT tenant_id, scope, identity, last_hour FROM unnest($1, $2, $3) AS wanted (tenant_id, scope, identity),
         LATERAL (SELECT last_hour FROM visitors
                  WHERE (tenant_id, scope, identity) = (wanted.tenant_id, wanted.scope, wanted.identity) LIMIT 1) found",
    )
    .bind(column(&keys, |key| key.0))
    .bind(column(&keys, |key| key.1))
    .bind(column(&keys, |key| key.2))
    .fetch_all(db)
    .await?;
    Ok(rows.into_iter().map(|(tenant, scope, identity, hour)| ((tenant, scope, identity), hour)).collect())
}

async fn save_visitors(db: &mut PgConnection, seen: &HashMap<VisitorKey, Time>) -> sqlx::Result<()> {
    if seen.is_empty() {
        return Ok(());
    }
    sqlx::query(
        "INSERT INTO visitors SELECT * FROM unnest($1, $2, $3, $4)
         ON CONFLICT (tenant_id, scope, identity) DO UPDATE SET last_hour = excluded.last_hour",
    )
    .bind(column(seen.keys(), |key| key.0))
    .bind(column(seen.keys(), |key| key.1))
    .bind(column(seen.keys(), |key| key.2))
    .bind(column(seen.values(), |hour| *hour))
    .execute(db)
    .await
    .map(drop)
}

async fn add_activity(db: &mut PgConnection, activity: &HashMap<BucketKey, Activity>) -> sqlx::Result<()> {
    if activity.is_empty() {
        return Ok(());
    }
    sqlx::query(
        "INSERT INTO activity AS was SELECT * FROM unnest($1, $2, $3, $4, $5, $6, $7, $8, $9)
         ON CONFLICT (tenant_id, scope, daily, start) DO UPDATE SET
             views = was.views + excluded.views,
             downloads = was.downloads + excluded.downloads,
             uploads = was.uploads + excluded.uploads,
             visitors = was.visitors + excluded.visitors,
             new_visitors = was.new_visitors + excluded.new_visitors",
    )
    .bind(column(activity.keys(), |key| key.0))
    .bind(column(activity.keys(), |key| key.1))
    .bind(column(activity.keys(), |key| key.2))
    .bind(column(activity.keys(), |key| key.3))
    .bind(column(activity.values(), |counts| counts.views))
    .bind(column(activity.values(), |counts| counts.downloads))
    .bind(column(activity.values(), |counts| counts.uploads))
    .bind(column(activity.values(), |counts| counts.visitors))
    .bind(column(activity.values(), |counts| counts.new_visitors))
    .execute(db)
    .await
    .map(drop)
}

async fn add_refusals(db: &mut PgConnection, refusals: &HashMap<(BucketKey, &str), i64>) -> sqlx::Result<()> {
    if refusals.is_empty() {
        return Ok(());
    }
    sqlx::query(
        "INSERT INTO refusals AS was SELECT * FROM unnest($1, $2, $3, $4, $5, $6)
         ON CONFLICT (tenant_id, scope, daily, start, reason) DO UPDATE SET count = was.count + excluded.count",
    )
    .bind(column(refusals.keys(), |(key, _)| key.0))
    .bind(column(refusals.keys(), |(key, _)| key.1))
    .bind(column(refusals.keys(), |(key, _)| key.2))
    .bind(column(refusals.keys(), |(key, _)| key.3))
    .bind(column(refusals.keys(), |(_, reason)| *reason))
    .bind(column(refusals.values(), |count| *count))
    .execute(db)
    .await
    .map(drop)
}
