//! The reader: a file's pages, with one slim bar above them. `assets/reader` brings it to life.

mod bar;
mod plain;

use axum::response::Response;
use maud::{Markup, html};
use render::Description;
use sharelog_core::Result;
use sharelog_core::words::Words;

use super::{PageContext, about, drop_box, title};
use crate::icon;

pub(super) struct Reader<'a> {
    pub page_context: &'a PageContext<'a>,
    /// `None` while the file is being prepared.
    pub description: Option<Description>,
    /// The one that a browser without scripts shows.
    pub page: u32,
    pub can_download: bool,
}

impl Reader<'_> {
    pub async fn respond(&self, comments_after: Option<i64>) -> Result<Response> {
        let (page_context, words) = (self.page_context, self.words());
        let file = page_context.visit.item();
        let about = about::sections(page_context, comments_after).await?;
        let (upload, scripts) = drop_box::beside_content(page_context);
        let (sender, message) = (page_context.sender().await?, page_context.message());
        let layout = page_context.layout();
        let has_more = [&message, &about, &upload].iter().any(|part| !part.0.is_empty());
        let way_to_text = if self.can_download { "reader-download-for-text" } else { "reader-ask-for-text" };
        let body = html! {
            div.reader #reader data-id=(file.id) data-file=(page_context.file_path(file, "")) {
                (self.bar(has_more))
                (panel(words))
                main {
                    (bar::search(words))
                    div.viewport #viewport tabindex="0" role="region" aria-label=(words.say("reader-document")) {
                        p.spoken #no-text { (words.say("reader-no-text")) " " (words.say(way_to_text)) }
                        div.opening #opening role="status" {
                            span.spinner {}
                            p #preparing hidden[self.description.is_some()] { (words.say("reader-preparing")) }
                        }
                        div.column #column {}
                        // A browser that runs scripts does not fetch this picture, which would count as seen.
                        noscript { (self.plain()) }
                    }
                    div.ended #ended hidden {
                        div.emblem.quiet { (icon::ALERT) }
                        p #ending role="alert" {}
                        button.button.primary #reload type="button" { (words.say("reader-reload")) }
                    }
                }
                aside.side.details #details tabindex="0" aria-label=(words.say("reader-details")) {
                    section.card {
                        div {
                            h2 { bdi { (title(page_context.visit)) } }
                            p.small.muted { (page_context.subtitle()) }
                        }
                        (sender)
                        (message)
                        (page_context.limits())
                    }
                    (about)
                    (upload)
                    p.footnote { (layout.footnote(Some(&words.say("reader-record")))) }
                }
                (self.words_for_scripts())
            }
        };
        let needs = [&["reader/reader.css", "reader/main.js"], scripts].concat();
        Ok(layout.document(title(page_context.visit), &needs, body))
    }

    fn words(&self) -> Words {
        self.page_context.request.words
    }

    /// The scripts fill in what is left in braces.
    fn words_for_scripts(&self) -> Markup {
        let words = self.words();
        let name = self.page_context.visit.item().name.as_str();
        let takes_requests = !self.page_context.visit.share.rules.no_access_requests;
        let say = |key| {
            let open =
                [("page", "{page}"), ("match", "{match}"), ("matches", "{matches}"), ("name", "{name}")];
            words.fill(key, &open.map(|(name, placeholder)| (name, placeholder.into())))
        };
        html! {
            template #words
                data-name=(name)
                data-page=(say("reader-page"))
                data-page-of-file=(say("reader-page-of-file"))
                data-preview-of-file=(say("reader-preview-of-file"))
                data-go-to-page=(say("reader-go-to-page"))
                data-delayed=(say("reader-delayed"))
                data-cannot-show=(say("reader-cannot-show"))
                data-next-step=(next_step(words, self.can_download))
                data-changed=(say("reader-changed"))
                data-ask-for-access=[takes_requests.then(|| say("requests-ask"))]
                data-searching=(say("reader-searching"))
                data-match-of=(say("reader-match-of"))
                data-no-matches=(say("reader-no-matches"))
                data-type-more=(say("reader-type-more")) {}
        }
    }
}

/// What a visitor can do about something that cannot be shown.
pub(super) fn next_step(words: Words, can_download: bool) -> String {
    words.say(if can_download { "reader-download-instead" } else { "reader-ask-instead" })
}

fn panel(words: Words) -> Markup {
    html! {
        nav.side.panel #panel aria-label=(words.say("reader-panel")) {
            div.tabs #panel-tabs hidden {
                button.tool #show-thumbnails type="button" aria-pressed="true" { (words.say("reader-pages")) }
                button.tool #show-outline type="button" aria-pressed="false" { (words.say("reader-outline")) }
            }
            div.thumbnails #thumbnails {}
            ol.outline #outline hidden {}
        }
    }
}
