//! How far a link's files were read: by one access session, and by all of them.

use std::collections::{BTreeSet, HashMap};

use events::access::{FileActivity, Reading};
use events::files::item::Item;
use events::{Caller, Digest, ItemId, ShareId};
use projections::Snapshot;
use projections::access::pages::{self, Pages, VersionTotals};
use serde::Serialize;
use utoipa::ToSchema;

use crate::Result;
use crate::app::{App, boxed};

/// Who measured a time. The server only holds it to the time that really passed.
#[derive(Clone, Copy, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ReportedBy {
    Browser,
}

/// What one access session read of one file, in all of its versions.
#[derive(Serialize, ToSchema)]
pub struct FileReading {
    /// How many different pages were on screen.
    pub pages_seen: usize,
    /// How many different pages were sent, as a picture or as text. The reader fetches some ahead.
    pub pages_sent: usize,
    /// Of the longest version. `null` if no page was sent, or only by Sharelog 0.1.0.
    pub page_count: Option<u32>,
    /// As reported by the browser.
    pub seconds: f64,
    seconds_reported_by: ReportedBy,
    /// The last 10 that were sent, the most recent last.
    versions: Vec<VersionReading>,
}

#[derive(Serialize, ToSchema)]
struct VersionReading {
    version: u32,
    sha256: Digest,
    page_count: u32,
    pages_seen: usize,
    pages_sent: usize,
    /// As reported by the browser.
    seconds: f64,
    /// Those that were sent, in order.
    pages: Vec<PageReading>,
}

#[derive(Serialize, ToSchema)]
struct PageReading {
    page: u32,
    seen: bool,
    /// As reported by the browser.
    seconds: f64,
}

impl FileReading {
    pub fn of(file: &FileActivity) -> Self {
        let sent: BTreeSet<_> =
            file.readings.iter().flat_map(|reading| &reading.sent).chain(&file.pages).collect();
        Self {
            pages_seen: file.pages.len(),
            pages_sent: sent.len(),
            page_count: file.readings.iter().map(|reading| reading.page_count).max(),
            seconds: seconds(file.readings.iter().map(Reading::milliseconds).sum()),
            seconds_reported_by: ReportedBy::Browser,
            versions: file.readings.iter().map(VersionReading::of).collect(),
        }
    }
}

impl VersionReading {
    fn of(reading: &Reading) -> Self {
        let page = |&page: &u32| {
            let milliseconds = reading.seen.get(&page).copied();
            PageReading { page, seen: milliseconds.is_some(), seconds: seconds(milliseconds.unwrap_or(0)) }
        };
        Self {
            version: reading.file.version,
            sha256: reading.file.sha256,
            page_count: reading.page_count,
            pages_seen: reading.seen.len(),
            pages_sent: reading.sent.len(),
            seconds: seconds(reading.milliseconds()),
            pages: reading.sent.iter().map(page).collect(),
        }
    }
}

fn seconds(milliseconds: u64) -> f64 {
    milliseconds as f64 / 1e3
}

/// What all of a link's access sessions read, and the files that it is in.
pub struct LinkReading {
    pub versions: Vec<VersionTotals>,
    pub items: HashMap<ItemId, Item>,
}

impl App {
    #[boxed]
    pub async fn share_reading(&self, caller: &Caller, id: ShareId) -> Result<LinkReading> {
        self.share(caller, id).await?;
        self.log.wait_for_projection(&Pages, caller.tenant).await?;
        let mut db = self.log.db().await?;
        let versions = pages::report(&mut db, caller.tenant, id).await?;
        let files: Vec<_> = versions.iter().map(|version| (caller.tenant, version.file_id.0)).collect();
        let items = Item::load(&mut db, &files).await?.into_iter().map(|(_, item)| (item.id, item)).collect();
        Ok(LinkReading { versions, items })
    }
}
