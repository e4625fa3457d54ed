use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{Event, KeyId, SessionId, TenantId, Time, UserId};

/// Who caused an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Actor {
    /// A member of the tenant, with the API key that they used, if any.
    User {
        id: UserId,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        key: Option<KeyId>,
    },
    /// Whoever holds a link.
    Visitor {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        session: Option<SessionId>,
    },
    /// Whoever holds a mail from us, and followed its unsubscribe link.
    MailReader,
    /// Whoever runs the `sharelog` command on the server.
    Operator,
    /// Sharelog itself.
    System,
}

/// An event at its place in a tenant's log.
#[derive(Clone, Debug, PartialEq)]
pub struct Recorded {
    pub tenant: TenantId,
    pub seq: i64,
    pub at: Time,
    /// The id of the share, file, user or other thing that the event is about.
    pub stream: Uuid,
    pub actor: Actor,
    pub event: Event,
}

/// State that is a fold of events. One event changes at most one entity of each kind.
pub trait Entity: Clone + Serialize + DeserializeOwned + Send + Sync + Unpin + 'static {
    type Id: Copy + Into<Uuid> + From<Uuid> + Send + Sync;

    /// What a person calls it, for messages.
    const NOUN: &'static str;

    /// The entity of this kind that the event creates or changes.
    fn changed_by(recorded: &Recorded) -> Option<Self::Id>;

    /// The state that the event starts, if it starts one. [`Entity::apply`] then sees the same event.
    fn start(recorded: &Recorded) -> Option<Self>;

    fn apply(&mut self, recorded: &Recorded);

    fn evolve(state: Option<Self>, recorded: &Recorded) -> Option<Self> {
        let mut state = state.or_else(|| Self::start(recorded))?;
        state.apply(recorded);
        Some(state)
    }
}
