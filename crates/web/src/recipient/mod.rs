//! Everything under `/s/{name}`. Browsers get pages, and programs get JSON.

mod asking;
mod comments;
mod content;
mod drop_box;
mod entry;
mod folder;
mod json;
mod link_request;
mod openapi;
mod pages;
mod previews;
mod reading;

use std::sync::Arc;

use axum::extract::Request;
use axum::http::header;
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use events::Language;
use events::access::AccessChannel;
use sharelog_core::app::App;
use sharelog_core::app::request::{Link, VisitorClient};
use sharelog_core::http::problem::Problem;
use sharelog_core::http::{AppState, Peer, Router, accept, cors};

use self::link_request::LinkRequest;
pub use self::openapi::openapi;

pub fn router(app: &Arc<App>) -> Router {
    Router::new()
        .route("/s/{name}", get(entry::land))
        .route("/s/{name}/", get(entry::land))
        // The address that ScaiDrive's API gives its links.
        .route("/share/{name}", get(entry::land))
        .route("/s/{name}/open", post(entry::open).get(entry::start_again))
        .route("/s/{name}/verify", post(entry::verify).get(entry::start_again))
        .route("/s/{name}/items/{id}", get(content::browse))
        .route("/s/{name}/zip", get(content::zip))
        .route("/s/{name}/zip/{id}", get(content::zip))
        .route("/s/{name}/zip/{id}/selected", get(folder::selection))
        .route("/s/{name}/search", get(folder::search))
        .route("/s/{name}/ask", post(asking::ask).get(entry::start_again))
        .route("/s/{name}/files", post(drop_box::receive).get(entry::start_again))
        .route("/s/{name}/files/{id}", get(content::file))
        .route("/s/{name}/files/{id}/details", get(comments::details))
        .route("/s/{name}/files/{id}/comments", post(comments::add))
        .route("/s/{name}/files/{id}/preview", get(previews::preview))
        .route("/s/{name}/files/{id}/thumbnail", get(previews::thumbnail))
        .route("/s/{name}/files/{id}/document", get(reading::document))
        .route("/s/{name}/files/{id}/pages/{page}", get(reading::page))
        .route("/s/{name}/files/{id}/search", post(reading::search))
        .route("/s/{name}/files/{id}/reading", post(reading::report))
        // Set here, so that the layer below also covers a preflight, whose method no route takes.
        .method_not_allowed_fallback(async || Problem::method_not_allowed())
        .route_layer(middleware::from_fn_with_state(app.clone(), explain))
}

/// A link's landing page, or why there is none, for a browser that came by another API's URL.
pub async fn front_page(
    app: &Arc<App>,
    link: Link,
    name: String,
    client: VisitorClient,
    browser: Option<Language>,
) -> Response {
    let path = format!("/s/{name}");
    let landing = async {
        let request = LinkRequest::on_page(app, link, name, client.clone(), browser).await?;
        pages::landing(&request, &entry::look(&request).await?, &pages::Typed::default()).await
    };
    match landing.await {
        Ok(page) => page,
        Err(error) => failure(app, &path, Some(client), &error.into(), browser).await,
    }
}

/// Says why a request was refused. A link that has only run out also offers to ask for access.
async fn failure(
    app: &Arc<App>,
    path: &str,
    client: Option<VisitorClient>,
    problem: &Problem,
    browser: Option<Language>,
) -> Response {
    // Boxed, or every request would carry the state of that page.
    if let Some(client) = client
        && let Some(page) = Box::pin(asking::offer(app, path, client, problem, browser)).await
    {
        return page;
    }
    pages::failure(app, path, problem, browser).await
}

/// Turns a problem document into a page for those who want one, and gives a page's script a sentence to show.
async fn explain(app: AppState, request: Request, next: Next) -> Response {
    let (wants_page, browser) = (accept::wants_page(request.headers()), accept::language(request.headers()));
    let browser_at =
        (wants_page || accept::names_a_language(request.headers())).then(|| request.uri().clone());
    let peer = wants_page.then(|| Peer::of(&app, request.extensions(), request.headers()).ok()).flatten();
    let mut response = cors::allow_any_origin(request, next).await;
    let Some((uri, mut problem)) = browser_at.zip(response.extensions_mut().remove::<Problem>()) else {
        return response;
    };
    let mut page = if wants_page {
        let client = peer.map(|peer| peer.into_client(AccessChannel::Page));
        failure(&app, uri.path(), client, &problem, browser).await
    } else {
        problem.message =
            Some(pages::words_of_failure(&app, uri.path(), &problem, browser).await.problem(&problem));
        ([(header::VARY, "Accept-Language")], problem).into_response()
    };
    for (name, value) in response.headers() {
        if !name.as_str().starts_with("content-") {
            page.headers_mut().insert(name, value.clone());
        }
    }
    page
}
