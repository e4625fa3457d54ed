//! Visitors' requests that an expired or used-up link be opened again.

use std::net::IpAddr;

use chrono::{DateTime, Utc};
use events::access::Reason;
use events::input::Email;
use events::share::access_request::{AccessRequest, Extension, RequestStatus};
use events::{AccessRequestId, Personal, ShareId};
use serde::{Deserialize, Serialize};
use sharelog_core::Result;
use sharelog_core::http::AppState;
use sharelog_core::http::extract::{Json, PageQuery, Paged, Path};
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::{Auth, List, Routes};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_access_requests))
        .routes(routes!(get_access_request))
        .routes(routes!(grant_access))
        .routes(routes!(decline_access))
}

/// The visitor's fields are `null` once erased.
#[derive(Serialize, ToSchema)]
struct AccessRequestOut {
    id: AccessRequestId,
    share_id: ShareId,
    status: RequestStatus,
    /// What had closed the link.
    reason: Reason,
    /// As the visitor typed it. Nothing proves that it is theirs.
    email: Option<Email>,
    message: Option<String>,
    #[schema(value_type = Option<String>)]
    ip: Option<IpAddr>,
    user_agent: Option<String>,
    created_at: DateTime<Utc>,
    answered_at: Option<DateTime<Utc>>,
}

impl From<AccessRequest> for AccessRequestOut {
    fn from(request: AccessRequest) -> Self {
        let visitor = request.visitor.get();
        Self {
            id: request.id,
            share_id: request.share_id,
            status: request.status,
            reason: request.reason,
            email: request.email().cloned(),
            message: request.message.as_ref().and_then(Personal::get).cloned(),
            ip: visitor.map(|visitor| visitor.ip),
            user_agent: visitor.map(|visitor| visitor.user_agent.clone()),
            created_at: request.created_at,
            answered_at: request.answered_at,
        }
    }
}

/// Who has asked that a link be opened again, newest first
#[utoipa::path(get, path = "/v1/shares/{id}/access-requests", tag = "shares", params(PageQuery),
    responses((status = 200, body = List<AccessRequestOut>)))]
async fn list_access_requests(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ShareId>,
    Paged(paging): Paged,
) -> Result<Json<List<AccessRequestOut>>> {
    Ok(List::page(app.access_requests(&caller, id, paging).await?))
}

/// One request for access
#[utoipa::path(get, path = "/v1/access-requests/{id}", tag = "shares",
    responses((status = 200, body = AccessRequestOut)))]
async fn get_access_request(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<AccessRequestId>,
) -> Result<Json<AccessRequestOut>> {
    Ok(Json(app.access_request(&caller, id).await?.0.into()))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct GrantIn {
    /// Added to the expiry, or to now if that has passed. Unless given, an expired link gets the policy's
    /// default, or else 7.
    days: Option<u32>,
    /// How many more. Unless given, a cap that is used up is raised by 1.
    views: Option<u32>,
    downloads: Option<u32>,
    uploads: Option<u32>,
    /// Mails the answer to the address that the visitor typed. False unless given.
    tell: Option<bool>,
}

/// Grant a request for access by extending its link
///
/// This opens the link again for everybody who has its URL. Its other rules stay.
#[utoipa::path(post, path = "/v1/access-requests/{id}/grant", tag = "shares",
    request_body(content = GrantIn, example = json!({ "days": 7, "tell": true })),
    responses((status = 200, body = AccessRequestOut)))]
async fn grant_access(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<AccessRequestId>,
    Json(GrantIn { days, views, downloads, uploads, tell }): Json<GrantIn>,
) -> Result<Json<AccessRequestOut>> {
    let extension = Extension { days, views, downloads, uploads };
    Ok(Json(app.grant_access(&caller, id, extension, tell == Some(true)).await?.into()))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct DeclineIn {
    /// Mails the answer to the address that the visitor typed. False unless given.
    tell: Option<bool>,
}

/// Decline a request for access
#[utoipa::path(post, path = "/v1/access-requests/{id}/decline", tag = "shares",
    request_body(content = DeclineIn, example = json!({ "tell": true })),
    responses((status = 200, body = AccessRequestOut)))]
async fn decline_access(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<AccessRequestId>,
    Json(DeclineIn { tell }): Json<DeclineIn>,
) -> Result<Json<AccessRequestOut>> {
    Ok(Json(app.decline_access(&caller, id, tell == Some(true)).await?.into()))
}
