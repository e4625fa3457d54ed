//! The frame of the pages that outsiders see: whose they are, and one thing to do.

use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use events::tenant::Tenant;
use maud::{Markup, html};
use sharelog_core::app::App;
use sharelog_core::app::state::urls::Urls;
use sharelog_core::http::accept;
use sharelog_core::http::problem::Problem;
use sharelog_core::words::Words;

use crate::{colours, icon, page};

pub struct Layout<'a> {
    pub urls: &'a Urls,
    /// `None` where the page must not tell, or cannot know, whose it is.
    pub tenant: Option<&'a Tenant>,
    pub words: Words,
}

impl<'a> Layout<'a> {
    /// For a page that is no link's, and so knows only the browser's language.
    pub fn unbranded(urls: &'a Urls, headers: &HeaderMap) -> Self {
        Self { urls, tenant: None, words: Words(accept::language(headers).unwrap_or_default()) }
    }

    /// A narrow page with one card.
    pub fn card(&self, title: &str, body: Markup) -> Response {
        self.frame(title, &[], html! { main.narrow { div.card { (body) } } })
    }

    /// `main` is the page's main element, and `scripts` are loaded beside the usual one.
    pub fn frame(&self, title: &str, scripts: &[&str], main: Markup) -> Response {
        let body = html! {
            header.masthead {
                @if let Some(logo) = self.tenant.and_then(App::logo_route) {
                    img src=(self.urls.path(logo)) alt="";
                }
                bdi { (self.sender()) }
            }
            (main)
            footer.footnote { (self.footnote(None)) }
        };
        self.document(title, scripts, body)
    }

    /// Says that visits are recorded, and that the page is translated. `more` says what else is recorded.
    pub fn footnote(&self, more: Option<&str>) -> Markup {
        html! {
            @if self.tenant.is_some() {
                (sentence(self.words, "pages-record", "tenant", html! { bdi { (self.sender()) } }))
            }
            @if let Some(more) = more { " " (more) }
            @if let Some(note) = self.words.translation_note() { " " span.translated { (note) } }
        }
    }

    fn sender(&self) -> &str {
        self.tenant.map_or("Sharelog", |tenant| &tenant.name)
    }

    /// A page with no frame, which has to show whose it is, and the footnote, by itself.
    pub fn document(&self, title: &str, scripts: &[&str], body: Markup) -> Response {
        let sender = self.sender();
        let colour = self.tenant.and_then(|tenant| tenant.colour).map(colours::sheet_name);
        let needs = [&["recipient.css", "recipient.js"], scripts, colour.as_deref().as_slice()].concat();
        let page = page::document_in(self.words.0, self.urls, &format!("{title} · {sender}"), &needs, body);
        ([(header::VARY, "Accept-Language")], page).into_response()
    }

    /// Says what happened and what to do next. `back` is a link that may help.
    pub fn failure(&self, problem: &Problem, back: Option<&str>) -> Response {
        let (title, advice) = self.words.problem_with_heading(problem);
        let body = html! {
            div.emblem.quiet { (icon::ALERT) }
            h1 { (title) }
            p { (advice) }
            @if let Some(back) = back {
                div.actions { a.button.primary href=(back) { (self.words.say("pages-back")) } }
            }
        };
        problem.with_body(self.card(&title, body))
    }
}

/// A sentence with markup in the place of its one variable.
pub fn sentence(words: Words, key: &str, variable: &str, markup: Markup) -> Markup {
    const PLACE: &str = "\u{fffc}";
    let text = words.fill(key, &[(variable, PLACE.into())]);
    let (before, after) = text.split_once(PLACE).unwrap_or((&text, ""));
    html! { (before) (markup) (after) }
}
