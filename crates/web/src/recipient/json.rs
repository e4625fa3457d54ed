//! The recipient routes' answers to programs.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use chrono::{DateTime, Utc};
use events::access::Grant;
use events::files::item::Item;
use events::share::{Kind, Origin, Rules, Target};
use events::{Digest, ItemId};
use projections::Page;
use serde::Serialize;
use sharelog_core::Result;
use sharelog_core::app::access::visit::Visit;
use utoipa::ToSchema;

use super::link_request::LinkRequest;
use super::pages::{self, Showing};

/// A link before it is opened, or after.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
#[allow(dead_code, reason = "it tells the OpenAPI document that either can come")]
pub enum LinkOut {
    Closed(LandingOut),
    Open(ContentsOut),
}

/// What a link demands. Its name, message and size are left out while it is locked.
#[derive(Serialize, ToSchema)]
pub struct LandingOut {
    kind: Kind,
    expires_at: Option<DateTime<Utc>>,
    requires: RequiresOut,
    terms: Option<TermsOut>,
    /// A code was mailed, and is awaited at `verify_url`.
    code_sent: bool,
    /// The mail with that code has failed for good, or has bounced.
    code_failed: bool,
    open_url: String,
    verify_url: Option<String>,
    /// The bearer token to send with the code.
    session_token: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    message: Option<Option<String>>,
    /// In bytes. `null` for a folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<u64>)]
    size: Option<Option<u64>>,
}

#[derive(Serialize, ToSchema)]
struct RequiresOut {
    password: bool,
    email: bool,
    /// The name of whoever is sending files.
    name: bool,
    /// The email address must be proved by a mailed code.
    code: bool,
}

#[derive(Serialize, ToSchema)]
struct TermsOut {
    text: String,
    /// Send it as `accept_terms` to accept them.
    sha256: Digest,
}

pub fn landing(request: &LinkRequest, visit: &Visit, code_failed: bool) -> Response {
    let (share, rules, cover) = (&visit.share, &visit.share.rules, visit.cover(Origin::Native));
    let code_sent = visit.grant == Grant::CodeSent;
    respond(LandingOut {
        kind: rules.kind,
        expires_at: share.expires_at,
        requires: RequiresOut {
            password: share.password.is_some(),
            email: rules.needs_email(),
            name: rules.ask_sender,
            code: rules.require_email,
        },
        terms: rules.terms.as_ref().map(|terms| TermsOut { text: terms.text.clone(), sha256: terms.sha256 }),
        code_sent,
        code_failed,
        open_url: request.url("/open"),
        verify_url: rules.require_email.then(|| request.url("/verify")),
        session_token: request.session_token().filter(|_| code_sent),
        name: cover.name.map(str::to_owned),
        message: cover.name.map(|_| cover.message.map(str::to_owned)),
        size: cover.name.map(|_| cover.size),
    })
}

