//! A tenant's users and their roles.

use events::user::{self, User, UserChange};
use events::{Caller, Role, Scope, UserId};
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

    /// The user can sign in again. The keys and links that were ended stay so.
    pub async fn reactivate(&self, caller: &Caller, id: UserId) -> Result<User> {
        let mut unit = self.begin(caller).await?;
        let event = unit.get::<User>(id).await?.reactivate(caller)?;
        unit.append(id, event).await?;
        unit.commit_with(id).await
    }
}
