//! A share's fields as an owner gives them, and how they become rules.

use serde::{Deserialize, Serialize};

use super::{Delivery, Extras, FixedVariant, Kind, Notify, Rules, Target, Terms, Topics};
use crate::access::MAX_GRACE_SECONDS;
use crate::identity::user::NoticePreferences;
use crate::input::{self, Email, EmailRule, Patch, TextList, patch};
use crate::{Digest, ItemId, Language, Personal, Rejection};

/// The largest whole number that every JSON reader holds exactly.
const MAX_COUNT: u64 = (1 << 53) - 1;

/// In a change, an absent field keeps its value and `null` clears it.
#[derive(Clone, Default, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ShareFields {
    /// The file to share. Give this or `folder_id`; neither can change later.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file_id: Option<ItemId>,
    /// A folder or a collection. `collection_id` means the same.
    #[serde(alias = "collection_id", skip_serializing_if = "Option::is_none")]
    pub folder_id: Option<ItemId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<Kind>,
    /// Only the ScaiDrive API sets this.
    #[serde(skip)]
    pub presented_as: Patch<Kind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery: Option<Delivery>,
    /// True at creation unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub published: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub disabled: Option<bool>,
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub password: Patch<String>,
    /// 3 to 64 letters, digits and hyphens, used in the URL in place of the token.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub slug: Patch<String>,
    /// Shown in place of the file's name.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub name: Patch<String>,
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub message: Patch<String>,
    /// Of the link's mail, and of its pages unless the browser names one: `en`, `de`, `fr`, `es` or `ja`. The
    /// tenant's unless given.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub language: Patch<String>,
    /// Text that a recipient must accept.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub terms: Patch<String>,
    /// A time, a date (the end of that day in the tenant's zone), or a phrase such as `+5 days`.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub expires_at: Patch<String>,
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub max_views: Patch<u64>,
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub max_downloads: Patch<u64>,
    /// Seconds, up to 600. For so long after a download starts, the same client may repeat it uncounted.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub download_grace: Patch<u64>,
    /// IP addresses, CIDR ranges, and ranges such as `192.0.2.1-192.0.2.50`.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub allowed_ips: Patch<TextList>,
    /// Email addresses and `@domain`s. Without `require_email`, the email address is not checked.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub allowed_emails: Patch<TextList>,
    /// The visitor must type a code that is mailed to them.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub require_email: Patch<bool>,
    /// For a link that is mailed: it opens only for its recipient, proved by a mailed code.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub only_recipient: Patch<bool>,
    /// For `view` links: draws the visitor and the time into every picture.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub watermark: Patch<bool>,
    /// Each PDF is downloaded with the watermark on every page, or not at all. Other files go as they are.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub stamp_downloads: Patch<bool>,
    /// For `view` links: visitors get the words of each page, for screen readers and for copying.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub allow_text: Patch<bool>,
    /// True unless given.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub allow_preview: Patch<bool>,
    /// What visitors get of each file besides its content. Nothing unless given.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub extras: Patch<Extras>,
    /// For `download` and `view` links: visitors may add files, which on a link to a file become its attachments.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub allow_upload: Patch<bool>,
    /// Only the Slink API makes such links.
    #[serde(skip)]
    pub variant: Option<FixedVariant>,
    /// For `upload` links: where the files go, if not into `folder_id` itself. This one can change.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub upload_folder_id: Patch<ItemId>,
    /// For `upload` links: how many files it takes in all.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub max_files: Patch<u64>,
    /// For `upload` links: in bytes. Text such as `10 MB` is read too.
    #[serde(deserialize_with = "input::size_patch", skip_serializing_if = "Option::is_none")]
    pub max_file_size: Patch<u64>,
    /// For `upload` links: with or without the dot.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub allowed_extensions: Patch<TextList>,
    /// For `upload` links: the visitor must give their name and email address before they send files.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub ask_sender: Patch<bool>,
    /// Once the link has expired or is used up, visitors may ask you to open it again. True unless given.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub allow_access_requests: Patch<bool>,
    /// The owner's preference unless given.
    #[serde(deserialize_with = "patch", skip_serializing_if = "Option::is_none")]
    pub notify: Patch<NotifyFields>,
}

/// What the owner is mailed about. A key left out is false.
#[derive(Clone, Debug, Default, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct NotifyFields {
    pub view: bool,
    pub download: bool,
    pub upload: bool,
    /// The link expires within a day.
    pub expiry: bool,
    /// A cap is used up.
    pub cap: bool,
    /// Somebody keeps guessing the password.
    pub guessing: bool,
    /// Gets the mail instead of the owner.
    pub email: Option<String>,
}

impl From<&Notify> for NotifyFields {
    fn from(notify: &Notify) -> Self {
        let Topics { view, download, upload, expiry, cap, guessing } = notify.topics;
        let email = notify.email.as_ref().and_then(Personal::get).map(Email::to_string);
        Self { view, download, upload, expiry, cap, guessing, email }
    }
}

impl NotifyFields {
    fn read(&self) -> Result<Notify, Rejection> {
        let &Self { view, download, upload, expiry, cap, guessing, ref email } = self;
        let email = email.as_deref().filter(|text| !text.trim().is_empty()).map(Email::parse).transpose();
        Ok(Notify {
            topics: Topics { view, download, upload, expiry, cap, guessing },
            email: email.map_err(Rejection::of("notify.email"))?.map(Personal::from),
        })
    }
}

