//! A link, its rules, and the commands that change them.

pub mod access_request;
mod commands;
mod extras;
mod fields;
pub mod link_mail;
pub mod link_rights;
mod origin;
mod rules;
#[cfg(test)]
mod tests;
mod warning;

use serde::{Deserialize, Serialize};

pub use self::commands::{Change, Context, MAX_RECIPIENTS, Proposal, create, mailings};
pub use self::extras::{Extras, FixedVariant};
pub use self::fields::{NotifyFields, ShareFields};
pub use self::origin::{BytesRoute, Capabilities, Home, Origin, Reach, TokenForm};
pub(crate) use self::rules::has_extension;
pub use self::rules::{Delivery, Kind, Notify, Rules, Terms, Topics};
use crate::access::Usage;
use crate::catalog::ShareEvent;
use crate::input::Email;
use crate::tenant::policy::Policy;
use crate::{Digest, Entity, Event, ItemId, Personal, Recorded, Sealed, Secret, ShareId, Time, UserId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Share {
    pub id: ShareId,
    /// The seq of the event that created the share.
    pub seq: i64,
    /// See [`crate::number`].
    pub number: i64,
    /// The seq of the last event that changed it.
    pub revision: i64,
    pub origin: Origin,
    /// It takes no place in the tenant's quota of links, as FluidCloud promises for permanent ones.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outside_quota: bool,
    pub owner_id: UserId,
    pub target: Target,
    pub token: Secret<LinkName>,
    pub slug: Option<Secret<LinkName>>,
    pub mailing: Option<Mailing>,
    /// The seq of the event that gave the link its token. A mail about an earlier one is out of date.
    #[serde(alias = "issued_by")]
    pub issued: i64,
    pub rules: Rules,
    pub password: Option<Secret<String>>,
    /// Counts changes of the password. An access session is good for one version.
    pub password_version: u32,
    pub expires_at: Option<Time>,
    /// When to warn the owner of the expiry, if that is still to come.
    pub warn_at: Option<Time>,
    pub published: bool,
    pub disabled: bool,
    pub revoked: bool,
    pub created_at: Time,
    pub updated_at: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", content = "id", rename_all = "snake_case")]
pub enum Target {
    File(ItemId),
    Folder(ItemId),
}

impl Target {
    pub fn id(self) -> ItemId {
        match self {
            Self::File(id) | Self::Folder(id) => id,
        }
    }
}

/// The last part of a link's URL: a token or a slug.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinkName {
    /// What a request is matched against.
    pub digest: Digest,
    /// Lets the owner see the URL again.
    pub sealed: Option<Sealed>,
}

impl LinkName {
    pub fn digest_of(name: &str) -> Digest {
        Digest::of_parts(&[b"link", name.as_bytes()])
    }
}

/// Says that a link is one person's own, and is mailed to them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mailing {
    /// The same for all links that were sent in one call.
    pub batch_id: uuid::Uuid,
    pub recipient: Personal<Email>,
    pub subject: Option<Personal<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Draft,
    Active,
    Expired,
    Exhausted,
    Disabled,
    Revoked,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Draft => "draft",
            Self::Active => "active",
            Self::Expired => "expired",
            Self::Exhausted => "exhausted",
            Self::Disabled => "disabled",
            Self::Revoked => "revoked",
        }
    }
}

const EXPIRY_WARNING: chrono::TimeDelta = chrono::TimeDelta::hours(24);

impl Share {
    pub fn status(&self, usage: &Usage, now: Time) -> Status {
        if self.revoked {
            Status::Revoked
        } else if !self.published {
            Status::Draft
        } else if self.disabled {
            Status::Disabled
        } else if self.is_expired(now) {
            Status::Expired
        } else if self.rules.used_up(usage).is_some() {
            Status::Exhausted
        } else {
            Status::Active
        }
    }

    pub fn is_expired(&self, now: Time) -> bool {
        self.expires_at.is_some_and(|end| now >= end)
    }

    /// Whether it took a place in the quota of links, and has given that up by expiring.
    pub fn has_left_quota(&self, now: Time) -> bool {
        let is_counted = !self.outside_quota && !self.revoked;
        is_counted && self.origin.capabilities().frees_expired_links && self.is_expired(now)
    }

    /// Whether this is the digest of the link's token, or of its present slug.
    pub fn answers_to(&self, name: Digest) -> bool {
        self.slug.iter().chain([&self.token]).filter_map(Secret::get).any(|own| own.digest == name)
    }

