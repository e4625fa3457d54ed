//! Every mail that Sharelog sends.
//!
//! To mail an event, give its type [`Tag::Mailed`], an arm in [`audience`] and one in [`write`]. The function
//! that writes it returns a [`MailContent`], or [`obsolete`] if there is no longer anything to say.

mod access;
mod access_request;
mod account;
mod activity;
mod bounce;
mod checkpoint;
mod endpoint;
mod fault;
mod recipient;

use events::identity::user::User;
use events::input::Email;
use events::tenant::Tenant;
use events::{Actor, Event, Personal, Recorded, Tag, Time};
use sharelog_core::app::App;
use sharelog_core::app::share::sender::Sender;
use sharelog_core::operational::deliveries::{Delivery, Kind};
use sharelog_core::words::Words;
use sharelog_core::{Result, format};

use super::content::MailContent;
use super::letterhead::Letterhead;
use crate::worker::obsolete;

/// Who gets a mail about an event.
pub enum Audience {
    /// One person, whose address the template finds.
    One,
    /// The recipient of a mailed link. The owner sees how the delivery went.
    Recipient,
    /// Each admin. [`MailContext::reader`] says whose copy is being written.
    Admins,
    /// Each of this many addresses that the event lists. [`MailContext::listed`] says whose copy is being written.
    Listed(usize),
}

pub fn audience(recorded: &Recorded) -> Option<Audience> {
    match &recorded.event {
        Event::ShareCreated { mailing: Some(_), .. } | Event::ShareMailingSet { token: Some(_), .. } => {
            Some(Audience::Recipient)
        }
        Event::ShareCodeSent { .. } | Event::ShareMailBounced { .. } => Some(Audience::One),
        Event::ShareAccessRequested { .. } => Some(Audience::One),
        Event::ShareAccessGranted { tell, .. } | Event::ShareAccessDeclined { tell, .. } => {
            tell.then_some(Audience::One)
        }
        Event::ShareWarned { .. } => Some(Audience::One),
        Event::UserInvited { .. } | Event::UserResetRequested { .. } => Some(Audience::One),
        Event::AuditCheckpoint { mail_to, .. } => Some(Audience::Listed(mail_to.len())),
        Event::WebhookDisabled { .. } if recorded.actor == Actor::System => Some(Audience::Admins),
        Event::ShareCreated { .. } | Event::ShareMailingSet { .. } | Event::WebhookDisabled { .. } => None,
        other => {
            debug_assert!(!other.event_type().has(Tag::Mailed), "{} needs an arm", other.name());
            None
        }
    }
}

pub async fn write(app: &App, delivery: &Delivery) -> Result<MailContent> {
    let context = &MailContext { app, tenant: app.tenant(delivery.tenant).await?, delivery };
    if matches!(delivery.kind, Kind::Activity | Kind::Expiry | Kind::Digest) {
        return activity::write(context).await;
    }
    let recorded = app.log.event(delivery.tenant, delivery.seq).await?.recorded()?;
    match &recorded.event {
        Event::ShareCreated { .. } | Event::ShareMailingSet { .. } => {
            recipient::link(context, recorded.stream.into()).await
        }
        Event::ShareCodeSent { visitor, code, expires_at, language, .. } => {
            recipient::code(context, recorded.stream.into(), visitor, code, *expires_at, *language).await
        }
        Event::ShareMailBounced { issued, recipient, cause, .. } => {
            bounce::of_link(context, recorded.stream.into(), *issued, recipient.as_ref(), cause.as_ref())
                .await
        }
        Event::ShareAccessRequested { request_id, .. } => {
            access_request::to_owner(context, *request_id).await
        }
        Event::ShareAccessGranted { request_id, .. } | Event::ShareAccessDeclined { request_id, .. } => {
            access_request::to_visitor(context, *request_id).await
        }
        Event::ShareWarned { file, cause } => {
            fault::of_link(context, recorded.stream.into(), *file, cause).await
        }
        Event::UserInvited { token, expires_at } => {
            account::invitation(context, &recorded, token, *expires_at).await
        }
        Event::UserResetRequested { token, expires_at, .. } => {
            account::reset(context, &recorded, token, *expires_at).await
        }
        Event::AuditCheckpoint { size, checkpoint, mail_to } => {
            checkpoint::published(context, context.listed(mail_to), *size, checkpoint, recorded.at)
        }
        Event::WebhookDisabled { cause } => endpoint::disabled(context, &recorded, cause).await,
        _ => Err(obsolete("This version of Sharelog has no mail for the event.")),
    }
}

/// What the writer of a template has at hand.
struct MailContext<'a> {
    app: &'a App,
    tenant: Tenant,
    delivery: &'a Delivery,
}

impl MailContext<'_> {
    /// Starts a template from the tenant. `to` is `None` where the address was erased.
    fn content(&self, to: Option<&Email>, subject: impl Into<String>) -> Result<MailContent> {
        Ok(MailContent::new(
            to.ok_or_else(|| obsolete("The address was erased."))?,
            &self.tenant.name,
            subject,
        ))
    }

    /// Starts a template to an outsider. It comes from the link's owner, with the tenant's logo and colour.
    async fn content_from(
        &self,
        owner: &User,
        words: Words,
        to: Option<&Email>,
        subject: String,
    ) -> Result<MailContent> {
        let mut content = self.content(to, subject)?;
        content.letterhead = Letterhead {
            from_name: Some(Sender::new(owner, self.tenant.clone()).in_words(words)),
            words,
            colour: self.tenant.colour,
            logo: self.app.logo_for_mail(&self.tenant).await,
        };
        Ok(content)
    }

    /// The user who gets this copy of a mail to [`Audience::Admins`].
    async fn reader(&self) -> Result<User> {
        self.get(self.delivery.reader.unwrap_or_default().into()).await
    }

    /// The address that gets this copy of a mail to [`Audience::Listed`].
    fn listed<'a>(&self, addresses: &'a [Personal<Email>]) -> Option<&'a Email> {
        addresses.get(self.delivery.reader?.as_u128() as usize)?.get()
    }

    async fn get<E: projections::Snapshot>(&self, id: E::Id) -> Result<E> {
        self.app.log.get(self.tenant.id, id).await
    }

    /// In the tenant's zone, which it names.
    fn time(&self, time: Time) -> String {
        format::time(time, self.tenant.timezone)
    }
}
