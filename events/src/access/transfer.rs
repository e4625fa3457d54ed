//! What a download is, and which later requests ride on it.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use crate::item::FileVersion;
use crate::{Digest, ItemId, Time};

/// A transfer of more bytes than this gets an event at its end.
pub const LARGE_TRANSFER: u64 = 1 << 20;
const RIDE_TIME: TimeDelta = TimeDelta::hours(24);
const RIDE_SIZES: u64 = 4;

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
}

impl Charge {
    pub fn new(content: &Content, at: Time) -> Self {
        let allowance = content.size().saturating_mul(RIDE_SIZES).try_into().unwrap_or(i64::MAX);
        Self { content: content.key().tag, at, allowance, cut: false, running: 0 }
    }

    pub fn covers(&self, content: ContentKey) -> bool {
        self.content == content.tag
    }

    pub fn has_room(&self, now: Time) -> bool {
        now - self.at < RIDE_TIME && self.allowance > 0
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
        self.running += u32::from(length > LARGE_TRANSFER);
    }

    pub fn end(&mut self, length: u64, sent: u64) {
        self.allowance = self.allowance.saturating_add_unsigned(length.saturating_sub(sent));
        self.cut |= sent < length;
        self.running = self.running.saturating_sub(u32::from(length > LARGE_TRANSFER));
    }
}
