//! The reader's controls. Those that need scripts stay hidden until the scripts show them.

use maud::{Markup, html};
use sharelog_core::app::App;
use sharelog_core::words::Words;

use super::{Reader, title};
use crate::icon::{self, Icon};

const BACK: Icon = Icon("M19 12H5M11 6l-6 6 6 6");
const CLOSE: Icon = Icon("M6 6l12 12M18 6 6 18");
const DOWN: Icon = Icon("m6 9 6 6 6-6");
const FULL_SCREEN: Icon = Icon("M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5");
const INFO: Icon = Icon("M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M12 11v5.5M12 7.5v.01");
const LEFT: Icon = Icon("m15 6-6 6 6 6");
const MINUS: Icon = Icon("M5 12h14");
const PANEL: Icon = Icon("M3.5 5h17v14h-17zM9.5 5v14");
const PLUS: Icon = Icon("M5 12h14M12 5v14");
const RIGHT: Icon = Icon("m9 6 6 6-6 6");
const SEARCH: Icon = Icon("M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13M15.5 15.5 20 20");
const SLIDES: Icon = Icon("M3.5 4.5h17v12h-17zM12 16.5V20M8 20h8M10.5 8l4 2.5-4 2.5z");
const UP: Icon = Icon("m6 15 6-6 6 6");

const PERCENTAGES: [u16; 6] = [50, 75, 100, 150, 200, 400];

impl Reader<'_> {
    /// `has_more` says that the details hold more than the link's limits.
    pub(super) fn bar(&self, has_more: bool) -> Markup {
        let (page_context, words) = (self.page_context, self.words());
        let (visit, tenant) = (page_context.visit, &page_context.tenant);
        html! {
            header.bar {
                div.whose {
                    @if let Some(above) = visit.lineage.get(1) {
                        @let back = words.fill("reader-back-to", &[("name", above.name.as_str().into())]);
                        a.tool href=(page_context.item_path(above)) aria-label=(back) title=(back) { (BACK) }
                    }
                    @if let Some(logo) = App::logo_route(tenant) {
                        img.logo src=(page_context.request.app.urls.path(logo)) alt=(tenant.name);
                    } @else {
                        bdi.tenant { (tenant.name) }
                    }
                    h1 dir="auto" { (title(visit)) }
                }
                (tools(words))
                div.offers {
                    button.tool.has-more[has_more] #toggle-details type="button" aria-controls="details" aria-expanded="false" {
                        (INFO) span.label { (words.say("reader-details")) }
                    }
                    @if self.can_download {
                        a.button.primary href=(page_context.file_path(visit.item(), "")) {
                            (icon::DOWNLOAD) span.label { (words.say("pages-download")) }
                        }
                    }
                }
            }
        }
    }
}

fn tools(words: Words) -> Markup {
    let (panel, search) = (words.say("reader-panel"), words.say("reader-search"));
    html! {
        div.tools #tools hidden {
            button.tool.for-pages.for-column #toggle-panel type="button" aria-controls="panel" aria-expanded="false"
                aria-label=(panel) title=(panel) { (PANEL) }
            div.group.for-pages {
                (tool(words, "previous-page", "for-slides", LEFT))
                input #page inputmode="numeric" enterkeyhint="go" autocomplete="off" aria-describedby="page-count"
                    aria-label=(words.say("reader-page-number"));
                span.muted { "/ " span #page-count {} }
                (tool(words, "next-page", "for-slides", RIGHT))
            }
            div.group.for-column {
                (tool(words, "zoom-out", "", MINUS))
                select #zoom aria-label=(words.say("reader-zoom")) autocomplete="off" {
                    option value="auto" { (words.say("reader-zoom-auto")) }
                    option value="width" { (words.say("reader-fit-width")) }
                    option value="page" { (words.say("reader-fit-page")) }
                    @for percent in PERCENTAGES {
                        option value=(f32::from(percent) / 100.0) { (words.fill("reader-percent", &[("n", percent.into())])) }
                    }
                    option #own-scale value="own" hidden disabled {}
                }
                (tool(words, "zoom-in", "", PLUS))
            }
            button.tool.for-column #toggle-search type="button" hidden aria-controls="search" aria-expanded="false"
                aria-label=(search) title=(search) { (SEARCH) }
            (tool(words, "slides", "for-pages for-column", SLIDES))
            (tool(words, "full-screen", "for-column", FULL_SCREEN))
            (tool(words, "end-slides", "for-slides", CLOSE))
        }
    }
}

pub(super) fn search(words: Words) -> Markup {
    let label = words.say("reader-query");
    html! {
        div.search #search role="search" hidden {
            input #query enterkeyhint="search" autocomplete="off" spellcheck="false" maxlength="100" dir="auto"
                aria-label=(label) placeholder=(label);
            span.muted #matches role="status" {}
            (tool(words, "previous-match", "", UP))
            (tool(words, "next-match", "", DOWN))
            (tool(words, "close-search", "", CLOSE))
        }
    }
}

/// A button that shows only an icon. `id` also names its words.
fn tool(words: Words, id: &str, classes: &str, icon: Icon) -> Markup {
    let label = words.say(&format!("reader-{id}"));
    html! { button class={ "tool " (classes) } id=(id) type="button" aria-label=(label) title=(label) { (icon) } }
}
