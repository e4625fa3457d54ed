//! An upload link's form, and the receipts for what was just sent.

use axum::response::Response;
use chrono_tz::Tz;
use events::access::Reason;
use events::item::Item;
use events::share::Kind;
use maud::{Markup, html};

use super::{Scene, alert, heading, title};
use crate::app::Visit;
use crate::http::problem::Problem;
use crate::web::icon;
use crate::web::recipient::call::Call;
use crate::{Error, Result, format};

pub async fn drop_box(
    call: &Call,
    visit: &Visit,
    received: &[Item],
    problem: Option<&Problem>,
) -> Result<Response> {
    let scene = Scene::of(call, visit).await?;
    let who_sees = match visit.share.rules.kind {
        Kind::Upload => "Other visitors cannot see what you send.",
        Kind::Download | Kind::View => "Other visitors of this link may see what you send.",
    };
    let main = html! {
        main.narrow { div.card {
            (heading(icon::UPLOAD, title(visit), html! { (who_sees) }, None))
            (scene.message())
            (alert(problem))
            (form_and_receipts(&scene, received))
            (scene.limits())
        } }
    };
    Ok(scene.layout().frame(title(visit), &["drop-box.js"], main))
}

/// The same form at the top of a link that shows its content too, and the scripts that it needs.
pub(super) fn beside_content(scene: &Scene) -> (Markup, &'static [&'static str]) {
    if !scene.visit.share.rules.allow_upload || scene.visit.lineage.len() > 1 {
        return (html! {}, &[]);
    }
    let what = if scene.visit.item().is_folder() { "Add files" } else { "Attach files" };
    (html! { section.card { h2 { (what) } (form_and_receipts(scene, &[])) } }, &["drop-box.js"])
}

fn form_and_receipts(scene: &Scene, received: &[Item]) -> Markup {
    html! {
        (form(scene))
        ul.rows #receipts aria-live="polite" {
            @for file in received {
                li {
                    div.emblem { (icon::CHECK) }
                    div.words {
                        bdi { (file.name.as_str()) }
                        p.small { (receipt(file, scene.tenant.timezone)) }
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

fn form(scene: &Scene) -> Markup {
    let rules = &scene.visit.share.rules;
    let endings: Vec<_> = rules.allowed_extensions.iter().map(|extension| format!(".{extension}")).collect();
    let limits = [
        rules.max_file_size.map(|max| format!("Up to {} each.", format::size(max))),
        (!endings.is_empty()).then(|| format!("Only {}.", endings.join(", "))),
    ];
    let told = |reason: Reason| Problem::from(Error::from(reason)).detail;
    html! {
        form #drop-box method="post" enctype="multipart/form-data" action=(scene.call.path("/files"))
            data-max-size=[rules.max_file_size] data-too-large=(told(Reason::FileTooLarge))
            data-wrong-type=(told(Reason::FileTypeDenied)) {
            label.drop-zone {
                strong { "Choose files, or drop them here" }
                span.small.muted { (limits.into_iter().flatten().collect::<Vec<_>>().join(" ")) }
                @if let Some(left) = uploads_left(scene.visit) {
                    span.small.muted { "Files that this link still takes: " span #room { (left) } }
                }
                input type="file" name="file" multiple required accept=[(!endings.is_empty()).then(|| endings.join(","))];
            }
            div.actions { button.button.primary { (icon::UPLOAD) "Send" } }
        }
    }
}

pub fn uploads_left(visit: &Visit) -> Option<u64> {
    visit.share.rules.left(Reason::UploadLimitReached, &visit.usage)
}

pub fn receipt(file: &Item, zone: Tz) -> String {
    let size = format::size(file.blob.as_ref().map_or(0, |blob| blob.size));
    format!("Received {} · {size}", format::time(file.created_at, zone))
}
