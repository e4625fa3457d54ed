//! The reader's routes, apart from its pictures.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use events::access::PageTime;
use events::{Digest, Rejection};
use render::outline::{Heading, Link, Place, Target};
use render::words::{Word, announce_struck};
use serde::{Deserialize, Serialize};
use sharelog_core::Result;
use sharelog_core::app::access::reader::{Document, Found, PageContents};
use sharelog_core::http::extract::{Json, Path, Query};
use utoipa::{IntoParams, ToSchema};

use super::link_request::LinkRequest;

/// Left, top, right and bottom, in fractions of the upright page.
#[derive(Serialize, ToSchema)]
#[schema(value_type = Vec<f32>)]
struct Rect([f32; 4]);

#[derive(Serialize, ToSchema)]
struct DocumentOut {
    /// The SHA-256 of the file.
    version: Digest,
    pages: Vec<PageSizeOut>,
    /// Whether a page gains detail above its natural size.
    scalable: bool,
    searchable: bool,
    /// Whether the link gives the words of its pages.
    text: bool,
    outline: Vec<HeadingOut>,
}

/// The natural size, in pixels.
#[derive(Serialize, ToSchema)]
struct PageSizeOut {
    width: u32,
    height: u32,
}

#[derive(Serialize, ToSchema)]
struct HeadingOut {
    title: String,
    /// From 0.
    level: u32,
    page: u32,
    /// How far down the page, as a fraction.
    top: f32,
}

/// A file's pages and outline
#[utoipa::path(get, path = "/s/{token}/files/{id}/document", operation_id = "read_document",
    responses((status = 200, body = DocumentOut, description = "What a reader needs before it fetches a page.")))]
pub async fn document(request: LinkRequest) -> Result<Response> {
    let Document { version, layout, is_searchable, gives_text } =
        request.app.document(&request.link, &request.client, request.item).await?;
    let heading =
        |Heading { title, level, place: Place { page, top } }| HeadingOut { title, level, page, top };
    Ok(unstored(DocumentOut {
        version,
        pages: layout.sizes.into_iter().map(|(width, height)| PageSizeOut { width, height }).collect(),
        scalable: layout.is_scalable,
        searchable: is_searchable,
        text: gives_text,
        outline: layout.outline.into_iter().map(heading).collect(),
    }))
}

#[derive(Deserialize)]
pub struct PagePath {
    page: u32,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct VersionQuery {
    /// The file's SHA-256. If it has another by now, the reply is 409 `file_changed`.
    version: Option<Digest>,
}

#[derive(Serialize, ToSchema)]
struct PageContentsOut {
    links: Vec<PageLinkOut>,
    /// In reading order. `null` unless the link gives text.
    words: Option<Vec<WordOut>>,
}

/// It has either `url`, or `page` and `top`.
#[derive(Serialize, ToSchema)]
struct PageLinkOut {
    rect: Rect,
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    page: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    top: Option<f32>,
}

#[derive(Serialize, ToSchema)]
struct WordOut {
    text: String,
    rect: Rect,
    ends_line: bool,
}

/// A page's links and words
#[utoipa::path(get, path = "/s/{token}/files/{id}/pages/{page}", operation_id = "read_page",
    params(("page" = u32, Path, description = "Counts from 1."), VersionQuery),
    responses((status = 200, body = PageContentsOut, description = "Those that can be seen on the page.")))]
pub async fn page(
    request: LinkRequest,
    Path(path): Path<PagePath>,
    Query(query): Query<VersionQuery>,
) -> Result<Response> {
    let PageContents { links, words } = request
        .app
        .page_contents(&request.link, &request.client, request.item, query.version, path.page)
        .await?;
    let link = |Link { rect, target }| match target {
        Target::Url(url) => PageLinkOut { rect: Rect(rect), url: Some(url), page: None, top: None },
        Target::Place(place) => {
            PageLinkOut { rect: Rect(rect), url: None, page: Some(place.page), top: Some(place.top) }
        }
    };
    let words = words.map(|mut words| {
        announce_struck(&mut words, &format!("[{} ", request.words.say("reading-struck")), "]");
        words
            .into_iter()
            .map(|Word { text, rect, ends_line }| WordOut { text, rect: Rect(rect), ends_line })
            .collect()
    });
    Ok(unstored(PageContentsOut { links: links.into_iter().map(link).collect(), words }))
}

#[derive(Deserialize, ToSchema)]
pub struct SearchIn {
    /// From 2 letters or digits to 200 characters.
    query: String,
    /// 1 unless given.
    from_page: Option<u32>,
    /// The file's SHA-256. If it has another by now, the reply is 409 `file_changed`.
    version: Option<Digest>,
}

#[derive(Serialize, ToSchema)]
struct FoundPhrasesOut {
    matches: Vec<PhraseOut>,
    /// Search again from this page, until it is `null`.
    next_page: Option<u32>,
}

#[derive(Serialize, ToSchema)]
struct PhraseOut {
    page: u32,
    /// One for each line.
    rects: Vec<Rect>,
}

/// Search a file
#[utoipa::path(post, path = "/s/{token}/files/{id}/search", operation_id = "search_document", request_body = SearchIn,
    responses((status = 200, body = FoundPhrasesOut, description = "Where the phrase is on the next pages, without their text.")))]
pub async fn search(request: LinkRequest, Json(search): Json<SearchIn>) -> Result<Response> {
    let SearchIn { query, from_page, version } = search;
    let Found { matches, next_page } = request
        .app
        .search_document(
            &request.link,
            &request.client,
            request.item,
            version,
            &query,
            from_page.unwrap_or(1),
        )
        .await?;
    let matches = matches
        .into_iter()
        .map(|(page, rects)| PhraseOut { page, rects: rects.into_iter().map(Rect).collect() });
    Ok(unstored(FoundPhrasesOut { matches: matches.collect(), next_page }))
}

#[derive(Deserialize, ToSchema)]
pub struct ReadingIn {
    /// The SHA-256 of the file that was read.
    version: Digest,
    pages: Vec<PageTimeIn>,
}

#[derive(Deserialize, ToSchema)]
struct PageTimeIn {
    page: u32,
    /// On screen, since the last report.
    milliseconds: f64,
}

/// Report which pages were on screen
#[utoipa::path(post, path = "/s/{token}/files/{id}/reading", operation_id = "report_reading", request_body = ReadingIn,
    responses((status = 204, description = "As much of the report as can be true is recorded.")))]
pub async fn report(request: LinkRequest, Json(reading): Json<ReadingIn>) -> Result<Response> {
    if reading.pages.iter().any(|time| time.milliseconds < 0.0) {
        return Err(Rejection::invalid("pages", "milliseconds must not be negative").into());
    }
    let whole =
        |time: &PageTimeIn| PageTime { page: time.page, milliseconds: time.milliseconds.round() as u64 };
    let pages = reading.pages.iter().map(whole).collect();
    request.app.report_reading(&request.link, &request.client, request.item, reading.version, pages).await?;
    Ok((StatusCode::NO_CONTENT, [(header::CACHE_CONTROL, "no-store")]).into_response())
}

fn unstored(body: impl Serialize) -> Response {
    ([(header::CACHE_CONTROL, "no-store"), (header::X_CONTENT_TYPE_OPTIONS, "nosniff")], Json(body))
        .into_response()
}
