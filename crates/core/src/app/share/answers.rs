//! An owner's answer to a request for access.

use events::access::Usage;
use events::share::Share;
use events::share::access_request::{AccessRequest, Extension};
use events::tenant::Tenant;
use events::{AccessRequestId, Caller, Rejection, Scope};

use crate::app::{App, boxed};
use crate::{Error, Result};

impl App {
    /// Extends the link, for everybody who has its URL. With `tell`, the visitor is mailed the answer.
    #[boxed]
    pub async fn grant_access(
        &self,
        caller: &Caller,
        id: AccessRequestId,
        extension: Extension,
        tell: bool,
    ) -> Result<AccessRequest> {
        caller.require(Scope::SharesWrite)?;
        let mut unit = self.begin(caller).await?;
        let request: AccessRequest = unit.get(id).await?;
        let share: Share = unit.get(request.share_id).await?;
        let granted = request.grant(caller, &share, tell)?;
        let (usage, tenant): (Usage, Tenant) = (unit.get(share.id).await?, unit.get(caller.tenant).await?);
        let change =
            self.prepare(caller, extension.fields(&share, &usage, &tenant.policy, unit.now)?).await?;
        self.revise_in(&mut unit, caller, share.id, &change, None).await.map_err(|error| match error {
            Error::Rejected(Rejection::Invalid { field, cause }) if field == "expires_at" => {
                Rejection::invalid("days", cause).into()
            }
            other => other,
        })?;
        unit.append(share.id, [granted]).await?;
        unit.commit_with(id).await
    }

    #[boxed]
    pub async fn decline_access(
        &self,
        caller: &Caller,
        id: AccessRequestId,
        tell: bool,
    ) -> Result<AccessRequest> {
        caller.require(Scope::SharesWrite)?;
        let mut unit = self.begin(caller).await?;
        let request: AccessRequest = unit.get(id).await?;
        let share: Share = unit.get(request.share_id).await?;
        unit.append(share.id, [request.decline(caller, &share, tell)?]).await?;
        unit.commit_with(id).await
    }

    /// The URL that the visitor came by, if it still is one of the link's. They are never told another.
    pub fn url_of_request(&self, share: &Share, request: &AccessRequest) -> Result<Option<String>> {
        let used = request.link.as_ref().and_then(|digest| digest.get());
        let mut names = share.slug.iter().chain([&share.token]);
        let name = names.find(|name| name.get().is_some_and(|name| Some(&name.digest) == used));
        Ok(self.reveal(name)?.map(|name| self.url_of(share, &name)))
    }
}
