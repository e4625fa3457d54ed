//! The page of one link, which keeps itself up to date.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use chrono::TimeDelta;
use events::share::{Kind, Status};
use events::{Scope, ShareId};
use maud::{Markup, html};
use projections::Paging;
use projections::access::analytics::Counts;
use sharelog_core::app::share::view::ShareView;
use sharelog_core::http::extract::Path;
use sharelog_core::log::read::Order;
use sharelog_core::{Result, format};

use super::{access_requests, activity, mail, reading, summary};
use crate::console::context::ConsoleContext;
use crate::console::files::folder_route;
use crate::console::form::Form;
use crate::console::ui::chart::{Beside, Range, chart};
use crate::console::ui::{self, event_labels};

const LATEST: usize = 6;
const LATEST_MAILS: usize = 3;
/// A link that is younger is charted by the hour.
const YOUNG: TimeDelta = TimeDelta::hours(47);

pub async fn pulse(console: ConsoleContext, Path(id): Path<ShareId>) -> Result<impl IntoResponse> {
    let view = console.app.share(&console.caller, id).await?;
    Ok(([(header::CACHE_CONTROL, "no-store")], beat(&console, &view).await?))
}

/// Changes whenever the page would.
async fn beat(console: &ConsoleContext, view: &ShareView) -> Result<String> {
    let newest =
        console.app.share_events(&console.caller, view.share.id, Order::Desc, Paging::first(1)).await?;
    let mails =
        console.app.share_notices(&console.caller, view.share.id, Paging::first(LATEST_MAILS)).await?;
    let fates: String =
        mails.rows.iter().map(|mail| format!(" {} {}", mail.status().name(), mail.tries)).collect();
    Ok(format!("{} {}{fates}", newest.rows.first().map_or(0, |event| event.body.seq), view.status.name()))
}

pub async fn show(console: ConsoleContext, Path(id): Path<ShareId>, query: Form) -> Result<Response> {
    let ConsoleContext { app, caller, .. } = &console;
    // Taken before what is shown, so that anything in between is fetched again rather than missed.
    let beat = beat(&console, &app.share(caller, id).await?).await?;
    let view = app.share(caller, id).await?;
    let now = app.clock.now();
    let range = Range::of(&query, if now - view.share.created_at < YOUNG { "48h" } else { "30d" })?;
    let report = app.analytics(caller, Some(id), range.series(now)).await?;
    let sessions = app.share_sessions(caller, id, Paging::first(LATEST)).await?;
    let read = app.share_reading(caller, id).await?;
    let events = app.share_events(caller, id, Order::Desc, Paging::first(LATEST)).await?;
    let mails = app.share_notices(caller, id, Paging::first(LATEST_MAILS)).await?;
    let requests = app.access_requests(caller, id, Paging::first(LATEST)).await?;
    let history = activity::history(&console, &events.rows).await?;
    let names = console.names([view.share.owner_id].into()).await?;

    let beside = if view.share.rules.kind == Kind::Upload { Beside::Uploads } else { Beside::Downloads };
    let all = |has_more: bool, list: &str| {
        html! {
            @if has_more { a href=(console.href(format_args!("/shares/{id}/{list}"))) { "All " (list) } }
        }
    };
    let content = html! {
        div.topline {
            (console.back("/shares", "Shares"))
            span.badge.live data-pulse=(console.href(format_args!("/shares/{id}/pulse"))) data-beat=(beat) hidden {
                "Live"
            }
        }
        div.stack #head data-live { (head(&console, &view, names.of(view.share.owner_id))) }
        (stats(&view, &report.totals))
        div.stack #activity data-live {
            @if !requests.rows.is_empty() {
                (ui::section(
                    "Requests for access",
                    all(requests.next.is_some(), "requests"),
                    access_requests::list(&console, &requests.rows),
                ))
            }
            div.columns {
                (ui::section("Activity", range.switch(&console), chart(&report, beside, console.tenant.timezone)))
                (ui::section("Rules", html! {}, html! { div.padded { (summary::rules(&console, &view.share)) } }))
            }
            (ui::section(
                "Access sessions",
                all(sessions.page.next.is_some(), "sessions"),
                activity::latest_sessions(&console, &sessions),
            ))
            (reading::section(&read))
            div.halves {
                (ui::section("Refusals", html! {}, refusals(&report.totals)))
                (ui::section("Mail", all(mails.next.is_some(), "mail"), mail::list(&console, id, &mails.rows)))
            }
            (ui::section("History", all(events.next.is_some(), "history"), history))
        }
    };
    Ok(console.page(view.title(), content))
}

