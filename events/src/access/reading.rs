//! Which pages an access session was sent, which of them it saw, and for how long.

use std::collections::{BTreeMap, BTreeSet};

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use crate::files::item::FileVersion;
use crate::{Digest, Time};

/// Further searches of a file within this time are not recorded.
pub(super) const SEARCH_WINDOW: TimeDelta = TimeDelta::minutes(10);
/// A browser reports twice a minute. This leaves room for reports that it had to put off.
const LONGEST_REPORT: TimeDelta = TimeDelta::minutes(10);
/// A report of less time is recorded only for a page that was not seen before. So is one beyond the last.
const SHORTEST_REPORT_MILLISECONDS: u64 = 1_000;
const MAX_REPORTS: u32 = 2_000;

/// What a visitor asks of the reader.
#[derive(Clone, Debug)]
pub enum ReaderStep {
    /// Get a file's layout or a page's links, or only ask whether the reader may be used.
    Navigate,
    /// Get the words of a page of this content.
    Text {
        of: Digest,
        page: u32,
        page_count: u32,
    },
    Search,
    /// Say which pages of this content were on screen since the last report.
    Report {
        of: Digest,
        pages: Vec<PageTime>,
    },
}

/// How long a page was on screen, as reported by the browser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PageTime {
    pub page: u32,
    pub milliseconds: u64,
}

/// What a session did with the pages of one version of a file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// The latest version with this content.
    pub file: FileVersion,
    pub page_count: u32,
    /// As a picture or as text. Thumbnails do not count.
    pub sent: BTreeSet<u32>,
    /// With the milliseconds that the browser reported.
    pub seen: BTreeMap<u32, u64>,
}

/// How much a session's browser has reported, over all of its files and tabs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Stopwatch {
    /// When the first page was sent.
    started_at: Time,
    milliseconds: u64,
    reports: u32,
}

impl Reading {
    pub fn milliseconds(&self) -> u64 {
        self.seen.values().sum()
    }
}

impl Stopwatch {
    pub fn start(now: Time) -> Self {
        Self { started_at: now, milliseconds: 0, reports: 0 }
    }

    pub fn add(&mut self, pages: &[PageTime]) {
        self.milliseconds += total(pages);
        self.reports += 1;
    }

    /// The part of a report that can be true, unless it adds too little to be recorded.
    pub fn believe(&self, claimed: &[PageTime], reading: &Reading, now: Time) -> Option<Vec<PageTime>> {
        let milliseconds = |time: TimeDelta| u64::try_from(time.num_milliseconds()).unwrap_or(0);
        let longest = milliseconds(LONGEST_REPORT);
        let mut by_page = BTreeMap::<u32, u64>::new();
        for time in claimed.iter().filter(|time| reading.sent.contains(&time.page)) {
            *by_page.entry(time.page).or_default() += time.milliseconds.min(longest);
        }
        let room = milliseconds(now - self.started_at).saturating_sub(self.milliseconds).min(longest);
        let wanted = by_page.values().sum::<u64>().max(room).max(1);
        let shortened = |(page, time): (u32, u64)| PageTime { page, milliseconds: time * room / wanted };
        let pages: Vec<_> = by_page.into_iter().map(shortened).collect();
        let has_new_page = pages.iter().any(|time| !reading.seen.contains_key(&time.page));
        let adds_time = total(&pages) >= SHORTEST_REPORT_MILLISECONDS && self.reports < MAX_REPORTS;
        (has_new_page || adds_time).then_some(pages)
    }
}

fn total(pages: &[PageTime]) -> u64 {
    pages.iter().map(|time| time.milliseconds).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_the_last_report_only_a_new_page_is_recorded() {
        let file =
            FileVersion { id: uuid::Uuid::nil().into(), version: 1, size: 1, sha256: Digest::of("plan") };
        let reading = Reading { file, page_count: 2, sent: [1, 2].into(), seen: [(1, 0)].into() };
        let (mut stopwatch, now) =
            (Stopwatch::start(Time::UNIX_EPOCH), Time::UNIX_EPOCH + TimeDelta::days(1));
        let [old, new] = [1, 2].map(|page| [PageTime { page, milliseconds: 5_000 }]);
        for _ in 0..MAX_REPORTS {
            stopwatch.add(&stopwatch.believe(&old, &reading, now).unwrap());
        }
        assert_eq!(stopwatch.believe(&old, &reading, now), None);
        assert_eq!(stopwatch.believe(&new, &reading, now), Some(new.to_vec()));
    }
}