impl ShareFields {
    pub fn target(&self) -> Result<Target, Rejection> {
        match (self.file_id, self.folder_id) {
            (Some(file), None) => Ok(Target::File(file)),
            (None, Some(folder)) => Ok(Target::Folder(folder)),
            (None, None) => Err(Rejection::invalid("file_id", "give file_id or folder_id")),
            (Some(_), Some(_)) => Err(Rejection::invalid("folder_id", "give file_id or folder_id, not both")),
        }
    }

    /// The rules that result when these fields are laid over `old`.
    pub(super) fn over(&self, old: Rules, defaults: &NoticePreferences) -> Result<Rules, Rejection> {
        let Self {
            kind,
            presented_as,
            delivery,
            name,
            message,
            language,
            terms,
            max_views,
            max_downloads,
            download_grace,
            ask_sender,
            allow_access_requests,
            allowed_ips,
            allowed_emails,
            require_email,
            only_recipient,
            watermark,
            stamp_downloads,
            allow_text,
            allow_preview,
            extras,
            allow_upload,
            variant,
            upload_folder_id,
            max_files,
            max_file_size,
            allowed_extensions,
            notify,
            // These are no rules, and the commands read them.
            file_id: _,
            folder_id: _,
            published: _,
            disabled: _,
            password: _,
            slug: _,
            expires_at: _,
        } = self;
        let delivery = delivery.unwrap_or(old.delivery);
        let mut rules = Rules {
            kind: kind.unwrap_or(old.kind),
            presented_as: presented_as.unwrap_or(old.presented_as),
            upload_folder_id: upload_folder_id.unwrap_or(old.upload_folder_id),
            delivery,
            name: patched(old.name, "name", name, |text| Ok(input::line(text, 255)?.map(Personal::from)))?,
            message: patched(old.message, "message", message, |text| {
                Ok(input::paragraphs(text, 5_000)?.map(Personal::from))
            })?,
            language: patched(old.language, "language", language, |text| Language::parse(text))?,
            terms: patched(old.terms, "terms", terms, |text| {
                Ok(input::paragraphs(text, 50_000)?.map(|text| Terms { sha256: Digest::of(&text), text }))
            })?,
            max_views: patched(old.max_views, "max_views", max_views, count)?,
            max_downloads: patched(old.max_downloads, "max_downloads", max_downloads, count)?,
            max_files: patched(old.max_files, "max_files", max_files, count)?,
            max_file_size: patched(old.max_file_size, "max_file_size", max_file_size, count)?,
            allowed_ips: patched(old.allowed_ips, "allowed_ips", allowed_ips, |list| {
                Ok(list.networks()?.into_iter().map(Personal::from).collect())
            })?,
            allowed_emails: patched(old.allowed_emails, "allowed_emails", allowed_emails, |list| {
                list.parse(|text| EmailRule::parse(text).map(Personal::from))
            })?,
            allowed_extensions: patched(
                old.allowed_extensions,
                "allowed_extensions",
                allowed_extensions,
                |list| list.parse(input::extension),
            )?,
            require_email: patched(old.require_email, "require_email", require_email, |on| Ok(*on))?,
            only_recipient: patched(old.only_recipient, "only_recipient", only_recipient, |on| Ok(*on))?,
            download_grace: patched(old.download_grace, "download_grace", download_grace, grace)?,
            watermark: patched(old.watermark, "watermark", watermark, |on| Ok(*on))?,
            stamp_downloads: patched(old.stamp_downloads, "stamp_downloads", stamp_downloads, |on| Ok(*on))?,
            allow_text: patched(old.allow_text, "allow_text", allow_text, |on| Ok(*on))?,
            hide_previews: patched(old.hide_previews, "allow_preview", allow_preview, |on| Ok(!on))?,
            extras: patched(old.extras, "extras", extras, |extras| Ok(*extras))?,
            allow_upload: patched(old.allow_upload, "allow_upload", allow_upload, |on| Ok(*on))?,
            ask_sender: patched(old.ask_sender, "ask_sender", ask_sender, |on| Ok(*on))?,
            no_access_requests: patched(
                old.no_access_requests,
                "allow_access_requests",
                allow_access_requests,
                |on| Ok(!on),
            )?,
            variant: variant.clone().or(old.variant),
            notify: match notify {
                Some(Some(notify)) => notify.read()?,
                Some(None) => Notify { topics: defaults.topics_for(delivery), email: None },
                None => old.notify,
            },
            unknown: old.unknown,
        };
        rules.require_email |= rules.only_recipient && require_email.is_none();
        Ok(rules)
    }
}

fn patched<T: Default, Given>(
    old: T,
    field: &str,
    given: &Patch<Given>,
    read: impl Fn(&Given) -> Result<T, String>,
) -> Result<T, Rejection> {
    match given {
        None => Ok(old),
        Some(None) => Ok(T::default()),
        Some(Some(given)) => read(given).map_err(Rejection::of(field)),
    }
}

fn count(given: &u64) -> Result<Option<u64>, String> {
    match given {
        0 => Err("must be at least 1; use null for no limit".to_owned()),
        1..=MAX_COUNT => Ok(Some(*given)),
        _ => Err(format!("must be at most {MAX_COUNT}")),
    }
}

fn grace(given: &u64) -> Result<Option<u32>, String> {
    match u32::try_from(*given) {
        Ok(0) => Ok(None),
        Ok(seconds @ 1..=MAX_GRACE_SECONDS) => Ok(Some(seconds)),
        _ => Err(format!("must be 0 to {MAX_GRACE_SECONDS} seconds")),
    }
}
