//! Making, changing and revoking links.

use std::collections::BTreeSet;

use events::files::item::Item;
use events::input::{self, TextList};
use events::share::link_rights::LinkReach;
use events::share::{self, Change, Context, Kind, Mailing, Share, ShareFields, Target};
use events::tenant::Tenant;
use events::{Actor, Caller, Entity, Event, Rejection, Scope, ShareId, TenantId};
use projections::Snapshot;
use projections::identity::people;
use projections::share::shares::{self, Listed};

use super::view::{ShareView, add_mail_status};
use crate::Result;
use crate::app::command::new_id;
use crate::app::files::hold_checks;
use crate::app::files::lookup::{self, blocked_files};
use crate::app::{App, boxed};
use crate::log::UnitOfWork;

const MAX_REVOKED: usize = 1_000;

impl App {
    #[boxed]
    pub async fn create_share(&self, caller: &Caller, fields: ShareFields) -> Result<ShareView> {
        Ok(self.create_shares(caller, fields, vec![None]).await?.remove(0))
    }

    /// Makes a link for each recipient. The relay mails them.
    #[boxed]
    pub async fn send_share(
        &self,
        caller: &Caller,
        fields: ShareFields,
        recipients: &TextList,
        subject: Option<&str>,
    ) -> Result<Vec<ShareView>> {
        let mailings = share::mailings(recipients, subject, new_id())?;
        self.create_shares(caller, fields, mailings.into_iter().map(Some).collect()).await
    }

    /// A link for each entry, all or none. One without a mailing is for nobody in particular.
    #[boxed]
    pub async fn create_shares(
        &self,
        caller: &Caller,
        fields: ShareFields,
        mailings: Vec<Option<Mailing>>,
    ) -> Result<Vec<ShareView>> {
        let links = mailings.into_iter().map(|mailing| (new_id(), mailing)).collect();
        self.create_with_ids(caller, fields, links).await
    }

    pub(super) async fn create_with_ids(
        &self,
        caller: &Caller,
        fields: ShareFields,
        links: Vec<(ShareId, Option<Mailing>)>,
    ) -> Result<Vec<ShareView>> {
        let change = self.prepare(caller, fields).await?;
        let target = change.fields.target()?;
        let missing = Rejection::NotFound(if matches!(target, Target::File(_)) { "file" } else { "folder" });
        if waits_for_check(caller, &change.fields) {
            self.check_before_sharing(caller, target.id()).await?;
        }

        let mut unit = self.begin(caller).await?;
        let (tenant, owner) = (unit.get::<Tenant>(caller.tenant).await?, unit.get(caller.user).await?);
        let target = unit.find(target.id()).await?.ok_or(missing)?;
        let blocked_files = &blocked_files(unit.db(), tenant.id, &tenant.policy, &target).await?;
        let context =
            Context { caller, tenant: &tenant, owner: &owner, target: &target, blocked_files, now: unit.now };
        super::only_link::check_not_shared(unit.db(), caller, &change.fields, self.clock.now()).await?;
        check_upload_folder(&mut unit, caller, &change.fields).await?;
        let mut views = Vec::new();
        for (id, mailing) in links {
            let (token, name) = self.new_token(caller.origin);
            unit.append(id, share::create(&context, &change, name, mailing)?).await?;
            let mut view = self.view_in(&mut unit, caller, id).await?;
            // A token that is not kept is shown this once.
            view.url.get_or_insert_with(|| self.url_of(&view.share, &token));
            views.push(view);
        }
        if caller.origin.capabilities().links_only_released_files {
            self.check_released(&target).map_err(Rejection::from)?;
        }
        self.add_surveys(unit.db(), caller, &mut views).await?;
        unit.commit().await?;
        Ok(views)
    }

    #[boxed]
    pub async fn change_share(&self, caller: &Caller, id: ShareId, fields: ShareFields) -> Result<ShareView> {
        self.revise(caller, id, fields, None).await
    }

