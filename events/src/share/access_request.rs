//! A visitor's request that an expired or used-up link be opened again, and its owner's answer.

use std::net::IpAddr;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::{Kind, Share, ShareFields};
use crate::access::{Reason, Usage, Visitor};
use crate::catalog::AccessRequestEvent;
use crate::input::{self, Email};
use crate::tenant::policy::Policy;
use crate::{
    AccessRequestId, Caller, ConflictCode, Digest, Entity, Event, Language, Personal, Recorded, Rejection,
    Secret, ShareId, Time, UserId,
};

pub const MAX_MESSAGE_CHARS: usize = 500;
/// The bounds on requests hold within any such stretch of time.
pub const WINDOW: TimeDelta = TimeDelta::hours(24);
/// From one IP address to one owner. A typed email address would bound nothing.
const PER_VISITOR: usize = 3;
const PER_LINK: usize = 10;
const PER_OWNER: usize = 20;

const USUAL_DAYS: u32 = 7;
const MAX_DAYS: u32 = 3_650;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AccessRequest {
    pub id: AccessRequestId,
    /// The seq of the event that made the request.
    pub seq: i64,
    pub share_id: ShareId,
    /// The link's owner at that time.
    pub owner_id: UserId,
    /// Nothing proves their email address.
    pub visitor: Personal<Visitor>,
    pub message: Option<Personal<String>>,
    /// What had closed the link.
    pub reason: Reason,
    pub language: Language,
    /// The digest of the token or slug that the visitor came by.
    pub link: Option<Secret<Digest>>,
    pub status: RequestStatus,
    pub created_at: Time,
    pub answered_at: Option<Time>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RequestStatus {
    Open,
    Granted,
    Declined,
}

/// What a visitor sends.
#[derive(Clone, Debug)]
pub struct NewRequest {
    pub id: AccessRequestId,
    pub email: Email,
    pub message: Option<String>,
    pub language: Language,
}

/// Whether the bounds leave room for a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    Free,
    /// The visitor has asked already, and awaits the answer.
    Repeat,
    FullUntil(Time),
}

impl NewRequest {
    pub fn read(
        id: AccessRequestId,
        email: &str,
        message: &str,
        language: Language,
    ) -> Result<Self, Rejection> {
        let email = Email::parse(email).map_err(Rejection::of("email"))?;
        let message = input::paragraphs(message, MAX_MESSAGE_CHARS).map_err(Rejection::of("message"))?;
        Ok(Self { id, email, message, language })
    }

    /// `recent` has those of the last [`WINDOW`] for this link or to its owner, newest first.
    pub fn room(&self, share: &Share, ip: IpAddr, recent: &[AccessRequest]) -> Room {
        let is_from_here = |earlier: &&AccessRequest| {
            let network = earlier.visitor.get().map(|visitor| input::neighbourhood(visitor.ip));
            network == Some(input::neighbourhood(ip))
        };
        let for_link = || recent.iter().filter(|earlier| earlier.share_id == share.id);
        let to_owner = || recent.iter().filter(|earlier| earlier.owner_id == share.owner_id);
        // Only from the same network, or the answer would tell a stranger who has asked.
        let mut waiting = for_link().filter(is_from_here).filter(|earlier| earlier.is_open());
        if waiting.any(|earlier| earlier.email() == Some(&self.email)) {
            return Room::Repeat;
        }
        let last_that_fit = [
            to_owner().filter(is_from_here).nth(PER_VISITOR - 1),
            for_link().nth(PER_LINK - 1),
            to_owner().nth(PER_OWNER - 1),
        ];
        let until = last_that_fit.into_iter().flatten().map(|earlier| earlier.created_at + WINDOW).max();
        until.map_or(Room::Free, Room::FullUntil)
    }
}

impl Share {
    /// Why a link has run out, if its expiry has passed or a cap is used up.
    pub fn lapse(&self, usage: &Usage, now: Time) -> Option<Reason> {
        self.is_expired(now).then_some(Reason::Expired).or(self.rules.used_up(usage))
    }
}

/// What is added to a link. A field that is left out adds only what the link needs to open again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extension {
    /// After its expiry, or from now if that has passed.
    pub days: Option<u32>,
    pub views: Option<u32>,
    pub downloads: Option<u32>,
    pub uploads: Option<u32>,
}

impl Extension {
    /// The least that opens the link again.
    pub fn needed(share: &Share, usage: &Usage, policy: &Policy, now: Time) -> Self {
        let one_more = |cap| (share.rules.left(cap, usage) == Some(0)).then_some(1);
        let days = policy.default_expiry_days.unwrap_or(USUAL_DAYS);
        Self {
            days: share.is_expired(now).then(|| days.min(policy.max_expiry_days.unwrap_or(MAX_DAYS))),
            views: one_more(Reason::ViewLimitReached),
            downloads: one_more(Reason::DownloadLimitReached),
            uploads: one_more(Reason::UploadLimitReached).filter(|_| share.rules.kind == Kind::Upload),
        }
    }

