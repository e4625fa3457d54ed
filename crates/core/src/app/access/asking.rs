//! Asking the owner of an expired or used-up link to open it again.

use events::access::{AccessChannel, Grant, Intent};
use events::share::Share;
use events::share::access_request::{NewRequest, Room};
use events::{Actor, ConflictCode, Language, TenantId, Time};
use projections::share::access_requests;
use sqlx::PgConnection;

use super::visit::Visit;
use crate::app::command::new_id;
use crate::app::request::{Link, VisitorClient};
use crate::app::{App, boxed};
use crate::{Error, Result};

impl App {
    /// `None` if this visitor may not ask for access. It leaves nothing in the log.
    #[boxed]
    pub async fn offer_to_ask(&self, link: &Link, client: &VisitorClient) -> Result<Option<Visit>> {
        match self.attempt(link, &stranger(client), None, Intent::SeeRequestForm).await {
            Ok(visit) => Ok(Some(visit).filter(|visit| visit.grant == Grant::Admitted)),
            Err(Error::Refused { .. }) => Ok(None),
            Err(other) => Err(other),
        }
    }

    /// A request that repeats an open one succeeds, and appends nothing.
    #[boxed]
    pub async fn ask_for_access(
        &self,
        link: &Link,
        client: &VisitorClient,
        email: &str,
        message: &str,
        language: Language,
    ) -> Result<Visit> {
        let client = &stranger(client);
        let is_open = || ConflictCode::LinkOpen.rejection("This link works, so there is nothing to ask for.");
        let visit = self.attempt(link, client, None, Intent::RequestAccess(None)).await?;
        if visit.grant != Grant::Admitted {
            return Err(is_open().into());
        }
        let request = NewRequest::read(new_id(), email, message, language)?;
        // First without the lock, so that a flood of requests holds nobody up.
        let mut db = self.log.db().await?;
        if !is_new(&mut db, link.tenant, &visit.share, client, &request, visit.at).await? {
            return Ok(visit);
        }
        drop(db);

        let unit = self.log.begin(link.tenant, Actor::Visitor { session: None }).await?;
        let intent = Intent::RequestAccess(Some(Box::new(request.clone())));
        let (mut unit, events) = self.pass_gate(unit, link, client, None, intent).await?;
        if events.is_empty() {
            return Err(is_open().into());
        }
        let (share, now): (Share, _) = (unit.get(link.share.id).await?, unit.now);
        if is_new(unit.db(), link.tenant, &share, client, &request, now).await? {
            unit.append(share.id, events).await?;
        }
        unit.commit().await.map(|()| visit)
    }
}

/// Whoever asks shows no credentials, and is in no access session.
fn stranger(client: &VisitorClient) -> VisitorClient {
    VisitorClient {
        door: AccessChannel::Page,
        session: None,
        password: None,
        unlocked: None,
        ..client.clone()
    }
}

/// Fails if the bounds leave no room for the request.
async fn is_new(
    db: &mut PgConnection,
    tenant: TenantId,
    share: &Share,
    client: &VisitorClient,
    request: &NewRequest,
    now: Time,
) -> Result<bool> {
    match request.room(share, client.visitor.ip, &access_requests::recent(db, tenant, share, now).await?) {
        Room::Free => Ok(true),
        Room::Repeat => Ok(false),
        Room::FullUntil(end) => {
            Err(Error::Throttled { retry_after: (end - now).to_std().unwrap_or_default() })
        }
    }
}
