//! A visitor's search for a name, in all that a link to a folder shares.

use events::access::{Intent, Reason};
use events::files::item::Item;
use events::files::scan::Quarantine;
use events::{Rejection, input};
use projections::files::shared_search;
use projections::{Page, Paging};

use super::visit::Visit;
use crate::Result;
use crate::app::request::{Link, VisitorClient};
use crate::app::{App, boxed};

pub const MAX_QUERY_CHARS: usize = 255;

pub struct Found {
    pub visit: Visit,
    pub matches: Page<Match>,
}

pub struct Match {
    pub item: Item,
    /// The folders between the link's target and the item, from the top down.
    pub folders: Vec<Item>,
}

impl App {
    /// Finds the names that have every word of `query`.
    #[boxed]
    pub async fn search_link(
        &self,
        link: &Link,
        client: &VisitorClient,
        query: &str,
        paging: Paging,
    ) -> Result<Found> {
        let visit = self.attempt(link, client, None, Intent::Browse).await?;
        let top = Some(visit.item()).filter(|top| top.is_folder()).ok_or(Reason::FileNotFound)?;
        let query = input::line(query, MAX_QUERY_CHARS).map_err(Rejection::of("q"))?;
        let query = query.ok_or_else(|| Rejection::invalid("q", "give a piece of the name to look for"))?;
        let words: Vec<_> = query.split_whitespace().collect();
        let mut page =
            shared_search::matching(&mut *self.log.db().await?, link.tenant, top, &words, paging).await?;
        page.rows.retain(|item| item.check_released(false) != Err(Quarantine::Blocked));

        // Where a collection's files are kept is no part of what it shares.
        let placed: &[Item] = if top.is_collection() { &[] } else { &page.rows };
        let ancestors = self.ancestors_of(link.tenant, placed).await?;
        let matches = page.map(|item| {
            let above: Vec<_> = ancestors.lineage(&item).skip(1).collect();
            // None, should the item have left the tree since it was found.
            let depth = above.iter().position(|folder| folder.id == top.id).unwrap_or(0);
            let folders = above[..depth].iter().rev().map(|&folder| folder.clone()).collect();
            Match { item, folders }
        });
        Ok(Found { visit, matches })
    }
}
