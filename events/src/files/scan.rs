//! The scan gate: where there is a virus scanner, no byte of a file leaves until it is found clean.

use serde::{Deserialize, Serialize};

use super::item::{Blob, Item};
use crate::access::Reason;
use crate::{BlobId, ConflictCode, Event, Rejection};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ScanStatus {
    /// No scanner was set when the file was stored.
    Skipped,
    /// The scanner has yet to answer.
    Pending,
    Clean,
    Infected,
    /// The scanner cannot look at all of it.
    Unscannable,
}

/// What a scanner said.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Clean,
    /// With the signature's name.
    Infected(String),
    /// With the cause.
    Unscannable(String),
}

impl Verdict {
    pub fn into_parts(self) -> (ScanStatus, Option<String>) {
        match self {
            Self::Clean => (ScanStatus::Clean, None),
            Self::Infected(signature) => (ScanStatus::Infected, Some(signature)),
            Self::Unscannable(cause) => (ScanStatus::Unscannable, Some(cause)),
        }
    }
}

/// Why bytes are kept from everybody.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quarantine {
    Pending,
    Blocked,
}

impl ScanStatus {
    /// `scanning` says that a scanner is set. Taking it away releases only what it never saw.
    pub fn check_released(self, scanning: bool) -> Result<(), Quarantine> {
        match self {
            Self::Clean => Ok(()),
            Self::Skipped if !scanning => Ok(()),
            Self::Skipped | Self::Pending => Err(Quarantine::Pending),
            Self::Infected | Self::Unscannable => Err(Quarantine::Blocked),
        }
    }
}

impl Blob {
    pub fn check_released(&self, scanning: bool) -> Result<(), Quarantine> {
        self.scan_status.check_released(scanning)
    }
}

impl Item {
    /// A folder is never in quarantine.
    pub fn check_released(&self, scanning: bool) -> Result<(), Quarantine> {
        self.blob.as_ref().map_or(Ok(()), |blob| blob.check_released(scanning))
    }

    /// A verdict on bytes that the file no longer has says nothing about it.
    pub fn record_scan(&self, scanned: BlobId, verdict: Verdict) -> Option<Event> {
        let blob = self.blob.as_ref().filter(|blob| blob.id == scanned)?;
        let (status, finding) = verdict.into_parts();
        let is_news = (status, &finding) != (blob.scan_status, &blob.scan_finding);
        is_news.then_some(Event::FileScanned { file: self.file_version()?, status, finding })
    }
}

impl From<Quarantine> for Reason {
    fn from(quarantine: Quarantine) -> Self {
        match quarantine {
            Quarantine::Pending => Self::ScanPending,
            Quarantine::Blocked => Self::Quarantined,
        }
    }
}

impl From<Quarantine> for Rejection {
    fn from(quarantine: Quarantine) -> Self {
        match quarantine {
            Quarantine::Pending => ConflictCode::ScanPending
                .rejection("This file is not ready: it has yet to be scanned for viruses."),
            Quarantine::Blocked => ConflictCode::Quarantined
                .rejection("This file is in quarantine: the virus scanner did not find it clean."),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::access::Intent;
    use crate::testing::{FILE, FOLDER, Scenario};

    fn scan(scenario: &mut Scenario, blob: uuid::Uuid, verdict: Verdict) -> Vec<&'static str> {
        let event = scenario.state::<Item>(FILE).record_scan(blob.into(), verdict);
        scenario.append(FILE, event);
        scenario.appended()
    }

    #[test]
    fn a_file_from_before_the_scanner_waits_for_it() {
        let file: Item = Scenario::new().state(FILE);
        assert_eq!(file.check_released(false), Ok(()));
        assert_eq!(file.check_released(true), Err(Quarantine::Pending));
    }

    #[test]
    fn only_a_new_verdict_on_the_present_bytes_is_recorded() {
        let mut scenario = Scenario::new();
        assert!(scan(&mut scenario, FOLDER, Verdict::Clean).is_empty());
        assert_eq!(scan(&mut scenario, FILE, Verdict::Clean), ["file.scanned"]);
        assert!(scan(&mut scenario, FILE, Verdict::Clean).is_empty());
        assert_eq!(scenario.state::<Item>(FILE).check_released(true), Ok(()));
    }

    #[test]
    fn a_finding_closes_the_gate_to_those_who_are_in() {
        let mut scenario = Scenario::sharing(json!({}));
        let mut client = scenario.admit();
        scan(&mut scenario, FILE, Verdict::Infected("Marker".into()));
        let download = Intent::Download {
            zip: None,
            conditions: Default::default(),
            headers_only: false,
            can_wait: false,
        };
        for intent in [download, Intent::Preview { page: 1, thumbnail: false, rendered: None }] {
            assert_eq!(scenario.attempt(&mut client, intent), Err(Reason::Quarantined));
        }
        assert_eq!(scenario.usage().downloads, 0);
    }
}
