//! The page of a link that has run out, with the form that asks its owner for access.

use axum::http::StatusCode;
use axum::response::Response;
use events::access::Reason;
use events::share::access_request::MAX_MESSAGE_CHARS;
use maud::html;
use sharelog_core::Result;
use sharelog_core::app::access::visit::Visit;
use sharelog_core::http::problem::Problem;

use super::PageContext;
use crate::icon;
use crate::recipient::link_request::LinkRequest;

/// What the visitor has typed.
#[derive(Default)]
pub struct Draft {
    pub email: String,
    pub message: String,
}

pub async fn sender(request: &LinkRequest, visit: &Visit) -> Result<String> {
    Ok(request.app.sender_of(request.link.tenant, &visit.share).await?.in_words(request.words))
}

/// It shows nothing of what the link shares, so it suits a locked link too.
pub async fn form(
    request: &LinkRequest,
    visit: &Visit,
    draft: &Draft,
    problem: Option<&Problem>,
) -> Result<Response> {
    let (page_context, words) = (PageContext::of(request, visit).await?, request.words);
    let lapse = visit.share.lapse(&visit.usage, visit.at).unwrap_or(Reason::Expired);
    let title = words.say(&format!("pages-refused-{}", lapse.code()));
    let sender = sender(request, visit).await?;
    let at_fault = problem.and_then(|problem| problem.field.as_deref());
    let complaint = problem.map(|problem| match at_fault {
        _ if problem.status == StatusCode::TOO_MANY_REQUESTS => words.say("requests-too-many"),
        Some("email") => words.say("requests-bad-email"),
        _ => words.fill("requests-bad-message", &[("most", MAX_MESSAGE_CHARS.into())]),
    });
    let (invalid, cause) = (
        |field| (at_fault == Some(field)).then_some("true"),
        |field| (at_fault == Some(field)).then_some("problem"),
    );
    let body = html! {
        div.emblem.quiet { (icon::ALERT) }
        h1 { (title) }
        p { (words.fill("requests-offer", &[("sender", sender.into())])) }
        @if let Some(complaint) = complaint { p.notice.bad #problem role="alert" { (complaint) } }
        form method="post" action=(request.path("/ask")) {
            div.field {
                label for="email" { (words.say("requests-email")) }
                input #email name="email" inputmode="email" autocomplete="email" autocapitalize="none"
                    spellcheck="false" required value=(draft.email)
                    aria-invalid=[invalid("email")] aria-describedby=[cause("email")];
            }
            div.field {
                label for="message" { (words.say("requests-message")) }
                textarea #message name="message" rows="3" dir="auto" maxlength=(MAX_MESSAGE_CHARS)
                    aria-invalid=[invalid("message")] aria-describedby=[cause("message")] { (draft.message) }
            }
            div.actions { button.button.primary { (icon::MAIL) (words.say("requests-ask")) } }
        }
    };
    Ok(page_context.layout().card(&title, body))
}

pub async fn sent(request: &LinkRequest, visit: &Visit) -> Result<Response> {
    let (page_context, words) = (PageContext::of(request, visit).await?, request.words);
    let (title, sender) = (words.say("requests-sent"), sender(request, visit).await?);
    let body = html! {
        div.emblem { (icon::CHECK) }
        h1 { (title) }
        p { (words.fill("requests-sent-next", &[("sender", sender.into())])) }
        div.actions { a.button href=(request.path("")) { (words.say("requests-try-again")) } }
    };
    Ok(page_context.layout().card(&title, body))
}