    /// Whether holding the URL is not enough, so that even the name of what is shared stays hidden.
    pub fn is_locked(&self) -> bool {
        self.password.is_some() || self.rules.asks_email()
    }

    /// Whether a URL that stands for an access session works from another IP address. It would be an open
    /// link, and where the session has an email address, its holder would pass for that person.
    pub fn lets_urls_travel(&self, policy: &Policy) -> bool {
        policy.allows_open_links() && !self.rules.needs_email()
    }

    pub fn demands_nothing(&self) -> bool {
        !self.is_locked() && self.rules.terms.is_none() && !self.rules.ask_sender
    }

    pub fn allows_email(&self, email: &Email) -> bool {
        let is_personal = self.rules.only_recipient
            || self.mailing.is_some() && self.origin.capabilities().codes_only_to_recipient;
        self.rules.allows_email(email) && (!is_personal || self.recipient() == Some(email))
    }

    /// Whom the link was mailed to, unless they were erased.
    pub fn recipient(&self) -> Option<&Email> {
        self.mailing.as_ref()?.recipient.get()
    }

    /// Whether the owner chose this very address, so that a stranger cannot have aimed the link at it.
    pub fn names(&self, email: &Email) -> bool {
        let mut allowed = self.rules.allowed_emails.iter().filter_map(Personal::get);
        self.recipient() == Some(email) || allowed.any(|rule| rule.as_str() == email.as_str())
    }

    /// Whether the owner has withdrawn the link, so that even transfers under way must stop.
    pub fn is_withdrawn(&self) -> bool {
        self.revoked || self.disabled || !self.published
    }
}

impl Entity for Share {
    type Id = ShareId;
    const NOUN: &'static str = "share";

    fn changed_by(recorded: &Recorded) -> Option<ShareId> {
        ShareEvent::of(&recorded.event).map(|_| recorded.stream.into())
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let Event::ShareCreated { origin, owner_id, target, token, rules, mailing, outside_quota } =
            &recorded.event
        else {
            return None;
        };
        Some(Self {
            id: recorded.stream.into(),
            seq: recorded.seq,
            number: crate::number::of(recorded),
            revision: recorded.seq,
            origin: *origin,
            outside_quota: *outside_quota,
            owner_id: *owner_id,
            target: *target,
            token: token.clone(),
            issued: recorded.seq,
            slug: None,
            mailing: mailing.as_deref().cloned(),
            rules: (**rules).clone(),
            password: None,
            password_version: 0,
            expires_at: None,
            warn_at: None,
            published: false,
            disabled: false,
            revoked: false,
            created_at: recorded.at,
            updated_at: recorded.at,
        })
    }

    fn apply(&mut self, recorded: &Recorded) {
        self.revision = recorded.seq;
        let Some(event) = ShareEvent::of(&recorded.event) else { return };
        match event {
            ShareEvent::SharePublished {} => self.published = true,
            ShareEvent::ShareUnpublished {} => self.published = false,
            ShareEvent::ShareDisabled {} => self.disabled = true,
            ShareEvent::ShareEnabled {} => self.disabled = false,
            ShareEvent::ShareRevoked {} => self.revoked = true,
            ShareEvent::SharePasswordSet { hash } => {
                self.password = hash.clone();
                self.password_version += 1;
            }
            ShareEvent::ShareExpirySet { expires_at } => {
                self.expires_at = *expires_at;
                // Whoever sets an expiry that is a day away needs no warning of it.
                self.warn_at =
                    expires_at.map(|end| end - EXPIRY_WARNING).filter(|warn_at| *warn_at > recorded.at);
            }
            ShareEvent::ShareSlugSet { slug } => self.slug = slug.clone(),
            ShareEvent::ShareRulesSet { rules } => self.rules = (**rules).clone(),
            ShareEvent::ShareTransferred { owner_id } => self.owner_id = *owner_id,
            ShareEvent::ShareTargetSet { target } => self.target = *target,
            ShareEvent::ShareMailingSet { mailing, token } => {
                self.mailing = mailing.as_deref().cloned();
                if let Some(token) = token {
                    self.token = token.clone();
                    self.issued = recorded.seq;
                    self.password_version += 1;
                }
            }
            ShareEvent::ShareExpiring { .. } => return self.warn_at = None,
            ShareEvent::ShareCreated { .. } => {}
        }
        self.updated_at = recorded.at;
    }
}
