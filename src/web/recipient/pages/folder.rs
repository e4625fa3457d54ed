//! What is in a folder.

use axum::response::Response;
use events::item::Item;
use events::share::Kind;
use maud::{Markup, html};

use super::{Scene, Showing, drop_box, heading, subtitle, title};
use crate::app::Listing;
use crate::web::icon;
use crate::web::recipient::call::Call;
use crate::{Result, format};

pub async fn folder(call: &Call, Listing { visit, items }: &Listing) -> Result<Response> {
    let scene = Scene::of(call, visit).await?;
    let folder = visit.item();
    let zip = call.path(format_args!("/zip/{}", folder.id));
    let download_all = html! { a.button.primary href=(zip) { (icon::DOWNLOAD) "Download all" } };
    let can_download = visit.share.rules.kind == Kind::Download && !items.rows.is_empty();
    let (upload, scripts) = drop_box::beside_content(&scene);
    let main = html! {
        main {
            (scene.trail())
            div.card {
                (heading(icon::FOLDER, title(visit), subtitle(visit), can_download.then_some(download_all)))
                (scene.message())
                (scene.limits())
                @if items.rows.is_empty() {
                    p.notice { "This folder is empty. If you expected files, ask the sender." }
                } @else {
                    ul.rows { @for item in &items.rows { (row(&scene, item)) } }
                }
                @if let Some(next) = items.next {
                    a.button href=(format!("{}?cursor={next}", scene.item_path(folder))) { "Show the next files" }
                }
            }
            (upload)
        }
    };
    Ok(scene.layout().frame(title(visit), scripts, main))
}

fn row(scene: &Scene, item: &Item) -> Markup {
    let (rules, name) = (&scene.visit.share.rules, item.name.as_str());
    let is_image = item.blob.as_ref().is_some_and(|blob| blob.content_type.starts_with("image/"));
    html! {
        li {
            div.emblem.quiet[!item.is_folder()] {
                (icon::of(item))
                @if is_image && Showing::of(rules, item) == Showing::Pictures {
                    img src=(scene.file_path(item, "/thumbnail")) alt="" loading="lazy";
                }
            }
            div.words {
                a href=(scene.item_path(item)) { bdi { (name) } }
                @if let Some(blob) = &item.blob { p.small.muted { (format::size(blob.size)) } }
            }
            @if !item.is_folder() && rules.kind == Kind::Download {
                a.button href=(scene.file_path(item, "")) aria-label={ "Download " (name) } { (icon::DOWNLOAD) }
            }
        }
    }
}
