//! The watermark on the PDFs of one download.

use serde::{Deserialize, Serialize};

use super::Content;
use crate::files::item::FileVersion;
use crate::tenant::watermark::Wording;
use crate::{Digest, ItemId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    /// From this, any node makes the same bytes again.
    pub wording: Wording,
    /// One for the file, or one for each PDF in the zip.
    pub copies: Vec<StampedCopy>,
}

/// What is sent in place of a file's own bytes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct StampedCopy {
    pub file_id: ItemId,
    pub original_sha256: Digest,
    pub sha256: Digest,
    pub size: u64,
}

impl Stamp {
    pub fn copy_of(&self, file: FileVersion) -> Option<&StampedCopy> {
        self.copies.iter().find(|copy| copy.file_id == file.id && copy.original_sha256 == file.sha256)
    }
}

impl Content {
    /// With the size and hash of the bytes that leave. A zip has those already.
    pub fn as_sent(&self, stamp: Option<&Stamp>) -> Self {
        match self {
            Self::File(file) if let Some(copy) = stamp.and_then(|stamp| stamp.copy_of(*file)) => {
                Self::File(FileVersion { size: copy.size, sha256: copy.sha256, ..*file })
            }
            _ => self.clone(),
        }
    }
}
