//! The caller's tenant: how it looks, what it demands of links, and how much it holds.

pub(crate) mod webhooks;

use chrono::{DateTime, Utc};
use events::tenant::policy::{Breach, Policy, PolicyFields};
use events::tenant::watermark::WatermarkStyle;
use events::tenant::{Tenant, TenantChange};
use events::{Language, TenantId};
use projections::access::analytics::Report;
use serde::{Deserialize, Serialize};
use sharelog_core::Result;
use sharelog_core::app::App;
use sharelog_core::app::tenant::overview::{Busy, Sample};
use sharelog_core::app::tenant::policy::Offender;
use sharelog_core::app::tenant::quota::QuotaUse;
use sharelog_core::http::AppState;
use sharelog_core::http::extract::{Json, Query, read_body};
use sharelog_core::http::multipart::FileBody;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use crate::files::contents::RawBytes;
use crate::share::shares::ShareOut;
use crate::{Auth, Routes};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(get_tenant, change_tenant))
        .routes(routes!(set_logo, remove_logo))
        .routes(routes!(get_watermark, set_watermark))
        .routes(routes!(get_policy, set_policy))
        .routes(routes!(preview_policy))
        .routes(routes!(get_quota))
        .routes(routes!(get_overview))
}

#[derive(Serialize, ToSchema)]
struct TenantOut {
    id: TenantId,
    name: String,
    timezone: String,
    logo_url: Option<String>,
    /// Such as `#1f5fd0`.
    colour: Option<String>,
    /// `null` is English.
    language: Option<Language>,
    created_at: DateTime<Utc>,
}

fn tenant_out(app: &App, tenant: Tenant) -> Json<TenantOut> {
    Json(TenantOut {
        id: tenant.id,
        logo_url: App::logo_route(&tenant).map(|route| app.urls.absolute(route)),
        name: tenant.name,
        colour: tenant.colour.map(String::from),
        language: tenant.language,
        timezone: tenant.timezone.name().to_owned(),
        created_at: tenant.created_at,
    })
}

/// Your tenant
#[utoipa::path(get, path = "/v1/tenant", tag = "tenant", responses((status = 200, body = TenantOut)))]
async fn get_tenant(app: AppState, Auth(caller): Auth) -> Result<Json<TenantOut>> {
    Ok(tenant_out(&app, app.tenant(caller.tenant).await?))
}

/// Change your tenant's name, zone, colour or language
#[utoipa::path(patch, path = "/v1/tenant", tag = "tenant", responses((status = 200, body = TenantOut)))]
async fn change_tenant(
    app: AppState,
    Auth(caller): Auth,
    Json(change): Json<TenantChange>,
) -> Result<Json<TenantOut>> {
    Ok(tenant_out(&app, app.change_tenant(&caller, &change).await?))
}

/// Set the logo on your recipients' pages and mail
///
/// The body is a PNG, JPEG, GIF, WebP or SVG picture of up to 512 KiB.
#[utoipa::path(put, path = "/v1/tenant/logo", tag = "tenant", request_body(content = RawBytes, content_type = "application/octet-stream"), responses((status = 200, body = TenantOut)))]
async fn set_logo(app: AppState, Auth(caller): Auth, FileBody(body): FileBody) -> Result<Json<TenantOut>> {
    Ok(tenant_out(&app, app.set_logo(&caller, Some(&read_body(body).await?)).await?))
}

/// Remove the logo
#[utoipa::path(delete, path = "/v1/tenant/logo", tag = "tenant", responses((status = 200, body = TenantOut)))]
async fn remove_logo(app: AppState, Auth(caller): Auth) -> Result<Json<TenantOut>> {
    Ok(tenant_out(&app, app.set_logo(&caller, None).await?))
}

/// What your tenant's watermarks say, and how strongly
#[utoipa::path(get, path = "/v1/tenant/watermark", tag = "tenant", responses((status = 200, body = WatermarkStyle)))]
async fn get_watermark(app: AppState, Auth(caller): Auth) -> Result<Json<WatermarkStyle>> {
    Ok(Json(app.tenant(caller.tenant).await?.watermark))
}

/// Replace the text and strength of watermarks
#[utoipa::path(put, path = "/v1/tenant/watermark", tag = "tenant", responses((status = 200, body = WatermarkStyle)))]
async fn set_watermark(
    app: AppState,
    Auth(caller): Auth,
    Json(style): Json<WatermarkStyle>,
) -> Result<Json<WatermarkStyle>> {
    Ok(Json(app.set_watermark(&caller, &style).await?.watermark))
}

