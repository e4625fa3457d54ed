//! Making and changing links.

use axum::body::Body;
use chrono::{DateTime, Utc};
use events::input::{Email, EmailRule, TextList};
use events::share::{
    Delivery, Extras, FixedVariant, Kind, NotifyFields, Origin, Rules, ShareFields, Status, Target,
};
use events::{Digest, ItemId, Personal, ShareId, UserId};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sharelog_core::Result;
use sharelog_core::app::share::mail_status::MailStatus;
use sharelog_core::app::share::view::ShareView;
use sharelog_core::http::AppState;
use sharelog_core::http::extract::{Json, Path, Query, from_json, read_body};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;

use super::sent_back;
use crate::{Auth, Created, List, Routes, created};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(create_share))
        .routes(routes!(send_share))
        .routes(routes!(get_share, change_share))
        .routes(routes!(publish_share))
        .routes(routes!(unpublish_share))
        .routes(routes!(disable_share))
        .routes(routes!(enable_share))
        .routes(routes!(revoke_share))
        .routes(routes!(revoke_shares))
}

#[derive(Serialize, ToSchema)]
pub struct ShareOut {
    id: ShareId,
    /// Names the link too, for programs that need a whole number.
    number: i64,
    /// `null` for an auditor.
    url: Option<String>,
    status: Status,
    /// The API that made the link.
    origin: Origin,
    owner_id: UserId,
    file_id: Option<ItemId>,
    folder_id: Option<ItemId>,
    /// The name of the file or folder.
    target_name: String,
    kind: Kind,
    delivery: Delivery,
    published: bool,
    disabled: bool,
    has_password: bool,
    slug: Option<String>,
    name: Option<String>,
    message: Option<String>,
    /// `null` is the tenant's.
    language: Option<events::Language>,
    terms: Option<String>,
    terms_sha256: Option<Digest>,
    expires_at: Option<DateTime<Utc>>,
    max_views: Option<u64>,
    max_downloads: Option<u64>,
    /// In seconds.
    download_grace: u32,
    /// An entry that was erased is `null`, and allows nobody.
    allowed_ips: Vec<Option<String>>,
    allowed_emails: Vec<Option<EmailRule>>,
    require_email: bool,
    only_recipient: bool,
    watermark: bool,
    stamp_downloads: bool,
    allow_text: bool,
    allow_preview: bool,
    extras: Extras,
    allow_upload: bool,
    /// The one picture that the link shows, if the Slink API tied it to one.
    variant: Option<FixedVariant>,
    upload_folder_id: Option<ItemId>,
    max_files: Option<u64>,
    max_file_size: Option<u64>,
    allowed_extensions: Vec<String>,
    ask_sender: bool,
    allow_access_requests: bool,
    notify: NotifyFields,
    /// Whom this link was mailed to.
    recipient: Option<Email>,
    /// Whether that mail has gone out.
    mail: Option<MailStatus>,
    /// The same for all links that were mailed in one call.
    batch_id: Option<Uuid>,
    view_count: u64,
    download_count: u64,
    upload_count: u64,
    last_accessed_at: Option<DateTime<Utc>>,
    created_at: DateTime<Utc>,
    updated_at: DateTime<Utc>,
    /// Ways in which the link will not do what you may expect.
    warnings: Vec<String>,
}

