//! A link's history and access sessions, and analytics.

use std::collections::BTreeSet;
use std::net::IpAddr;

use chrono::{DateTime, Utc};
use events::access::{Attribution, Session};
use events::input::Email;
use events::stored::Readable;
use events::{Actor, Digest, ItemId, SessionId, ShareId};
use projections::Page;
use projections::access::analytics::{Interval, Report};
use projections::access::pages::VersionTotals;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sharelog_core::Result;
use sharelog_core::app::audit::reading::{FileReading, ReportedBy};
use sharelog_core::app::audit::reports::{Series, device};
use sharelog_core::http::AppState;
use sharelog_core::http::extract::{Json, PageQuery, Paged, Path, Query};
use sharelog_core::log::read::Order;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;

use crate::{Auth, List, Routes};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(share_events))
        .routes(routes!(share_sessions))
        .routes(routes!(share_analytics))
        .routes(routes!(tenant_analytics))
}

#[derive(Serialize, ToSchema)]
pub struct EventOut {
    seq: i64,
    at: DateTime<Utc>,
    r#type: String,
    /// The id of what the event is about.
    stream: Uuid,
    actor: Actor,
    /// With `null` in place of each personal item and secret.
    #[schema(value_type = Object)]
    data: Value,
    /// Each personal item under its path in `data`; `null` once erased. A visitor also has `identity`,
    /// `recipient` and `forwarded`.
    #[schema(value_type = Object)]
    personal: Value,
}

impl From<Readable> for EventOut {
    fn from(Readable { body, personal }: Readable) -> Self {
        let personal = personal.into();
        Self {
            seq: body.seq,
            at: body.at,
            r#type: body.name,
            stream: body.stream,
            actor: body.actor,
            data: body.data,
            personal,
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct EventsQuery {
    #[param(inline)]
    order: Option<Order>,
}

/// Everything that happened to a link, oldest first
#[utoipa::path(get, path = "/v1/shares/{id}/events", tag = "reports", params(EventsQuery, PageQuery), responses((status = 200, body = List<EventOut>)))]
async fn share_events(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ShareId>,
    Query(query): Query<EventsQuery>,
    Paged(paging): Paged,
) -> Result<Json<List<EventOut>>> {
    Ok(List::page(app.share_events(&caller, id, query.order.unwrap_or_default(), paging).await?))
}

/// The visitor's fields are `null` once erased.
#[derive(Serialize, ToSchema)]
struct SessionOut {
    id: SessionId,
    started_at: DateTime<Utc>,
    last_seen_at: DateTime<Utc>,
    #[schema(value_type = Option<String>)]
    ip: Option<IpAddr>,
    user_agent: Option<String>,
    /// The browser and system that the user agent names.
    device: Option<String>,
    /// As the visitor typed it, on a link with `ask_sender`.
    name: Option<String>,
    /// As the visitor gave it. `identity` says how far it can be believed.
    email: Option<Email>,
    #[serde(flatten)]
    known: Attribution,
    /// The visitor typed a code that was mailed to that address.
    email_verified: bool,
    /// Of the terms that the visitor accepted.
    terms_sha256: Option<Digest>,
    views: u64,
    downloads: u64,
    uploads: u64,
    /// The last 500 files that were touched. A zip appears as its folder.
    files: Vec<SessionFileOut>,
}

#[derive(Serialize, ToSchema)]
struct SessionFileOut {
    id: ItemId,
    name: Option<String>,
    downloads: u64,
    uploaded: bool,
    /// The pages that were seen, from 1. In the reader, that is as reported by the browser.
    pages: BTreeSet<u32>,
    #[serde(flatten)]
    reading: FileReading,
}

/// A link's access sessions, newest first
#[utoipa::path(get, path = "/v1/shares/{id}/sessions", tag = "reports", params(PageQuery), responses((status = 200, body = List<SessionOut>)))]
async fn share_sessions(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ShareId>,
    Paged(paging): Paged,
) -> Result<Json<List<SessionOut>>> {
    let found = app.share_sessions(&caller, id, paging).await?;
    let out = |session: &Session| {
        let visitor = session.visitor.get();
        let files = session.files.iter().map(|file| SessionFileOut {
            id: file.id,
            name: found.items.get(&file.id).and_then(|item| item.name.get()).cloned(),
            downloads: file.downloads,
            uploaded: file.uploaded,
            pages: file.pages.clone(),
            reading: FileReading::of(file),
        });
        SessionOut {
            id: session.id,
            started_at: session.started_at,
            last_seen_at: session.last_seen_at,
            ip: visitor.map(|visitor| visitor.ip),
            user_agent: visitor.map(|visitor| visitor.user_agent.clone()),
            device: visitor.and_then(|visitor| device(&visitor.user_agent)),
            name: session.name().map(str::to_owned),
            email: session.email().cloned(),
            known: found.attribution(session),
            email_verified: session.admission.email_verified,
            terms_sha256: session.admission.terms_sha256,
            views: session.views,
            downloads: session.downloads,
            uploads: session.uploads,
            files: files.collect(),
        }
    };
    Ok(List::page(Page { rows: found.page.rows.iter().map(out).collect::<Vec<_>>(), next: found.page.next }))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct SeriesQuery {
    #[param(inline)]
    #[serde(alias = "by")]
    interval: Option<Interval>,
    /// A time or a date. 48 hours or 30 days before `to`, unless given.
    from: Option<String>,
    /// A time or a date, which is left out. Now, unless given.
    to: Option<String>,
}

impl From<SeriesQuery> for Series {
    fn from(SeriesQuery { interval, from, to }: SeriesQuery) -> Self {
        Self { interval: interval.unwrap_or_default(), from, to }
    }
}

#[derive(Serialize, ToSchema)]
struct ShareReportOut {
    #[serde(flatten)]
    report: Report,
    /// Since the beginning, for the 100 versions of files that were read most.
    versions: Vec<VersionTotals>,
    seconds_reported_by: ReportedBy,
}

/// A link's views, downloads, visitors, refusals and pages
#[utoipa::path(get, path = "/v1/shares/{id}/analytics", tag = "reports", params(SeriesQuery), responses((status = 200, body = ShareReportOut)))]
async fn share_analytics(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ShareId>,
    Query(query): Query<SeriesQuery>,
) -> Result<Json<ShareReportOut>> {
    let report = app.analytics(&caller, Some(id), query.into()).await?;
    let versions = app.share_reading(&caller, id).await?.versions;
    Ok(Json(ShareReportOut { report, versions, seconds_reported_by: ReportedBy::Browser }))
}

/// The views, downloads, visitors and refusals of all the tenant's links
#[utoipa::path(get, path = "/v1/analytics", tag = "reports", params(SeriesQuery), responses((status = 200, body = Report)))]
async fn tenant_analytics(
    app: AppState,
    Auth(caller): Auth,
    Query(query): Query<SeriesQuery>,
) -> Result<Json<Report>> {
    app.analytics(&caller, None, query.into()).await.map(Json)
}
