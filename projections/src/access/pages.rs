//! For each page that a link showed: how many access sessions were sent it, how many saw it, and for how long.

use std::borrow::Cow;

use events::access::Session;
use events::files::item::FileVersion;
use events::{Digest, Entity, Event, EventType, ItemId, Recorded, ShareId, TenantId};
use serde::Serialize;
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{Input, Projection, ProjectionFuture, Timing, Unparsed};

const TYPES: [&str; 3] =
    [EventType::SharePreviewed.name(), EventType::ShareTextSent.name(), EventType::SharePagesSeen.name()];
/// A link to a folder reports only the files that were read most.
const MAX_VERSIONS: i64 = 100;

pub struct Pages;

impl Projection for Pages {
    fn name(&self) -> &'static str {
        "pages"
    }

    fn tables(&self) -> &'static [&'static str] {
        &["page_visits", "page_totals"]
    }

    fn timing(&self) -> Timing {
        Timing::Following
    }

    fn apply<'a>(&self, db: &'a mut PgConnection, input: Input<'a>) -> ProjectionFuture<'a> {
        Box::pin(async move {
            let events = match input {
                Input::Follower(rows) => {
                    let wanted = rows.iter().filter(|row| TYPES.contains(&row.name));
                    Cow::Owned(wanted.map(Unparsed::parse).collect::<sqlx::Result<_>>()?)
                }
                parsed => parsed.events()?,
            };
            let visits: Vec<_> = events.iter().flat_map(PageVisit::all_in).collect();
            if !visits.is_empty() {
                add(db, &visits).await?;
            }
            Ok(())
        })
    }
}

/// What one event says of one page.
struct PageVisit {
    tenant: Uuid,
    share: Uuid,
    session: Uuid,
    file: FileVersion,
    page: u32,
    page_count: Option<u32>,
    seen: bool,
    milliseconds: u64,
}

impl PageVisit {
    fn all_in(recorded: &Recorded) -> Vec<Self> {
        let Some(session) = Session::changed_by(recorded) else { return Vec::new() };
        let (tenant, share, session) = (recorded.tenant.0, recorded.stream, session.0);
        let sent = |file, page, page_count| Self {
            tenant,
            share,
            session,
            file,
            page,
            page_count,
            seen: false,
            milliseconds: 0,
        };
        match recorded.event {
            Event::SharePreviewed { file, page, page_count, for_reader, thumbnail: false, .. } => {
                vec![Self { seen: !for_reader, ..sent(file, page, page_count) }]
            }
            Event::ShareTextSent { file, page, page_count, .. } => vec![sent(file, page, Some(page_count))],
            Event::SharePagesSeen { file, ref pages, .. } => pages
                .iter()
                .map(|time| Self {
                    seen: true,
                    milliseconds: time.milliseconds,
                    ..sent(file, time.page, None)
                })
                .collect(),
            _ => Vec::new(),
        }
    }
}

async fn add(db: &mut PgConnection, visits: &[PageVisit]) -> sqlx::Result<()> {
    let ids = |id: fn(&PageVisit) -> Uuid| visits.iter().map(id).collect::<Vec<_>>();
    let numbers = |number: fn(&PageVisit) -> Option<i64>| visits.iter().map(number).collect::<Vec<_>>();
    sqlx::query(
        "WITH given AS (
             SELECT tenant_id, share_id, session_id, file_id, sha256, page, max(version) AS version,
                    max(page_count) AS page_count, sum(milliseconds) AS milliseconds, bool_or(seen) AS seen
             FROM unnest($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
                  AS one (tenant_id, share_id, session_id, file_id, sha256, page, version, page_count, milliseconds, seen)
             GROUP BY tenant_id, share_id, session_id, file_id, sha256, page
         ), compared AS (
             SELECT *, (SELECT seen FROM page_visits AS old
                        WHERE (old.tenant_id, old.session_id, old.file_id, old.sha256, old.page)
                            = (given.tenant_id, given.session_id, given.file_id, given.sha256, given.page)) AS was_seen
             FROM given
         ), noted AS (
             INSERT INTO page_visits SELECT tenant_id, session_id, file_id, sha256, page, seen FROM compared
             WHERE was_seen IS NULL OR seen AND NOT was_seen
             ON CONFLICT (tenant_id, session_id, file_id, sha256, page) DO UPDATE SET seen = true
         )
         INSERT INTO page_totals AS total
         SELECT tenant_id, share_id, file_id, sha256, page, max(version), max(page_count),
                count(*) FILTER (WHERE was_seen IS NULL), count(*) FILTER (WHERE seen AND was_seen IS NOT TRUE),
                sum(milliseconds)
         FROM compared GROUP BY tenant_id, share_id, file_id, sha256, page
         ON CONFLICT (tenant_id, share_id, file_id, sha256, page) DO UPDATE SET
             version = greatest(total.version, excluded.version),
             page_count = greatest(total.page_count, excluded.page_count),
             sessions_sent = total.sessions_sent + excluded.sessions_sent,
             sessions_seen = total.sessions_seen + excluded.sessions_seen,
             milliseconds = total.milliseconds + excluded.milliseconds",
    )
    .bind(ids(|visit| visit.tenant))
    .bind(ids(|visit| visit.share))
    .bind(ids(|visit| visit.session))
    .bind(ids(|visit| visit.file.id.0))
    .bind(visits.iter().map(|visit| visit.file.sha256.0.to_vec()).collect::<Vec<_>>())
    .bind(numbers(|visit| Some(visit.page.into())))
    .bind(numbers(|visit| Some(visit.file.version.into())))
    .bind(numbers(|visit| visit.page_count.map(i64::from)))
    .bind(numbers(|visit| Some(visit.milliseconds.cast_signed())))
    .bind(visits.iter().map(|visit| visit.seen).collect::<Vec<_>>())
    .execute(db)
    .await
    .map(drop)
}

