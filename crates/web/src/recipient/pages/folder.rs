//! What is in a folder, and what a search of the link has found.

use axum::response::Response;
use events::files::item::Item;
use events::share::Kind;
use maud::{Markup, html};
use sharelog_core::Result;
use sharelog_core::app::access::folder_search::{Found, MAX_QUERY_CHARS, Match};
use sharelog_core::app::access::visit::Listing;

use super::{PageContext, Showing, drop_box, heading, title};
use crate::icon;
use crate::recipient::link_request::LinkRequest;

/// With all of them ticked, the URL of their zip still fits the 8 KiB that proxies allow.
pub const ROWS_ON_A_PAGE: usize = 200;

pub async fn folder(request: &LinkRequest, listing: &Listing) -> Result<Response> {
    contents(request, listing, None).await
}

/// The folder again, for one who pressed "Download selected" with nothing ticked.
pub async fn nothing_selected(request: &LinkRequest, listing: &Listing) -> Result<Response> {
    contents(request, listing, Some(request.words.say("folders-nothing-selected"))).await
}

async fn contents(
    request: &LinkRequest,
    Listing { visit, items }: &Listing,
    complaint: Option<String>,
) -> Result<Response> {
    let (page_context, words) = (PageContext::of(request, visit).await?, request.words);
    let folder = visit.item();
    let zip = request.path(format_args!("/zip/{}", folder.id));
    let download_all =
        html! { a.button.primary href=(zip) { (icon::DOWNLOAD) (words.say("folders-download-all")) } };
    let can_download = visit.share.rules.kind == Kind::Download && !items.rows.is_empty();
    let (upload, scripts) = drop_box::beside_content(&page_context);
    let main = html! {
        main {
            (page_context.trail())
            div.card {
                (heading(icon::FOLDER, title(visit), page_context.subtitle(), can_download.then_some(download_all)))
                (page_context.message())
                (page_context.limits())
                @if let Some(complaint) = complaint { p.notice.bad role="alert" { (complaint) } }
                @if items.rows.is_empty() {
                    p.notice { (words.say("folders-empty")) }
                } @else {
                    (search_box(request, ""))
                    (list(&page_context, html! { @for item in &items.rows { (row(&page_context, item, None)) } }))
                }
                @if let Some(next) = items.next {
                    a.button href=(format!("{}?cursor={next}", page_context.item_path(folder))) {
                        (words.say("folders-next"))
                    }
                }
            }
            (upload)
        }
    };
    Ok(page_context.layout().frame(title(visit), &[assets(can_download), scripts].concat(), main))
}

pub async fn matches(
    request: &LinkRequest,
    query: &str,
    Found { visit, matches }: &Found,
) -> Result<Response> {
    let (page_context, words) = (PageContext::of(request, visit).await?, request.words);
    let results = words.fill("folders-results", &[("query", query.trim().into())]);
    let show_all = html! { a.button href=(request.path("")) { (words.say("folders-show-all")) } };
    let rows = html! {
        @for Match { item, folders } in &matches.rows {
            (row(&page_context, item, Some(place(&page_context, folders))))
        }
    };
    let main = html! {
        main { div.card {
            (heading(icon::FOLDER, title(visit), html! { (results) }, Some(show_all)))
            (search_box(request, query))
            @if !matches.rows.is_empty() {
                (list(&page_context, rows))
            } @else if matches.next.is_none() {
                p.notice { (words.say("folders-no-results")) }
            }
            @if let Some(next) = matches.next {
                a.button href=(request.path(next_matches(query, next))) { (words.say("folders-next")) }
            }
        } }
    };
    let can_download = visit.share.rules.kind == Kind::Download && !matches.rows.is_empty();
    Ok(page_context.layout().frame(&results, assets(can_download), main))
}

/// The route of a search's next page, below the link.
pub fn next_matches(query: &str, cursor: i64) -> String {
    format!(
        "/search?q={}&cursor={cursor}",
        form_urlencoded::byte_serialize(query.as_bytes()).collect::<String>()
    )
}

fn assets(has_ticks: bool) -> &'static [&'static str] {
    if has_ticks { &["folder.css", "folder.js"] } else { &["folder.css"] }
}

fn search_box(request: &LinkRequest, query: &str) -> Markup {
    let label = request.words.say("folders-search-label");
    html! {
        form.folder-search.field role="search" action=(request.path("/search")) {
            input type="search" name="q" value=(query) maxlength=(MAX_QUERY_CHARS) dir="auto"
                placeholder=(label) aria-label=(label);
            button.button { (request.words.say("folders-search")) }
        }
    }
}

/// The form asks with a GET, so that a browser can resume its zip as any other.
fn list(page_context: &PageContext, rows: Markup) -> Markup {
    let (request, visit) = (page_context.request, page_context.visit);
    let (words, rows) = (request.words, html! { ul.rows { (rows) } });
    if visit.share.rules.kind != Kind::Download {
        return rows;
    }
    html! {
        form #selection action=(request.path(format_args!("/zip/{}/selected", visit.item().id))) {
            div.selection-bar {
                label.choice hidden { input #select-all type="checkbox"; (words.say("folders-select-all")) }
                span.small.muted #selected aria-live="polite"
                    data-pattern=(words.fill("folders-selected", &[("count", "#".into())])) {}
                button.button { (icon::DOWNLOAD) (words.say("folders-download-selected")) }
            }
            (rows)
        }
    }
}

/// Where a match is, leading there.
fn place(page_context: &PageContext, folders: &[Item]) -> Markup {
    let (request, visit) = (page_context.request, page_context.visit);
    let names = folders.iter().map(|folder| folder.name.as_str());
    let path = [title(visit)].into_iter().chain(names).collect::<Vec<_>>().join(" / ");
    html! {
        a.place href=(page_context.item_path(folders.last().unwrap_or(visit.item()))) {
            (request.words.fill("folders-place", &[("folder", path.into())]))
        }
    }
}

fn row(page_context: &PageContext, item: &Item, place: Option<Markup>) -> Markup {
    let (rules, words) = (&page_context.visit.share.rules, page_context.request.words);
    let is_image = item.blob.as_ref().is_some_and(|blob| blob.content_type.starts_with("image/"));
    let label = |key| words.fill(key, &[("name", item.name.as_str().into())]);
    html! {
        li {
            @if rules.kind == Kind::Download {
                label.choice.tick {
                    input type="checkbox" name="only" value=(item.id.0.simple()) aria-label=(label("folders-select-one"));
                }
            }
            div.emblem.quiet[!item.is_folder()] {
                (icon::of(item))
                @if is_image && Showing::of(rules, item) == Showing::Pictures {
                    img src=(page_context.file_path(item, "/thumbnail")) alt="" loading="lazy";
                }
            }
            div.words {
                a href=(page_context.item_path(item)) { bdi { (item.name.as_str()) } }
                p.small.muted {
                    @if let Some(blob) = &item.blob { (words.size(blob.size)) @if place.is_some() { " · " } }
                    @if let Some(place) = place { (place) }
                }
            }
            @if !item.is_folder() && rules.kind == Kind::Download {
                a.button href=(page_context.file_path(item, "")) aria-label=(label("folders-download-one")) {
                    (icon::DOWNLOAD)
                }
            }
        }
    }
}
