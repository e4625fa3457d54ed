//! Pages: those that visitors see, and the owner's console.

mod assets;
mod colours;
mod console;
mod icon;
mod layout;
mod logo;
mod page;
mod recipient;
mod reference;
mod unsubscribe;

use std::sync::Arc;

use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use events::Rejection;
use sharelog_core::Error;
use sharelog_core::app::App;
use sharelog_core::http::problem::Problem;
use sharelog_core::http::{AppState, Router, accept};

use self::layout::Layout;
pub use self::recipient::{front_page, openapi};
pub use self::reference::reference_router;

pub fn router(app: &Arc<App>) -> Router {
    Router::new()
        .merge(assets::router())
        .merge(logo::router())
        .merge(recipient::router(app))
        .merge(unsubscribe::router())
        .merge(console::router(app))
}

pub async fn not_found(app: AppState, headers: HeaderMap) -> Response {
    let problem = Problem::from(Error::from(Rejection::NotFound("page")));
    if accept::wants_page(&headers) {
        Layout::unbranded(&app.urls, &headers).failure(&problem, None)
    } else {
        problem.into_response()
    }
}
