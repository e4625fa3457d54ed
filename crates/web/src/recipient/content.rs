//! What is behind the gate: listings, bytes and zips.

use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use events::access::{AccessChannel, Reason};
use events::share::{Delivery, Kind};
use projections::Paging;
use serde::Deserialize;
use sharelog_core::app::access::download::Fetch;
use sharelog_core::app::access::visit::Visit;
use sharelog_core::http::download::{self, Disposition};
use sharelog_core::http::extract::{MAX_LIMIT, Paged, Query};
use sharelog_core::{Error, Result};
use utoipa::IntoParams;

use super::json::ContentsOut;
use super::link_request::LinkRequest;
use super::pages::folder::ROWS_ON_A_PAGE;
use super::{json, pages};

/// The link's own target, for a visitor who is in.
pub async fn show(request: &LinkRequest, visit: &Visit) -> Result<Response> {
    match visit.share.rules.kind {
        Kind::Upload if request.wants_json => Ok(json::contents(request, visit, None)),
        Kind::Upload => request.with_cookie(pages::drop_box(request, visit, &[], None).await?),
        Kind::Download | Kind::View => list(request, None, 1).await,
    }
}

#[derive(Deserialize)]
pub struct PageNumber {
    page: Option<u32>,
}

/// List a folder of a link
#[utoipa::path(get, path = "/s/{token}/items/{id}", operation_id = "browse_link",
    params(("cursor" = Option<String>, Query, description = "As in the `next_url` of the page before.")),
    responses((status = 200, body = ContentsOut, description = "What is in the folder, by name.")))]
pub async fn browse(
    request: LinkRequest,
    Paged(paging): Paged,
    Query(query): Query<PageNumber>,
) -> Result<Response> {
    list(&request, paging.cursor, query.page.unwrap_or(1)).await
}

async fn list(request: &LinkRequest, cursor: Option<i64>, page: u32) -> Result<Response> {
    let paging = Paging { limit: if request.wants_json { MAX_LIMIT } else { ROWS_ON_A_PAGE }, cursor };
    let listing = request.app.browse(&request.link, &request.client, request.item, paging).await?;
    if request.wants_json {
        return Ok(json::contents(request, &listing.visit, Some(&listing.items)));
    }
    request.with_cookie(match listing.visit.item().is_folder() {
        true => pages::folder(request, &listing).await?,
        false => pages::file(request, &listing.visit, page, cursor).await?,
    })
}

#[derive(Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct FileQuery {
    /// Asks a browser to show the file, if its type is safe to show.
    #[serde(default)]
    #[param(required = false)]
    inline: bool,
}

/// Download a file of a link
#[utoipa::path(get, path = "/s/{token}/files/{id}", operation_id = "download_file", params(FileQuery),
    responses(
        (status = 200, content(("*/*")), description = "The whole file. `Content-Type` is the file's own."),
        (status = 206, content(("*/*")))))]
pub async fn file(request: LinkRequest, fetch: Fetch, Query(query): Query<FileQuery>) -> Result<Response> {
    let (download, visit) =
        match request.app.download(&request.link, &request.client, request.item, &fetch).await {
            Ok(granted) => granted,
            Err(error) => return ask_for_password(&request, error),
        };
    let inline = match visit.share.rules.delivery {
        Delivery::Page => query.inline,
        direct => direct == Delivery::Inline,
    };
    Ok(if inline {
        download::show(download).await
    } else {
        download::respond(download, Disposition::Attachment)
    })
}

/// Download a folder of a link as a zip
#[utoipa::path(get, path = "/s/{token}/zip/{id}", operation_id = "download_zip",
    responses((status = 200, content(("*/*")), description = "The whole zip."), (status = 206, content(("*/*")))))]
pub async fn zip(request: LinkRequest, fetch: Fetch) -> Result<Response> {
    let download = request.app.download_zip(&request.link, &request.client, request.item, &fetch).await?;
    Ok(download::respond(download, Disposition::Attachment))
}

/// A direct link has no form, so the browser's own prompt serves as one.
fn ask_for_password(request: &LinkRequest, error: Error) -> Result<Response> {
    use Reason::{PasswordIncorrect, PasswordRequired};
    let lacks_password = matches!(error, Error::Refused { reason: PasswordRequired | PasswordIncorrect, .. });
    if !lacks_password || request.client.door != AccessChannel::Direct {
        return Err(error);
    }
    let challenge = r#"Basic realm="This link's password, with any user name", charset="UTF-8""#;
    Ok(([(header::WWW_AUTHENTICATE, HeaderValue::from_static(challenge))], error).into_response())
}
