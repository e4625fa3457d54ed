//! The pages before the gate. Fetching them spends nothing, and a locked link's show nothing of its content.

use axum::response::Response;
use events::Digest;
use events::access::CODE_LIFETIME;
use events::files::comment::MAX_NAME_CHARS;
use events::share::{Kind, Origin, Target};
use maud::{Markup, html};
use sharelog_core::Result;
use sharelog_core::app::access::visit::Visit;
use sharelog_core::http::problem::Problem;
use sharelog_core::words::Words;

use super::{PageContext, Showing, heading};
use crate::icon;
use crate::layout::sentence;
use crate::recipient::link_request::LinkRequest;

/// What a visitor sent, to be shown again beside what was wrong with it.
#[derive(Default)]
pub struct Typed {
    pub email: Option<String>,
    pub name: Option<String>,
    pub accepted: Option<Digest>,
    pub problem: Option<Problem>,
}

pub async fn landing(request: &LinkRequest, visit: &Visit, typed: &Typed) -> Result<Response> {
    let page_context = PageContext::of(request, visit).await?;
    let (share, cover, words) = (&visit.share, visit.cover(Origin::Native), request.words);
    let (icon, title, below) = match (cover.name, share.rules.kind, share.target) {
        (None, kind, target) => {
            let title = match (kind, target) {
                (Kind::Upload, _) => "pages-locked-upload",
                (_, Target::File(_)) => "pages-locked-file",
                (_, Target::Folder(_)) => "pages-locked-folder",
            };
            (icon::LOCK, words.say(title), html! { (words.say("pages-protected")) })
        }
        (Some(name), Kind::Upload, _) => {
            (icon::UPLOAD, name.to_owned(), html! { (words.say("pages-asked-for-files")) })
        }
        (Some(name), ..) => (icon::of(visit.item()), name.to_owned(), page_context.subtitle()),
    };
    let sender = page_context.sender().await?;
    let body = html! {
        (heading(icon, &title, below, None))
        (sender)
        @if cover.message.is_some() { (page_context.message()) }
        (page_context.alert(typed.problem.as_ref()))
        form method="post" action=(request.path("/open")) {
            (fields(words, visit, typed))
            div.actions { (buttons(words, visit)) }
        }
        (page_context.limits())
        p.spoken #started role="status" data-starting=(words.say("pages-download-starting")) {}
    };
    Ok(with_status(typed.problem.as_ref(), page_context.layout().card(&title, body)))
}

fn fields(words: Words, visit: &Visit, typed: &Typed) -> Markup {
    let (share, rules) = (&visit.share, &visit.share.rules);
    let is_wrong = |field: &str| {
        let problem = typed.problem.as_ref();
        problem
            .is_some_and(|problem| problem.code.starts_with(field) || problem.field.as_deref() == Some(field))
    };
    let (invalid, cause) =
        (|field| is_wrong(field).then_some("true"), |field| is_wrong(field).then_some("problem"));
    let starts_at_email = rules.asks_email() && !is_wrong("password") && !rules.ask_sender;
    html! {
        @if rules.ask_sender {
            div.field {
                label for="name" { (words.say("folders-your-name")) }
                input #name name="name" autocomplete="name" dir="auto" maxlength=(MAX_NAME_CHARS) required
                    autofocus[!is_wrong("password")] value=[&typed.name]
                    aria-invalid=[invalid("name")] aria-describedby=[cause("name")];
            }
        }
        @if rules.needs_email() {
            div.field {
                label for="email" { (words.say("pages-email")) }
                // Not type="email", which refuses addresses that are pasted with a name or are not ASCII.
                input #email name="email" inputmode="email" autocomplete="email" autocapitalize="none"
                    spellcheck="false" required autofocus[starts_at_email] value=[&typed.email]
                    aria-invalid=[invalid("email")] aria-describedby=[cause("email")];
                @if rules.require_email { p.small.muted { (words.say("pages-email-hint")) } }
            }
        }
        @if share.password.is_some() {
            div.field {
                label for="password" { (words.say("pages-password")) }
                input #password name="password" type="password" autocomplete="off" required
                    autofocus[!starts_at_email] aria-invalid=[invalid("password")] aria-describedby=[cause("password")];
            }
        }
        @if let Some(terms) = &rules.terms {
            section.notice.terms tabindex="0" aria-label=(words.say("pages-terms")) dir="auto" { (terms.text) }
            label.choice {
                input type="checkbox" name="accept_terms" value=(terms.sha256) required
                    checked[typed.accepted == Some(terms.sha256)];
                (words.say("pages-accept-terms"))
            }
        }
    }
}

fn buttons(words: Words, visit: &Visit) -> Markup {
    let (share, rules) = (&visit.share, &visit.share.rules);
    let only = |label: &str| html! { button.button.primary { (words.say(label)) } };
    let download = |label: &str| {
        html! { button.button.primary name="then" value="download" { (icon::DOWNLOAD) (words.say(label)) } }
    };
    let both = |first: &str, second: &str| html! { (download(first)) button.button { (words.say(second)) } };
    match (rules.kind, share.target) {
        _ if rules.require_email => only("pages-mail-code"),
        (Kind::Upload, _) => only("pages-continue"),
        (Kind::View, _) => only("pages-open"),
        (Kind::Download, Target::Folder(_)) => both("pages-download-all", "pages-open"),
        // Whether there is a preview would tell something about a locked file.
        _ if share.is_locked() => both("pages-download", "pages-open"),
        _ if rules.allow_upload || !rules.extras.is_none() => both("pages-download", "pages-open"),
        _ if Showing::of(rules, visit.item()) == Showing::Nothing => download("pages-download"),
        _ => both("pages-download", "pages-preview"),
    }
}

pub async fn code(request: &LinkRequest, visit: &Visit, problem: Option<&Problem>) -> Result<Response> {
    let page_context = PageContext::of(request, visit).await?;
    let (words, title) = (request.words, request.words.say("pages-code-title"));
    let address = visit.email.as_ref().map_or_else(|| words.say("pages-your-address"), ToString::to_string);
    let again = html! { a href=(request.path("?again=1")) { (words.say("pages-code-again")) } };
    let body = html! {
        (heading(icon::MAIL, &title, sentence(words, "pages-code-sent", "address", html! { bdi { (address) } }), None))
        (page_context.alert(problem))
        form method="post" action=(request.path("/verify")) data-awaits-code=(request.path("")) {
            div.field {
                label for="code" { (words.say("pages-code")) }
                input.code #code name="code" inputmode="numeric" autocomplete="one-time-code" required autofocus
                    aria-invalid=[problem.map(|_| "true")] aria-describedby=[problem.map(|_| "problem")];
            }
            div.actions { button.button.primary { (words.say("pages-continue")) } }
        }
        p.small.muted {
            (words.fill("pages-code-lifetime", &[("minutes", CODE_LIFETIME.num_minutes().into())])) " "
            (sentence(words, "pages-code-missing", "link", again))
        }
    };
    Ok(with_status(problem, page_context.layout().card(&title, body)))
}

fn with_status(problem: Option<&Problem>, page: Response) -> Response {
    match problem {
        Some(problem) => problem.with_body(page),
        None => page,
    }
}
