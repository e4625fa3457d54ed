//! What is in a folder, and the place where files are dropped.

use axum::response::Response;
use events::files::item::Item;
use events::files::scan::Quarantine;
use events::{ItemId, Scope};
use maud::{Markup, html};
use projections::files::items::Filter;
use sharelog_core::app::audit::uploaders::SentBy;
use sharelog_core::app::files::lookup::ItemKind;
use sharelog_core::http::extract::Paged;
use sharelog_core::{Result, format};

use super::folder_route;
use crate::console::context::{ConsoleContext, Names, with_query};
use crate::console::form::Form;
use crate::console::ui::{self, Tone, icons};

pub async fn show(console: ConsoleContext, Paged(paging): Paged, query: Form) -> Result<Response> {
    let (folder, paging): (Option<ItemId>, _) = (query.choice("folder")?, ui::paging(paging));
    let page =
        console.app.items(&console.caller, Filter { parent: folder, ..Filter::default() }, paging).await?;
    let names = console.names(page.rows.iter().map(|item| item.owner_id).collect()).await?;
    let senders = console.app.senders_of(&console.caller, &page.rows).await?;
    let trail = trail(&console, folder).await?;
    let title = trail.last().map_or("Files", |folder| folder.name.as_str());
    let may_write = console.may(Scope::FilesWrite);

    let actions = html! {
        @if may_write {
            @if let Some(id) = folder { (console.opener(format_args!("/shares/new?item={id}"), "Share folder")) }
            (console.opener(with_query("/files/new-folder", [("folder", query.text("folder"))]), "New folder"))
            button.button type="button" data-pick="folder-picker" { "Upload folder" }
            button.button.primary type="button" data-pick="file-picker" { (icons::UPLOAD) "Upload files" }
        }
    };
    let about =
        if may_write { "Drag files or folders anywhere on this page." } else { "Every user's files." };
    let owner = if console.may(Scope::TenantRead) { &["Owner"][..] } else { &[] };
    let content = html! {
        @if let Some((_, above)) = trail.split_last() {
            nav.trail aria-label="Folders above" {
                a href=(console.href("/files")) { "Files" }
                @for folder in above {
                    a href=(console.href(folder_route(Some(folder.id)))) { bdi { (folder.name.as_str()) } }
                }
            }
        }
        (ui::heading(html! { bdi { (title) } }, about, actions))
        @if may_write { (uploads(&console, folder)) }
        div.card #listing data-live {
            @if !page.rows.is_empty() {
                (ui::table(&[&["Name"], owner, &["#Size", "Changed", "_Actions"]].concat(), html! {
                    @for item in &page.rows { (row(&console, item, &names, senders.get(&item.id))) }
                }))
            } @else if may_write {
                (ui::empty(
                    icons::UPLOAD,
                    "Nothing here yet",
                    "Drag in files or folders, or press Upload files. Then you can share them.",
                ))
            } @else {
                (ui::empty(
                    icons::FOLDER,
                    "Nothing here yet",
                    "Files appear here when a member or an admin uploads them.",
                ))
            }
            (console.pager(paging, &page))
        }
    };
    Ok(console.page(title, content))
}

/// The folder and those above it, from the top down.
async fn trail(console: &ConsoleContext, mut folder: Option<ItemId>) -> Result<Vec<Item>> {
    let mut trail = Vec::new();
    while let Some(id) = folder {
        let item = console.app.item(&console.caller, id, ItemKind::Folder).await?;
        folder = item.parent_id;
        trail.insert(0, item);
    }
    Ok(trail)
}

fn row(console: &ConsoleContext, item: &Item, names: &Names, sent_by: Option<&SentBy>) -> Markup {
    let (id, name) = (item.id, item.name.as_str());
    let route = if item.is_folder() { folder_route(Some(id)) } else { format!("/files/{id}/download") };
    html! {
        tr {
            td.lead {
                div.named {
                    (icons::of(item))
                    @if let Some(state) = quarantine(console, item) {
                        div { bdi { (name) } " " (state) (sender(sent_by)) }
                    } @else if sent_by.is_some() {
                        div { a href=(console.href(route)) { bdi { (name) } } (sender(sent_by)) }
                    } @else {
                        a href=(console.href(route)) { bdi { (name) } }
                    }
                }
            }
            @if console.may(Scope::TenantRead) { (ui::owner(names.of(item.owner_id))) }
            td.figure.muted { @if let Some(blob) = &item.blob { (format::size(blob.size)) } }
            td.muted { (console.time(item.modified_at)) }
            td.tools {
                div {
                    @if console.may(Scope::SharesWrite) {
                        a.button href=(console.href(format_args!("/shares/new?item={id}"))) data-dialog
                            aria-label={ "Share " (name) } {
                            "Share"
                        }
                    }
                    (console.shortcut(format_args!("/shares?item={id}"), icons::LINK, "Links to", name))
                    @if console.may(Scope::AuditRead) {
                        (console.shortcut(format_args!("/audit/as-of?file_id={id}"), icons::SHIELD, "Audit", name))
                    }
                    @if console.may(Scope::FilesWrite) {
                        (console.tool(format_args!("/files/{id}/rename"), icons::PENCIL, "Rename", name))
                        (console.tool(format_args!("/files/{id}/delete"), icons::TRASH, "Delete", name))
                    }
                }
            }
        }
    }
}

fn sender(sent_by: Option<&SentBy>) -> Markup {
    html! {
        @if let Some(SentBy { name, email, email_verified }) = sent_by {
            span.hint {
                "From " bdi { (name) } ", " bdi { (email) }
                @if *email_verified { " (address verified)" } @else { " (unverified)" }
            }
        }
    }
}

/// Why a file cannot be downloaded, if the virus scanner holds it back.
fn quarantine(console: &ConsoleContext, item: &Item) -> Option<Markup> {
    let finding = item.blob.as_ref().and_then(|blob| blob.scan_finding.as_ref());
    Some(match item.check_released(console.app.settings.clamd.is_some()).err()? {
        Quarantine::Pending => ui::badge(Tone::Warn, "Being scanned"),
        Quarantine::Blocked => html! {
            (ui::badge(Tone::Bad, "In quarantine"))
            @if let Some(finding) = finding { span.hint { (finding) } }
        },
    })
}

/// What `uploads.js` works with.
fn uploads(console: &ConsoleContext, folder: Option<ItemId>) -> Markup {
    html! {
        noscript { p.notice.warn { "Uploading needs JavaScript." } }
        input #file-picker type="file" multiple data-picker hidden;
        input #folder-picker type="file" webkitdirectory data-picker hidden;
        p.notice.warn data-unfinished hidden {
            "An upload was interrupted: " strong {} ". Add it again, and it goes on where it stopped."
        }
        section.card.uploads data-uploads=(console.href("/uploads")) data-folder=[folder] data-user=(console.user.id)
            hidden {
            header { h2 { "Uploads" } }
            ul {}
            template {
                li {
                    bdi data-name {}
                    progress value="0" {}
                    span.hint data-words {}
                    div.actions {
                        button.button type="button" data-act="pause" { "Pause" }
                        button.button type="button" data-act="resume" { "Resume" }
                        button.button type="button" data-act="cancel" { "Cancel" }
                        a.button href=(console.href("/shares/new?item=")) data-dialog { "Share" }
                    }
                }
            }
        }
    }
}
