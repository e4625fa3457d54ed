//! Searching a shared folder, and downloading a part of it.

use axum::extract::RawQuery;
use axum::response::Response;
use events::ItemId;
use events::share::Kind;
use projections::Paging;
use serde::{Deserialize, Serialize};
use sharelog_core::Result;
use sharelog_core::app::access::download::Fetch;
use sharelog_core::app::access::folder_search::{Found, Match};
use sharelog_core::http::download::{self, Disposition};
use sharelog_core::http::extract::{PageQuery, Paged, Query, choices};
use utoipa::{IntoParams, ToSchema};

use super::link_request::LinkRequest;
use super::pages::folder::{ROWS_ON_A_PAGE, next_matches};
use super::{json, pages};

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct SearchQuery {
    /// Pieces of a name, with spaces between them. Letter case and accents make no difference.
    #[serde(default)]
    #[param(required = true)]
    q: String,
}

#[derive(Serialize, ToSchema)]
struct MatchesOut {
    /// Folders first, then by name.
    matches: Vec<MatchOut>,
    next_url: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct MatchOut {
    id: ItemId,
    name: String,
    /// From the top of the link, such as `/2027/offer.pdf`.
    path: String,
    /// In bytes. `null` for a folder.
    size: Option<u64>,
    /// Lists the folder, or describes the file.
    item_url: String,
    /// The file's bytes. `null` for a folder, and on a view-only link.
    url: Option<String>,
}

/// Find files and folders of a link by name
///
/// It searches the shared folder and all those below it.
#[utoipa::path(get, path = "/s/{token}/search", operation_id = "search_link", params(SearchQuery, PageQuery),
    responses((status = 200, body = MatchesOut, description = "The files and folders whose names match.")))]
pub async fn search(
    request: LinkRequest,
    Paged(paging): Paged,
    Query(SearchQuery { q }): Query<SearchQuery>,
) -> Result<Response> {
    let LinkRequest { app, link, client, .. } = &request;
    if request.wants_json {
        return Ok(json::respond(matches(&request, &q, &app.search_link(link, client, &q, paging).await?)));
    }
    if q.trim().is_empty() {
        return Ok(request.redirect(""));
    }
    let found = app.search_link(link, client, &q, Paging { limit: ROWS_ON_A_PAGE, ..paging }).await?;
    request.with_cookie(pages::folder::matches(&request, &q, &found).await?)
}

fn matches(request: &LinkRequest, query: &str, Found { visit, matches }: &Found) -> MatchesOut {
    let out = |Match { item, folders }: &Match| MatchOut {
        id: item.id,
        name: item.name.as_str().to_owned(),
        path: folders.iter().chain([item]).flat_map(|step| ["/", step.name.as_str()]).collect(),
        size: item.blob.as_ref().map(|blob| blob.size),
        item_url: request.url(format_args!("/items/{}", item.id)),
        url: (!item.is_folder() && visit.share.rules.kind == Kind::Download)
            .then(|| request.url(format_args!("/files/{}", item.id))),
    };
    MatchesOut {
        matches: matches.rows.iter().map(out).collect(),
        next_url: matches.next.map(|cursor| request.url(next_matches(query, cursor))),
    }
}

/// Download some of a folder's files and folders as a zip
#[utoipa::path(get, path = "/s/{token}/zip/{id}/selected", operation_id = "download_selection",
    params(("only" = Vec<ItemId>, Query, description = "The id of a file or folder anywhere below this folder. \
        Repeat it, or put commas between the ids.")),
    responses((status = 200, content(("*/*")), description = "The whole zip."), (status = 206, content(("*/*")))))]
pub async fn selection(request: LinkRequest, fetch: Fetch, RawQuery(query): RawQuery) -> Result<Response> {
    let LinkRequest { app, link, client, item, .. } = &request;
    let chosen: Vec<ItemId> = choices(query.unwrap_or_default().as_bytes(), "only")?;
    if chosen.is_empty() && !request.wants_json {
        let listing = app.browse(link, client, *item, Paging::first(ROWS_ON_A_PAGE)).await?;
        if listing.visit.item().is_folder() {
            return pages::folder::nothing_selected(&request, &listing).await;
        }
    }
    let zip = app.download_selection(link, client, *item, &chosen, &fetch).await?;
    Ok(download::respond(zip, Disposition::Attachment))
}
