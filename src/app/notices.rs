//! How mail about a link has fared, sending a link again, and unsubscribing.

use events::input::Email;
use events::share::{Share, Topics};
use events::user::{Cadence, NoticePreferences, User};
use events::{Actor, Caller, Digest, Rejection, Scope, ShareId, TenantId, Time, UserId};
use projections::{Page, Paging};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{App, ShareView};
use crate::Result;
use crate::keyring::Purpose;
use crate::working::deliveries::report::{self, Pending};
use crate::working::deliveries::{Delivery, FOLLOWER, Status, progress};

const UNSUBSCRIBE: Purpose = Purpose("unsubscribe");

/// Whether a mailed link has reached its recipient's mail server.
#[derive(Clone, Debug, serde::Serialize, utoipa::ToSchema)]
pub struct MailStatus {
    pub status: Status,
    /// Why it failed, or is still pending.
    pub cause: Option<String>,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub sent_at: Option<Time>,
    /// When it came to have this status.
    #[serde(skip)]
    pub since: Time,
}

impl MailStatus {
    fn of(share: &Share, mails: &[Delivery]) -> Self {
        let mail = mails.iter().find(|mail| (mail.about, mail.seq) == (share.id.0, share.issued));
        let status = mail.map_or(Status::Pending, Delivery::status);
        let finished_at = mail.and_then(|mail| mail.finished_at);
        Self {
            status,
            cause: mail.and_then(|mail| mail.cause.clone()),
            sent_at: finished_at.filter(|_| status == Status::Sent),
            since: finished_at.or(mail.map(|mail| mail.created_at)).unwrap_or(share.updated_at),
        }
    }
}

/// What an unsubscribe link ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subscription {
    Link(ShareId),
    AllLinks(UserId),
}

/// What an unsubscribe link's token holds.
struct OptOut {
    tenant: TenantId,
    subscription: Subscription,
    /// Stands for the address that was mailed, so that its reader cannot end a successor's notices.
    reader: Uuid,
}

impl App {
    /// `None` for a link that was not mailed. The caller has checked who may know.
    pub async fn mail_status(&self, tenant: TenantId, share: &Share) -> Result<Option<MailStatus>> {
        if share.mailing.is_none() {
            return Ok(None);
        }
        let mails = report::carrying(&mut *self.log.db().await?, tenant, &[share.id.0]).await?;
        Ok(Some(MailStatus::of(share, &mails)))
    }

    /// Every mail that has to do with a link, newest first.
    pub async fn share_notices(
        &self,
        caller: &Caller,
        id: ShareId,
        paging: Paging,
    ) -> Result<Page<Delivery>> {
        self.share(caller, id).await?;
        self.log.wait_for(FOLLOWER, caller.tenant).await?;
        Ok(report::about_share(&mut *self.log.db().await?, caller.tenant, id, paging).await?)
    }

    /// Tries again now to mail a link that has not reached its recipient.
    pub async fn resend_share(&self, caller: &Caller, id: ShareId) -> Result<ShareView> {
        caller.require(Scope::SharesWrite)?;
        let share = self.share(caller, id).await?.share;
        if share.mailing.is_none() {
            return Err(Rejection::conflict("not_mailed", "This link has no recipient to mail it to.").into());
        }
        let mails = report::carrying(&mut *self.log.db().await?, caller.tenant, &[id.0]).await?;
        for mail in mails.into_iter().filter(|mail| mail.seq == share.issued) {
            if mail.status() == Status::Sent {
                return Err(
                    Rejection::conflict("already_sent", "This link was mailed. Send a new one.").into()
                );
            }
            progress::repeat(self.log.pool(), &mail).await?;
        }
        self.share(caller, id).await
    }

    /// What each channel has yet to deliver, in the whole installation.
    pub async fn pending_deliveries(&self) -> Result<[Pending; 2]> {
        Ok(report::pending(&mut *self.log.db().await?).await?)
    }

    pub fn unsubscribe_url(
        &self,
        tenant: TenantId,
        subscription: Subscription,
        to: Option<&Email>,
    ) -> String {
        let opt_out = OptOut { tenant, subscription, reader: reader(tenant, to) };
        self.urls.absolute(format!("/unsubscribe/{}", self.keyring.sign(UNSUBSCRIBE, &opt_out.to_bytes())))
    }

