//! One file: in the reader if it has pages, and else as a card with a player or a note.

use axum::response::Response;
use events::Rejection;
use events::files::item::Item;
use events::share::{Kind, Rules};
use maud::html;
use sharelog_core::app::access::source::is_showable;
use sharelog_core::app::access::visit::Visit;
use sharelog_core::{Error, Result};

use super::reader::{Reader, next_step};
use super::{PageContext, about, drop_box, heading, title};
use crate::icon;
use crate::recipient::link_request::LinkRequest;

/// How a link shows a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Showing {
    Pictures,
    /// This and video send the original, so only a download link plays them.
    Audio,
    Video,
    Nothing,
}

impl Showing {
    pub fn of(rules: &Rules, file: &Item) -> Self {
        let Some(blob) = file.blob.as_ref().filter(|_| rules.shows_previews()) else { return Self::Nothing };
        match blob.content_type.split('/').next() {
            _ if is_showable(&blob.content_type) => Self::Pictures,
            Some("audio") if rules.kind == Kind::Download => Self::Audio,
            Some("video") if rules.kind == Kind::Download => Self::Video,
            _ => Self::Nothing,
        }
    }
}

pub async fn file(
    request: &LinkRequest,
    visit: &Visit,
    page: u32,
    comments_after: Option<i64>,
) -> Result<Response> {
    let page_context = PageContext::of(request, visit).await?;
    let (file, rules, words) = (visit.item(), &visit.share.rules, request.words);
    let is_attachment = visit.lineage.get(1).is_some_and(|parent| !parent.is_folder());
    let can_download = rules.kind == Kind::Download || is_attachment;
    let reader = |description| Reader { page_context: &page_context, description, page, can_download };
    // A PDF that cannot be opened cannot be stamped either, so its download would be refused.
    let needs_stamp = rules.stamp_downloads && file.is_pdf();
    let advice = next_step(words, can_download && !needs_stamp);
    let no_preview = |cause: String| html! { p.notice { (cause) " " (advice) } };
    let playing_counts = html! { @if rules.max_downloads.is_some() { p.small.muted { (words.say("reader-playing-counts")) } } };

    let showing = Showing::of(rules, file);
    let source = page_context.file_path(file, "?inline=true");
    let preview = match showing {
        Showing::Pictures => match request.app.describe(request.link.tenant, file).await {
            Ok(description) if (1..=description.pages).contains(&page) => {
                return reader(Some(description)).respond(comments_after).await;
            }
            Ok(_) => return Err(Rejection::NotFound("page").into()),
            Err(Error::Unavailable(_)) => return reader(None).respond(comments_after).await,
            Err(error @ Error::CannotShow(_)) => no_preview(words.problem(&error.into())),
            Err(_) => html! { p.notice.warn { (words.say("reader-not-now")) } },
        },
        // Nothing is fetched, and so nothing is charged, until Play is pressed.
        Showing::Audio => {
            html! { div.stage { audio controls preload="none" src=(source) {} } (playing_counts) }
        }
        Showing::Video => {
            html! { div.stage { video controls playsinline preload="none" src=(source) {} } (playing_counts) }
        }
        Showing::Nothing if can_download => html! {},
        Showing::Nothing if rules.hide_previews => html! { p.notice { (words.say("reader-hidden")) } },
        Showing::Nothing => no_preview(words.say("reader-wrong-type")),
    };
    let download = html! {
        a.button.primary href=(page_context.file_path(file, "")) { (icon::DOWNLOAD) (words.say("pages-download")) }
    };
    let (about, (upload, scripts)) =
        (about::sections(&page_context, comments_after).await?, drop_box::beside_content(&page_context));
    let sender = page_context.sender().await?;
    let main = html! {
        main.narrow[!matches!(showing, Showing::Audio | Showing::Video)] {
            (page_context.trail())
            div.card {
                (heading(icon::of(file), title(visit), page_context.subtitle(), can_download.then_some(download)))
                (sender)
                (page_context.message())
                (page_context.limits())
            }
            (preview)
            (about)
            (upload)
        }
    };
    Ok(page_context.layout().frame(title(visit), scripts, main))
}
