//! "Ask for access", on the page of a link that has expired or is used up.

use std::sync::Arc;

use axum::body::Body;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use events::{ConflictCode, Language, Rejection};
use serde::{Deserialize, Serialize};
use sharelog_core::app::App;
use sharelog_core::app::request::VisitorClient;
use sharelog_core::http::problem::Problem;
use sharelog_core::{Error, Result};
use utoipa::ToSchema;

use super::link_request::{self, LinkRequest};
use super::pages::asking::{self as page, Draft};
use super::{entry, json};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AskFields {
    /// Where the answer is to go.
    #[serde(default)]
    #[schema(required)]
    email: String,
    /// Up to 500 characters, for the link's owner.
    message: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct AskedOut {
    /// Whom the request has gone to.
    sender: String,
}

/// Ask that an expired or used-up link be opened again
///
/// The link's owner is mailed, and decides. The body may also be a form.
#[utoipa::path(post, path = "/s/{token}/ask", operation_id = "ask_for_access", security(()),
    request_body(content = AskFields, example = json!({ "email": "buyer@example.org", "message": "I was away." })),
    responses((status = 202, body = AskedOut, description = "The request awaits the owner's answer.")))]
pub async fn ask(request: LinkRequest, body: Body) -> Result<Response> {
    let LinkRequest { app, link, client, words, .. } = &request;
    let AskFields { email, message } = entry::read(body).await?;
    let draft = Draft { email, message: message.unwrap_or_default() };
    let error = match app.ask_for_access(link, client, &draft.email, &draft.message, words.0).await {
        Ok(visit) if request.wants_json => {
            let asked = AskedOut { sender: page::sender(&request, &visit).await? };
            return Ok((StatusCode::ACCEPTED, json::respond(asked)).into_response());
        }
        Ok(visit) => return Ok((StatusCode::ACCEPTED, page::sent(&request, &visit).await?).into_response()),
        Err(error) if request.wants_json => return Err(error),
        Err(error) if error.conflict_code() == Some(ConflictCode::LinkOpen) => {
            return Ok(request.redirect(""));
        }
        Err(error @ (Error::Rejected(Rejection::Invalid { .. }) | Error::Throttled { .. })) => error,
        Err(error) => return Err(error),
    };
    let Some(visit) = app.offer_to_ask(link, client).await? else { return Err(error) };
    let problem = Problem::from(error);
    Ok(problem.with_body(page::form(&request, &visit, &draft, Some(&problem)).await?))
}

/// The form, in place of the page that would only say why a request to `path` was refused. `None` where the
/// visitor may not ask, and also if that cannot be found out just now.
pub async fn offer(
    app: &Arc<App>,
    path: &str,
    client: VisitorClient,
    problem: &Problem,
    browser: Option<Language>,
) -> Option<Response> {
    let name = path.split('/').nth(2).filter(|_| problem.status == StatusCode::GONE)?;
    let (link, name) = link_request::find(app, name.to_owned()).await.ok()?;
    let visit = app.offer_to_ask(&link, &client).await.ok()??;
    let request = LinkRequest::on_page(app, link, name, client, browser).await.ok()?;
    Some(problem.with_body(page::form(&request, &visit, &Draft::default(), None).await.ok()?))
}
