//! Files that a visitor sends through an upload link.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use events::Rejection;
use events::access::{Opening, Reason};
use events::files::item::Item;
use events::share::Kind;
use sharelog_core::http::multipart::Form as Multipart;
use sharelog_core::http::problem::Problem;
use sharelog_core::{Error, Result, format};

use super::entry::look;
use super::json::ReceivedOut;
use super::link_request::LinkRequest;
use super::{json, pages};

#[derive(utoipa::ToSchema)]
#[allow(dead_code, reason = "the form is read as a stream, and this describes it")]
struct UploadForm {
    /// Repeat the field to send several files.
    #[schema(value_type = String, format = Binary)]
    file: Vec<u8>,
}

/// Send files through a link
///
/// An upload link that demands nothing need not be opened first.
#[utoipa::path(post, path = "/s/{token}/files", operation_id = "send_files",
    request_body(content = UploadForm, content_type = "multipart/form-data"),
    responses((status = 201, body = ReceivedOut, description = "A receipt for each file.")))]
pub async fn receive(mut request: LinkRequest, form: Multipart) -> Result<Response> {
    let mut received = Vec::new();
    let problem = take_files(&mut request, form, &mut received).await.err().map(Problem::from);
    let response = match problem {
        None if request.wants_json => {
            (StatusCode::CREATED, json::receipts(&request, &received).await?).into_response()
        }
        None => (StatusCode::CREATED, page(&request, &received, None).await?).into_response(),
        Some(problem) if !request.wants_json => {
            problem.with_body(page(&request, &received, Some(&problem)).await?)
        }
        Some(mut problem) => {
            if !received.is_empty() {
                problem.detail +=
                    &format!(" The {} before it arrived.", format::count(received.len() as u64, "file"));
            }
            problem.into_response()
        }
    };
    request.with_cookie(response)
}

async fn page(request: &LinkRequest, received: &[Item], problem: Option<&Problem>) -> Result<Response> {
    pages::drop_box(request, &look(request).await?, received, problem).await
}

async fn take_files(request: &mut LinkRequest, mut form: Multipart, received: &mut Vec<Item>) -> Result<()> {
    while let Some(part) = form.next_part().await? {
        let Some(name) = part.file_name().filter(|_| part.name() == "file") else { continue };
        if received.is_empty() && request.link.share.rules.kind == Kind::Upload {
            enter(request).await?;
        }
        received.push(request.app.receive_file(&request.link, &request.client, &name, part.chunks()).await?);
    }
    if received.is_empty() {
        return Err(
            Rejection::invalid("file", "choose at least one file, and send it in the field `file`").into()
        );
    }
    Ok(())
}

/// Where a link demands nothing, sending a file is the press that opens it.
async fn enter(request: &mut LinkRequest) -> Result<()> {
    use Reason::{EmailRequired, NameRequired, PasswordRequired, TermsRequired};
    match request.app.open_link(&request.link, &request.client, Opening::default()).await {
        Err(Error::Refused {
            reason: PasswordRequired | EmailRequired | NameRequired | TermsRequired,
            ..
        }) => Err(Reason::SessionRequired.into()),
        opened => opened.map(|visit| request.join(&visit)),
    }
}
