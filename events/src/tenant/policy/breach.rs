//! Holding a link against a policy.

use chrono_tz::Tz;
use serde::Serialize;

use super::{Policy, Requirement};
use crate::files::item::Item;
use crate::input::{Email, EmailRule};
use crate::share::{BytesRoute, Delivery, Kind, Mailing, Origin, Rules, Share, Target};
use crate::{Personal, Rejection, Time};

/// One way in which a link falls short of a policy.
#[derive(Clone, Debug, PartialEq, Serialize, utoipa::ToSchema)]
pub struct Breach {
    /// The share's field that is at fault.
    pub field: &'static str,
    pub cause: String,
}

impl Breach {
    fn new(field: &'static str, demand: impl std::fmt::Display) -> Self {
        Self { field, cause: format!("the organisation's policy {demand}") }
    }

    pub(super) fn blocked_file(field: &'static str, name: &str) -> Self {
        Self::new(field, format_args!("blocks files of the type of \"{name}\""))
    }
}

impl From<Breach> for Rejection {
    fn from(breach: Breach) -> Self {
        Self::invalid(breach.field, breach.cause)
    }
}

/// As much of a link as a policy speaks of.
#[derive(Clone, Copy)]
pub(crate) struct Exposure<'a> {
    pub origin: Origin,
    pub target: Target,
    pub rules: GovernedRules<'a>,
    pub has_password: bool,
    pub expires_at: Option<Time>,
    pub mailing: Option<&'a Mailing>,
    /// The files that the link covers. Those that are not blocked may be left out.
    pub files: &'a [Item],
}

/// The rules that a policy speaks of.
#[derive(Clone, Copy)]
pub(crate) struct GovernedRules<'a> {
    kind: Kind,
    delivery: Delivery,
    require_email: bool,
    allowed_emails: &'a [Personal<EmailRule>],
}

impl<'a> From<&'a Rules> for GovernedRules<'a> {
    fn from(rules: &'a Rules) -> Self {
        let Rules {
            kind,
            delivery,
            ref allowed_emails,
            require_email,
            presented_as: _,
            name: _,
            message: _,
            language: _,
            terms: _,
            max_views: _,
            max_downloads: _,
            allowed_ips: _,
            watermark: _,
            stamp_downloads: _,
            allow_text: _,
            hide_previews: _,
            extras: _,
            variant: _,
            allow_upload: _,
            upload_folder_id: _,
            max_files: _,
            max_file_size: _,
            allowed_extensions: _,
            notify: _,
            only_recipient: _,
            download_grace: _,
            ask_sender: _,
            no_access_requests: _,
            unknown: _,
        } = *rules;
        Self { kind, delivery, require_email, allowed_emails }
    }
}

impl<'a> Exposure<'a> {
    pub fn of(share: &'a Share, files: &'a [Item]) -> Self {
        Self {
            origin: share.origin,
            target: share.target,
            rules: (&share.rules).into(),
            has_password: share.password.is_some(),
            expires_at: share.expires_at,
            mailing: share.mailing.as_ref(),
            files,
        }
    }
}

impl Policy {
    /// `files` are those that the link covers; those that are not blocked may be left out.
    pub fn breaches(&self, share: &Share, files: &[Item], now: Time, zone: Tz) -> Vec<Breach> {
        self.breaches_of(Exposure::of(share, files), now, zone)
    }

    pub(crate) fn breaches_of(&self, link: Exposure, now: Time, zone: Tz) -> Vec<Breach> {
        let breaches = [
            self.delivery_breach(link),
            self.file_breach(link),
            self.expiry_breach(link, now, zone),
            self.password_breach(link),
            self.verification_breach(link),
            self.audience_breach(link),
            self.recipient_breach(link),
        ];
        breaches.into_iter().flatten().collect()
    }

    fn delivery_breach(&self, link: Exposure) -> Option<Breach> {
        let is_allowed = self.allow_direct_links && !self.demands_verified_email();
        let route = link.origin.capabilities().bytes_route;
        let is_direct = link.rules.delivery.is_direct() || route == BytesRoute::Direct;
        let is_embeddable = route == BytesRoute::Embedded && !self.allow_direct_links;
        (is_embeddable || is_direct && !is_allowed).then(|| Breach::new("delivery", "allows no direct links"))
    }

    fn file_breach(&self, link: Exposure) -> Option<Breach> {
        let is_handed_out = |file: &&Item| !file.is_folder() && link.rules.kind != Kind::Upload;
        let file = link.files.iter().filter(is_handed_out).find(|file| self.blocks(file.name.as_str()))?;
        let field = if matches!(link.target, Target::File(_)) { "file_id" } else { "folder_id" };
        Some(Breach::blocked_file(field, file.name.as_str()))
    }

    fn expiry_breach(&self, link: Exposure, now: Time, zone: Tz) -> Option<Breach> {
        let (days, latest) = self.max_expiry_days.zip(self.latest_expiry(now, zone))?;
        let unit = if days == 1 { "day" } else { "days" };
        link.expires_at
            .is_none_or(|end| end > latest)
            .then(|| Breach::new("expires_at", format_args!("requires an expiry within {days} {unit}")))
    }

    fn password_breach(&self, link: Exposure) -> Option<Breach> {
        let demand = match self.require {
            Requirement::Password => "requires a password",
            Requirement::PasswordOrVerifiedEmail if !link.rules.require_email => {
                "requires a password or a verified email address"
            }
            _ => return None,
        };
        (!link.has_password).then(|| Breach::new("password", demand))
    }

    fn verification_breach(&self, link: Exposure) -> Option<Breach> {
        (self.demands_verified_email() && !link.rules.require_email)
            .then(|| Breach::new("require_email", "requires a verified email address"))
    }

    /// An erased entry allows nobody, and so breaks nothing.
    fn audience_breach(&self, link: Exposure) -> Option<Breach> {
        let allowed = link.rules.allowed_emails;
        let is_outside = |rule: &EmailRule| !self.allows_domain(rule.domain());
        let is_open = allowed.is_empty() && !self.allowed_domains.is_empty();
        (is_open || allowed.iter().filter_map(Personal::get).any(is_outside))
            .then(|| self.domain_breach("allowed_emails"))
    }

    fn recipient_breach(&self, link: Exposure) -> Option<Breach> {
        let domain = link.mailing?.recipient.get().map(Email::domain)?;
        (!self.allows_domain(domain)).then(|| self.domain_breach("recipients"))
    }

    fn allows_domain(&self, domain: &str) -> bool {
        self.allowed_domains.is_empty() || self.allowed_domains.iter().any(|rule| rule.domain() == domain)
    }

    fn domain_breach(&self, field: &'static str) -> Breach {
        let domains: Vec<_> = self.allowed_domains.iter().map(EmailRule::domain).collect();
        Breach::new(field, format_args!("allows only recipients at {}", domains.join(", ")))
    }
}
