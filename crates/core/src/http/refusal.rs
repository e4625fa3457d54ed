//! How the gate's refusals are told to a visitor: what happened, and what to do next.

use axum::http::StatusCode;
use events::access::Reason;

pub struct Told {
    pub status: StatusCode,
    pub code: &'static str,
    /// A heading, without a full stop.
    pub what: &'static str,
    pub next: &'static str,
}

const ASK_AGAIN: &str = "If you still need it, ask the sender for a new link.";

pub fn told(reason: Reason) -> Told {
    use Reason::*;
    let (status, what, next) = match reason {
        NotFound => (
            404,
            "This link does not work",
            "Check that you copied all of it, or ask the sender for a new one.",
        ),
        FileNotFound => {
            (404, "This file is no longer here", "It was moved or deleted. Ask the sender to share it again.")
        }
        Revoked => (410, "This link was withdrawn", ASK_AGAIN),
        Disabled => (410, "This link is switched off", "Ask the sender to switch it on again."),
        Expired => {
            (410, "This link has expired", "Ask the sender to extend it. The same link will then work again.")
        }
        ViewLimitReached => (410, "This link has been opened as often as it allows", ASK_AGAIN),
        DownloadLimitReached => (410, "This link has no downloads left", ASK_AGAIN),
        UploadLimitReached => (410, "This link takes no more files", "Ask the sender to raise its limit."),
        IpDenied => (
            403,
            "This link does not open from your network",
            "Try from your office network or VPN, or ask the sender.",
        ),
        SessionRequired => (
            401,
            "Open the link first",
            "Your visit has ended, or has not begun. Cookies must be allowed for this site.",
        ),
        PasswordRequired => (401, "This link needs a password", "Enter the one that the sender gave you."),
        PasswordIncorrect => {
            (401, "That password is not right", "Check it and try again. Capital letters matter.")
        }
        TooManyGuesses => (429, "Too many wrong passwords", "Wait ten minutes, then try again."),
        EmailRequired => {
            (401, "This link needs your email address", "Enter the address at which the sender knows you.")
        }
        EmailDenied => (
            403,
            "This link was not shared with that address",
            "Try another address of yours, or ask the sender to add it.",
        ),
        NameRequired => {
            (401, "This link needs your name", "Enter it, so that it is clear who the files are from.")
        }
        CodeIncorrect => (401, "That code is not right", "Check the newest mail, and try again."),
        CodeExpired => {
            (401, "That code no longer works", "It is too old, or was tried too often. Ask for a new one.")
        }
        TooManyCodes => {
            (429, "No code was sent, because too many were asked for", "Try again later, or ask the sender.")
        }
        TermsRequired => (403, "This link has terms", "Read and accept them to go on."),
        PageRequired => (403, "This link cannot be opened directly any more", ASK_AGAIN),
        DownloadDisabled => {
            (403, "This link does not allow downloads", "If you need a copy, ask the sender.")
        }
        PreviewDisabled => {
            (403, "This link does not show previews", "Go back to the link to see what it offers.")
        }
        UploadDisabled => (403, "This link does not take files", "Ask the sender for an upload link."),
        CommentsDisabled => (403, "This link does not take comments", "Write to the sender instead."),
        FileTooLarge => (
            413,
            "This file is too large for this link",
            "Send a smaller one, or ask the sender to raise the limit.",
        ),
        CredentialRequired => (
            403,
            "This URL does not work alone",
            "The organisation's policy allows no open links. Send it with the key or token that asked for it.",
        ),
        UnknownRule => {
            (503, "This link cannot be served just now", "The service is being upgraded. Try again shortly.")
        }
        ScanPending => (409, "This file is still being checked for viruses", "Try again in a few minutes."),
        Quarantined => (403, "This file did not pass the virus check", "Ask the sender for another copy."),
        FileTypeDenied => {
            (415, "This link does not take this type of file", "Send one of the types that its page lists.")
        }
    };
    let code = match reason {
        TooManyGuesses | TooManyCodes => "rate_limited",
        CodeExpired => CodeIncorrect.code(),
        _ => reason.code(),
    };
    Told { status: StatusCode::from_u16(status).expect("the table above holds statuses"), code, what, next }
}