impl From<ShareView> for ShareOut {
    fn from(view: ShareView) -> Self {
        let warnings = view.warnings();
        let ShareView { share, usage, target, status, slug, url, mail, .. } = view;
        let Rules {
            kind,
            delivery,
            name,
            message,
            language,
            terms,
            max_views,
            max_downloads,
            allowed_ips,
            allowed_emails,
            require_email,
            watermark,
            hide_previews,
            stamp_downloads,
            allow_text,
            extras,
            variant,
            allow_upload,
            upload_folder_id,
            max_files,
            max_file_size,
            allowed_extensions,
            notify,
            only_recipient,
            download_grace,
            ask_sender,
            no_access_requests,
            presented_as: _,
            unknown: _,
        } = share.rules;
        let text = |text: &Option<Personal<String>>| text.as_ref().and_then(Personal::get).cloned();
        Self {
            id: share.id,
            number: share.number,
            url,
            status,
            origin: share.origin,
            owner_id: share.owner_id,
            file_id: matches!(share.target, Target::File(_)).then_some(target.id),
            folder_id: matches!(share.target, Target::Folder(_)).then_some(target.id),
            target_name: target.name.as_str().to_owned(),
            kind,
            delivery,
            published: share.published,
            disabled: share.disabled,
            has_password: share.password.is_some(),
            slug,
            name: text(&name),
            message: text(&message),
            language,
            terms_sha256: terms.as_ref().map(|terms| terms.sha256),
            terms: terms.map(|terms| terms.text),
            expires_at: share.expires_at,
            max_views,
            max_downloads,
            download_grace: download_grace.unwrap_or(0),
            allowed_ips: allowed_ips.iter().map(|network| network.get().map(ToString::to_string)).collect(),
            allowed_emails: allowed_emails.iter().map(|rule| rule.get().cloned()).collect(),
            require_email,
            only_recipient,
            watermark,
            stamp_downloads,
            allow_text,
            allow_preview: !hide_previews,
            extras,
            allow_upload,
            variant,
            upload_folder_id,
            max_files,
            max_file_size,
            allowed_extensions,
            ask_sender,
            allow_access_requests: !no_access_requests,
            notify: (&notify).into(),
            recipient: share.mailing.as_ref().and_then(|mailing| mailing.recipient.get()).cloned(),
            mail,
            batch_id: share.mailing.map(|mailing| mailing.batch_id),
            view_count: usage.views,
            download_count: usage.downloads,
            upload_count: usage.uploads,
            last_accessed_at: usage.last_accessed_at,
            created_at: share.created_at,
            updated_at: share.updated_at,
            warnings,
        }
    }
}

/// Make a link
#[utoipa::path(post, path = "/v1/shares", tag = "shares",
    request_body(content = ShareFields, example = json!({ "file_id": "0198c0de-7a3b-7c41-9e52-6f1d2b8a4c07", "expires_at": "+5 days" })),
    responses((status = 201, body = ShareOut)))]
async fn create_share(
    app: AppState,
    Auth(caller): Auth,
    Json(fields): Json<ShareFields>,
) -> Result<Created<ShareOut>> {
    Ok(created(app.create_share(&caller, fields).await?))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct SendIn {
    /// Up to 200 addresses.
    recipients: TextList,
    subject: Option<String>,
    /// Of the mail: `en`, `de`, `fr`, `es` or `ja`. The tenant's unless given.
    language: Option<String>,
    /// Each link opens only for its own recipient, proved by a mailed code.
    only_recipient: Option<bool>,
    share: ShareFields,
}

/// Mail a link of their own to each of many recipients
///
/// Each link is a share like any other, with its own report and revocation.
#[utoipa::path(post, path = "/v1/shares/send", tag = "shares",
    request_body(content = SendIn, example = json!({ "recipients": ["buyer@example.org"], "share": { "file_id": "0198c0de-7a3b-7c41-9e52-6f1d2b8a4c07" } })),
    responses((status = 201, body = List<ShareOut>)))]
async fn send_share(
    app: AppState,
    Auth(caller): Auth,
    Json(send): Json<SendIn>,
) -> Result<Created<List<ShareOut>>> {
    let fields = ShareFields {
        only_recipient: send.only_recipient.map(Some).or(send.share.only_recipient),
        language: send.language.map(Some).or(send.share.language),
        ..send.share
    };
    let Json(shares) =
        List::whole(app.send_share(&caller, fields, &send.recipients, send.subject.as_deref()).await?);
    Ok(created(shares))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct AsOfQuery {
    /// A past time, or the start of a date. Now, unless given.
    pub as_of: Option<String>,
}

/// One link, as it is or as it was
#[utoipa::path(get, path = "/v1/shares/{id}", tag = "shares", params(AsOfQuery), responses((status = 200, body = ShareOut)))]
async fn get_share(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ShareId>,
    Query(query): Query<AsOfQuery>,
) -> Result<Json<ShareOut>> {
    let share = match app.moment(&caller, "as_of", query.as_of.as_deref()).await? {
        Some(at) => app.share_as_of(&caller, id, at).await?,
        None => app.share(&caller, id).await?,
    };
    Ok(Json(share.into()))
}

/// Change a link's rules
///
/// An absent field keeps its value, and `null` clears it. The URL stays, unless the slug changes.
/// A share that was fetched can be edited and sent back whole.
#[utoipa::path(patch, path = "/v1/shares/{id}", tag = "shares",
    request_body(content = ShareFields, example = json!({ "max_downloads": 3, "expires_at": null })),
    responses((status = 200, body = ShareOut)))]
