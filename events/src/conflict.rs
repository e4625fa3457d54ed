//! The ways in which the present state can forbid a command, and the code that clients see for each.

use crate::Rejection;

macro_rules! conflict_codes {
    ($($variant:ident = $code:literal,)*) => {
        /// Which [`Rejection::Conflict`] it is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum ConflictCode {
            $($variant,)*
        }

        impl ConflictCode {
            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $code,)*
                }
            }

            pub fn parse(code: &str) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

conflict_codes! {
    AlreadyAnswered = "already_answered",
    AlreadyJoined = "already_joined",
    AlreadySent = "already_sent",
    AlreadyShared = "already_shared",
    AlreadyUploaded = "already_uploaded",
    ChecksumMismatch = "checksum_mismatch",
    CollectionFull = "collection_full",
    Deactivated = "deactivated",
    FileChanged = "file_changed",
    IsFile = "is_file",
    IsFolder = "is_folder",
    KeyInUse = "key_in_use",
    LastAdmin = "last_admin",
    LegalHold = "legal_hold",
    LinkOpen = "link_open",
    LinkSpent = "link_spent",
    LinkWithdrawn = "link_withdrawn",
    LogContradicted = "log_contradicted",
    NameTaken = "name_taken",
    NoScanner = "no_scanner",
    NotASignIn = "not_a_sign_in",
    NotMailed = "not_mailed",
    NotRestorable = "not_restorable",
    NotStamped = "not_stamped",
    Obsolete = "obsolete",
    ParentDeleted = "parent_deleted",
    Quarantined = "quarantined",
    QuotaExceeded = "quota_exceeded",
    ReplyLost = "reply_lost",
    RequestInProgress = "request_in_progress",
    RestartDownload = "restart_download",
    Revoked = "revoked",
    ScanPending = "scan_pending",
    SizeMismatch = "size_mismatch",
    SsoFailed = "sso_failed",
    SsoStale = "sso_stale",
    Taken = "taken",
    TooManyFiles = "too_many_files",
    TooManyUploads = "too_many_uploads",
    TooManyWebhooks = "too_many_webhooks",
    UnknownRule = "unknown_rule",
    UploadMismatch = "upload_mismatch",
    UploadMissing = "upload_missing",
    WebhookDisabled = "webhook_disabled",
    WrongOffset = "wrong_offset",
}

impl ConflictCode {
    /// `detail` is a sentence for the person who sent the command.
    pub fn rejection(self, detail: impl Into<String>) -> Rejection {
        Rejection::Conflict { code: self.as_str(), detail: detail.into() }
    }
}

impl Rejection {
    /// `None` for any other rejection, and for a code that a program outside Sharelog made up.
    pub fn conflict_code(&self) -> Option<ConflictCode> {
        let Self::Conflict { code, .. } = self else { return None };
        ConflictCode::parse(code)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_conflict_keeps_its_wire_code_and_is_told_apart_by_type() {
        let rejection = ConflictCode::NameTaken.rejection("Taken.");
        assert_eq!(rejection, Rejection::Conflict { code: "name_taken", detail: "Taken.".to_owned() });
        assert_eq!(rejection.conflict_code(), Some(ConflictCode::NameTaken));
        assert_eq!(Rejection::Conflict { code: "made_up", detail: String::new() }.conflict_code(), None);
        assert_eq!(Rejection::Taken { field: "slug" }.conflict_code(), None);
    }
}
