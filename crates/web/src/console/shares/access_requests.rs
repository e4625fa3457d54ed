//! Requests that a link be opened again, and the page that answers one.

use axum::response::Response;
use events::access::{Attribution, Reason};
use events::share::access_request::{AccessRequest, Extension, RequestStatus};
use events::{AccessRequestId, Personal, Rejection, Scope, ShareId};
use maud::{Markup, html};
use sharelog_core::Result;
use sharelog_core::app::share::view::ShareView;
use sharelog_core::http::extract::{Paged, Path};

use super::activity::subpage;
use super::summary;
use crate::console::context::ConsoleContext;
use crate::console::form::Form;
use crate::console::ui::{self, Tone, event_labels, icons};

pub async fn show_all(
    console: ConsoleContext,
    Path(id): Path<ShareId>,
    Paged(paging): Paged,
) -> Result<Response> {
    let (view, paging) = (console.app.share(&console.caller, id).await?, ui::paging(paging));
    let page = console.app.access_requests(&console.caller, id, paging).await?;
    let list = html! { (list(&console, &page.rows)) (console.pager(paging, &page)) };
    Ok(subpage(&console, &view, "Requests for access", list))
}

pub fn list(console: &ConsoleContext, requests: &[AccessRequest]) -> Markup {
    if requests.is_empty() {
        return html! { p.padded.muted { "Nobody has asked for access." } };
    }
    let rows = html! {
        @for request in requests {
            @let is_to_answer = request.is_open() && console.may(Scope::SharesWrite);
            tr {
                td.lead { (who(request)) }
                td { (console.time(request.created_at)) }
                td { (status(request)) }
                td.tools {
                    (console.opener(
                        format_args!("/access-requests/{}", request.id),
                        if is_to_answer { "Answer" } else { "Read" },
                    ))
                }
            }
        }
    };
    ui::table(&["Who", "When", "Status", "_Actions"], rows)
}

pub async fn show(console: ConsoleContext, Path(id): Path<AccessRequestId>, form: Form) -> Result<Response> {
    let (request, view) = console.app.access_request(&console.caller, id).await?;
    let needed = Extension::needed(&view.share, &view.usage, &console.tenant.policy, console.app.clock.now());
    let form = form.or_else(|| {
        Form::default()
            .with_each("days", needed.days)
            .with_each("views", needed.views)
            .with_each("downloads", needed.downloads)
            .with_each("uploads", needed.uploads)
            .with_tick("tell", true)
    });
    let back = format!("/shares/{}", view.share.id);
    let is_to_answer = request.is_open() && console.may(Scope::SharesWrite);
    let grant = if needed == Extension::default() { "Grant" } else { "Extend the link" };
    let fields = html! {
        (facts(&console, &request, &view))
        @if is_to_answer { (choices(&console, &form, &request, &view)) }
    };
    let action = console.may(Scope::SharesWrite).then(|| console.href(format_args!("/access-requests/{id}")));
    let content = html! {
        form.stack method=[action.as_ref().map(|_| "post")] action=[action.as_ref()] {
            (form.posted(&console.token, fields))
            // The first button is the one that Enter presses.
            footer.actions {
                @if is_to_answer && !view.share.is_withdrawn() {
                    button.button.primary name="answer" value="grant" { (grant) }
                }
                @if is_to_answer {
                    button.button name="answer" value="decline" { "Decline" }
                } @else {
                    a.button href=(console.href(&back)) data-close { "See the link" }
                }
            }
        }
    };
    Ok(form.answer(console.panel("Request for access", &back, content)))
}

pub async fn answer(
    console: ConsoleContext,
    Path(id): Path<AccessRequestId>,
    form: Form,
) -> Result<Response> {
    match give_answer(&console, id, &form).await {
        Ok(request) => {
            let message = match request.status {
                RequestStatus::Granted => "Granted. The link is open to everybody who has its URL.",
                RequestStatus::Open | RequestStatus::Declined => "Declined.",
            };
            console.done(format_args!("/shares/{}", request.share_id), message)
        }
        Err(error) => show(console, Path(id), form.refused(error)).await,
    }
}

async fn give_answer(console: &ConsoleContext, id: AccessRequestId, form: &Form) -> Result<AccessRequest> {
    let (ConsoleContext { app, caller, .. }, tell) = (console, form.ticked("tell"));
    match form.text("answer") {
        "grant" => {
            let extension = Extension {
                days: form.count("days")?,
                views: form.count("views")?,
                downloads: form.count("downloads")?,
                uploads: form.count("uploads")?,
            };
            app.grant_access(caller, id, extension, tell).await
        }
        "decline" => app.decline_access(caller, id, tell).await,
        _ => Err(Rejection::invalid("answer", "must be grant or decline").into()),
    }
}

fn facts(console: &ConsoleContext, request: &AccessRequest, view: &ShareView) -> Markup {
    html! {
        p.named { (icons::of(&view.target)) strong { bdi { (view.title()) } } (summary::status(view.status)) }
        dl.facts {
            dt { "From" } dd { (who(request)) }
            dt { "Asked" } dd { (console.time(request.created_at)) span.hint { (event_labels::reason(request.reason.code())) } }
            @if let Some(message) = request.message.as_ref().and_then(Personal::get) {
                dt { "Message" } dd dir="auto" { @for line in message.lines() { (line) br; } }
            }
            @if let Some(at) = request.answered_at { dt { "Answer" } dd { (status(request)) " " (console.time(at)) } }
        }
    }
}

fn choices(console: &ConsoleContext, form: &Form, request: &AccessRequest, view: &ShareView) -> Markup {
    let (share, rules) = (&view.share, &view.share.rules);
    let longest = console.tenant.policy.max_expiry_days;
    let longest = longest.map(|days| format!("Your organisation allows up to {days}.")).unwrap_or_default();
    let caps = [
        (Reason::ViewLimitReached, "views", "More views"),
        (Reason::DownloadLimitReached, "downloads", "More downloads"),
        (Reason::UploadLimitReached, "uploads", "More uploads"),
    ];
    html! {
        @if share.is_withdrawn() {
            p.notice.warn { "This link is revoked, disabled or unpublished, so extending it would not open it." }
        } @else {
            p.notice.warn {
                "Extending opens the link again for everybody who has its URL, not only for this person. "
                "Its other rules stay. Nothing proves that the email address is theirs."
            }
            @if request.email().is_some_and(|email| !share.allows_email(email)) {
                p.notice.warn { "The link does not open for this email address, and extending does not change that." }
            }
            div.pair {
                @if share.expires_at.is_some() { (form.field("days", "More days").kind("number").hint(&longest)) }
                @for (cap, name, label) in caps {
                    @if let Some(left) = rules.left(cap, &view.usage) {
                        (form.field(name, label).kind("number").hint(&format!("{left} left now.")))
                    }
                }
            }
        }
        @if request.email().is_some() { (form.field("tell", "Mail the answer to this address").tick()) }
    }
}

fn who(request: &AccessRequest) -> Markup {
    event_labels::visitor(request.visitor.get(), &Attribution::of(request.email(), false, None))
}

fn status(request: &AccessRequest) -> Markup {
    match request.status {
        RequestStatus::Open => ui::badge(Tone::Warn, "Waiting"),
        RequestStatus::Granted => ui::badge(Tone::Good, "Granted"),
        RequestStatus::Declined => ui::badge(Tone::Plain, "Declined"),
    }
}
