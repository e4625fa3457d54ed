//! An upload link's form, and the receipts for what was just sent.

use axum::response::Response;
use chrono_tz::Tz;
use events::access::Reason;
use events::files::item::Item;
use events::share::Kind;
use maud::{Markup, html};
use sharelog_core::app::access::visit::Visit;
use sharelog_core::http::problem::Problem;
use sharelog_core::words::Words;
use sharelog_core::{Error, Result};

use super::{PageContext, heading, title};
use crate::icon;
use crate::recipient::link_request::LinkRequest;

pub async fn drop_box(
    request: &LinkRequest,
    visit: &Visit,
    received: &[Item],
    problem: Option<&Problem>,
) -> Result<Response> {
    let page_context = PageContext::of(request, visit).await?;
    let words = request.words;
    let who_sees = match visit.share.rules.kind {
        Kind::Upload => "folders-upload-private",
        Kind::Download | Kind::View => "folders-upload-public",
    };
    let sender = visit.email.as_ref().filter(|_| visit.share.rules.ask_sender);
    let asker = page_context.sender().await?;
    let main = html! {
        main.narrow { div.card {
            (heading(icon::UPLOAD, title(visit), html! { (words.say(who_sees)) }, None))
            (asker)
            (page_context.message())
            (page_context.alert(problem))
            @if let Some(email) = sender {
                p.small { (words.fill("folders-sending-as", &[("email", email.as_str().into())])) }
            }
            (form_and_receipts(&page_context, received))
            (page_context.limits())
        } }
    };
    Ok(page_context.layout().frame(title(visit), &["drop-box.js"], main))
}

/// The same form at the top of a link that shows its content too, and the scripts that it needs.
pub(super) fn beside_content(page_context: &PageContext) -> (Markup, &'static [&'static str]) {
    if !page_context.visit.share.rules.allow_upload || page_context.visit.lineage.len() > 1 {
        return (html! {}, &[]);
    }
    let what =
        if page_context.visit.item().is_folder() { "folders-add-files" } else { "folders-attach-files" };
    let what = page_context.request.words.say(what);
    (html! { section.card { h2 { (what) } (form_and_receipts(page_context, &[])) } }, &["drop-box.js"])
}

fn form_and_receipts(page_context: &PageContext, received: &[Item]) -> Markup {
    html! {
        (form(page_context))
        ul.rows #receipts aria-live="polite" {
            @for file in received {
                li {
                    div.emblem { (icon::CHECK) }
                    div.words {
                        bdi { (file.name.as_str()) }
                        p.small { (receipt(page_context.request.words, file, page_context.tenant.timezone)) }
                        @if let Some(blob) = &file.blob { code.muted { "SHA-256 " (blob.sha256) } }
                    }
                }
            }
        }
        template #receipt {
            li {
                div.emblem.received hidden { (icon::CHECK) }
                div.emblem.quiet.refused hidden { (icon::ALERT) }
                div.words { bdi {} progress value="0" {} p.small.outcome {} code.muted {} }
            }
        }
    }
}

fn form(page_context: &PageContext) -> Markup {
    let (rules, words) = (&page_context.visit.share.rules, page_context.request.words);
    let endings: Vec<_> = rules.allowed_extensions.iter().map(|extension| format!(".{extension}")).collect();
    let limits = [
        rules.max_file_size.map(|max| words.fill("folders-largest", &[("size", words.size(max).into())])),
        (!endings.is_empty()).then(|| words.fill("folders-types", &[("types", endings.join(", ").into())])),
    ];
    let told = |reason: Reason| words.problem(&Problem::from(Error::from(reason)));
    html! {
        form #drop-box method="post" enctype="multipart/form-data" action=(page_context.request.path("/files"))
            data-max-size=[rules.max_file_size] data-too-large=(told(Reason::FileTooLarge))
            data-wrong-type=(told(Reason::FileTypeDenied)) data-not-sent=(words.say("folders-not-sent"))
            data-lost=(words.say("folders-lost")) data-no-files=(words.say("folders-no-files"))
            data-unreadable=(words.say("folders-unreadable")) {
            label.drop-zone {
                strong { (words.say("folders-choose")) }
                span.small.muted { (limits.into_iter().flatten().collect::<Vec<_>>().join(" ")) }
                @if let Some(left) = uploads_left(page_context.visit) {
                    span.small.muted { (words.say("folders-room")) " " span #room { (left) } }
                }
                input type="file" name="file" multiple required accept=[(!endings.is_empty()).then(|| endings.join(","))];
            }
            div.actions { button.button.primary { (icon::UPLOAD) (words.say("folders-send")) } }
        }
    }
}

pub fn uploads_left(visit: &Visit) -> Option<u64> {
    visit.share.rules.left(Reason::UploadLimitReached, &visit.usage)
}

pub fn receipt(words: Words, file: &Item, zone: Tz) -> String {
    let size = words.size(file.blob.as_ref().map_or(0, |blob| blob.size));
    words.fill(
        "folders-received",
        &[("time", words.time(file.created_at, zone).into()), ("size", size.into())],
    )
}
