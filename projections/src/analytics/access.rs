//! What the analytics take from an event.

use events::access::{Reason, Session, Visitor};
use events::{Entity, Event, Personal, Recorded, TenantId, Time};
use uuid::Uuid;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Access {
    pub tenant: TenantId,
    pub share: Uuid,
    pub at: Time,
    pub deed: Deed,
}

/// A counted one holds the visitor's identity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Deed {
    View(Uuid),
    Download(Uuid),
    Upload(Uuid),
    Refusal(Reason),
}

impl Access {
    pub fn of(recorded: &Recorded) -> Option<Self> {
        // Once a person is erased, each of their sessions counts as somebody.
        let identity = |visitor: &Personal<Visitor>| {
            visitor.get().map(Visitor::report_key).or_else(|| Session::changed_by(recorded).map(Uuid::from))
        };
        let deed = match &recorded.event {
            Event::ShareViewed { visitor, .. } => Deed::View(identity(visitor)?),
            Event::ShareDownloaded { visitor, .. } => Deed::Download(identity(visitor)?),
            Event::ShareUploaded { visitor, .. } => Deed::Upload(identity(visitor)?),
            Event::ShareRefused { reason, .. } => Deed::Refusal(*reason),
            _ => return None,
        };
        Some(Self { tenant: recorded.tenant, share: recorded.stream, at: recorded.at, deed })
    }
}
