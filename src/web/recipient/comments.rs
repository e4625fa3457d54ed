//! What a link shows of a file besides its content, and a visitor's comment on it.

use axum::body::Body;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use events::item::Item;
use projections::comments::Signed;
use serde::Deserialize;
use serde_json::{Value, json};

use super::call::Call;
use super::{entry, json};
use crate::Result;
use crate::app::details::About;
use crate::http::extract::Paged;

pub async fn details(call: Call, Paged(paging): Paged) -> Result<Response> {
    let About { visit, details, attachments, comments } =
        call.app.about(&call.link, &call.guest, call.item, paging).await?;
    let url = |file: &Item, rest: &str| call.url(format_args!("/files/{}{rest}", file.id));
    let attachment = |file: &Item| json!({ "id": file.id, "name": file.name.as_str(), "size": file.blob.as_ref().map(|blob| blob.size), "url": url(file, "") });
    Ok(json::respond(json!({
        "description": details.description(),
        "metadata": details.metadata(),
        "attachments": attachments.iter().map(attachment).collect::<Value>(),
        "comments": comments.rows.iter().map(comment).collect::<Value>(),
        "next_url": comments.next.map(|next| url(visit.item(), &format!("/details?cursor={next}"))),
        "comment_url": visit.share.rules.extras.comments.then(|| url(visit.item(), "/comments")),
    })))
}

fn comment(signed: &Signed) -> Value {
    let comment = &signed.comment;
    json!({ "id": comment.id, "author": signed.author_name(), "text": comment.text.get(), "created_at": comment.created_at })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CommentFields {
    text: String,
    name: Option<String>,
}

pub async fn add(call: Call, body: Body) -> Result<Response> {
    let CommentFields { text, name } = entry::read(body).await?;
    let signed =
        call.app.comment_as_visitor(&call.link, &call.guest, call.item, name.as_deref(), &text).await?;
    Ok(match call.wants_json {
        true => (StatusCode::CREATED, json::respond(comment(&signed))).into_response(),
        false => call.redirect(format_args!("/items/{}#comments", signed.comment.file_id)),
    })
}