    /// What a token would end, and whether that mail still comes. It changes nothing.
    pub async fn subscription(&self, token: &str) -> Result<(Subscription, bool)> {
        let opt_out = self.read_opt_out(token)?;
        Ok((opt_out.subscription, opt_out.is_subscribed(&mut *self.log.db().await?).await?))
    }

    pub async fn unsubscribe(&self, token: &str) -> Result<Subscription> {
        let opt_out = self.read_opt_out(token)?;
        let mut unit = self.log.begin(opt_out.tenant, Actor::MailReader).await?;
        if opt_out.is_subscribed(unit.db()).await? {
            let (stream, event) = match opt_out.subscription {
                Subscription::Link(id) => (id.0, unit.get::<Share>(id).await?.unsubscribe()),
                Subscription::AllLinks(id) => {
                    let user: User = unit.get(id).await?;
                    (id.0, user.set_notices(NoticePreferences { cadence: Cadence::Off, ..user.notices }))
                }
            };
            unit.append(stream, event).await?;
        }
        unit.commit().await.map(|()| opt_out.subscription)
    }

    fn read_opt_out(&self, token: &str) -> Result<OptOut> {
        let opt_out = self.keyring.verify(UNSUBSCRIBE, token).and_then(|bytes| OptOut::from_bytes(&bytes));
        Ok(opt_out.ok_or(Rejection::NotFound("unsubscribe link"))?)
    }
}

/// Fills in [`ShareView::mail`]. A link that the relay has yet to reach is pending.
pub(super) async fn add_mail_status(
    db: &mut PgConnection,
    tenant: TenantId,
    views: &mut [ShareView],
) -> Result<()> {
    let mailed: Vec<_> = views.iter_mut().filter(|view| view.share.mailing.is_some()).collect();
    if mailed.is_empty() {
        return Ok(());
    }
    let ids: Vec<_> = mailed.iter().map(|view| view.share.id.0).collect();
    let mails = report::carrying(db, tenant, &ids).await?;
    for view in mailed {
        view.mail = Some(MailStatus::of(&view.share, &mails));
    }
    Ok(())
}

impl OptOut {
    fn to_bytes(&self) -> Vec<u8> {
        let (tag, id) = match self.subscription {
            Subscription::Link(id) => (b'l', id.0),
            Subscription::AllLinks(id) => (b'a', id.0),
        };
        [&[tag][..], self.tenant.0.as_bytes(), id.as_bytes(), self.reader.as_bytes()].concat()
    }

    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (tag, ids) = bytes.split_first()?;
        let [tenant, id, reader] = <[[u8; 16]; 3]>::try_from(ids.as_chunks().0).ok()?.map(Uuid::from_bytes);
        let subscription =
            if *tag == b'l' { Subscription::Link(id.into()) } else { Subscription::AllLinks(id.into()) };
        Some(Self { tenant: tenant.into(), subscription, reader })
    }

    async fn is_subscribed(&self, db: &mut PgConnection) -> Result<bool> {
        let (user, notify) = match self.subscription {
            Subscription::AllLinks(user) => (user, None),
            Subscription::Link(id) => match projections::find::<Share>(db, self.tenant, id).await? {
                Some(share) => (share.owner_id, Some(share.rules.notify)),
                None => return Ok(false),
            },
        };
        let Some(user) = projections::find::<User>(db, self.tenant, user).await? else { return Ok(false) };
        let (address, is_on) = match &notify {
            Some(notify) => {
                (notify.email.as_ref().unwrap_or(&user.email), notify.topics != Topics::default())
            }
            None => (&user.email, user.notices.cadence != Cadence::Off),
        };
        Ok(is_on && reader(self.tenant, address.get()) == self.reader)
    }
}

fn reader(tenant: TenantId, address: Option<&Email>) -> Uuid {
    Digest::of_parts(&[tenant.0.as_bytes(), address.map_or("", Email::as_str).as_bytes()]).short()
}
