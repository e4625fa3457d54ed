//! Pictures of a link's files.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use events::{Digest, Rejection};
use render::{Filter, Format, Variant};
use serde::Deserialize;
use sharelog_core::Result;
use sharelog_core::app::access::preview::{Look, PreviewOptions, Purpose};
use sharelog_core::http::extract::Query;
use utoipa::IntoParams;

use super::link_request::LinkRequest;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PreviewQuery {
    /// Counts from 1.
    page: Option<u32>,
    /// In pixels.
    width: Option<u32>,
    /// In pixels.
    height: Option<u32>,
    /// Fills the width and the height, and cuts off the rest.
    #[serde(default)]
    #[param(required = false)]
    crop: bool,
    /// Such as `jpeg`, `png` or `webp`. `auto` takes the one that needs the fewest bytes.
    format: Option<String>,
    /// Makes `auto` the default of `format`.
    #[serde(default)]
    #[param(required = false)]
    compact: bool,
    /// The resolution of a document's page, before it is scaled to fit. 144 by default, and at most 576.
    dpi: Option<u32>,
    /// Such as `grayscale` or `sepia`.
    #[param(value_type = Option<String>)]
    filter: Option<Filter>,
    /// With a purpose, the picture is recorded as sent, and not as seen. A thumbnail fits into 240 by 240 pixels.
    #[param(inline)]
    purpose: Option<Purpose>,
    /// The file's SHA-256. If it has another by now, the reply is 409 `file_changed`.
    version: Option<Digest>,
}

/// A page of a file, as a picture
#[utoipa::path(get, path = "/s/{token}/files/{id}/preview", operation_id = "preview_file", params(PreviewQuery),
    responses((status = 200, content(("image/*")), description = "The picture, with the link's watermark if it has one.")))]
pub async fn preview(request: LinkRequest, Query(query): Query<PreviewQuery>) -> Result<Response> {
    let PreviewQuery { page, width, height, crop, format, compact, dpi, filter, purpose, version } = query;
    let compact = format.as_ref().map_or(compact, |format| format.trim().eq_ignore_ascii_case("auto"));
    let format = format.filter(|_| !compact).map(|format| format.parse::<Format>()).transpose();
    let format = format.map_err(|unknown| Rejection::invalid("format", format!("{unknown}, or auto")))?;
    let look = Look::Page(page.unwrap_or(1), Variant { width, height, crop, format, filter });
    picture(&request, look, PreviewOptions { dpi: dpi.filter(|&dpi| dpi > 0), compact, purpose, version })
        .await
}

/// A small picture of a file
#[utoipa::path(get, path = "/s/{token}/files/{id}/thumbnail", operation_id = "file_thumbnail",
    responses((status = 200, content(("image/*")), description = "The picture.")))]
pub async fn thumbnail(request: LinkRequest) -> Result<Response> {
    picture(&request, Look::Thumbnail, PreviewOptions::default()).await
}

async fn picture(request: &LinkRequest, look: Look, options: PreviewOptions) -> Result<Response> {
    let picture = request.app.preview_in(options, &request.link, &request.client, request.item, look).await?;
    let headers = [
        (header::CONTENT_TYPE, picture.content_type),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    Ok((headers, picture.bytes).into_response())
}
