//! Which media types and languages a request sends and asks for.

use axum::http::{HeaderMap, HeaderName, header};
use events::Language;

/// Whether a request is a browser's, asking for something to show.
pub fn wants_page(headers: &HeaderMap) -> bool {
    names(headers, header::ACCEPT, "text/html")
}

/// Whether a header that lists media types has this one.
pub fn names(headers: &HeaderMap, name: HeaderName, media_type: &str) -> bool {
    let listed = headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    listed.split([',', ';']).any(|part| part.trim().eq_ignore_ascii_case(media_type))
}

/// Whether a request is for a person who reads some language. Node's `fetch` asks for `*`.
pub fn names_a_language(headers: &HeaderMap) -> bool {
    headers.get(header::ACCEPT_LANGUAGE).is_some_and(|listed| listed != "*")
}

/// The language that a browser likes best, of those that Sharelog speaks.
pub fn language(headers: &HeaderMap) -> Option<Language> {
    let listed = headers.get(header::ACCEPT_LANGUAGE)?.to_str().ok()?;
    let weighed = listed.split(',').filter_map(|entry| {
        let (tag, weight) = entry.split_once(';').unwrap_or((entry, "q=1"));
        let weight: f32 = weight.trim().strip_prefix("q=")?.parse().ok()?;
        Language::of_tag(tag).filter(|_| weight > 0.0).map(|language| (language, weight))
    });
    weighed.rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(language, _)| language)
}
