//! A member of a tenant.

use serde::{Deserialize, Serialize};

use super::password_token::{Occasion, PasswordToken};
use super::sso::Identity;
use crate::catalog::UserEvent;
use crate::input::{self, Email, Patch, patch};
use crate::share::{Delivery, Origin, Topics};
use crate::{
    Caller, ConflictCode, Entity, Event, EventType, Personal, Recorded, Rejection, Role, Scope, Secret,
    TenantId, Time, UserId,
};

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
    pub ticket: Option<PasswordToken>,
    /// The first of their [`Links`](super::sso::Links), which is the only one that version 0.1.0 compares.
    pub identity: Option<Identity>,
    /// The user was invited, and has not come since.
    pub invited: bool,
    /// Whoever added or invited them lost the right to before they came.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub invitation_voided: bool,
    pub deactivated: bool,
    pub notices: NoticePreferences,
    pub created_at: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum UserStatus {
    Invited,
    Active,
    Deactivated,
}

/// An absent field keeps its value.
#[derive(Clone, Default, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct UserChange {
    #[serde(deserialize_with = "patch")]
    pub name: Patch<String>,
    pub role: Option<Role>,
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
        UserEvent::of(&recorded.event).map(|_| recorded.stream.into())
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let Event::UserCreated { email, name, role, .. } = &recorded.event else { return None };
        Some(Self {
            id: recorded.stream.into(),
            seq: recorded.seq,
            email: email.clone(),
            name: name.clone(),
            role: *role,
            password: None,
            ticket: None,
            identity: None,
            invited: false,
            invitation_voided: false,
            deactivated: false,
            notices: NoticePreferences::default(),
            created_at: recorded.at,
        })
    }

    fn apply(&mut self, recorded: &Recorded) {
        let ticket = |occasion, token: &Secret<_>, end: &Time| {
            Some(PasswordToken { occasion, token: token.clone(), expires_at: *end })
        };
        let Some(event) = UserEvent::of(&recorded.event) else { return };
        match event {
            UserEvent::UserPasswordSet { hash } => {
                (self.password, self.ticket, self.invited) = (Some(hash.clone()), None, false);
            }
            UserEvent::UserInvited { token, expires_at } => {
                (self.ticket, self.invited) = (ticket(Occasion::Invitation, token, expires_at), true);
                self.invitation_voided = false;
            }
            UserEvent::UserInvitationVoided {} => (self.ticket, self.invitation_voided) = (None, true),
            UserEvent::UserResetRequested { token, expires_at, .. } => {
                self.ticket = ticket(Occasion::Reset, token, expires_at);
            }
            UserEvent::UserIdentityLinked { identity }
                if self.identity.as_ref().is_some_and(|first| first.issuer == identity.issuer) => {}
            UserEvent::UserIdentityLinked { identity } => {
                (self.identity, self.ticket, self.invited) = (Some(identity.clone()), None, false);
                self.invitation_voided = false;
            }
            UserEvent::UserIdentityUnlinked { .. } => self.identity = None,
            UserEvent::UserNameSet { name } => self.name = name.clone(),
            UserEvent::UserRoleSet { role } => self.role = *role,
            UserEvent::UserDeactivated {} => {
                (self.deactivated, self.ticket, self.identity) = (true, None, None)
            }
            UserEvent::UserReactivated {} => self.deactivated = false,
            UserEvent::UserNoticesSet { notices } => self.notices = *notices,
            UserEvent::UserCreated { .. } => {}
        }
    }
}

pub fn create(email: &str, name: Option<&str>, role: Role) -> Result<Event, Rejection> {
    Ok(Event::UserCreated {
        email: Email::parse(email).map_err(Rejection::of("email"))?.into(),
        name: read_name(name.unwrap_or_default())?,
        role,
        unclaimed: true,
    })
}

/// The types of event that [`holding_address_since`] reads.
pub const ADDRESS_EVENTS: [&str; 2] = [EventType::UserPasswordSet.name(), EventType::UserReactivated.name()];

/// Since when a user has been active and had a password. Of several with one email address, it signs in
/// the earliest, so a tenant cannot take an address back by reactivating somebody.
pub fn holding_address_since(history: &[Recorded]) -> Option<Time> {
    let proved = history.iter().find(|recorded| matches!(recorded.event, Event::UserPasswordSet { .. }))?;
    let back = history.iter().rfind(|recorded| matches!(recorded.event, Event::UserReactivated {}));
    Some(back.map_or(proved.at, |back| back.at.max(proved.at)))
}

