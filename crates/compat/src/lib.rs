//! Five other services' share APIs, each at its own paths. Wire shapes, and nothing else.
//!
//! A caller from [`App::authenticate_through`] makes, lists and changes only that API's links, and
//! [`App::link_of`] finds only those. docs/compatibility.md has the differences from the originals.
//!
//! [`App::authenticate_through`]: sharelog_core::app::App::authenticate_through
//! [`App::link_of`]: sharelog_core::app::App::link_of

mod fields;
mod fluidcloud;
mod iogates;
mod scaidrive;
mod shared_paths;
mod slink;
mod storm;

use std::sync::Arc;

use axum::response::Response;
use axum::{Extension, middleware};
use futures_util::future::BoxFuture;
use sharelog_core::app::App;
use sharelog_core::app::request::{Link, VisitorClient};
use sharelog_core::http::problem::Problem;
use sharelog_core::http::{Router, cors};

/// Shows a link's own page, given its token or slug and the browser's language. Pages are another crate's, so the
/// server passes this in.
pub type FrontPage =
    fn(&Arc<App>, Link, String, VisitorClient, Option<events::Language>) -> BoxFuture<'_, Response>;

pub fn router(app: &Arc<App>, front_page: FrontPage) -> Router {
    Router::new()
        .merge(iogates::router())
        .merge(slink::router().layer(Extension(front_page)))
        .merge(shared_paths::router(app))
        // Set here, so that the layer below also covers a preflight, whose method no route takes.
        .method_not_allowed_fallback(async || Problem::method_not_allowed())
        .layer(middleware::from_fn(cors::allow_any_origin))
}
