//! Telling an owner that a view-only link cannot show one of its files.

use chrono::TimeDelta;

use super::{Share, Target};
use crate::files::item::FileVersion;
use crate::{Event, Recorded, Time};

/// A folder that is being filled could otherwise send a mail for each file.
const FOLDER_PAUSE: TimeDelta = TimeDelta::days(1);

impl Share {
    /// `earlier` are this link's warnings so far. An API that shows no warnings uses view-only links for more
    /// than pages, so its owners hear only of those that were mailed to somebody.
    pub fn warn(&self, file: FileVersion, cause: &str, earlier: &[Recorded], now: Time) -> Option<Event> {
        let covers = |warning: &Recorded| {
            matches!(warning.event, Event::ShareWarned { file: told, .. } if told == file)
                || matches!(self.target, Target::Folder(_)) && now - warning.at < FOLDER_PAUSE
        };
        let matters = self.origin.capabilities().shows_warnings || self.mailing.is_some();
        (matters && !earlier.iter().any(covers)).then(|| Event::ShareWarned { file, cause: cause.to_owned() })
    }
}
