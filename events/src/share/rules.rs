use std::collections::BTreeMap;
use std::net::IpAddr;

use ipnet::IpNet;
use serde::{Deserialize, Serialize};

use super::{Extras, FixedVariant};
use crate::access::{Reason, Usage};
use crate::files::item::Item;
use crate::input::{Email, EmailRule};
use crate::{ConflictCode, Digest, ItemId, Language, Personal, Rejection};

/// What a link gives and demands, apart from its password and expiry.
///
/// Each place that must decide about every rule names all of these fields, without `..`. So after a new one
/// is added, the compiler lists what is left to do.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rules {
    pub kind: Kind,
    /// What the API that made the link calls it, where a download button makes that differ from `kind`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub presented_as: Option<Kind>,
    pub delivery: Delivery,
    pub name: Option<Personal<String>>,
    pub message: Option<Personal<String>>,
    /// Of the link's mail, and of its pages where the browser names none. An older node may pass over it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<Language>,
    pub terms: Option<Terms>,
    pub max_views: Option<u64>,
    pub max_downloads: Option<u64>,
    pub allowed_ips: Vec<Personal<IpNet>>,
    pub allowed_emails: Vec<Personal<EmailRule>>,
    /// The visitor must prove their address with a mailed code.
    pub require_email: bool,
    pub watermark: bool,
    pub hide_previews: bool,
    #[serde(skip_serializing_if = "Extras::is_none")]
    pub extras: Extras,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variant: Option<FixedVariant>,
    /// A link that shows its content takes files too. On a link to a file, they become its attachments.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub allow_upload: bool,
    /// Takes an upload link's files in place of the link's own folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upload_folder_id: Option<ItemId>,
    pub max_files: Option<u64>,
    pub max_file_size: Option<u64>,
    /// In lower case, without the first dot.
    pub allowed_extensions: Vec<String>,
    pub notify: Notify,
    /// The code goes only to the email address that the link was mailed to.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub only_recipient: bool,
    /// For so many seconds after a download starts, the same client may repeat it for free.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub download_grace: Option<u32>,
    /// PDFs leave only with the visitor's watermark on every page.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub stamp_downloads: bool,
    /// An upload link asks its visitors for their name and email address.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub ask_sender: bool,
    /// Once the link has run out, its page neither names its sender nor offers to ask them for access.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_access_requests: bool,
    /// A link that keeps its originals back gives the words of their pages.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub allow_text: bool,
    /// Rules that a newer release wrote. Such a link is neither served nor changed.
    #[serde(flatten)]
    pub unknown: BTreeMap<String, serde_json::Value>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    #[default]
    Download,
    /// Shows rendered pictures, and never hands out the original.
    View,
    /// A drop box, which never shows what is in it.
    Upload,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Delivery {
    /// The URL is a landing page.
    #[default]
    Page,
    /// The URL is the bytes, shown in the browser.
    Inline,
    /// The URL is the bytes, saved as a file.
    Attachment,
}

impl Delivery {
    pub fn is_direct(self) -> bool {
        self != Self::Page
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    pub text: String,
    pub sha256: Digest,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Notify {
    pub topics: Topics,
    /// Gets the mail instead of the owner.
    pub email: Option<Personal<Email>>,
}

/// What an owner can be told about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Topics {
    pub view: bool,
    pub download: bool,
    pub upload: bool,
    /// The link expires within a day.
    pub expiry: bool,
    /// A cap is used up.
    pub cap: bool,
    /// Somebody keeps guessing the password.
    pub guessing: bool,
}

impl Topics {
    pub const ALL: Self =
        Self { view: true, download: true, upload: true, expiry: true, cap: true, guessing: true };
}

/// What it takes to apply a link's rules.
struct Needs {
    page: Option<&'static str>,
    newer_release: bool,
}

impl Rules {
    /// An erased entry allows nobody, so erasing the last one does not open the link.
    pub fn allows_ip(&self, ip: IpAddr) -> bool {
        self.allowed_ips.is_empty()
            || self.allowed_ips.iter().filter_map(Personal::get).any(|net| net.contains(&ip))
    }

    pub fn allows_email(&self, email: &Email) -> bool {
        self.allowed_emails.is_empty()
            || self.allowed_emails.iter().filter_map(Personal::get).any(|rule| rule.allows(email))
    }

