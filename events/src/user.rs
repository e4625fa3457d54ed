//! A member of a tenant.

use serde::{Deserialize, Serialize};

use crate::input::{self, Email};
use crate::share::{Delivery, Topics};
use crate::{Entity, Event, Personal, Recorded, Rejection, Role, Secret, Time, UserId};

pub const MIN_PASSWORD_CHARS: usize = 8;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct User {
    pub id: UserId,
    /// The seq of the event that created the user.
    pub seq: i64,
    pub email: Personal<Email>,
    pub name: Option<Personal<String>>,
    pub role: Role,
    pub password: Option<Secret<String>>,
    pub notices: NoticePreferences,
    pub created_at: Time,
}

/// What a user's new links tell them about unless the link says otherwise, and how often mail comes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct NoticePreferences {
    pub page_links: Topics,
    pub direct_links: Topics,
    pub cadence: Cadence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Cadence {
    AtOnce,
    /// One digest a day, for all links together.
    Daily,
    Off,
}

impl Default for NoticePreferences {
    fn default() -> Self {
        // A direct link is often embedded in a page, where every load is a download.
        Self { page_links: Topics::ALL, direct_links: Topics::default(), cadence: Cadence::AtOnce }
    }
}

impl NoticePreferences {
    pub fn topics_for(&self, delivery: Delivery) -> Topics {
        if delivery.is_direct() { self.direct_links } else { self.page_links }
    }
}

impl Entity for User {
    type Id = UserId;
    const NOUN: &'static str = "user";

    fn changed_by(recorded: &Recorded) -> Option<UserId> {
        recorded.event.name().starts_with("user.").then_some(recorded.stream.into())
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let Event::UserCreated { email, name, role } = &recorded.event else { return None };
        Some(Self {
            id: recorded.stream.into(),
            seq: recorded.seq,
            email: email.clone(),
            name: name.clone(),
            role: *role,
            password: None,
            notices: NoticePreferences::default(),
            created_at: recorded.at,
        })
    }

    fn apply(&mut self, recorded: &Recorded) {
        match &recorded.event {
            Event::UserPasswordSet { hash } => self.password = Some(hash.clone()),
            Event::UserNoticesSet { notices } => self.notices = *notices,
            _ => {}
        }
    }
}

pub fn create(email: &str, name: Option<&str>, role: Role) -> Result<Event, Rejection> {
    Ok(Event::UserCreated {
        email: Email::parse(email).map_err(Rejection::of("email"))?.into(),
        name: input::line(name.unwrap_or_default(), 200).map_err(Rejection::of("name"))?.map(Personal::from),
        role,
    })
}

impl User {
    /// How to name the user to somebody else.
    pub fn display_name(&self) -> &str {
        let name = self.name.as_ref().and_then(Personal::get).map(String::as_str);
        name.or(self.email.get().map(Email::as_str)).unwrap_or("(erased)")
    }

    pub fn set_notices(&self, notices: NoticePreferences) -> Option<Event> {
        (notices != self.notices).then_some(Event::UserNoticesSet { notices })
    }
}
