//! Puts every route of the server under one router.

use std::sync::Arc;
use std::time::Duration;

use axum::routing::{get, post};
use sharelog_core::app::App;
use sharelog_core::http::AppState;
use sharelog_core::http::problem::Problem;
use sharelog_core::log::database;
use sharelog_core::{Error, Result};

const READY_TIMEOUT: Duration = Duration::from_secs(2);

pub fn router(app: &Arc<App>) -> axum::Router {
    let (native, document) = api::router(app, web::openapi());
    let router = axum::Router::new()
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(ready))
        .route("/mail/bounces", post(super::bounces::receive))
        .merge(native)
        .merge(web::reference_router(document))
        .merge(compat_router(app))
        .merge(web::router(app))
        .method_not_allowed_fallback(async || Problem::method_not_allowed())
        .fallback(web::not_found)
        .with_state(app.clone());
    // A layer costs every request an allocation, so it is left out unless its lines are wanted.
    match tracing::enabled!(tracing::Level::DEBUG) {
        true => router.layer(axum::middleware::from_fn(super::request_log::log_request)),
        false => router,
    }
}

pub fn compat_router(app: &Arc<App>) -> sharelog_core::http::Router {
    compat::router(app, |app, link, name, client, browser| {
        Box::pin(web::front_page(app, link, name, client, browser))
    })
}

/// Links need a Postgres that can be written, and nothing else: notices wait in it while NATS is away.
async fn ready(app: AppState) -> Result<&'static str> {
    app.log.pulse.check_commits()?;
    let ask = async {
        match database::is_writable(&mut *app.log.db().await?).await? {
            true => Ok("ready\n"),
            false => Err(Error::unavailable(anyhow::anyhow!("Postgres is read-only"))),
        }
    };
    tokio::time::timeout(READY_TIMEOUT, ask).await.unwrap_or_else(|late| Err(Error::unavailable(late)))
}
