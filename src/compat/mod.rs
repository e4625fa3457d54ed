//! Five other services' share APIs, each at its own paths. Wire shapes, and nothing else.
//!
//! A caller from [`App::authenticate_through`] makes, lists and changes only that API's links, and
//! [`App::link_of`] finds only those. docs/compatibility.md has the differences from the originals.
//!
//! [`App::authenticate_through`]: crate::app::App::authenticate_through
//! [`App::link_of`]: crate::app::App::link_of

mod fields;
mod fluidcloud;
mod iogates;
mod scaidrive;
mod shared_paths;
mod slink;
mod storm;

use std::sync::Arc;

use axum::middleware;

use crate::app::App;
use crate::http::problem::Problem;
use crate::http::{Router, cors};

pub fn router(app: &Arc<App>) -> Router {
    Router::new()
        .merge(iogates::router())
        .merge(slink::router())
        .merge(shared_paths::router(app))
        // Set here, so that the layer below also covers a preflight, whose method no route takes.
        .method_not_allowed_fallback(async || Problem::method_not_allowed())
        .layer(middleware::from_fn(cors::allow_any_origin))
}
