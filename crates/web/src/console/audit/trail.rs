//! Searching the log, and one event in full.

use std::collections::BTreeSet;

use axum::response::Response;
use events::input::Email;
use events::{Event, Rejection, Scope};
use maud::{Markup, html};
use projections::Paging;
use sharelog_core::app::audit::entry::Entry;
use sharelog_core::app::audit::search::Filter;
use sharelog_core::http::extract::{MAX_LIMIT, Paged, Path};
use sharelog_core::log::read::Order;
use sharelog_core::{Error, Result};

use super::page;
use crate::console::context::{ConsoleContext, Names, with_query};
use crate::console::form::Form;
use crate::console::ui::field::Choice;
use crate::console::ui::{self, event_labels, icons};

const FILTERS: [&str; 9] = ["from", "to", "type", "share_id", "file_id", "user_id", "email", "ip", "sha256"];
/// Filters that other pages link to, and that have no field here.
const NARROWINGS: [Choice; 2] = [("share_id", "one link"), ("file_id", "one file or folder")];

pub fn filter(query: &Form) -> Result<Filter, Rejection> {
    Ok(Filter {
        from: query.owned("from"),
        to: query.owned("to"),
        r#type: query.owned("type"),
        share_id: query.choice("share_id")?,
        file_id: query.choice("file_id")?,
        user_id: query.choice("user_id")?,
        email: query.owned("email"),
        ip: query.owned("ip"),
        sha256: query.owned("sha256"),
    })
}

/// The filters that are set, to pass on to another page.
pub fn filters_of(query: &Form) -> Vec<(&str, &str)> {
    FILTERS.into_iter().filter_map(|name| Some((name, query.given(name)?))).collect()
}

pub async fn search(console: ConsoleContext, Paged(paging): Paged, query: Form) -> Result<Response> {
    console.caller.require(Scope::AuditRead)?;
    let paging = ui::paging(paging);
    let (query, results) =
        match console.app.search_events(&console.caller, &filter(&query)?, Order::Desc, paging).await {
            Ok(found) => {
                let names = console.names(event_labels::users(&found.rows)).await?;
                let export = console.opener(
                    with_query("/audit/export", filters_of(&query)),
                    html! { (icons::DOWNLOAD) "Export" },
                );
                let list = html! { (table(&console, &found.rows, &names)) (console.pager(paging, &found)) };
                (query, ui::section("Events, newest first", export, list))
            }
            Err(error @ Error::Rejected(_)) => (query.refused(error), html! {}),
            Err(error) => return Err(error),
        };
    let form = search_form(&console, &query).await?;
    Ok(query.answer(page(&console, "Audit", html! { (form) (results) })))
}

async fn search_form(console: &ConsoleContext, query: &Form) -> Result<Markup> {
    let users = console.app.users(&console.caller, Paging::first(MAX_LIMIT)).await?.rows;
    let ids: Vec<_> = users.iter().map(|user| user.id.to_string()).collect();
    let addresses = users.iter().map(|user| user.email.get().map_or("(erased)", Email::as_str));
    let people: Vec<_> =
        [("", "Any")].into_iter().chain(ids.iter().map(String::as_str).zip(addresses)).collect();

    let names = Event::CATALOG.iter().map(|(name, _)| *name);
    let families = names.clone().filter_map(|name| Some(format!("{}.*", name.split_once('.')?.0)));
    let patterns: BTreeSet<_> = names.map(str::to_owned).chain(families).collect();
    let types: Vec<_> =
        [("", "Any")].into_iter().chain(patterns.iter().map(|name| (name.as_str(), name.as_str()))).collect();
    let fields = html! {
        div.filters {
            (query.field("from", "From").placeholder("Date or time"))
            (query.field("to", "Before").placeholder("Date or time"))
            (query.field("type", "Type").select(&types))
            (query.field("user_id", "User").select(&people))
            (query.field("email", "Visitor's email"))
            (query.field("ip", "IP address"))
            (query.field("sha256", "SHA-256 of a file"))
            @for (name, _) in NARROWINGS { (query.hidden(name)) }
            button.button { (icons::SEARCH) "Search" }
        }
    };
    Ok(html! {
        form.stack role="search" action=(console.href("/audit")) { (query.checked(fields)) }
        @for (name, words) in NARROWINGS.into_iter().filter(|(name, _)| query.ticked(name)) {
            p.notice {
                "Only the events of " (words) ". " a href=(console.href_with(name, "")) { "Show the others too" }
            }
        }
    })
}

fn table(console: &ConsoleContext, entries: &[Entry], names: &Names) -> Markup {
    if entries.is_empty() {
        return ui::empty(
            icons::SEARCH,
            "No event matches",
            html! { "Widen the search, or " a href=(console.href("/audit")) { "show all events" } "." },
        );
    }
    let rows = html! {
        @for entry in entries {
            tr {
                td.lead { (event_labels::what(console, entry)) }
                td { (event_labels::who(names, entry)) }
                td.whole { (subject(console, entry)) }
                td.muted { (console.time(entry.at)) }
                td.tools {
                    a href=(console.href(format_args!("/audit/events/{}", entry.seq))) data-dialog
                        aria-label={ "Event #" (entry.seq) } {
                        "#" (entry.seq)
                    }
                }
            }
        }
    };
    ui::table(&["What", "Who", "Link or file", "When", "#Event"], rows)
}

fn subject(console: &ConsoleContext, entry: &Entry) -> Markup {
    let route = match (entry.share_id, entry.item_id) {
        (Some(share), _) => format!("/shares/{share}"),
        (None, Some(item)) => format!("/audit/as-of?file_id={item}"),
        (None, None) => return html! {},
    };
    html! { a.quiet href=(console.href(route)) { bdi { (entry.item_name.as_deref().unwrap_or("(erased)")) } } }
}

pub async fn event(console: ConsoleContext, Path(seq): Path<i64>) -> Result<Response> {
    let (all, just_before) = (Filter::default(), Paging { limit: 1, cursor: Some(seq.saturating_sub(1)) });
    let found = console.app.search_events(&console.caller, &all, Order::Asc, just_before).await?;
    let entry = found.rows.iter().find(|entry| entry.seq == seq).ok_or(Rejection::NotFound("event"))?;
    let names = console.names(event_labels::users([entry])).await?;
    let meaning = Event::CATALOG
        .iter()
        .find(|(name, _)| *name == entry.r#type)
        .map(|(_, meaning)| meaning.split_inclusive(". ").next().unwrap_or(meaning).replace('`', ""));
    let record =
        serde_json::to_string_pretty(&serde_json::json!({ "data": entry.data, "personal": entry.personal }))?;
    let content = html! {
        div.stack {
            dl.facts {
                dt { "Type" } dd { code { (entry.r#type) } span.hint { (meaning.unwrap_or_default()) } }
                dt { "When" } dd { (console.time(entry.at)) span.hint { (entry.at.to_rfc3339()) } }
                dt { "Who" } dd { (event_labels::who(&names, entry)) }
                @if entry.item_id.is_some() { dt { "About" } dd { (subject(&console, entry)) } }
            }
            pre { code { (record) } }
            p.hint {
                "A receipt proves, without this server, that the log holds this event. Check it with "
                code { "sharelog verify" } "."
            }
            footer.actions {
                a.button href=(console.href("/audit")) data-close { "Close" }
                a.button.primary href=(console.href(format_args!("/receipts/{seq}"))) {
                    (icons::DOWNLOAD) "Download receipt"
                }
            }
        }
    };
    Ok(console.panel(&format!("Event #{seq}"), "/audit", content))
}
