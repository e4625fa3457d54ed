//! Files and their versions.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use chrono::{DateTime, Utc};
use events::files::details::Attribute;
use events::files::item::{Item, ScanStatus};
use events::input::{self, Patch, patch};
use events::{Digest, ItemId, Rejection, UserId};
use projections::files::items::Filter;
use serde::{Deserialize, Serialize};
use sharelog_core::Result;
use sharelog_core::app::access::download::Fetch;
use sharelog_core::app::audit::uploaders::SentBy;
use sharelog_core::app::files::changes::Move;
use sharelog_core::app::files::lookup::ItemKind;
use sharelog_core::app::files::search::{FileSearch, FoundFile};
use sharelog_core::http::download::{self, Disposition};
use sharelog_core::http::extract::{Json, PageQuery, Paged, Path, Query, chunks};
use sharelog_core::http::multipart::FileBody;
use sharelog_core::http::{AppState, Peer};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use crate::{Auth, Created, List, Routes, created};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(upload_file, list_files))
        .routes(routes!(get_file, move_file, delete_file))
        .routes(routes!(read_file))
        .routes(routes!(rescan_file))
        .routes(routes!(add_version, list_versions))
}

/// A file's bytes, as they are.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
pub struct RawBytes(());

#[derive(Serialize, ToSchema)]
pub struct FileOut {
    id: ItemId,
    /// Names the file too, for programs that need a whole number.
    number: i64,
    name: String,
    size: u64,
    sha256: Digest,
    /// Found from the name and the first bytes.
    content_type: String,
    scan_status: ScanStatus,
    /// The signature that matched, or why the file cannot be scanned.
    scan_finding: Option<String>,
    version: u32,
    description: Option<String>,
    category: Option<String>,
    metadata: Vec<Attribute<String>>,
    /// For an attachment, the file that it is attached to.
    folder_id: Option<ItemId>,
    /// Only in the results of a search: where the file is, such as `/Clients/Acme/offer.pdf`.
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<String>,
    /// Who sent it through a link with `ask_sender`. Only the file's owner is shown this.
    #[serde(skip_serializing_if = "Option::is_none")]
    sent_by: Option<SentBy>,
    owner_id: UserId,
    created_at: DateTime<Utc>,
    modified_at: DateTime<Utc>,
}

impl FileOut {
    pub fn of(item: Item) -> Result<Self> {
        let Item { id, name, blob, version, parent_id, owner_id, created_at, modified_at, .. } = item;
        let blob = blob.ok_or(Rejection::NotFound("file"))?;
        Ok(Self {
            id,
            number: item.number,
            name: name.as_str().to_owned(),
            size: blob.size,
            sha256: blob.sha256,
            content_type: blob.content_type,
            scan_status: blob.scan_status,
            scan_finding: blob.scan_finding,
            version,
            description: item.details.description().map(str::to_owned),
            category: item.details.category().map(str::to_owned),
            metadata: item.details.metadata(),
            folder_id: parent_id,
            path: None,
            sent_by: None,
            owner_id,
            created_at,
            modified_at,
        })
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct UploadQuery {
    name: String,
    folder_id: Option<ItemId>,
}

/// Upload a file
///
/// This always makes a new file, even if the folder has one of that name. So it never changes what
/// an existing link serves.
#[utoipa::path(post, path = "/v1/files", tag = "files", params(UploadQuery),
    request_body(content = RawBytes, content_type = "application/octet-stream"), responses((status = 201, body = FileOut)))]