    /// The change to make to the link. It has yet to meet the policy, as any other does.
    pub fn fields(
        self,
        share: &Share,
        usage: &Usage,
        policy: &Policy,
        now: Time,
    ) -> Result<ShareFields, Rejection> {
        let (needed, rules) = (Self::needed(share, usage, policy, now), &share.rules);
        let raised = |field: &str, more: Option<u32>, cap: Option<u64>, used: u64| match (more, cap) {
            (None, _) => Ok(None),
            (Some(0), _) => Err(Rejection::invalid(field, "must be at least 1")),
            (Some(_), None) => {
                Err(Rejection::invalid(field, "cannot be added, as the link has no such limit"))
            }
            (Some(more), Some(cap)) => Ok(Some(Some(cap.max(used) + u64::from(more)))),
        };
        let expires_at = match (self.days.or(needed.days), share.expires_at) {
            (None, _) => None,
            (Some(_), None) => {
                return Err(Rejection::invalid("days", "cannot be added, as the link does not expire"));
            }
            (Some(days @ 1..=MAX_DAYS), Some(end)) => Some(end.max(now) + TimeDelta::days(days.into())),
            (Some(_), _) => return Err(Rejection::invalid("days", format!("must be 1 to {MAX_DAYS}"))),
        };
        let downloads = self.downloads.or(needed.downloads);
        Ok(ShareFields {
            expires_at: expires_at.map(|end| Some(end.to_rfc3339())),
            max_views: raised("views", self.views.or(needed.views), rules.max_views, usage.views)?,
            max_downloads: raised("downloads", downloads, rules.max_downloads, usage.downloads)?,
            max_files: raised("uploads", self.uploads.or(needed.uploads), rules.max_files, usage.uploads)?,
            ..ShareFields::default()
        })
    }
}

impl AccessRequest {
    /// `None` once erased.
    pub fn email(&self) -> Option<&Email> {
        self.visitor.get()?.email.as_ref()
    }

    pub fn is_open(&self) -> bool {
        self.status == RequestStatus::Open
    }

    /// The same command makes the [`Extension`]. With `tell`, the visitor is mailed the answer.
    pub fn grant(&self, caller: &Caller, share: &Share, tell: bool) -> Result<Event, Rejection> {
        self.check_answerable(caller, share)?;
        if share.is_withdrawn() {
            let detail = "This link is revoked, disabled or unpublished, so extending it would not open it.";
            return Err(ConflictCode::LinkWithdrawn.rejection(detail));
        }
        Ok(Event::ShareAccessGranted { request_id: self.id, requested: self.seq, tell: self.can_tell(tell) })
    }

    pub fn decline(&self, caller: &Caller, share: &Share, tell: bool) -> Result<Event, Rejection> {
        self.check_answerable(caller, share)?;
        Ok(Event::ShareAccessDeclined { request_id: self.id, requested: self.seq, tell: self.can_tell(tell) })
    }

    fn can_tell(&self, is_wanted: bool) -> bool {
        is_wanted && self.email().is_some()
    }

    fn check_answerable(&self, caller: &Caller, share: &Share) -> Result<(), Rejection> {
        if !caller.sees(share.owner_id) {
            return Err(Rejection::NotFound(Self::NOUN));
        }
        share.check_changeable(caller)?;
        match self.is_open() {
            true => Ok(()),
            false => Err(ConflictCode::AlreadyAnswered.rejection("This request has been answered already.")),
        }
    }
}

impl Entity for AccessRequest {
    type Id = AccessRequestId;
    const NOUN: &'static str = "request for access";

    fn changed_by(recorded: &Recorded) -> Option<AccessRequestId> {
        let (AccessRequestEvent::ShareAccessRequested { request_id, .. }
        | AccessRequestEvent::ShareAccessGranted { request_id, .. }
        | AccessRequestEvent::ShareAccessDeclined { request_id, .. }) =
            AccessRequestEvent::of(&recorded.event)?;
        Some(*request_id)
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let Event::ShareAccessRequested { request_id, owner_id, visitor, message, reason, language, link } =
            &recorded.event
        else {
            return None;
        };
        Some(Self {
            id: *request_id,
            seq: recorded.seq,
            share_id: recorded.stream.into(),
            owner_id: *owner_id,
            visitor: visitor.clone(),
            message: message.clone(),
            reason: *reason,
            language: *language,
            link: link.clone(),
            status: RequestStatus::Open,
            created_at: recorded.at,
            answered_at: None,
        })
    }

    fn apply(&mut self, recorded: &Recorded) {
        self.status = match AccessRequestEvent::of(&recorded.event) {
            Some(AccessRequestEvent::ShareAccessGranted { .. }) => RequestStatus::Granted,
            Some(AccessRequestEvent::ShareAccessDeclined { .. }) => RequestStatus::Declined,
            Some(AccessRequestEvent::ShareAccessRequested { .. }) | None => return,
        };
        self.answered_at = Some(recorded.at);
    }
}
