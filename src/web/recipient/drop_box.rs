//! Files that a visitor sends through an upload link.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use events::Rejection;
use events::access::{Opening, Reason};
use events::item::Item;
use events::share::Kind;

use super::call::Call;
use super::entry::look;
use super::{json, pages};
use crate::http::multipart::Form;
use crate::http::problem::Problem;
use crate::{Error, Result, format};

pub async fn receive(mut call: Call, form: Form) -> Result<Response> {
    let mut received = Vec::new();
    let problem = take_files(&mut call, form, &mut received).await.err().map(Problem::from);
    let response = match problem {
        None if call.wants_json => {
            (StatusCode::CREATED, json::receipts(&call, &received).await?).into_response()
        }
        None => (StatusCode::CREATED, page(&call, &received, None).await?).into_response(),
        Some(problem) if !call.wants_json => problem.with_body(page(&call, &received, Some(&problem)).await?),
        Some(mut problem) => {
            if !received.is_empty() {
                problem.detail +=
                    &format!(" The {} before it arrived.", format::count(received.len() as u64, "file"));
            }
            problem.into_response()
        }
    };
    call.with_cookie(response)
}

async fn page(call: &Call, received: &[Item], problem: Option<&Problem>) -> Result<Response> {
    pages::drop_box(call, &look(call).await?, received, problem).await
}

async fn take_files(call: &mut Call, mut form: Form, received: &mut Vec<Item>) -> Result<()> {
    while let Some(part) = form.next_part().await? {
        let Some(name) = part.file_name().filter(|_| part.name() == "file") else { continue };
        if received.is_empty() && call.link.share.rules.kind == Kind::Upload {
            enter(call).await?;
        }
        received.push(call.app.receive_file(&call.link, &call.guest, &name, part.chunks()).await?);
    }
    if received.is_empty() {
        return Err(
            Rejection::invalid("file", "choose at least one file, and send it in the field `file`").into()
        );
    }
    Ok(())
}

/// Where a link demands nothing, sending a file is the press that opens it.
async fn enter(call: &mut Call) -> Result<()> {
    use Reason::{EmailRequired, PasswordRequired, TermsRequired};
    match call.app.open_link(&call.link, &call.guest, Opening::default()).await {
        Err(Error::Refused { reason: PasswordRequired | EmailRequired | TermsRequired, .. }) => {
            Err(Reason::SessionRequired.into())
        }
        opened => opened.map(|visit| call.join(&visit)),
    }
}
