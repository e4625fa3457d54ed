//! The console, where owners, admins and auditors work. Like an API, it only translates: a handler
//! reads a [`form::Form`], calls a use case for the [`context::ConsoleContext`]'s caller, and shows the result.

mod audit;
mod context;
mod entrance;
mod files;
mod form;
mod guard;
mod overview;
mod password_tokens;
mod settings;
mod shares;
mod sign_in;
mod sso;
mod ui;

use std::sync::Arc;

use axum::extract::Request;
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::routing::{any, get};
use events::Rejection;
use sharelog_core::Error;
use sharelog_core::app::App;
use sharelog_core::http::problem::Problem;
use sharelog_core::http::{AppState, Router, accept};

use self::context::ConsoleContext;
use crate::layout::Layout;

const NEEDS: &[&str] = &[
    "console/frame.css",
    "console/forms.css",
    "console/panels.css",
    "console/lists.css",
    "console/figures.css",
    "console/chart.css",
    "console/console.js",
];

pub fn router(app: &Arc<App>) -> Router {
    Router::new()
        .route("/console", get(home))
        .route("/console/", get(home))
        .route("/console/{*unknown}", any(async || Error::from(Rejection::NotFound("page"))))
        .route("/console/overview", get(overview::show))
        .merge(sign_in::routes())
        .merge(sso::routes())
        .merge(password_tokens::routes())
        .merge(files::routes())
        .merge(shares::routes())
        .merge(audit::routes())
        .merge(settings::routes())
        .route_layer(middleware::from_fn_with_state(app.clone(), guard::check))
        .route_layer(middleware::from_fn_with_state(app.clone(), problems_as_pages))
}

async fn home(console: ConsoleContext) -> Response {
    console.redirect("/overview")
}

/// Whatever stops a request, a browser is shown a page.
async fn problems_as_pages(app: AppState, request: Request, next: Next) -> Response {
    let (headers, uri) = (request.headers().clone(), request.uri().clone());
    let mut response = next.run(request).await;
    let problem = response.extensions_mut().remove::<Problem>().filter(|_| accept::wants_page(&headers));
    let Some(problem) = problem else { return response };
    // While the database is away, asking it who this is would only double the wait.
    if !problem.status.is_server_error()
        && let Ok(console) = ConsoleContext::of(&app, &headers, &uri).await
    {
        return console.failure(&problem);
    }
    Layout { urls: &app.urls, tenant: None, words: Default::default() }.failure(&problem, None)
}
