//! Finding and listing the links that a caller may see.

use events::share::{Share, Status};
use events::{Caller, Entity, Rejection, ShareId, Time};
use projections::share::shares::{self, Filter};
use projections::share::sorted::{self, Selection, SortedPage, SortedPaging};
use projections::{Page, Paging};

use super::view::{ShareView, add_mail_status};
use crate::Result;
use crate::app::{App, boxed};
use crate::log::search::count_before;

impl App {
    #[boxed]
    pub async fn share(&self, caller: &Caller, id: ShareId) -> Result<ShareView> {
        let (filter, now) = (confined(caller, Filter::default())?, self.clock.now());
        let mut db = self.log.db().await?;
        let found = shares::find(&mut db, caller.tenant, id, &filter, now).await?;
        let mut view = self.view(caller, found.ok_or(Rejection::NotFound(Share::NOUN))?, now)?;
        add_mail_status(&mut db, caller.tenant, std::slice::from_mut(&mut view)).await?;
        self.add_surveys(&mut db, caller, std::slice::from_mut(&mut view)).await?;
        Ok(view)
    }

    #[boxed]
    pub async fn shares(&self, caller: &Caller, filter: Filter, paging: Paging) -> Result<Page<ShareView>> {
        let (filter, now) = (confined(caller, filter)?, self.clock.now());
        let mut db = self.log.db().await?;
        let page = shares::list(&mut db, caller.tenant, &filter, paging, now).await?;
        let mut page = page.try_map(|listed| self.view(caller, listed, now))?;
        add_mail_status(&mut db, caller.tenant, &mut page.rows).await?;
        self.add_surveys(&mut db, caller, &mut page.rows).await?;
        Ok(page)
    }

    /// As [`App::shares`], in any order. The links have one of `statuses`, unless that is empty, and were made
    /// from the first time of `created` until before the second.
    #[boxed]
    pub async fn sorted_shares(
        &self,
        caller: &Caller,
        filter: Filter,
        statuses: Vec<Status>,
        created: (Option<Time>, Option<Time>),
        paging: SortedPaging,
    ) -> Result<SortedPage<ShareView>> {
        let (filter, now) = (confined(caller, filter)?, self.clock.now());
        let (mut db, mut seqs) = (self.log.db().await?, 0..i64::MAX);
        if let Some(from) = created.0 {
            seqs.start = count_before(&mut db, caller.tenant, from).await?;
        }
        if let Some(to) = created.1 {
            seqs.end = count_before(&mut db, caller.tenant, to).await?;
        }
        let selection = Selection { filter, statuses, seqs };
        let SortedPage { rows, next } =
            sorted::list(&mut db, caller.tenant, &selection, &paging, now).await?;
        let mut rows: Vec<_> =
            rows.into_iter().map(|listed| self.view(caller, listed, now)).collect::<Result<_>>()?;
        add_mail_status(&mut db, caller.tenant, &mut rows).await?;
        self.add_surveys(&mut db, caller, &mut rows).await?;
        Ok(SortedPage { rows, next })
    }

    /// As [`App::shares`], by offset, and with how many there are in all.
    #[boxed]
    pub async fn share_window(
        &self,
        caller: &Caller,
        filter: Filter,
        offset: u32,
        limit: usize,
    ) -> Result<(Vec<ShareView>, i64)> {
        let (filter, now) = (confined(caller, filter)?, self.clock.now());
        let (rows, total) =
            shares::window(&mut *self.log.db().await?, caller.tenant, &filter, offset, limit, now).await?;
        Ok((rows.into_iter().map(|listed| self.view(caller, listed, now)).collect::<Result<_>>()?, total))
    }
}

/// Narrows a filter to the links that the caller may see.
fn confined(caller: &Caller, filter: Filter) -> Result<Filter> {
    caller.check_sees_links()?;
    let (concerning, owner) = match caller.sees_links_to_own_items() {
        true => (caller.confined_to(), filter.owner),
        false => (None, caller.confined_to().or(filter.owner)),
    };
    Ok(Filter {
        concerning,
        owner,
        origin: caller.origin.confined_to().or(filter.origin),
        except_origins: caller.hidden_origins(),
        ..filter
    })
}
