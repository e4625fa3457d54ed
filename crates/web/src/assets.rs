//! Styles, scripts and pictures, compiled into the binary.

use std::borrow::Cow;
use std::sync::LazyLock;

use axum::http::header;
use axum::response::IntoResponse;
use axum::routing::get;
use events::{Digest, Rejection};
use sharelog_core::Result;
use sharelog_core::app::state::urls::Urls;
use sharelog_core::http::Router;
use sharelog_core::http::extract::Path;

use crate::colours;

macro_rules! assets {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("assets/", $name))),)*] };
}

const ASSETS: &[(&str, &str)] = assets![
    "base.css",
    "console/chart.css",
    "console/console.js",
    "console/dialogs.js",
    "console/dom.js",
    "console/figures.css",
    "console/forms.css",
    "console/forms.js",
    "console/frame.css",
    "console/lists.css",
    "console/live.js",
    "console/panels.css",
    "console/tus.js",
    "console/uploads.js",
    "drop-box.js",
    "dropped.js",
    "folder.css",
    "folder.js",
    "icon.svg",
    "reader/bar.js",
    "reader/dom.js",
    "reader/gestures.js",
    "reader/keys.js",
    "reader/layout.js",
    "reader/main.js",
    "reader/panel.js",
    "reader/place.js",
    "reader/queue.js",
    "reader/reader.css",
    "reader/reading.js",
    "reader/search.js",
    "reader/server.js",
    "reader/sheet.js",
    "reader/sizes.js",
    "reader/text.js",
    "reader/viewer.js",
    "recipient.css",
    "recipient.js",
    "reference.css",
    "reference.js",
];

/// One version for all, so that a script's relative imports are of its own release.
static VERSION: LazyLock<String> = LazyLock::new(|| {
    let contents: Vec<_> = ASSETS.iter().map(|(_, content)| content.as_bytes()).collect();
    hex::encode(&Digest::of_parts(&contents).0[..6])
});

pub fn router() -> Router {
    Router::new().route("/assets/{version}/{*name}", get(serve))
}

pub fn path(urls: &Urls, name: &str) -> String {
    urls.path(format_args!("/assets/{}/{name}", *VERSION))
}

async fn serve(Path((version, name)): Path<(String, String)>) -> Result<impl IntoResponse> {
    let built_in = ASSETS.iter().find(|(known, _)| *known == name).map(|(_, content)| Cow::from(*content));
    let content =
        built_in.or_else(|| colours::sheet(&name).map(Cow::from)).ok_or(Rejection::NotFound("asset"))?;
    // During an upgrade, a page of one release may ask a node of another.
    let keep = if version == *VERSION { "public, max-age=31536000, immutable" } else { "no-store" };
    let content_type = format!("{}; charset=utf-8", mime_guess::from_path(name).first_or_text_plain());
    let fixed = [(header::CACHE_CONTROL, keep), (header::X_CONTENT_TYPE_OPTIONS, "nosniff")];
    Ok((fixed, [(header::CONTENT_TYPE, content_type)], content))
}
