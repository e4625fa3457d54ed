//! A file's bytes and pictures, at URLs that need no header.
//!
//! A URL carries its token, sealed and tied to one file. So it stops working when the token does.

use axum::http::header;
use axum::response::IntoResponse;
use events::{ItemId, Rejection, Sealed};
use serde::Deserialize;

use super::auth::Holder;
use super::error::Answer;
use super::files::find;
use crate::app::uploads::Uploader as Who;
use crate::app::{App, Fetch, Look};
use crate::http::download::{self, Disposition};
use crate::http::extract::{Path, Query};
use crate::http::{AppState, Peer};
use crate::keyring::Purpose;
use crate::storage::preview::Variant;
use crate::{Result, clock};

const URLS: Purpose = Purpose("iogates download url");
/// An API key may never expire, and a URL that was made with it should.
const LIFETIME_SECONDS: i64 = 7 * 24 * 3_600;

pub fn secret(app: &App, token: &str, number: i64) -> String {
    app.keyring.seal(URLS, &format!("{number} {} {token}", clock::now().timestamp() + LIFETIME_SECONDS)).0
}

async fn open(app: &App, peer: Peer, (number, secret): (i64, String)) -> Result<(Who, ItemId)> {
    let text = app.keyring.open(URLS, &Sealed(secret)).unwrap_or_default();
    let token = text.strip_prefix(&format!("{number} ")).and_then(|rest| rest.split_once(' '));
    let token = token.filter(|(end, _)| end.parse().is_ok_and(|end: i64| clock::now().timestamp() < end));
    let holder = Holder::of(app, peer, token.ok_or(Rejection::NotFound("file"))?.1).await?;
    let id = find(app, &holder, number).await?;
    Ok((holder.who, id))
}

pub async fn master(app: AppState, peer: Peer, fetch: Fetch, path: Result<Path<(i64, String)>>) -> Answer {
    let download = match open(&app, peer, path?.0).await? {
        (Who::Member(caller), id) => app.read_file(&caller, id, None, &fetch).await?,
        (Who::Guest(link, guest), id) => app.download(&link, &guest, Some(id), &fetch).await?.0,
    };
    Ok(download::respond(download, Disposition::Attachment))
}

#[derive(Deserialize)]
pub struct PictureQuery {
    page: Option<u32>,
    width: Option<u32>,
    height: Option<u32>,
}

pub async fn converted(
    app: AppState,
    peer: Peer,
    path: Result<Path<(i64, String)>>,
    query: Result<Query<PictureQuery>>,
) -> Answer {
    let Query(PictureQuery { page, width, height }) = query?;
    let look = Look::Page(page.unwrap_or(1), Variant { width, height, ..Variant::default() });
    let picture = match open(&app, peer, path?.0).await? {
        (Who::Member(caller), id) => app.read_picture(&caller, id, &look.rendition()).await?,
        (Who::Guest(link, guest), id) => app.preview(&link, &guest, Some(id), look).await?,
    };
    let headers = [
        (header::CONTENT_TYPE, picture.content_type),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    Ok((headers, picture.bytes).into_response())
}
