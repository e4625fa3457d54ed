//! How well the record knows who a visitor was.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use crate::input::Email;
use crate::share::Mailing;

/// A longer watermark would not fit a page at a size that can be read.
const MARKED_EMAIL_CHARS: usize = 48;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Identity {
    /// The visitor typed a code that was mailed to their email address.
    Verified,
    /// The visitor came by a link that was mailed to `recipient`, who may have passed it on.
    RecipientLink,
    /// The visitor typed an email address, and nothing proves that it is theirs.
    Typed,
    #[default]
    Anonymous,
}

impl Identity {
    /// As a [`super::Visitor`] holds it.
    pub fn recorded(self) -> Option<Self> {
        (self != Self::Anonymous).then_some(self)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::RecipientLink => "recipient_link",
            Self::Typed => "typed",
            Self::Anonymous => "anonymous",
        }
    }
}

/// What is known of a visitor, beside the email address that they gave.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Attribution {
    pub identity: Identity,
    /// Whom the link was mailed to at that moment. `null` once erased.
    pub recipient: Option<Email>,
    /// The link was mailed to one email address, and the visitor gave another.
    pub forwarded: bool,
}

impl Attribution {
    /// `mailing` is the link's at the moment of the visit.
    pub fn of(email: Option<&Email>, is_verified: bool, mailing: Option<&Mailing>) -> Self {
        let recipient = mailing.and_then(|mailing| mailing.recipient.get());
        let forwarded = mailing.is_some() && email.is_some() && email != recipient;
        let identity = if is_verified {
            Identity::Verified
        } else if mailing.is_some() && !forwarded {
            Identity::RecipientLink
        } else if email.is_some() {
            Identity::Typed
        } else {
            Identity::Anonymous
        };
        Self { identity, recipient: recipient.cloned(), forwarded }
    }

    /// An email address that was only typed is left out: anybody could put a colleague's there.
    pub fn for_watermark(&self, email: Option<&Email>, ip: IpAddr) -> String {
        match (self.identity, email, &self.recipient) {
            (Identity::Verified, Some(email), _) => shortened(email),
            (_, _, Some(recipient)) => format!("{ip} by the link sent to {}", shortened(recipient)),
            _ => ip.to_string(),
        }
    }
}

fn shortened(email: &Email) -> String {
    let written = email.as_written();
    match written.char_indices().nth(MARKED_EMAIL_CHARS) {
        Some((end, _)) => format!("{}…", &written[..end]),
        None => written,
    }
}

#[cfg(test)]
mod tests {
    use super::Identity::*;
    use super::*;

    #[test]
    fn only_a_proved_address_takes_the_place_of_the_ip_address_in_a_watermark() {
        let ceo = Email::parse("ceo@example.org").unwrap();
        let long = Email::parse(&format!("{}@example.org", "x".repeat(60))).unwrap();
        let mailing = Mailing { batch_id: uuid::Uuid::nil(), recipient: ceo.clone().into(), subject: None };
        let mark = |email, is_verified, mailing| {
            Attribution::of(email, is_verified, mailing).for_watermark(email, [203, 0, 113, 7].into())
        };
        assert_eq!(mark(Some(&ceo), true, None), "ceo@example.org");
        assert_eq!(mark(Some(&ceo), false, None), "203.0.113.7");
        assert_eq!(mark(None, false, Some(&mailing)), "203.0.113.7 by the link sent to ceo@example.org");
        assert_eq!(mark(Some(&long), true, None), "x".repeat(48) + "…");
    }

    #[test]
    fn only_a_code_proves_an_address_and_only_another_address_is_forwarded() {
        let [kim, lee] = ["kim@example.org", "lee@example.org"].map(|text| Email::parse(text).unwrap());
        let to_kim = Mailing { batch_id: uuid::Uuid::nil(), recipient: kim.clone().into(), subject: None };
        for (email, is_verified, mailing, expected) in [
            (None, false, None, (Anonymous, false)),
            (Some(&lee), false, None, (Typed, false)),
            (Some(&lee), true, None, (Verified, false)),
            (None, false, Some(&to_kim), (RecipientLink, false)),
            (Some(&kim), false, Some(&to_kim), (RecipientLink, false)),
            (Some(&kim), true, Some(&to_kim), (Verified, false)),
            (Some(&lee), false, Some(&to_kim), (Typed, true)),
            (Some(&lee), true, Some(&to_kim), (Verified, true)),
        ] {
            let known = Attribution::of(email, is_verified, mailing);
            assert_eq!((known.identity, known.forwarded), expected, "{email:?} {is_verified} {mailing:?}");
        }
    }
}