/// How far one version of a file was read through a link.
#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
pub struct VersionTotals {
    pub file_id: ItemId,
    pub version: i64,
    pub sha256: Digest,
    /// `null` where only Sharelog 0.1.0 showed it.
    pub page_count: Option<i64>,
    /// How many different pages anybody saw.
    pub pages_seen: usize,
    /// How many different pages anybody was sent, as a picture or as text.
    pub pages_sent: usize,
    /// As reported by the browsers.
    pub seconds: f64,
    /// Those that were sent, in order.
    pub pages: Vec<PageTotals>,
}

#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
pub struct PageTotals {
    pub page: i64,
    pub sessions_sent: i64,
    pub sessions_seen: i64,
    /// Of all access sessions together, as reported by the browsers.
    pub seconds: f64,
}

#[derive(sqlx::FromRow)]
struct Row {
    file_id: Uuid,
    sha256: [u8; 32],
    page: i64,
    version: i64,
    page_count: Option<i64>,
    sessions_sent: i64,
    sessions_seen: i64,
    milliseconds: i64,
}

/// What was read most comes first.
pub async fn report(
    db: &mut PgConnection,
    tenant: TenantId,
    share: ShareId,
) -> sqlx::Result<Vec<VersionTotals>> {
    let rows: Vec<Row> = sqlx::query_as(
        "WITH most_read AS (
             SELECT file_id, sha256, sum(sessions_seen) AS seen FROM page_totals WHERE tenant_id = $1 AND share_id = $2
             GROUP BY file_id, sha256 ORDER BY seen DESC, file_id, sha256 LIMIT $3
         )
         SELECT file_id, sha256, page, version, page_count, sessions_sent, sessions_seen, milliseconds
         FROM most_read JOIN page_totals USING (file_id, sha256) WHERE tenant_id = $1 AND share_id = $2
         ORDER BY seen DESC, file_id, sha256, page",
    )
    .bind(tenant.0)
    .bind(share.0)
    .bind(MAX_VERSIONS)
    .fetch_all(db)
    .await?;
    let seconds = |milliseconds: i64| milliseconds as f64 / 1e3;
    let page = |&Row { page, sessions_sent, sessions_seen, milliseconds, .. }: &Row| PageTotals {
        page,
        sessions_sent,
        sessions_seen,
        seconds: seconds(milliseconds),
    };
    let version = |rows: &[Row]| VersionTotals {
        file_id: rows[0].file_id.into(),
        version: rows.iter().map(|row| row.version).fold(0, i64::max),
        sha256: Digest(rows[0].sha256),
        page_count: rows.iter().filter_map(|row| row.page_count).max(),
        pages_seen: rows.iter().filter(|row| row.sessions_seen > 0).count(),
        pages_sent: rows.len(),
        seconds: seconds(rows.iter().map(|row| row.milliseconds).sum()),
        pages: rows.iter().map(page).collect(),
    };
    Ok(rows
        .chunk_by(|one, next| (one.file_id, one.sha256) == (next.file_id, next.sha256))
        .map(version)
        .collect())
}
