//! The markup of the recipient's pages, and the pieces that they share.

mod about;
pub(super) mod asking;
pub(super) mod drop_box;
mod entry;
pub(super) mod file;
pub(super) mod folder;
mod reader;

use axum::http::StatusCode;
use axum::response::Response;
use events::Language;
use events::access::Reason;
use events::files::item::Item;
use events::share::Kind;
use events::tenant::Tenant;
use maud::{Markup, html};
use sharelog_core::Result;
use sharelog_core::app::App;
use sharelog_core::app::access::visit::Visit;
use sharelog_core::app::request::Link;
use sharelog_core::http::problem::Problem;
use sharelog_core::words::Words;

pub use self::drop_box::{drop_box, receipt, uploads_left};
pub use self::entry::{Typed, code, landing};
pub use self::file::{Showing, file};
pub use self::folder::folder;
use super::link_request::{self, LinkRequest};
use crate::icon::Icon;
use crate::layout::{Layout, sentence};

/// What a page of a link is drawn from.
struct PageContext<'a> {
    request: &'a LinkRequest,
    visit: &'a Visit,
    tenant: Tenant,
}

impl<'a> PageContext<'a> {
    async fn of(request: &'a LinkRequest, visit: &'a Visit) -> Result<Self> {
        Ok(Self { request, visit, tenant: request.app.tenant(request.link.tenant).await? })
    }

    fn layout(&self) -> Layout<'_> {
        Layout { urls: &self.request.app.urls, tenant: Some(&self.tenant), words: self.request.words }
    }

    /// Names the link's owner. Without their name, the masthead has said all there is to say.
    async fn sender(&self) -> Result<Markup> {
        let (request, words) = (self.request, self.request.words);
        let sender = request.app.sender_of(request.link.tenant, &self.visit.share).await?;
        let named = html! { bdi { (sender.in_words(words)) } };
        Ok(
            html! { @if sender.name.is_some() { p.sender { (sentence(words, "pages-from", "sender", named)) } } },
        )
    }

    /// What goes under the title: the file's name if the title is another, and its size.
    fn subtitle(&self) -> Markup {
        let (item, words) = (self.visit.item(), self.request.words);
        html! {
            @if title(self.visit) != item.name.as_str() { bdi { (item.name.as_str()) } " · " }
            (item.blob.as_ref().map_or_else(|| words.say("pages-folder"), |blob| words.size(blob.size)))
        }
    }

    fn alert(&self, problem: Option<&Problem>) -> Markup {
        let told = problem.map(|problem| self.request.words.problem(problem));
        html! { @if let Some(told) = told { p.notice.bad #problem role="alert" { (told) } } }
    }

    /// The sender's words, at the top of the link only.
    fn message(&self) -> Markup {
        let message = self.visit.share.rules.message.as_ref().filter(|_| self.visit.lineage.len() == 1);
        html! {
            @if let Some(text) = message.and_then(|message| message.get()) {
                blockquote.message dir="auto" { (text) }
            }
        }
    }

    /// How long, and how often, the link still works.
    fn limits(&self) -> Markup {
        let (share, words) = (&self.visit.share, self.request.words);
        let downloads = share.rules.left(Reason::DownloadLimitReached, &self.visit.usage);
        let limits = [
            share.expires_at.map(|end| {
                words.fill("pages-until", &[("time", words.deadline(end, self.tenant.timezone).into())])
            }),
            downloads.map(|left| words.fill("pages-downloads-left", &[("n", left.into())])),
            (share.rules.kind == Kind::View).then(|| words.say("pages-view-only")),
        ];
        html! { p.limits.small.muted { @for limit in limits.into_iter().flatten() { span { (limit) } " " } } }
    }

    /// The folders between the link's target and what is shown.
    fn trail(&self) -> Markup {
        let above = &self.visit.lineage[1..];
        html! {
            @if !above.is_empty() {
                nav.trail.small aria-label=(self.request.words.say("pages-folders-above")) { ol {
                    @for folder in above.iter().rev() {
                        li { a href=(self.item_path(folder)) { bdi { (folder.name.as_str()) } } }
                    }
                } }
            }
        }
    }

    fn item_path(&self, item: &Item) -> String {
        self.request.path(format_args!("/items/{}", item.id))
    }

    fn file_path(&self, file: &Item, rest: &str) -> String {
        self.request.path(format_args!("/files/{}{rest}", file.id))
    }
}

/// The link's own name at its top, and else the name of what is shown.
pub fn title(visit: &Visit) -> &str {
    let own = visit.share.rules.name.as_ref().filter(|_| visit.lineage.len() == 1);
    own.unwrap_or(&visit.item().name).as_str()
}

fn heading(icon: Icon, title: &str, below: Markup, action: Option<Markup>) -> Markup {
    html! {
        div.heading {
            div.emblem { (icon) }
            div.words { h1 { bdi { (title) } } p.small.muted { (below) } }
            @if let Some(action) = action { (action) }
        }
    }
}

/// A request to `path` went wrong.
pub async fn failure(app: &App, path: &str, problem: &Problem, browser: Option<Language>) -> Response {
    let found = link_at(app, path, problem).await;
    let layout = Layout {
        urls: &app.urls,
        tenant: found.as_ref().map(|(.., tenant)| tenant),
        words: words_of_failure(app, path, problem, browser).await,
    };
    let is_below = path.trim_end_matches('/').split('/').nth(3).is_some();
    let top = found.as_ref().map(|(_, name, _)| app.urls.path(format_args!("/s/{name}")));
    layout.failure(problem, top.filter(|_| is_below && problem.status != StatusCode::GONE).as_deref())
}

/// The language of the page that [`failure`] would show.
pub async fn words_of_failure(app: &App, path: &str, problem: &Problem, browser: Option<Language>) -> Words {
    if let Some(language) = browser {
        return Words(language);
    }
    let Some((link, ..)) = link_at(app, path, problem).await else { return Words::default() };
    app.words_of_link(&link, None).await.unwrap_or_default()
}

/// The link at a path, its name and its tenant. A link that is not found does not tell whose it might be.
async fn link_at(app: &App, path: &str, problem: &Problem) -> Option<(Link, String, Tenant)> {
    let is_known = problem.code != Reason::NotFound.code() && !problem.status.is_server_error();
    let name = path.split('/').nth(2).filter(|_| is_known)?;
    let (link, name) = link_request::find(app, name.to_owned()).await.ok()?;
    let tenant = app.tenant(link.tenant).await.ok()?;
    Some((link, name, tenant))
}