async fn change_share(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ShareId>,
    body: Body,
) -> Result<Json<ShareOut>> {
    let mut bytes = read_body(body).await?;
    let given: Map<String, Value> = from_json(&bytes)?;
    if sent_back::is_copy(&given) {
        let now = serde_json::to_value(ShareOut::from(app.share(&caller, id).await?))?;
        bytes = serde_json::to_vec(&sent_back::changes(&given, &now)?)?;
    }
    apply(app, Auth(caller), Path(id), from_json(&bytes)?).await
}

async fn apply(
    app: AppState,
    Auth(caller): Auth,
    Path(id): Path<ShareId>,
    fields: ShareFields,
) -> Result<Json<ShareOut>> {
    Ok(Json(app.change_share(&caller, id, fields).await?.into()))
}

/// Open a link to visitors
#[utoipa::path(post, path = "/v1/shares/{id}/publish", tag = "shares", responses((status = 200, body = ShareOut)))]
async fn publish_share(app: AppState, auth: Auth, id: Path<ShareId>) -> Result<Json<ShareOut>> {
    apply(app, auth, id, ShareFields { published: Some(true), ..ShareFields::default() }).await
}

/// Make a link answer as if it did not exist
#[utoipa::path(post, path = "/v1/shares/{id}/unpublish", tag = "shares", responses((status = 200, body = ShareOut)))]
async fn unpublish_share(app: AppState, auth: Auth, id: Path<ShareId>) -> Result<Json<ShareOut>> {
    apply(app, auth, id, ShareFields { published: Some(false), ..ShareFields::default() }).await
}

/// Switch a link off for now
#[utoipa::path(post, path = "/v1/shares/{id}/disable", tag = "shares", responses((status = 200, body = ShareOut)))]
async fn disable_share(app: AppState, auth: Auth, id: Path<ShareId>) -> Result<Json<ShareOut>> {
    apply(app, auth, id, ShareFields { disabled: Some(true), ..ShareFields::default() }).await
}

/// Switch a disabled link on again
#[utoipa::path(post, path = "/v1/shares/{id}/enable", tag = "shares", responses((status = 200, body = ShareOut)))]
async fn enable_share(app: AppState, auth: Auth, id: Path<ShareId>) -> Result<Json<ShareOut>> {
    apply(app, auth, id, ShareFields { disabled: Some(false), ..ShareFields::default() }).await
}

/// End a link for good, and cut its transfers
#[utoipa::path(post, path = "/v1/shares/{id}/revoke", tag = "shares", responses((status = 200, body = ShareOut)))]
async fn revoke_share(app: AppState, Auth(caller): Auth, Path(id): Path<ShareId>) -> Result<Json<ShareOut>> {
    Ok(Json(app.revoke_share(&caller, id).await?.into()))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct RevokeIn {
    /// Up to 1000.
    ids: Vec<ShareId>,
}

#[derive(Serialize, ToSchema)]
struct RevokeOut {
    /// Those that were revoked already do not count.
    revoked: usize,
}

/// End many links for good: all of them, or none if one is not found
#[utoipa::path(post, path = "/v1/shares/revoke", tag = "shares", responses((status = 200, body = RevokeOut)))]
async fn revoke_shares(
    app: AppState,
    Auth(caller): Auth,
    Json(given): Json<RevokeIn>,
) -> Result<Json<RevokeOut>> {
    Ok(Json(RevokeOut { revoked: app.revoke_shares(&caller, &given.ids).await? }))
}