    /// Changes a link, and whom it is mailed to.
    #[boxed]
    pub async fn readdress_share(
        &self,
        caller: &Caller,
        id: ShareId,
        fields: ShareFields,
        mailing: Option<Mailing>,
    ) -> Result<ShareView> {
        self.revise(caller, id, fields, Some(mailing)).await
    }

    async fn revise(
        &self,
        caller: &Caller,
        id: ShareId,
        fields: ShareFields,
        mailing: input::Patch<Mailing>,
    ) -> Result<ShareView> {
        let change = self.prepare(caller, fields).await?;
        if waits_for_check(caller, &change.fields)
            && let Some(share) = self.log.find::<Share>(caller.tenant, id).await?
            && share.rules.kind != Kind::View
        {
            self.check_before_sharing(caller, share.target.id()).await?;
        }
        let mut unit = self.begin(caller).await?;
        let mut view = self.revise_in(&mut unit, caller, id, &change, mailing).await?;
        self.add_surveys(unit.db(), caller, std::slice::from_mut(&mut view)).await?;
        unit.commit().await.map(|()| view)
    }

    pub(super) async fn revise_in(
        &self,
        unit: &mut UnitOfWork,
        caller: &Caller,
        id: ShareId,
        change: &Change,
        mailing: input::Patch<Mailing>,
    ) -> Result<ShareView> {
        let share: Share = unit.get(id).await?;
        let (tenant, owner) = (unit.get::<Tenant>(caller.tenant).await?, unit.get(share.owner_id).await?);
        let reach = reach_of(unit, share.clone()).await?;
        if reach.reaches_colleagues_of(share.owner_id) {
            let keys = people::keys_of(unit.db(), caller.tenant, share.owner_id).await?;
            reach.check_change(caller, &owner, &keys, unit.now)?;
        }
        let target = share.new_target(caller, &change.fields).ok().flatten().unwrap_or(share.target);
        let target: Item = unit.get(target.id()).await?;
        let blocked_files = &blocked_files(unit.db(), tenant.id, &tenant.policy, &target).await?;
        let context =
            Context { caller, tenant: &tenant, owner: &owner, target: &target, blocked_files, now: unit.now };
        unit.append(id, share.change(&context, change)?).await?;
        check_upload_folder(unit, caller, &change.fields).await?;
        if target.id != share.target.id() {
            hold_checks::check_not_held(unit, id.0).await?;
        }
        if let Some(mailing) = mailing {
            let event =
                unit.get::<Share>(id).await?.readdress(&context, mailing, self.new_token(share.origin).1)?;
            unit.append(id, event).await?;
        }
        self.view_in(unit, caller, id).await
    }

    #[boxed]
    pub async fn revoke_share(&self, caller: &Caller, id: ShareId) -> Result<ShareView> {
        let mut unit = self.begin(caller).await?;
        let share = unit.get(id).await?;
        let event = revocation(&mut unit, caller, share).await?;
        unit.append(id, event).await?;
        let view = self.view_in(&mut unit, caller, id).await?;
        unit.commit().await.map(|()| view)
    }

    /// Revokes all of these or none. Returns how many had not been revoked before.
    #[boxed]
    pub async fn revoke_shares(&self, caller: &Caller, ids: &[ShareId]) -> Result<usize> {
        caller.require(Scope::SharesWrite)?;
        if !(1..=MAX_REVOKED).contains(&ids.len()) {
            return Err(Rejection::invalid("ids", format!("give 1 to {MAX_REVOKED} shares")).into());
        }
        let keys = Vec::from_iter(BTreeSet::from_iter(ids).into_iter().map(|id| (caller.tenant, id.0)));
        let mut unit = self.begin(caller).await?;
        let shares = Share::load(unit.db(), &keys).await?;
        if shares.len() < keys.len() {
            return Err(Rejection::NotFound(Share::NOUN).into());
        }
        let mut events = Vec::new();
        for ((_, id), share) in shares {
            events.extend(revocation(&mut unit, caller, share).await?.map(|event| (id, event)));
        }
        let revoked = events.len();
        unit.append_all(events).await?;
        unit.commit().await.map(|()| revoked)
    }

