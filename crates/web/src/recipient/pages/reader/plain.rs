//! The reader without scripts. A screen holds one page, so each picture that is sent was seen.

use maud::{Markup, html};
use render::Description;

use super::Reader;

/// Enough to read lettering of 2.5 mm on an A0 sheet.
const LARGER: &str = "&width=4800&dpi=288";
const RETRY_SECONDS: u32 = 5;

impl Reader<'_> {
    pub(super) fn plain(&self) -> Markup {
        let Some(Description { pages, width, height }) = self.description else { return self.preparing() };
        let (words, page, file) = (self.words(), self.page, self.page_context.visit.item());
        let picture = |size: &str| {
            self.page_context.file_path(file, &format!("/preview?page={page}&compact=true{size}"))
        };
        let key = if pages > 1 { "reader-page-of-file" } else { "reader-preview-of-file" };
        let described = words.fill(key, &[("page", page.into()), ("name", file.name.as_str().into())]);
        html! {
            div.plain {
                @if pages > 1 { (self.pager(pages)) }
                div.stage { img src=(picture("")) alt=(described) width=(width) height=(height); }
                p.small { a href=(picture(LARGER)) { (words.say("reader-larger")) } }
            }
        }
    }

    fn pager(&self, pages: u32) -> Markup {
        let (words, page) = (self.words(), self.page);
        let here = self.page_context.item_path(self.page_context.visit.item());
        let turn = |to: u32, relation: &str, key: &str| {
            html! {
                @if (1..=pages).contains(&to) {
                    a.button rel=(relation) href={ (here) "?page=" (to) } { (words.say(key)) }
                } @else {
                    span {}
                }
            }
        };
        html! {
            nav.pager.small aria-label=(words.say("reader-pages")) {
                (turn(page - 1, "prev", "reader-previous"))
                form action=(here) {
                    div.field {
                        input type="number" name="page" value=(page) min="1" max=(pages) required
                            aria-label=(words.say("reader-page-number"));
                    }
                    span { (words.fill("reader-of-pages", &[("pages", pages.into())])) }
                    button.button { (words.say("reader-go")) }
                }
                (turn(page + 1, "next", "reader-next"))
            }
        }
    }

    fn preparing(&self) -> Markup {
        let (page_context, words) = (self.page_context, self.words());
        let rules = &page_context.visit.share.rules;
        // Loading the page again would empty a form that the visitor is filling in.
        let has_form = rules.extras.comments || rules.allow_upload;
        html! {
            div.plain {
                @if has_form {
                    p.notice { (words.say("documents-preparing")) }
                } @else {
                    meta http-equiv="refresh" content=(RETRY_SECONDS);
                    p.notice { (words.say("reader-preparing")) }
                }
                p { a href=(page_context.item_path(page_context.visit.item())) { (words.say("reader-reload")) } }
            }
        }
    }
}
