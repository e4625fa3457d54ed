//! Who has asked for access to a link.

use events::share::access_request::AccessRequest;
use events::{AccessRequestId, Caller, Entity, Rejection, ShareId};
use projections::share::access_requests;
use projections::{Page, Paging};

use crate::app::share::view::ShareView;
use crate::app::{App, boxed};
use crate::{Error, Result};

impl App {
    /// Newest first.
    #[boxed]
    pub async fn access_requests(
        &self,
        caller: &Caller,
        id: ShareId,
        paging: Paging,
    ) -> Result<Page<AccessRequest>> {
        self.record_look_at_visitors(caller, &self.share(caller, id).await?.share).await?;
        Ok(access_requests::list(&mut *self.log.db().await?, caller.tenant, id, paging).await?)
    }

    /// With its link.
    #[boxed]
    pub async fn access_request(
        &self,
        caller: &Caller,
        id: AccessRequestId,
    ) -> Result<(AccessRequest, ShareView)> {
        let request: AccessRequest = self.log.get(caller.tenant, id).await?;
        let view = self.share(caller, request.share_id).await.map_err(|error| match error {
            Error::Rejected(Rejection::NotFound(_)) => Rejection::NotFound(AccessRequest::NOUN).into(),
            other => other,
        })?;
        self.record_look_at_visitors(caller, &view.share).await?;
        Ok((request, view))
    }
}