pub(crate) fn read_name(text: &str) -> Result<Option<Personal<String>>, Rejection> {
    Ok(input::line(text, 200).map_err(Rejection::of("name"))?.map(Personal::from))
}

impl User {
    /// How to name the user to somebody else.
    pub fn display_name(&self) -> &str {
        let name = self.name.as_ref().and_then(Personal::get).map(String::as_str);
        name.or(self.email.get().map(Email::as_str)).unwrap_or("(erased)")
    }

    pub fn status(&self) -> UserStatus {
        match (self.deactivated, self.is_only_invited() || self.needs_new_invitation()) {
            (true, _) => UserStatus::Deactivated,
            (false, true) => UserStatus::Invited,
            (false, false) => UserStatus::Active,
        }
    }

    /// To a user who has come by single sign-on, an invitation only offers a password.
    pub(crate) fn is_only_invited(&self) -> bool {
        self.invited && self.identity.is_none()
    }

    /// A member who was added for single sign-on can still come by it: the provider vouches for them.
    pub(crate) fn needs_new_invitation(&self) -> bool {
        self.invitation_voided && self.identity.is_none() && (self.invited || self.role != Role::Member)
    }

    /// A password comes only from a link that was mailed to the address, or from the operator.
    pub fn has_proved_address(&self) -> bool {
        self.password.is_some() && !self.deactivated
    }

    pub fn is_active_admin(&self) -> bool {
        self.role == Role::Admin && !self.deactivated
    }

    /// The user with all that their role allows.
    pub fn as_caller(&self, tenant: TenantId) -> Caller {
        Caller {
            tenant,
            user: self.id,
            role: self.role,
            origin: Origin::Native,
            key: None,
            sign_in: None,
            tenant_wide: false,
            scopes: Vec::new(),
            request: None,
        }
    }

    pub fn check_active(&self) -> Result<(), Rejection> {
        if self.deactivated {
            return Err(
                ConflictCode::Deactivated.rejection("This user is deactivated. Reactivate them first.")
            );
        }
        Ok(())
    }

    /// `admins` are all the tenant's users with that role.
    pub fn change(
        &self,
        caller: &Caller,
        change: &UserChange,
        admins: &[Self],
    ) -> Result<Vec<Event>, Rejection> {
        let role = change.role.filter(|role| *role != self.role);
        let is_own_name = self.id == caller.user && role.is_none();
        caller.require(if is_own_name { Scope::AccountWrite } else { Scope::TenantAdmin })?;
        if role.is_some() {
            self.check_dispensable(admins)?;
        }
        let named = change.name.as_ref().map(|name| self.set_name(name.as_deref().unwrap_or_default()));
        Ok(named
            .transpose()?
            .flatten()
            .into_iter()
            .chain(role.map(|role| Event::UserRoleSet { role }))
            .collect())
    }

    pub fn set_name(&self, name: &str) -> Result<Option<Event>, Rejection> {
        let name = read_name(name)?;
        Ok((name != self.name).then_some(Event::UserNameSet { name }))
    }

    /// The name that a provider of single sign-on gives, for a user who has none.
    pub fn adopt_name(&self, name: Option<&str>) -> Option<Event> {
        self.set_name(name.filter(|_| self.name.is_none())?).ok()?
    }

    pub fn deactivate(&self, caller: &Caller, admins: &[Self]) -> Result<Option<Event>, Rejection> {
        caller.require(Scope::TenantAdmin)?;
        self.check_dispensable(admins)?;
        Ok((!self.deactivated).then_some(Event::UserDeactivated {}))
    }

    pub fn reactivate(&self, caller: &Caller) -> Result<Option<Event>, Rejection> {
        caller.require(Scope::TenantAdmin)?;
        Ok(self.deactivated.then_some(Event::UserReactivated {}))
    }

    /// An admin who was only invited may never come, and so does not count.
    pub(super) fn is_last_admin(&self, admins: &[Self]) -> bool {
        let stays = |admin: &Self| admin.id != self.id && admin.status() == UserStatus::Active;
        self.role == Role::Admin && !admins.iter().any(stays)
    }

    fn check_dispensable(&self, admins: &[Self]) -> Result<(), Rejection> {
        if self.is_last_admin(admins) {
            return Err(ConflictCode::LastAdmin
                .rejection("This is the last admin. Make somebody else an admin first."));
        }
        Ok(())
    }

    pub fn set_notices(&self, notices: NoticePreferences) -> Option<Event> {
        (notices != self.notices).then_some(Event::UserNoticesSet { notices })
    }
}

#[cfg(test)]
mod tests;