/// What your tenant demands of every link
#[utoipa::path(get, path = "/v1/policy", tag = "tenant", responses((status = 200, body = Policy)))]
async fn get_policy(app: AppState, Auth(caller): Auth) -> Result<Json<Policy>> {
    Ok(Json(app.tenant(caller.tenant).await?.policy))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct PolicyQuery {
    /// Also disable the open links that break the policy.
    disable_offenders: Option<bool>,
}

#[derive(Serialize, ToSchema)]
struct PolicySetOut {
    policy: Policy,
    links_disabled: usize,
}

/// Replace the link policy
#[utoipa::path(put, path = "/v1/policy", tag = "tenant", params(PolicyQuery), responses((status = 200, body = PolicySetOut)))]
async fn set_policy(
    app: AppState,
    Auth(caller): Auth,
    Query(query): Query<PolicyQuery>,
    Json(fields): Json<PolicyFields>,
) -> Result<Json<PolicySetOut>> {
    let disable = query.disable_offenders.unwrap_or_default();
    let (policy, links_disabled) = app.set_policy(&caller, &fields, disable).await?;
    Ok(Json(PolicySetOut { policy, links_disabled }))
}

#[derive(Serialize, ToSchema)]
struct OffendersOut {
    count: usize,
    /// The newest thousand.
    data: Vec<OffenderOut>,
}

#[derive(Serialize, ToSchema)]
struct OffenderOut {
    share: ShareOut,
    breaches: Vec<Breach>,
}

/// List the open links that would break a policy, without setting it
#[utoipa::path(post, path = "/v1/policy/preview", tag = "tenant", responses((status = 200, body = OffendersOut)))]
async fn preview_policy(
    app: AppState,
    Auth(caller): Auth,
    Json(fields): Json<PolicyFields>,
) -> Result<Json<OffendersOut>> {
    let found = app.preview_policy(&caller, &fields).await?;
    let out = |Offender { view, breaches }| OffenderOut { share: view.into(), breaches };
    Ok(Json(OffendersOut { count: found.count, data: found.listed.into_iter().map(out).collect() }))
}

/// How much your tenant holds, and how much it may
#[utoipa::path(get, path = "/v1/quota", tag = "tenant", responses((status = 200, body = QuotaUse)))]
async fn get_quota(app: AppState, Auth(caller): Auth) -> Result<Json<QuotaUse>> {
    app.quota(caller.tenant).await.map(Json)
}

#[derive(Serialize, ToSchema)]
struct OverviewOut {
    /// The last 30 days. `null` without the scope `tenant:read`.
    activity: Option<Report>,
    active_links: u64,
    /// Over the last 30 days, the busiest first.
    busiest: Vec<BusyOut>,
    /// Active links that expire within 7 days, the soonest first.
    expiring: SampleOut,
    /// Active links with no expiry and no password, mailed code or allow-list.
    risky: SampleOut,
    quota: QuotaUse,
}

#[derive(Serialize, ToSchema)]
struct BusyOut {
    share: ShareOut,
    views: i64,
    downloads: i64,
    uploads: i64,
}

#[derive(Serialize, ToSchema)]
struct SampleOut {
    count: u64,
    /// The first ten.
    data: Vec<ShareOut>,
}

/// Activity, the busiest links, those about to expire and the risky ones
///
/// A member sees their own links.
#[utoipa::path(get, path = "/v1/overview", tag = "tenant", responses((status = 200, body = OverviewOut)))]
async fn get_overview(app: AppState, Auth(caller): Auth) -> Result<Json<OverviewOut>> {
    let overview = app.overview(&caller).await?;
    let busy =
        |Busy { view, views, downloads, uploads }| BusyOut { share: view.into(), views, downloads, uploads };
    let sample =
        |Sample { count, shares }| SampleOut { count, data: shares.into_iter().map(Into::into).collect() };
    Ok(Json(OverviewOut {
        activity: overview.activity,
        active_links: overview.active_links,
        busiest: overview.busiest.into_iter().map(busy).collect(),
        expiring: sample(overview.expiring),
        risky: sample(overview.risky),
        quota: overview.quota,
    }))
}
