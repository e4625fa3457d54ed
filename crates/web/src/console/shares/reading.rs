//! How far a link's files were read, page by page.

use maud::{Markup, html};
use projections::access::pages::{PageTotals, VersionTotals};
use sharelog_core::app::audit::reading::LinkReading;
use sharelog_core::format;

use crate::console::ui;

const VERSIONS_SHOWN: usize = 10;
const PAGES_SHOWN: usize = 200;

/// Nothing, until a page was sent.
pub fn section(reading: &LinkReading) -> Markup {
    let content = html! {
        @for version in reading.versions.iter().take(VERSIONS_SHOWN) {
            details id=(format!("pages-{}-{}", version.file_id, version.version)) {
                summary.padded {
                    bdi { (reading.items.get(&version.file_id).map_or("(gone)", |item| item.name.as_str())) }
                    span.hint { (summary(version)) }
                }
                (pages(&version.pages))
            }
        }
        p.hint.padded { "Times, and which of the reader's pages were seen, are as reported by the browser." }
    };
    html! { @if !reading.versions.is_empty() { (ui::section("Pages", html! {}, content)) } }
}

fn summary(version: &VersionTotals) -> String {
    let of_all = version.page_count.map_or(String::new(), |count| format!(" of {count}"));
    let VersionTotals { version, pages_seen, pages_sent, seconds, .. } = version;
    format!("Version {version} · {pages_seen}{of_all} seen · {pages_sent} sent · {}", duration(*seconds))
}

fn pages(pages: &[PageTotals]) -> Markup {
    let rows = html! {
        @for page in pages.iter().take(PAGES_SHOWN) {
            tr {
                td.lead { "Page " (page.page) }
                (ui::figure("Seen by", page.sessions_seen.unsigned_abs()))
                (ui::figure("Sent to", page.sessions_sent.unsigned_abs()))
                td.figure data-label="Average time" { (duration(page.seconds / page.sessions_seen.max(1) as f64)) }
            }
        }
    };
    html! {
        (ui::table(&["Page", "#Seen by", "#Sent to", "#Average time"], rows))
        @if pages.len() > PAGES_SHOWN {
            p.hint.padded { "The API has " (format::count((pages.len() - PAGES_SHOWN) as u64, "further page")) "." }
        }
    }
}

/// Such as `2 min 5 s`.
pub fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        seconds @ ..60 => format!("{seconds} s"),
        seconds @ 60..3_600 => format!("{} min {} s", seconds / 60, seconds % 60),
        seconds => format!("{} h {} min", seconds / 3_600, seconds % 3_600 / 60),
    }
}
