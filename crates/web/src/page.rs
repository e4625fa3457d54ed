//! The document around every page, and the headers that confine it.

use axum::http::{HeaderName, header};
use axum::response::{Html, IntoResponse, Response};
use events::Language;
use maud::{DOCTYPE, Markup, html};
use sharelog_core::app::state::urls::Urls;

use crate::assets;

const POLICY: &str = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; \
    media-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

const HEADERS: [(HeaderName, &str); 5] = [
    (header::CONTENT_SECURITY_POLICY, POLICY),
    (header::CACHE_CONTROL, "no-store"),
    // A link's URL is its credential, so no other site may learn it.
    (header::REFERRER_POLICY, "same-origin"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (HeaderName::from_static("x-robots-tag"), "noindex, nofollow"),
];

/// `needs` names the styles and scripts that the page loads after `base.css`.
pub fn document(urls: &Urls, title: &str, needs: &[&str], body: Markup) -> Response {
    document_in(Language::En, urls, title, needs, body)
}

pub fn document_in(language: Language, urls: &Urls, title: &str, needs: &[&str], body: Markup) -> Response {
    let page = html! {
        (DOCTYPE)
        html lang=(language.tag()) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="color-scheme" content="light dark";
                title { (title) }
                link rel="icon" href=(assets::path(urls, "icon.svg"));
                @for name in ["base.css"].iter().chain(needs) {
                    @if name.ends_with(".css") {
                        link rel="stylesheet" href=(assets::path(urls, name));
                    } @else {
                        script type="module" src=(assets::path(urls, name)) {}
                    }
                }
            }
            body { (body) }
        }
    };
    (HEADERS, [(header::CONTENT_LANGUAGE, language.tag())], Html(page.into_string())).into_response()
}