    /// The `expires_at` of a new link on an API whose default is `days`. A shorter default of the tenant's wins.
    #[boxed]
    pub async fn usual_expiry(&self, tenant: TenantId, days: u32) -> Result<input::Patch<String>> {
        let policy = self.tenant(tenant).await?.policy;
        let days = policy.default_expiry_days.or(policy.max_expiry_days).map_or(days, |own| own.min(days));
        Ok(Some(Some(format!("+{days} days"))))
    }

    /// Appends a warning to each link that expires within a day, for the relay to pass on.
    #[boxed]
    pub async fn warn_of_expiries(&self) -> Result<()> {
        let due: Vec<(TenantId, ShareId)> =
            shares::due_for_warning(&mut *self.log.db().await?, self.clock.now()).await?;
        for (tenant, id) in due {
            let mut unit = self.log.begin(tenant, Actor::System).await?;
            let event = unit.get::<Share>(id).await?.warn_of_expiry(unit.now);
            unit.append(id, event).await?;
            unit.commit().await?;
        }
        Ok(())
    }

    /// Does what is too slow to do under the lock, or needs a key.
    pub(crate) async fn prepare(&self, caller: &Caller, fields: ShareFields) -> Result<Change> {
        caller.require(Scope::SharesWrite)?;
        // An empty field of a form means none.
        let slug =
            match fields.slug.as_ref().map(|slug| slug.as_deref().filter(|slug| !slug.trim().is_empty())) {
                Some(Some(slug)) => {
                    Some(Some(self.link_name(&input::slug(slug).map_err(Rejection::of("slug"))?)))
                }
                unset => unset.map(|_| None),
            };
        // But not for a password: a script whose variable is empty must not make an open link.
        let password_hash = match &fields.password {
            Some(Some(password)) => Some(Some(
                self.hash_password(input::password(password, 1).map_err(Rejection::of("password"))?).await?,
            )),
            unset => unset.clone(),
        };
        Ok(Change { fields, password_hash, slug })
    }

    async fn view_in(&self, unit: &mut UnitOfWork, caller: &Caller, id: ShareId) -> Result<ShareView> {
        let share: Share = unit.get(id).await?;
        let listed = Listed { usage: unit.get(id).await?, target: unit.get(share.target.id()).await?, share };
        let mut view = self.view(caller, listed, unit.now)?;
        add_mail_status(unit.db(), caller.tenant, std::slice::from_mut(&mut view)).await?;
        Ok(view)
    }
}

fn waits_for_check(caller: &Caller, fields: &ShareFields) -> bool {
    fields.kind == Some(Kind::View) && caller.origin.capabilities().shows_warnings
}

async fn reach_of(unit: &mut UnitOfWork, share: Share) -> Result<LinkReach> {
    let upload_folder_owner = match share.rules.upload_folder_id {
        Some(folder) => Some(unit.get::<Item>(folder).await?.owner_id),
        None => None,
    };
    let target_owner = unit.get::<Item>(share.target.id()).await?.owner_id;
    Ok(LinkReach { share, target_owner, upload_folder_owner })
}

async fn revocation(unit: &mut UnitOfWork, caller: &Caller, share: Share) -> Result<Option<Event>> {
    Ok(match caller.sees(share.owner_id) {
        true => share.revoke(caller)?,
        false => reach_of(unit, share).await?.revoke(caller)?,
    })
}

async fn check_upload_folder(unit: &mut UnitOfWork, caller: &Caller, fields: &ShareFields) -> Result<()> {
    let Some(Some(id)) = fields.upload_folder_id else { return Ok(()) };
    let folder = unit.find::<Item>(id).await?.filter(|folder| !folder.is_collection());
    lookup::visible(folder, caller, lookup::ItemKind::Folder).map(drop)
}
