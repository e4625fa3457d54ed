//! The PDF or image from which a file's pages are drawn, where it cannot be drawn as it is.

use serde::{Deserialize, Serialize};

use super::item::{Blob, Item};
use crate::catalog::ConversionEvent;
use crate::{Entity, Event, ItemId, Recorded};

/// Of the latest version that has one. It is kept apart from the [`Item`], so no download can reach it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conversion {
    pub version: u32,
    pub blob: Blob,
    /// The original links to pictures outside itself.
    pub lacks_pictures: bool,
}

impl Conversion {
    /// `None` if it comes too late: the file is deleted, has another version, or was converted meanwhile.
    pub fn record(self, file: &Item, earlier: Option<&Self>) -> Option<Event> {
        let Self { version, blob, lacks_pictures } = self;
        let is_first = earlier.is_none_or(|earlier| earlier.version != version);
        let is_wanted = is_first && file.version == version && file.deleted_at.is_none();
        is_wanted.then_some(Event::FileConverted { file: file.file_version()?, blob, lacks_pictures })
    }
}

impl Entity for Conversion {
    type Id = ItemId;
    const NOUN: &'static str = "conversion";

    fn changed_by(recorded: &Recorded) -> Option<ItemId> {
        ConversionEvent::of(&recorded.event).map(|_| recorded.stream.into())
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let ConversionEvent::FileConverted { file, blob, lacks_pictures } =
            ConversionEvent::of(&recorded.event)?;
        Some(Self { version: file.version, blob: blob.clone(), lacks_pictures: *lacks_pictures })
    }

    fn apply(&mut self, recorded: &Recorded) {
        if let Some(newer) = Self::start(recorded) {
            *self = newer;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{FILE, Scenario};

    #[test]
    fn only_the_first_conversion_of_the_present_version_is_recorded() {
        let file: Item = Scenario::new().state(FILE);
        let conversion = Conversion { version: 1, blob: file.blob.clone().unwrap(), lacks_pictures: false };
        let is_recorded = |file: &Item, earlier| conversion.clone().record(file, earlier).is_some();
        assert!(is_recorded(&file, None));
        assert!(!is_recorded(&file, Some(&conversion)));
        assert!(!is_recorded(&Item { version: 2, ..file.clone() }, None));
        assert!(!is_recorded(&Item { deleted_at: Some(file.created_at), ..file.clone() }, None));
    }
}