    pub fn allows_file_name(&self, name: &str) -> bool {
        self.allowed_extensions.is_empty() || has_extension(name, &self.allowed_extensions)
    }

    pub fn asks_email(&self) -> bool {
        self.require_email || !self.allowed_emails.is_empty()
    }

    /// Whether a visitor must give an email address, be it to be let in or only to say who they are.
    pub fn needs_email(&self) -> bool {
        self.asks_email() || self.ask_sender
    }

    pub fn shows_previews(&self) -> bool {
        self.kind != Kind::Upload && !self.hide_previews
    }

    /// A preview must not show the bare page of a PDF whose download is stamped.
    pub fn marks_pictures_of(&self, file: &Item) -> bool {
        self.watermark || self.stamp_downloads && file.is_pdf()
    }

    /// There is no point in keeping back the words of a file that can be downloaded.
    pub fn gives_text(&self) -> bool {
        self.kind == Kind::Download || self.allow_text
    }

    pub fn takes_files(&self) -> bool {
        self.kind == Kind::Upload || self.allow_upload
    }

    /// Whether release 0.1.0 knows all of these rules. It would pass over any other in silence.
    pub fn suit_first_release(&self) -> bool {
        !self.needs().newer_release
    }

    /// Writing these rules back would lose what is personal in an unknown one, or contradict it.
    pub(crate) fn check_known(&self) -> Result<(), Rejection> {
        let Some(rule) = self.unknown.keys().next() else { return Ok(()) };
        let detail = format!(
            "This link has the rule {rule}, which needs a newer Sharelog. Try again after the upgrade."
        );
        Err(ConflictCode::UnknownRule.rejection(detail))
    }

    /// The field of a rule that only a page can apply.
    pub fn needs_page(&self) -> Option<&'static str> {
        self.needs().page
    }

    fn needs(&self) -> Needs {
        let Self {
            kind,
            terms,
            allowed_emails,
            require_email,
            only_recipient,
            download_grace,
            ask_sender,
            no_access_requests,
            stamp_downloads,
            allow_text,
            unknown,
            presented_as: _,
            delivery: _,
            name: _,
            message: _,
            language: _,
            max_views: _,
            max_downloads: _,
            allowed_ips: _,
            watermark: _,
            hide_previews: _,
            extras: _,
            variant: _,
            allow_upload: _,
            upload_folder_id: _,
            max_files: _,
            max_file_size: _,
            allowed_extensions: _,
            notify: _,
        } = self;
        let on_page = [
            (*kind != Kind::Download, "kind"),
            (*only_recipient, "only_recipient"),
            (*require_email, "require_email"),
            (!allowed_emails.is_empty(), "allowed_emails"),
            (terms.is_some(), "terms"),
            (*ask_sender, "ask_sender"),
        ];
        Needs {
            page: on_page.into_iter().find_map(|(applies, field)| applies.then_some(field)),
            // Every new rule belongs here, whenever it is set.
            newer_release: *only_recipient
                || *ask_sender
                || *no_access_requests
                || download_grace.is_some()
                || *stamp_downloads
                || *allow_text
                || !unknown.is_empty(),
        }
    }

    /// The cap that keeps new visitors out, if one is used up.
    pub fn used_up(&self, usage: &Usage) -> Option<Reason> {
        [Reason::DownloadLimitReached, Reason::UploadLimitReached, Reason::ViewLimitReached]
            .into_iter()
            .filter(|cap| *cap != Reason::UploadLimitReached || self.kind == Kind::Upload)
            .find(|cap| self.left(*cap, usage) == Some(0))
    }

    /// How much is left of the cap that would be refused with this reason. `None` is no cap.
    pub fn left(&self, cap: Reason, usage: &Usage) -> Option<u64> {
        let (max, used) = match cap {
            Reason::ViewLimitReached => (self.max_views, usage.views),
            Reason::DownloadLimitReached => (self.max_downloads, usage.downloads),
            Reason::UploadLimitReached => (self.max_files, usage.uploads),
            _ => return None,
        };
        max.map(|max| max.saturating_sub(used))
    }
}

/// `extensions` are in lower case, without the first dot.
pub(crate) fn has_extension(name: &str, extensions: &[String]) -> bool {
    let name = name.to_lowercase();
    extensions.iter().any(|extension| name.strip_suffix(extension).is_some_and(|stem| stem.ends_with('.')))
}
