//! Uploading, describing and deleting images.

use axum::http::StatusCode;
use events::files::details::{Attribute, Details, DetailsFields};
use events::files::item::{Destination, Item};
use events::{Caller, ItemId, Rejection, TenantId, input};
use futures_util::{StreamExt, TryStreamExt, stream};
use projections::share::gallery::Selection;
use projections::share::shares::Filter;
use render::{Convertible, Medium};
use serde::Deserialize;
use serde_json::{Value, json};
use sharelog_core::Result;
use sharelog_core::app::App;
use sharelog_core::app::command::new_id;
use sharelog_core::app::files::lookup::ItemKind;
use sharelog_core::http::AppState;
use sharelog_core::http::extract::{Json, MAX_LIMIT, Path};
use sharelog_core::http::multipart::{Form, Part};

use super::auth::Member;
use super::error::{Answer, Fault};
use super::variant::file_name;
use super::{dated, flag};

/// The metadata entry that holds `isPublic`. It opens nothing: only a published share does.
const PUBLIC: &str = "isPublic";
const SNIFF_BYTES: usize = 2_048;
const MAX_FIELDS: usize = 200;

/// A file that is no image is unknown to Slink.
pub async fn find(app: &App, caller: &Caller, id: ItemId) -> Result<Item> {
    let file = app.item(caller, id, ItemKind::File).await?;
    let is_image = file.blob.as_ref().is_some_and(|blob| blob.content_type.starts_with("image/"));
    if is_image { Ok(file) } else { Err(Rejection::NotFound("image").into()) }
}

/// An SVG cannot: what would be drawn is its source.
pub async fn can_be_drawn(app: &App, image: &Item) -> Result<bool> {
    let Some(content_type) = image.blob.as_ref().map(|blob| &blob.content_type) else { return Ok(false) };
    let medium = Convertible::of(content_type).map(Convertible::result).or(Medium::of(content_type));
    Ok(medium == Some(Medium::Image) && app.can_draw(content_type).await?)
}

/// Unknown for a format that cannot be drawn.
pub async fn dimensions(app: &App, tenant: TenantId, image: &Item) -> (Option<u32>, Option<u32>) {
    let is_drawn = can_be_drawn(app, image).await.unwrap_or(false);
    let description = if is_drawn { app.describe(tenant, image).await.ok() } else { None };
    description.map(|size| (size.width, size.height)).unzip()
}

/// What the owner and the visitors of a collection are told.
pub async fn facts(app: &App, tenant: TenantId, image: &Item) -> Value {
    let (blob, (width, height)) = (image.blob.as_ref(), dimensions(app, tenant, image).await);
    json!({
        "id": image.id,
        "fileName": file_name(image),
        "mimeType": blob.map(|blob| &blob.content_type),
        "size": blob.map(|blob| blob.size),
        "width": width,
        "height": height,
        "createdAt": dated(image.created_at),
        "updatedAt": dated(image.modified_at),
    })
}

