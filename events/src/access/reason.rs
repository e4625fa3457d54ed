use serde::{Deserialize, Serialize};

macro_rules! reasons {
    ($($variant:ident = $code:literal,)*) => {
        /// Why the gate turned a visitor away. An API translates it, and adds nothing.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, utoipa::ToSchema)]
        pub enum Reason {
            $(#[serde(rename = $code)] $variant,)*
        }

        impl Reason {
            pub fn code(self) -> &'static str {
                match self {
                    $(Self::$variant => $code,)*
                }
            }
        }
    };
}

reasons! {
    NotFound = "not_found",
    FileNotFound = "file_not_found",
    Revoked = "revoked",
    Disabled = "disabled",
    Expired = "expired",
    IpDenied = "ip_denied",
    ViewLimitReached = "view_limit_reached",
    DownloadLimitReached = "download_limit_reached",
    UploadLimitReached = "upload_limit_reached",
    SessionRequired = "session_required",
    PasswordRequired = "password_required",
    PasswordIncorrect = "password_incorrect",
    TooManyGuesses = "too_many_guesses",
    EmailRequired = "email_required",
    EmailDenied = "email_denied",
    NameRequired = "name_required",
    CodeIncorrect = "code_incorrect",
    CodeExpired = "code_expired",
    TooManyCodes = "too_many_codes",
    TermsRequired = "terms_required",
    PageRequired = "page_required",
    DownloadDisabled = "download_disabled",
    PreviewDisabled = "preview_disabled",
    UploadDisabled = "upload_disabled",
    CommentsDisabled = "comments_disabled",
    FileTooLarge = "file_too_large",
    FileTypeDenied = "file_type_denied",
    ScanPending = "scan_pending",
    Quarantined = "quarantined",
    CredentialRequired = "credential_required",
    UnknownRule = "unknown_rule",
}
