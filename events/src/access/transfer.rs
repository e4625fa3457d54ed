//! What a download is, and which later requests ride on it.

use std::collections::HashSet;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use crate::files::item::{FileVersion, Item};
use crate::files::scan::Quarantine;
use crate::tenant::watermark::Wording;
use crate::{Digest, ItemId, Time};

/// A transfer of more bytes than this gets an event at its end.
pub const LARGE_TRANSFER: u64 = 1 << 20;
const RIDE_TIME: TimeDelta = TimeDelta::hours(24);
const RIDE_SIZES: u64 = 4;
/// A download manager opens many ranges to the file's end, and hangs up on each where the next begins.
const OPEN_RANGES: u32 = 16;
pub(crate) const MAX_GRACE_SECONDS: u32 = 600;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    File(FileVersion),
    Zip(std::sync::Arc<Zip>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Zip {
    pub folder_id: ItemId,
    pub size: u64,
    /// Differs whenever the archive's bytes would.
    pub tag: Digest,
    pub files: Vec<FileVersion>,
}

impl Zip {
    /// Whether each of its files is still among these, and has not been put into quarantine.
    pub fn is_within(&self, items: &[Item]) -> bool {
        let served = items.iter().filter(|item| item.check_released(false) != Err(Quarantine::Blocked));
        let served: HashSet<ItemId> = served.map(|item| item.id).collect();
        self.files.iter().all(|file| served.contains(&file.id))
    }
}

/// Tells one download from another: the file and its SHA-256, or the folder and its zip's tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ContentKey {
    pub id: ItemId,
    pub tag: Digest,
}

impl Content {
    pub fn key(&self) -> ContentKey {
        match self {
            Self::File(file) => ContentKey { id: file.id, tag: file.sha256 },
            Self::Zip(zip) => ContentKey { id: zip.folder_id, tag: zip.tag },
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            Self::File(file) => file.size,
            Self::Zip(zip) => zip.size,
        }
    }
}

/// A download that was counted, and what has ridden on it since.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Charge {
    content: Digest,
    at: Time,
    /// Bytes that may still ride. A transfer takes its full length, and gets back what it did not send.
    allowance: i64,
    /// The last transfer was cut short, so that a plain GET is its retry.
    cut: bool,
    /// Large transfers whose end is not recorded yet.
    running: u32,
    /// What those have taken from the allowance, though they may never send it.
    #[serde(default, skip_serializing_if = "is_zero")]
    reserved: u64,
    /// Of its stamp.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wording: Option<Box<Wording>>,
}

fn is_zero(number: &u64) -> bool {
    *number == 0
}

impl Charge {
    pub fn new(content: &Content, at: Time) -> Self {
        let allowance = content.size().saturating_mul(RIDE_SIZES).try_into().unwrap_or(i64::MAX);
        Self { content: content.key().tag, at, allowance, cut: false, running: 0, reserved: 0, wording: None }
    }

    pub fn covers(&self, content: ContentKey) -> bool {
        self.content == content.tag
    }

    pub(crate) fn has_room(&self, now: Time) -> bool {
        let unsent = if self.running < OPEN_RANGES { self.reserved } else { 0 };
        now - self.at < RIDE_TIME && self.allowance.saturating_add_unsigned(unsent) > 0
    }

    /// `grace` is the link's `download_grace`.
    pub(crate) fn is_in_grace(&self, grace: Option<u32>, now: Time) -> bool {
        grace.is_some_and(|seconds| now - self.at < TimeDelta::seconds(seconds.into()))
    }

    pub fn carries(&self, is_range: bool, now: Time) -> bool {
        self.has_room(now) && (is_range || self.cut)
    }

    pub fn is_running(&self) -> bool {
        self.running > 0
    }

    pub fn start(&mut self, length: u64) {
        self.allowance = self.allowance.saturating_sub_unsigned(length);
        self.cut = false;
        if length > LARGE_TRANSFER {
            (self.running, self.reserved) = (self.running + 1, self.reserved.saturating_add(length));
        }
    }

    pub fn end(&mut self, length: u64, sent: u64) {
        self.allowance = self.allowance.saturating_add_unsigned(length.saturating_sub(sent));
        self.cut |= sent < length;
        if length > LARGE_TRANSFER {
            self.running = self.running.saturating_sub(1);
            self.reserved = self.reserved.saturating_sub(length);
        }
    }
}