pub async fn detail(app: AppState, Member(caller): Member, id: Result<Path<ItemId>>) -> Answer<Json<Value>> {
    let image = find(&app, &caller, id?.0).await?;
    let selection =
        Selection { filter: Filter { target: Some(image.id), ..Filter::default() }, ..Selection::default() };
    let shares = app.first_shares(&caller, selection, MAX_LIMIT).await?;
    let mut data = facts(&app, caller.tenant, &image).await;
    data["description"] = image.details.description().unwrap_or_default().into();
    data["isPublic"] =
        image.details.metadata().iter().any(|pair| pair.name == PUBLIC && pair.value == "true").into();
    data["views"] = shares.iter().map(|view| view.usage.views).sum::<u64>().into();
    data["src"] = app.urls.path(format_args!("/image/{}", file_name(&image))).into();
    Ok(Json(json!({ "data": data })))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DeleteIn {
    preserve_on_disk: Option<bool>,
}

pub async fn delete(
    app: AppState,
    Member(caller): Member,
    id: Result<Path<ItemId>>,
    body: Result<Json<DeleteIn>>,
) -> Answer<StatusCode> {
    let image = find(&app, &caller, id?.0).await?;
    if body.map_err(Fault::malformed)?.0.preserve_on_disk == Some(true) {
        let cause =
            "is not offered: the organisation's retention and legal holds decide how long bytes are kept";
        return Err(Rejection::invalid("preserveOnDisk", cause).into());
    }
    app.delete_item(&caller, image.id, ItemKind::File).await?;
    Ok(StatusCode::NO_CONTENT)
}

pub async fn upload(
    app: AppState,
    Member(caller): Member,
    form: Result<Form>,
) -> Answer<(StatusCode, Json<Value>)> {
    let image = store(&app, &caller, form.map_err(Fault::malformed)?).await.map_err(Fault::malformed)?;
    Ok((StatusCode::CREATED, Json(json!({ "id": image.id }))))
}

async fn store(app: &App, caller: &Caller, mut form: Form) -> Result<Item> {
    let mut fields = Vec::new();
    let part = read_fields(&mut form, &mut fields)
        .await?
        .ok_or_else(|| Rejection::invalid("image", "is required"))?;
    let name = part.file_name().unwrap_or_else(|| "image".to_owned());
    let (mut chunks, mut start) = (part.chunks(), Vec::new());
    while start.len() < SNIFF_BYTES
        && let Some(chunk) = chunks.try_next().await?
    {
        start.extend_from_slice(&chunk);
    }
    let is_svg =
        render::sniff(&name, &start) == "image/svg+xml" && start.windows(4).any(|bytes| bytes == b"<svg");
    if !is_svg && !render::sniff("", &start).starts_with("image/") {
        return Err(Rejection::invalid("image", "must be an image").into());
    }
    let to = Destination::new(new_id(), None, &name);
    // Fields may follow the image.
    let complete = async {
        if read_fields(&mut form, &mut fields).await?.is_some() {
            return Err(Rejection::invalid("image", "is given more than once").into());
        }
        Ok(described(to.clone(), &fields)?)
    };
    app.upload_then(caller, &to, stream::iter([Ok(start.into())]).chain(chunks), complete).await
}

/// Reads on to the image, or to the end of the form.
async fn read_fields(form: &mut Form, fields: &mut Vec<(String, String)>) -> Result<Option<Part>> {
    while let Some(part) = form.next_part().await? {
        if part.name() == "image" {
            return Ok(Some(part));
        }
        // PHP's forms write a list as `name[]` or `name[0]`.
        let name = part.name().split('[').next().unwrap_or_default().to_owned();
        let text = part.text().await?;
        if fields.len() >= MAX_FIELDS || text.len() > 10_000 {
            return Err(Rejection::invalid(name, "makes the form too long").into());
        }
        fields.push((name, text));
    }
    Ok(None)
}

fn described(to: Destination, fields: &[(String, String)]) -> Result<Destination, Rejection> {
    let all = |wanted: &'static str| {
        fields.iter().filter(move |(name, _)| name == wanted).map(|(_, text)| text.as_str())
    };
    // A list may also come as one field, with commas or as JSON.
    let ids =
        |name| all(name).flat_map(|text| text.split([',', '[', ']', '"', ' '])).filter(|id| !id.is_empty());
    if ids("tagIds").next().is_some() {
        return Err(Rejection::invalid("tagIds", "names no tag: there are no tags here"));
    }
    let collections = ids("collectionIds").map(str::parse).collect::<Result<_, _>>();
    let description = input::paragraphs(all("description").next_back().unwrap_or_default(), 255);
    let public = flag(PUBLIC, all(PUBLIC).next_back())?
        .then(|| Attribute { name: PUBLIC.to_owned(), value: "true".to_owned() });
    let details = DetailsFields {
        description: Some(description.map_err(Rejection::of("description"))?),
        metadata: Some(Some(public.into_iter().collect())),
        category: None,
    };
    Ok(Destination {
        details: Details::default().with(&details)?,
        collections: collections
            .map_err(|_| Rejection::invalid("collectionIds", "must be ids of collections"))?,
        ..to
    })
}