async fn upload_file(
    app: AppState,
    Auth(caller): Auth,
    Query(query): Query<UploadQuery>,
    FileBody(body): FileBody,
) -> Result<Created<FileOut>> {
    Ok(created(FileOut::of(app.upload(&caller, &query.name, query.folder_id, chunks(body)).await?)?))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct FilesQuery {
    /// The top level unless given. With `search`: only this folder and those below it.
    folder_id: Option<ItemId>,
    /// Only files with exactly this name.
    name: Option<String>,
    /// A piece of the file's name, in any letter case. It is looked for in every folder that you may see.
    search: Option<String>,
}

/// List the files in a folder, or search all folders
///
/// Files are in the order of their names. Numbers count up, and letter case and accents make no difference.
#[utoipa::path(get, path = "/v1/files", tag = "files", params(FilesQuery, PageQuery), responses((status = 200, body = List<FileOut>)))]
async fn list_files(
    app: AppState,
    Auth(caller): Auth,
    Query(query): Query<FilesQuery>,
    Paged(paging): Paged,
) -> Result<Json<List<FileOut>>> {
    let search = input::line(&query.search.unwrap_or_default(), 255).map_err(Rejection::of("search"))?;
    if let Some(piece) = search {
        let wanted = FileSearch { piece, folder: query.folder_id, name: query.name };
        let with_path =
            |FoundFile { file, path }| FileOut::of(file).map(|file| FileOut { path: Some(path), ..file });
        return Ok(List::page(app.search_files(&caller, wanted, paging).await?.try_map(with_path)?));
    }
    let filter = Filter { parent: query.folder_id, name: query.name, is_file: Some(true), owner: None };
    let page = app.items(&caller, filter, paging).await?;
    let mut senders = app.senders_of(&caller, &page.rows).await?;
    let with_sender =
        |file| FileOut::of(file).map(|file| FileOut { sent_by: senders.remove(&file.id), ..file });
    Ok(List::page(page.try_map(with_sender)?))
}

/// A file's details
#[utoipa::path(get, path = "/v1/files/{id}", tag = "files", responses((status = 200, body = FileOut)))]
async fn get_file(app: AppState, Auth(caller): Auth, Path(id): Path<ItemId>) -> Result<Json<FileOut>> {
    let file = app.item(&caller, id, ItemKind::File).await?;
    let sent_by = app.senders_of(&caller, std::slice::from_ref(&file)).await?.remove(&id);
    Ok(Json(FileOut { sent_by, ..FileOut::of(file)? }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FileIn {
    name: Option<String>,
    /// `null` is the top level.
    #[serde(default, deserialize_with = "patch")]
    folder_id: Patch<ItemId>,
}

/// Rename or move a file
#[utoipa::path(patch, path = "/v1/files/{id}", tag = "files", responses((status = 200, body = FileOut)))]
async fn move_file(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ItemId>,
    Json(to): Json<FileIn>,
) -> Result<Json<FileOut>> {
    FileOut::of(
        app.move_item(&caller, id, ItemKind::File, Move { name: to.name, folder: to.folder_id }).await?,
    )
    .map(Json)
}

/// Delete a file
#[utoipa::path(delete, path = "/v1/files/{id}", tag = "files", responses((status = 204)))]
async fn delete_file(app: AppState, Auth(caller): Auth, Path(id): Path<ItemId>) -> Result<StatusCode> {
    app.delete_item(&caller, id, ItemKind::File).await.map(|_| StatusCode::NO_CONTENT)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ContentQuery {
    /// The newest unless given.
    version: Option<u32>,
}

/// Read a file's bytes
///
/// The read is recorded, and touches no link's counters. `Range`, `If-Match` and `If-None-Match` work.
#[utoipa::path(get, path = "/v1/files/{id}/content", tag = "files", params(ContentQuery),
    responses((status = 200, body = RawBytes, content_type = "*/*"), (status = 206, body = RawBytes, content_type = "*/*")))]
async fn read_file(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ItemId>,
    Query(query): Query<ContentQuery>,
    peer: Peer,
    fetch: Fetch,
) -> Result<Response> {
    Ok(download::respond(
        app.read(peer.reading(&caller, id), query.version, &fetch).await?,
        Disposition::Attachment,
    ))
}

/// Scan a file for viruses again
#[utoipa::path(post, path = "/v1/files/{id}/rescan", tag = "files", responses((status = 200, body = FileOut),
    (status = 202, description = "The scan takes long, and goes on. The file keeps its `scan_status` until it ends.")))]
async fn rescan_file(app: AppState, Auth(caller): Auth, Path(id): Path<ItemId>) -> Result<Response> {
    Ok(match app.begin_rescan(&caller, id).await? {
        Some(file) => Json(FileOut::of(file)?).into_response(),
        None => StatusCode::ACCEPTED.into_response(),
    })
}

/// Upload a new version, which the file's links then serve
#[utoipa::path(post, path = "/v1/files/{id}/versions", tag = "files",
    request_body(content = RawBytes, content_type = "application/octet-stream"), responses((status = 201, body = FileOut)))]
async fn add_version(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ItemId>,
    FileBody(body): FileBody,
) -> Result<Created<FileOut>> {
    Ok(created(FileOut::of(app.add_version(&caller, id, chunks(body)).await?)?))
}

/// List a file's versions, oldest first
#[utoipa::path(get, path = "/v1/files/{id}/versions", tag = "files", responses((status = 200, body = List<FileOut>)))]
async fn list_versions(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ItemId>,
) -> Result<Json<List<FileOut>>> {
    Ok(List::whole(
        app.versions(&caller, id).await?.into_iter().map(FileOut::of).collect::<Result<Vec<_>>>()?,
    ))
}
