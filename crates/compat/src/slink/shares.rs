//! Making a share, and the four ways to change one.

use axum::http::StatusCode;
use events::share::{Kind, ShareFields};
use events::{Caller, ItemId, Rejection, ShareId, input};
use serde::Deserialize;
use serde_json::{Value, json};
use sharelog_core::Result;
use sharelog_core::app::App;
use sharelog_core::app::share::view::ShareView;
use sharelog_core::http::AppState;
use sharelog_core::http::extract::{Json, Path, Query};

use super::auth::Member;
use super::error::{Answer, Fault};
use super::variant::VariantQuery;
use super::{atom, images};

const MIN_PASSWORD_CHARS: usize = 6;

/// What every reply about a share has.
pub fn summary(app: &App, view: &ShareView) -> Value {
    let (kind, route) = if view.target.is_folder() { ("collection", "c") } else { ("image", "i") };
    let code = view.slug.as_ref().or(view.token.as_ref());
    json!({
        "shareId": view.share.id,
        "shareUrl": code.map(|code| app.urls.absolute(format_args!("/{route}/{code}"))),
        "shortCode": code,
        "type": kind,
        "isPublished": view.share.published,
        "expiresAt": view.share.expires_at.map(atom),
        "requiresPassword": view.share.password.is_some(),
    })
}

pub async fn share_image(
    app: AppState,
    Member(caller): Member,
    id: Result<Path<ItemId>>,
    query: Result<Query<VariantQuery>>,
) -> Answer<(StatusCode, Json<Value>)> {
    let image = images::find(&app, &caller, id?.0).await?;
    let variant = query.and_then(|query| query.0.read()).map_err(Fault::malformed)?;
    if variant.is_some() && !images::can_be_drawn(&app, &image).await? {
        return Err(
            Rejection::invalid("format", "this image's format has no variants; share it as it is").into()
        );
    }
    // A variant may be a crop or a small copy on purpose, so no route of its link hands out the original.
    let kind = variant.is_some().then_some(Kind::View);
    share(&app, &caller, ShareFields { file_id: Some(image.id), kind, variant, ..ShareFields::default() })
        .await
}

pub async fn share_collection(
    app: AppState,
    Member(caller): Member,
    id: Result<Path<ItemId>>,
) -> Answer<(StatusCode, Json<Value>)> {
    let collection = app.collection(&caller, id?.0).await?.collection;
    share(&app, &caller, ShareFields { folder_id: Some(collection.id), ..ShareFields::default() }).await
}

async fn share(app: &App, caller: &Caller, fields: ShareFields) -> Answer<(StatusCode, Json<Value>)> {
    let (view, is_new) = app.share_once(caller, ShareFields { published: Some(false), ..fields }).await?;
    let mut reply = summary(app, &view);
    reply["created"] = is_new.into();
    Ok((if is_new { StatusCode::CREATED } else { StatusCode::OK }, Json(reply)))
}

pub async fn publish(app: AppState, Member(caller): Member, id: Result<Path<ShareId>>) -> Answer<StatusCode> {
    change(&app, &caller, id?.0, ShareFields { published: Some(true), ..ShareFields::default() }).await
}

pub async fn unpublish(
    app: AppState,
    Member(caller): Member,
    id: Result<Path<ShareId>>,
) -> Answer<StatusCode> {
    change(&app, &caller, id?.0, ShareFields { published: Some(false), ..ShareFields::default() }).await
}

#[derive(Deserialize)]
pub struct PasswordIn {
    pub password: Option<String>,
}

pub async fn set_password(
    app: AppState,
    Member(caller): Member,
    id: Result<Path<ShareId>>,
    body: Result<Json<PasswordIn>>,
) -> Answer<StatusCode> {
    let id = id?.0;
    let typed = body_for(&app, &caller, id, body).await?.password;
    let password = typed.map(|typed| input::password(&typed, MIN_PASSWORD_CHARS)).transpose();
    let password = Some(password.map_err(Rejection::of("password"))?);
    change(&app, &caller, id, ShareFields { password, ..ShareFields::default() }).await
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ExpirationIn {
    expires_at: Option<String>,
}

pub async fn set_expiration(
    app: AppState,
    Member(caller): Member,
    id: Result<Path<ShareId>>,
    body: Result<Json<ExpirationIn>>,
) -> Answer<StatusCode> {
    let id = id?.0;
    let expires_at = body_for(&app, &caller, id, body).await?.expires_at;
    if expires_at.as_ref().is_some_and(|text| text.trim().is_empty()) {
        return Err(Rejection::invalid("expires_at", "must be a time, or null for none").into());
    }
    change(&app, &caller, id, ShareFields { expires_at: Some(expires_at), ..ShareFields::default() }).await
}

/// A share that is gone is not found, even if the body is missing or malformed too.
async fn body_for<T>(app: &App, caller: &Caller, id: ShareId, body: Result<Json<T>>) -> Answer<T> {
    if body.is_err() && app.is_gone(caller, id).await? {
        return Err(Rejection::NotFound("share").into());
    }
    Ok(body.map_err(Fault::malformed)?.0)
}

/// To Slink, a share is gone once it is revoked or what it shares is deleted.
async fn change(app: &App, caller: &Caller, id: ShareId, fields: ShareFields) -> Answer<StatusCode> {
    if app.is_gone(caller, id).await? {
        return Err(Rejection::NotFound("share").into());
    }
    app.change_share(caller, id, fields).await?;
    Ok(StatusCode::NO_CONTENT)
}
