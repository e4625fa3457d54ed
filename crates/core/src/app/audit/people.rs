//! Who used a link or a signed URL, counted person by person.

use std::collections::HashMap;
use std::net::IpAddr;

use events::Time;
use events::access::{Attribution, Identity, Visitor};
use events::input::Email;
use uuid::Uuid;

/// One person, as far as the record can tell. Their details are `null` once erased.
#[derive(serde::Serialize, utoipa::ToSchema)]
pub struct LinkVisitor {
    /// As they gave it. `identity` says how far it can be believed.
    pub email: Option<Email>,
    #[serde(flatten)]
    pub known: Attribution,
    #[schema(value_type = Option<String>)]
    pub ip: Option<IpAddr>,
    pub user_agent: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    pub first_at: Time,
    #[schema(value_type = String, format = DateTime)]
    pub last_at: Time,
    /// Of the link.
    pub views: u64,
    /// The pictures and texts of this file's pages that were sent, whether or not they were seen.
    pub previews: u64,
    /// Of this file, alone or in a zip.
    pub downloads: u64,
}

/// Only a proved email address makes one person of several devices.
#[derive(Default)]
pub(super) struct People(HashMap<PersonKey, LinkVisitor>);

/// The person or device, how well they are known, the address that they gave, and the link's recipient.
type PersonKey = (Option<Uuid>, Identity, Option<Email>, Option<Email>);

impl People {
    /// Call for the newest access first. One who was erased is known only by their `session`.
    pub fn seen(
        &mut self,
        visitor: Option<&Visitor>,
        known: Attribution,
        session: Option<Uuid>,
        at: Time,
    ) -> &mut LinkVisitor {
        let email = visitor.and_then(|visitor| visitor.email.clone());
        let proved = email.clone().filter(|_| known.identity == Identity::Verified);
        let who = visitor.map(|visitor| Visitor { email: proved, ..visitor.clone() }.report_key());
        let key = (who.or(session), known.identity, email.clone(), known.recipient.clone());
        let person = self.0.entry(key).or_insert_with(|| LinkVisitor {
            email,
            known,
            ip: visitor.map(|visitor| visitor.ip),
            user_agent: visitor.map(|visitor| visitor.user_agent.clone()),
            first_at: at,
            last_at: at,
            views: 0,
            previews: 0,
            downloads: 0,
        });
        person.first_at = at;
        person
    }

    pub fn latest_first(self) -> Vec<LinkVisitor> {
        let mut people: Vec<_> = self.0.into_values().collect();
        people.sort_by_key(|person| std::cmp::Reverse(person.last_at));
        people
    }
}