/// What an opened link holds, or one folder of it. An upload link lists nothing.
#[derive(Serialize, ToSchema)]
pub struct ContentsOut {
    kind: Kind,
    name: String,
    message: Option<String>,
    expires_at: Option<DateTime<Utc>>,
    files: Vec<SharedFileOut>,
    folders: Vec<SharedFolderOut>,
    /// The next page. A page has up to 1000 files and folders.
    next_url: Option<String>,
    /// For a folder that may be downloaded.
    zip_url: Option<String>,
    /// For a link to a folder. It takes `q`.
    search_url: Option<String>,
    /// For a link that takes files.
    upload: Option<UploadRulesOut>,
    /// The bearer token for the link's other routes.
    session_token: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct SharedFileOut {
    id: ItemId,
    name: String,
    size: Option<u64>,
    content_type: Option<String>,
    /// `null` on a view-only link.
    url: Option<String>,
    preview_url: Option<String>,
    thumbnail_url: Option<String>,
    /// If the link shows a description, metadata, attachments or comments.
    details_url: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct SharedFolderOut {
    id: ItemId,
    name: String,
    /// Lists what is in it.
    url: String,
}

#[derive(Serialize, ToSchema)]
struct UploadRulesOut {
    url: String,
    /// In bytes.
    max_file_size: Option<u64>,
    files_left: Option<u64>,
    /// Empty allows all.
    allowed_extensions: Vec<String>,
}

/// `items` is `None` on an upload link.
pub fn contents(request: &LinkRequest, visit: &Visit, items: Option<&Page<Item>>) -> Response {
    let (rules, here) = (&visit.share.rules, visit.item());
    let (folders, files): (Vec<_>, Vec<_>) =
        items.iter().flat_map(|page| &page.rows).partition(|item| item.is_folder());
    let folder = |folder: &Item| SharedFolderOut {
        id: folder.id,
        name: folder.name.as_str().to_owned(),
        url: request.url(format_args!("/items/{}", folder.id)),
    };
    let next = items.and_then(|page| page.next);
    respond(ContentsOut {
        kind: rules.kind,
        name: pages::title(visit).to_owned(),
        message: rules.message.as_ref().map(|message| message.as_str().to_owned()),
        expires_at: visit.share.expires_at,
        files: files.into_iter().map(|item| file(request, rules, item)).collect(),
        folders: folders.into_iter().map(folder).collect(),
        next_url: next.map(|next| request.url(format_args!("/items/{}?cursor={next}", here.id))),
        zip_url: (here.is_folder() && rules.kind == Kind::Download)
            .then(|| request.url(format_args!("/zip/{}", here.id))),
        search_url: (rules.kind != Kind::Upload && matches!(visit.share.target, Target::Folder(_)))
            .then(|| request.url("/search")),
        upload: rules.takes_files().then(|| UploadRulesOut {
            url: request.url("/files"),
            max_file_size: rules.max_file_size,
            files_left: pages::uploads_left(visit),
            allowed_extensions: rules.allowed_extensions.clone(),
        }),
        session_token: request.session_token(),
    })
}

fn file(request: &LinkRequest, rules: &Rules, file: &Item) -> SharedFileOut {
    let (blob, url) = (file.blob.as_ref(), |rest| request.url(format_args!("/files/{}{rest}", file.id)));
    let showing = Showing::of(rules, file);
    SharedFileOut {
        id: file.id,
        name: file.name.as_str().to_owned(),
        size: blob.map(|blob| blob.size),
        content_type: blob.map(|blob| blob.content_type.clone()),
        url: (rules.kind == Kind::Download).then(|| url("")),
        preview_url: match showing {
            Showing::Pictures => Some(url("/preview")),
            Showing::Audio | Showing::Video => Some(url("?inline=true")),
            Showing::Nothing => None,
        },
        thumbnail_url: (showing == Showing::Pictures).then(|| url("/thumbnail")),
        details_url: (!rules.extras.is_none()).then(|| url("/details")),
    }
}

#[derive(Serialize, ToSchema)]
pub struct ReceivedOut {
    files: Vec<ReceivedFileOut>,
}

#[derive(Serialize, ToSchema)]
struct ReceivedFileOut {
    name: String,
    size: Option<u64>,
    sha256: Option<Digest>,
    received_at: DateTime<Utc>,
    /// The same in a sentence, for people.
    summary: String,
}

pub async fn receipts(request: &LinkRequest, received: &[Item]) -> Result<Response> {
    let zone = request.app.tenant(request.link.tenant).await?.timezone;
    let receipt = |file: &Item| ReceivedFileOut {
        name: file.name.as_str().to_owned(),
        size: file.blob.as_ref().map(|blob| blob.size),
        sha256: file.blob.as_ref().map(|blob| blob.sha256),
        received_at: file.created_at,
        summary: pages::receipt(request.words, file, zone),
    };
    Ok(respond(ReceivedOut { files: received.iter().map(receipt).collect() }))
}

pub fn respond(body: impl Serialize) -> Response {
    ([(header::CACHE_CONTROL, "no-store")], axum::Json(body)).into_response()
}