fn head(console: &ConsoleContext, view: &ShareView, owner: &str) -> Markup {
    let (target, id) = (&view.target, view.share.id);
    let is_revocable = console.may(Scope::SharesWrite) && view.status != Status::Revoked;
    let is_changeable = is_revocable && console.caller.sees(view.share.owner_id);
    let (command, label) = match view.status {
        Status::Draft => ("publish", "Publish"),
        Status::Disabled => ("enable", "Enable"),
        _ => ("disable", "Disable"),
    };
    let actions = html! {
        @if console.may(Scope::AuditRead) {
            a.button href=(console.href(format_args!("/audit/as-of?share_id={id}"))) { "Audit" }
        }
        @if is_changeable {
            (console.opener(format_args!("/shares/{id}/edit"), "Edit"))
            (console.command(format_args!("/shares/{id}/switch/{command}"), label))
        }
        @if is_revocable {
            a.button.danger href=(console.href(format_args!("/shares/revoke?ids={id}"))) data-dialog { "Revoke" }
        }
    };
    let about = html! {
        (summary::status(view.status)) " "
        @if target.members.is_none() && target.is_visible_to(&console.caller) {
            @let folder = if target.is_folder() { Some(target.id) } else { target.parent_id };
            a href=(console.href(folder_route(folder))) { bdi { (target.name.as_str()) } }
        } @else {
            bdi { (target.name.as_str()) }
        }
        " · Shared by " bdi { (owner) }
    };
    html! {
        (ui::heading(html! { bdi { (view.title()) } }, about, actions))
        (summary::warnings(view))
        @if let Some(url) = view.url.as_ref().filter(|_| is_changeable) {
            div.address { (ui::copyable("Link", url)) (console.opener(format_args!("/shares/{id}/link"), "QR code")) }
        }
    }
}

fn stats(view: &ShareView, totals: &Counts) -> Markup {
    let (usage, rules) = (&view.usage, &view.share.rules);
    let capped = |label, used, cap: Option<u64>| {
        ui::stat(
            label,
            format::number(used),
            cap.map_or("No limit".to_owned(), |cap| format!("Of {} allowed", format::number(cap))),
        )
    };
    let refused = totals.refusals.values().sum::<i64>().unsigned_abs();
    let spoken = [(usage.views, "view"), (usage.downloads, "download"), (refused, "refusal")];
    html! {
        dl.stats #stats data-live data-summary=(spoken.map(|(count, noun)| format::count(count, noun)).join(", ")) {
            (capped("Views", usage.views, rules.max_views))
            @if rules.kind == Kind::Upload {
                (capped("Uploads", usage.uploads, rules.max_files))
            } @else {
                (capped("Downloads", usage.downloads, rules.max_downloads))
            }
            (ui::stat("Visitors", format::number(totals.visitors.unsigned_abs()), "Different people"))
            (ui::stat("Refusals", format::number(refused), "Turned away"))
        }
    }
}

fn refusals(totals: &Counts) -> Markup {
    let mut reasons: Vec<_> = totals.refusals.iter().collect();
    reasons.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    html! {
        div.padded {
            @if reasons.is_empty() {
                p.muted { "Nobody has been turned away." }
            } @else {
                dl.facts.tally {
                    @for (code, count) in reasons {
                        dt { (event_labels::reason(code)) } dd { (format::number(count.unsigned_abs())) }
                    }
                }
                p.hint { "Counted once a minute for each address." }
            }
        }
    }
}
