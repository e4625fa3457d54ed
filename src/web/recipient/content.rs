//! What is behind the gate: listings, bytes, zips and pictures.

use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use events::access::{Door, Reason};
use events::share::{Delivery, Kind};
use projections::Paging;
use serde::Deserialize;

use super::call::Call;
use super::{json, pages};
use crate::app::{Fetch, Look, Visit};
use crate::http::download::{self, Disposition};
use crate::http::extract::{MAX_LIMIT, Paged, Query};
use crate::storage::preview::{Filter, Format, Variant};
use crate::{Error, Result};

const ROWS_ON_A_PAGE: usize = 200;

/// The link's own target, for a visitor who is in.
pub async fn show(call: &Call, visit: &Visit) -> Result<Response> {
    match visit.share.rules.kind {
        Kind::Upload if call.wants_json => Ok(json::contents(call, visit, None)),
        Kind::Upload => call.with_cookie(pages::drop_box(call, visit, &[], None).await?),
        Kind::Download | Kind::View => list(call, None, 1).await,
    }
}

#[derive(Deserialize)]
pub struct PageNumber {
    page: Option<u32>,
}

pub async fn browse(call: Call, Paged(paging): Paged, Query(query): Query<PageNumber>) -> Result<Response> {
    list(&call, paging.cursor, query.page.unwrap_or(1)).await
}

async fn list(call: &Call, cursor: Option<i64>, page: u32) -> Result<Response> {
    let paging = Paging { limit: if call.wants_json { MAX_LIMIT } else { ROWS_ON_A_PAGE }, cursor };
    let listing = call.app.browse(&call.link, &call.guest, call.item, paging).await?;
    if call.wants_json {
        return Ok(json::contents(call, &listing.visit, Some(&listing.items)));
    }
    call.with_cookie(match listing.visit.item().is_folder() {
        true => pages::folder(call, &listing).await?,
        false => pages::file(call, &listing.visit, page, cursor).await?,
    })
}

#[derive(Default, Deserialize)]
pub struct FileQuery {
    #[serde(default)]
    inline: bool,
}

pub async fn file(call: Call, fetch: Fetch, Query(query): Query<FileQuery>) -> Result<Response> {
    let (download, visit) = match call.app.download(&call.link, &call.guest, call.item, &fetch).await {
        Ok(granted) => granted,
        Err(error) => return ask_for_password(&call, error),
    };
    let inline = match visit.share.rules.delivery {
        Delivery::Page => query.inline,
        direct => direct == Delivery::Inline,
    };
    Ok(download::respond(download, if inline { Disposition::Inline } else { Disposition::Attachment }))
}

pub async fn zip(call: Call, fetch: Fetch) -> Result<Response> {
    let download = call.app.download_zip(&call.link, &call.guest, call.item, &fetch).await?;
    Ok(download::respond(download, Disposition::Attachment))
}

/// A direct link has no form, so the browser's own prompt serves as one.
fn ask_for_password(call: &Call, error: Error) -> Result<Response> {
    use Reason::{PasswordIncorrect, PasswordRequired};
    let lacks_password = matches!(error, Error::Refused { reason: PasswordRequired | PasswordIncorrect, .. });
    if !lacks_password || call.guest.door != Door::Direct {
        return Err(error);
    }
    let challenge = r#"Basic realm="This link's password, with any user name", charset="UTF-8""#;
    Ok(([(header::WWW_AUTHENTICATE, HeaderValue::from_static(challenge))], error).into_response())
}

#[derive(Deserialize)]
pub struct PreviewQuery {
    page: Option<u32>,
    width: Option<u32>,
    height: Option<u32>,
    #[serde(default)]
    crop: bool,
    format: Option<Format>,
    filter: Option<Filter>,
}

pub async fn preview(call: Call, Query(query): Query<PreviewQuery>) -> Result<Response> {
    let PreviewQuery { page, width, height, crop, format, filter } = query;
    picture(&call, Look::Page(page.unwrap_or(1), Variant { width, height, crop, format, filter })).await
}

pub async fn thumbnail(call: Call) -> Result<Response> {
    picture(&call, Look::Thumbnail).await
}

async fn picture(call: &Call, look: Look) -> Result<Response> {
    let picture = call.app.preview(&call.link, &call.guest, call.item, look).await?;
    let headers = [
        (header::CONTENT_TYPE, picture.content_type),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    Ok((headers, picture.bytes).into_response())
}
