//! The native API, under `/v1`. A handler translates a request into a use case, and its result back.

mod access;
mod audit;
mod files;
mod idempotency;
mod identity;
mod openapi;
mod share;
mod tenant;

use std::sync::Arc;

use axum::extract::{FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::routing::get;
use events::Caller;
use projections::Page;
use serde::Serialize;
use serde_json::Value;
use sharelog_core::app::App;
use sharelog_core::app::state::rate;
use sharelog_core::http::extract::Json;
use sharelog_core::http::{AppState, Router, credentials};
use sharelog_core::{Error, Result};
use utoipa::openapi::OpenApi;
use utoipa_axum::router::OpenApiRouter;

use self::access::reports;
use self::files::{collections, contents, details, folders, numbers, trash, uploads};
use self::identity::{account, sign_in, sso, users};
use self::share::{access_requests, list, notices, shares};
use self::tenant::webhooks;

type Routes = OpenApiRouter<Arc<App>>;

const NO_KEY: Error =
    Error::Unauthenticated("Send an API key in the header \"Authorization: Bearer <key>\".");

fn routes() -> Routes {
    Routes::new()
        .merge(account::routes())
        .merge(sign_in::routes())
        .merge(users::routes())
        .merge(tenant::routes())
        .merge(sso::routes())
        .merge(audit::routes())
        .merge(contents::routes())
        .merge(details::routes())
        .merge(folders::routes())
        .merge(collections::routes())
        .merge(numbers::routes())
        .merge(trash::routes())
        .merge(shares::routes())
        .merge(list::routes())
        .merge(reports::routes())
        .merge(notices::routes())
        .merge(access_requests::routes())
        .merge(webhooks::routes())
}

/// The routes, and the OpenAPI document that they serve. `others` is what other crates add to that document.
pub fn router(app: &Arc<App>, others: OpenApi) -> (Router, Arc<Value>) {
    let (router, document) = routes()
        .route_layer(middleware::from_fn_with_state(app.clone(), idempotency::once))
        .route_layer(middleware::from_fn_with_state(app.clone(), authenticate))
        .merge(sign_in::open_routes())
        .merge(uploads::routes())
        .split_for_parts();
    let document = Arc::new(openapi::complete(document.merge_from(others), &app.urls));
    let served = document.clone();
    (router.route("/v1/openapi.json", get(async move || Json(served.clone()))), document)
}

async fn authenticate(app: AppState, mut request: Request, next: Next) -> Result<Response> {
    let caller = caller_of(&app, request.headers()).await?;
    let tenant = caller.tenant;
    request.extensions_mut().insert(caller);
    match request.method().is_safe() {
        true => app.rate.in_turn(tenant, next.run(request)).await,
        false => Ok(next.run(request).await),
    }
}

async fn caller_of(app: &App, headers: &HeaderMap) -> Result<Caller> {
    let caller = app.authenticate(credentials::bearer(headers).ok_or(NO_KEY)?).await?;
    app.rate.check(rate::OWNER, caller.user).map(|()| caller)
}

/// Whose key came with the request.
struct Auth(Caller);

impl<S: Sync> FromRequestParts<S> for Auth {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parts.extensions.remove().map(Self).ok_or(NO_KEY)
    }
}

#[derive(Serialize, utoipa::ToSchema)]
struct List<T> {
    data: Vec<T>,
    /// Pass it as `cursor` for the next page. `null` on the last.
    next_cursor: Option<String>,
}

impl<T> List<T> {
    fn page<Row: Into<T>>(page: Page<Row>) -> Json<Self> {
        let Page { rows, next } = page.map(Into::into);
        Json(Self { data: rows, next_cursor: next.map(|cursor| cursor.to_string()) })
    }

    fn whole<Row: Into<T>>(rows: Vec<Row>) -> Json<Self> {
        Self::page(Page { rows, next: None })
    }
}

type Created<T> = (StatusCode, Json<T>);

fn created<T>(thing: impl Into<T>) -> Created<T> {
    (StatusCode::CREATED, Json(thing.into()))
}
