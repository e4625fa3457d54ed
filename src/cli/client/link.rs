//! A link, as the native API describes it.

use chrono_tz::Tz;
use events::Time;
use events::share::{Delivery, Kind};
use serde::Deserialize;
use uuid::Uuid;

use super::output::minute;

#[derive(Deserialize)]
pub struct Link {
    pub id: Uuid,
    /// Some keys are shown neither this nor the slug.
    pub url: Option<String>,
    pub slug: Option<String>,
    pub status: String,
    pub name: Option<String>,
    pub target_name: String,
    pub file_id: Option<Uuid>,
    pub folder_id: Option<Uuid>,
    pub kind: Kind,
    pub delivery: Delivery,
    pub message: Option<String>,
    pub has_password: bool,
    pub require_email: bool,
    #[serde(default)]
    pub only_recipient: bool,
    pub terms: Option<String>,
    pub watermark: bool,
    #[serde(default)]
    pub stamp_downloads: bool,
    /// An entry that was erased is `None`.
    pub allowed_ips: Vec<Option<String>>,
    pub allowed_emails: Vec<Option<String>>,
    pub recipient: Option<String>,
    pub mail: Option<Mail>,
    pub batch_id: Option<Uuid>,
    pub view_count: u64,
    pub max_views: Option<u64>,
    pub download_count: u64,
    pub max_downloads: Option<u64>,
    pub upload_count: u64,
    pub max_files: Option<u64>,
    pub created_at: Time,
    pub expires_at: Option<Time>,
    pub last_accessed_at: Option<Time>,
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
pub struct Mail {
    pub status: String,
    pub cause: Option<String>,
}

impl Link {
    /// Its own name or its file's, and whom it was mailed to.
    pub fn title(&self) -> String {
        let name = self.name.as_ref().unwrap_or(&self.target_name);
        self.recipient.as_ref().map_or_else(|| name.clone(), |recipient| format!("{name} to {recipient}"))
    }

    pub fn expiry(&self, zone: Tz) -> String {
        self.expires_at.map_or_else(|| "never".to_owned(), |end| minute(end, zone))
    }
}

/// A count with its cap, such as `2/5`.
pub fn tally(count: u64, cap: Option<u64>) -> String {
    cap.map_or_else(|| count.to_string(), |cap| format!("{count}/{cap}"))
}
