//! A file's description, metadata, attachments and comments, as far as its link shows them.

use events::files::comment::{Author, MAX_CHARS, MAX_NAME_CHARS};
use events::files::item::Item;
use maud::{Markup, html};
use projections::files::comments::Signed;
use projections::{Page, Paging};
use sharelog_core::Result;
use sharelog_core::words::Words;

use super::PageContext;
use crate::icon;

const COMMENTS_ON_A_PAGE: usize = 200;

pub(super) async fn sections(page_context: &PageContext<'_>, cursor: Option<i64>) -> Result<Markup> {
    let (request, extras) = (page_context.request, page_context.visit.share.rules.extras);
    if extras.is_none() {
        return Ok(html! {});
    }
    let about = request
        .app
        .about(&request.link, &request.client, request.item, Paging { limit: COMMENTS_ON_A_PAGE, cursor })
        .await?;
    let (description, metadata, words) =
        (about.details.description(), about.details.metadata(), request.words);
    Ok(html! {
        @if description.is_some() || !metadata.is_empty() {
            section.card {
                h2 { (words.say("pages-about")) }
                @if let Some(text) = description { p.prose dir="auto" { (text) } }
                @if !metadata.is_empty() {
                    dl.facts.small {
                        @for pair in &metadata { dt.muted { bdi { (pair.name) } } dd { bdi { (pair.value) } } }
                    }
                }
            }
        }
        @if !about.attachments.is_empty() {
            section.card {
                h2 { (words.say("pages-attachments")) }
                ul.rows { @for file in &about.attachments { (attachment(page_context, file)) } }
            }
        }
        @if extras.comments { (comments(page_context, &about.comments)) }
    })
}

fn attachment(page_context: &PageContext, file: &Item) -> Markup {
    let (name, words) = (file.name.as_str(), page_context.request.words);
    let label = words.fill("pages-download-named", &[("name", name.into())]);
    html! {
        li {
            div.emblem.quiet { (icon::of(file)) }
            div.words {
                bdi { (name) }
                @if let Some(blob) = &file.blob { p.small.muted { (words.size(blob.size)) } }
            }
            a.button href=(page_context.file_path(file, "")) aria-label=(label) { (icon::DOWNLOAD) }
        }
    }
}

fn comments(page_context: &PageContext, page: &Page<Signed>) -> Markup {
    let (file, words) = (page_context.visit.item(), page_context.request.words);
    html! {
        section.card #comments {
            h2 { (words.say("pages-comments")) }
            ul.rows {
                @for signed in &page.rows {
                    li { div.words {
                        p.small.muted {
                            bdi { (author(words, signed)) } " · " (words.time(signed.comment.created_at, page_context.tenant.timezone))
                        }
                        p.prose dir="auto" { (signed.comment.text.get().cloned().unwrap_or_else(|| words.say("pages-erased"))) }
                    } }
                }
            }
            @if let Some(next) = page.next {
                a.button href=(format!("{}?cursor={next}#comments", page_context.item_path(file))) { (words.say("pages-next-comments")) }
            }
            form method="post" action=(page_context.file_path(file, "/comments")) {
                div.field {
                    label for="comment-text" { (words.say("pages-comment")) }
                    textarea #comment-text name="text" rows="3" maxlength=(MAX_CHARS) required {}
                    p.small.muted { (words.say("pages-comment-hint")) }
                }
                div.field {
                    label for="comment-name" { (words.say("pages-comment-name")) }
                    input #comment-name name="name" autocomplete="name" maxlength=(MAX_NAME_CHARS);
                }
                div.actions { button.button.primary { (words.say("pages-add-comment")) } }
            }
        }
    }
}

fn author(words: Words, signed: &Signed) -> String {
    match (&signed.member, &signed.comment.author) {
        (Some(user), _) if user.email.get().is_none() => words.say("pages-erased"),
        (None, Author::Visitor { name: Some(name), .. }) if name.get().is_none() => words.say("pages-erased"),
        (Some(_), _) | (None, Author::Visitor { name: Some(_), .. }) => signed.author_name().to_owned(),
        (None, _) => words.say("pages-visitor"),
    }
}
