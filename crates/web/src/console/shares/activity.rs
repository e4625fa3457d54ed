//! A link's access sessions and its history: the latest on its page, and all of them on their own.

use std::collections::{BTreeSet, HashMap};

use axum::response::Response;
use events::access::{Attribution, FileActivity, Session};
use events::files::item::Item;
use events::stored::Readable;
use events::{ItemId, ShareId};
use maud::{Markup, html};
use sharelog_core::app::audit::reading::FileReading;
use sharelog_core::app::audit::reports::Sessions;
use sharelog_core::app::share::view::ShareView;
use sharelog_core::http::extract::{Paged, Path};
use sharelog_core::log::read::Order;
use sharelog_core::{Result, format};

use super::reading::duration;
use crate::console::context::ConsoleContext;
use crate::console::ui::{self, event_labels, icons};

const FILES_SHOWN: usize = 4;

pub async fn all_sessions(
    console: ConsoleContext,
    Path(id): Path<ShareId>,
    Paged(paging): Paged,
) -> Result<Response> {
    let (view, paging) = (console.app.share(&console.caller, id).await?, ui::paging(paging));
    let found = console.app.share_sessions(&console.caller, id, paging).await?;
    let list = html! { (sessions(&console, &found, usize::MAX)) (console.pager(paging, &found.page)) };
    Ok(subpage(&console, &view, "Access sessions", list))
}

pub async fn all_history(
    console: ConsoleContext,
    Path(id): Path<ShareId>,
    Paged(paging): Paged,
) -> Result<Response> {
    let (view, paging) = (console.app.share(&console.caller, id).await?, ui::paging(paging));
    let page = console.app.share_events(&console.caller, id, Order::Desc, paging).await?;
    let table = history(&console, &page.rows).await?;
    Ok(subpage(&console, &view, "History", html! { (table) (console.pager(paging, &page)) }))
}

pub fn subpage(console: &ConsoleContext, view: &ShareView, title: &str, list: Markup) -> Response {
    let content = html! {
        (console.back(format_args!("/shares/{}", view.share.id), html! { bdi { (view.title()) } }))
        (ui::heading(title, "Newest first.", html! {}))
        div.card { (list) }
    };
    console.page(&format!("{title} of {}", view.title()), content)
}

pub fn latest_sessions(console: &ConsoleContext, found: &Sessions) -> Markup {
    sessions(console, found, FILES_SHOWN)
}

fn sessions(console: &ConsoleContext, found: &Sessions, files_shown: usize) -> Markup {
    let Sessions { page, items, .. } = found;
    if page.rows.is_empty() {
        return ui::empty(
            icons::EYE,
            "Nobody has opened this link yet",
            "Once it is sent, each visit appears here as it happens.",
        );
    }
    let rows = html! {
        @for session in &page.rows {
            tr {
                td.lead { (who(session, &found.attribution(session))) }
                td { (console.time(session.started_at)) span.hint { (stay(session)) } }
                td.whole {
                    @for file in session.files.iter().rev().take(files_shown) { (touched(file, items)) }
                    @if session.files.len() > files_shown {
                        span.hint { "and " (session.files.len() - files_shown) " more" }
                    }
                    @if session.files.is_empty() { span.muted { "Opened no file" } }
                }
            }
        }
    };
    ui::table(&["Who", "When", "Files"], rows)
}

fn who(session: &Session, known: &Attribution) -> Markup {
    html! {
        (event_labels::visitor(session.visitor.get(), known))
        span.hint {
            "Session " (session.id.mark())
            @if session.admission.terms_sha256.is_some() { " · Accepted the terms" }
        }
    }
}

fn stay(session: &Session) -> String {
    match (session.last_seen_at - session.started_at).num_minutes().unsigned_abs() {
        0 => "Under a minute".to_owned(),
        minutes @ 1..120 => format!("Over {}", format::count(minutes, "minute")),
        minutes => format!("Over {}", format::count(minutes / 60, "hour")),
    }
}

fn touched(file: &FileActivity, items: &HashMap<ItemId, Item>) -> Markup {
    let item = items.get(&file.id);
    let is_zip = item.is_some_and(Item::is_folder);
    let FileReading { pages_seen, pages_sent, page_count, seconds, .. } = FileReading::of(file);
    let of_all = page_count.filter(|&count| count > 1).map_or(String::new(), |count| format!(" of {count}"));
    let actions = [
        file.uploaded.then(|| "uploaded".to_owned()),
        (!file.pages.is_empty()).then(|| format!("saw {}{of_all}", pages(&file.pages))),
        (seconds > 0.0).then(|| format!("{}, as reported by the browser", duration(seconds))),
        (pages_sent > pages_seen).then(|| format!("{} sent", format::count(pages_sent as u64, "page"))),
        file.searched_at.map(|_| "searched".to_owned()),
        (file.downloads > 0)
            .then(|| format::count(file.downloads, if is_zip { "zip download" } else { "download" })),
    ];
    html! {
        div {
            bdi { (item.map_or("(gone)", |item| item.name.as_str())) }
            span.hint { (format::capitalised(&actions.into_iter().flatten().collect::<Vec<_>>().join(" · "))) }
        }
    }
}

/// Such as `pages 1–3, 7`.
fn pages(pages: &BTreeSet<u32>) -> String {
    let all: Vec<_> = pages.iter().collect();
    let runs = all.chunk_by(|page, next| **page + 1 == **next).map(|run| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    });
    format!("page{} {}", if all.len() == 1 { "" } else { "s" }, runs.collect::<Vec<_>>().join(", "))
}

pub async fn history(console: &ConsoleContext, events: &[Readable]) -> Result<Markup> {
    let names = console.names(event_labels::users(events)).await?;
    let rows = html! {
        @for event in events {
            @let seq = event.body.seq;
            tr {
                td.lead { (event_labels::what(console, event)) }
                td { (event_labels::who(&names, event)) }
                td.muted { (console.time(event.body.at)) }
                td.tools {
                    (console.shortcut(
                        format_args!("/receipts/{seq}"),
                        icons::DOWNLOAD,
                        "Receipt for event",
                        &seq.to_string(),
                    ))
                }
            }
        }
    };
    Ok(ui::table(&["What", "Who", "When", "_Receipt"], rows))
}

#[cfg(test)]
mod tests {
    #[test]
    fn pages_that_follow_each_other_are_a_run() {
        assert_eq!(super::pages(&[4].into()), "page 4");
        assert_eq!(super::pages(&[1, 2, 3, 7, 9, 10].into()), "pages 1–3, 7, 9–10");
    }
}
