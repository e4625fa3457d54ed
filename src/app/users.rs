//! A tenant's users and their roles.

use events::offboarding::Tally;
use events::user::{self, User, UserChange};
use events::{Caller, Rejection, Role, Scope, UserId};
use projections::{Page, Paging, people};

use super::{App, new_id};
use crate::Result;

impl App {
    /// Sends no mail: this is for a user who comes by single sign-on, or who only holds API keys.
    pub async fn add_user(
        &self,
        caller: &Caller,
        email: &str,
        name: Option<&str>,
        role: Role,
    ) -> Result<User> {
        caller.require(Scope::TenantAdmin)?;
        let id: UserId = new_id();
        let mut unit = self.begin(caller).await?;
        unit.append(id, [user::create(email, name, role)?]).await?;
        unit.commit_with(id).await
    }

    pub async fn users(&self, caller: &Caller, paging: Paging) -> Result<Page<User>> {
        caller.require(Scope::TenantRead)?;
        Ok(people::users(&mut *self.log.db().await?, caller.tenant, paging).await?)
    }

    /// Everybody may read themselves.
    pub async fn user(&self, caller: &Caller, id: UserId) -> Result<User> {
        if id != caller.user {
            caller.require(Scope::TenantRead)?;
        }
        self.log.get(caller.tenant, id).await
    }

    pub async fn change_user(&self, caller: &Caller, id: UserId, change: UserChange) -> Result<User> {
        let mut unit = self.begin(caller).await?;
        let admins = people::admins(unit.db(), caller.tenant).await?;
        let events = unit.get::<User>(id).await?.change(caller, &change, &admins)?;
        unit.append(id, events).await?;
        unit.commit_with(id).await
    }

    /// Deactivates a user and ends their keys and sign-ins, in one step. With an `heir`, their links
    /// and files pass to that user; without, their links are revoked.
    pub async fn offboard(&self, caller: &Caller, id: UserId, heir: Option<UserId>) -> Result<(User, Tally)> {
        caller.require(Scope::TenantAdmin)?;
        let mut unit = self.begin(caller).await?;
        let (user, now): (User, _) = (unit.get(id).await?, unit.now);
        let heir: Option<User> = match heir {
            Some(heir) => {
                Some(unit.find(heir).await?.ok_or(Rejection::invalid("to", "there is no such user"))?)
            }
            None => None,
        };
        let admins = people::admins(unit.db(), caller.tenant).await?;
        let estate = people::estate(unit.db(), caller.tenant, id, heir.is_some(), now).await?;
        let events = user.offboard(caller, &admins, &estate, heir.as_ref(), now)?;
        let tally = Tally::of(&events);
        unit.append_all(events).await?;
        Ok((unit.commit_with(id).await?, tally))
    }

    /// The user can sign in again. The keys and links that were ended stay so.
    pub async fn reactivate(&self, caller: &Caller, id: UserId) -> Result<User> {
        let mut unit = self.begin(caller).await?;
        let event = unit.get::<User>(id).await?.reactivate(caller)?;
        unit.append(id, event).await?;
        unit.commit_with(id).await
    }
}
