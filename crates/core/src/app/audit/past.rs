//! A tenant's log as far as a moment, and the state that it had then.

use std::collections::BTreeSet;

use chrono::TimeDelta;
use events::access::Session;
use events::files::item::{Item, MAX_DEPTH};
use events::share::Share;
use events::{Entity, Event, EventType, ItemId, ShareId, TenantId, Time};
use projections::Paging;
use projections::share::shares::Listed;
use sqlx::PgConnection;
use uuid::Uuid;

use super::people::{LinkVisitor, People};
use super::search::BATCH;
use crate::Result;
use crate::log::attribution;
use crate::log::read::{self, Order};
use crate::log::search::{self, Criterion, Scan};

/// How many of a link's latest accesses are read to name its visitors.
const MAX_ACCESSES: usize = 10_000;
const ALL: usize = i32::MAX as usize;

/// A tenant's log as far as a moment.
pub(super) struct Past<'a> {
    pub db: &'a mut PgConnection,
    pub tenant: TenantId,
    pub size: i64,
}

impl<'a> Past<'a> {
    pub(crate) async fn at(db: &'a mut PgConnection, tenant: TenantId, at: Time) -> Result<Self> {
        let size = search::count_before(db, tenant, at + TimeDelta::microseconds(1)).await?;
        Ok(Self { db, tenant, size })
    }

    pub(crate) async fn share(&mut self, id: ShareId) -> Result<Option<Listed>> {
        let mut changes = Scan::new(self.tenant, 0..self.size, vec![Criterion::ChangeTo(id.0)], Order::Asc);
        let Some(share) = fold::<Share>(&changes.next(self.db, ALL).await?)? else { return Ok(None) };
        let usage = search::usage_before(self.db, self.tenant, id, self.size).await?;
        Ok(self.item(share.target.id()).await?.map(|target| Listed { share, usage, target }))
    }

    pub(crate) async fn item(&mut self, id: ItemId) -> Result<Option<Item>> {
        self.entity(id, &[]).await
    }

    /// Empty `types` means all.
    pub async fn entity<E: Entity>(&mut self, id: E::Id, types: &[&str]) -> Result<Option<E>> {
        let past = Paging { limit: ALL, cursor: Some(self.size) };
        let mut rows = read::stream(self.db, self.tenant, id.into(), types, Order::Desc, past).await?.rows;
        rows.reverse();
        fold(&rows)
    }

    /// The item and the folders that it was in, nearest first.
    pub(crate) async fn lineage(&mut self, id: ItemId) -> Result<Vec<Item>> {
        let (mut lineage, mut next) = (Vec::new(), Some(id));
        while let Some(id) = next.filter(|_| lineage.len() <= MAX_DEPTH)
            && let Some(item) = self.item(id).await?
        {
            next = item.parent_id;
            lineage.push(item);
        }
        Ok(lineage)
    }

    /// All that a link could have shared to reach an item: its lineage, and the collections that held it.
    pub(super) async fn targets(&mut self, lineage: &[Item]) -> Result<Vec<ItemId>> {
        let mut targets = BTreeSet::new();
        for item in lineage {
            targets.insert(item.id);
            for id in self.streams(vec![EventType::CollectionFileAdded.name()], item.id).await? {
                let collection = self.item(id.into()).await?.filter(|found| found.deleted_at.is_none());
                targets
                    .extend(collection.filter(|found| found.member(item.id).is_some()).map(|found| found.id));
            }
        }
        Ok(targets.into_iter().collect())
    }

    /// The streams with an event of one of these types that names the item.
    pub(super) async fn streams(&mut self, types: Vec<&'static str>, item: ItemId) -> Result<BTreeSet<Uuid>> {
        let criteria = vec![Criterion::Types(types), Criterion::Names(item.0)];
        let rows = Scan::new(self.tenant, 0..self.size, criteria, Order::Asc).next(self.db, ALL).await?;
        Ok(rows.iter().map(|row| row.stream).collect())
    }

    pub(super) async fn visitors(
        &mut self,
        share: ShareId,
        item: ItemId,
    ) -> Result<(Vec<LinkVisitor>, bool)> {
        let types = Criterion::Types(vec![
            EventType::ShareViewed.name(),
            EventType::SharePreviewed.name(),
            EventType::ShareTextSent.name(),
            EventType::ShareDownloaded.name(),
        ]);
        let mut scan =
            Scan::new(self.tenant, 0..self.size, vec![Criterion::Names(share.0), types], Order::Desc);
        let (mut people, mut complete) = (People::default(), false);
        for _ in 0..MAX_ACCESSES / BATCH {
            let rows = scan.next(self.db, BATCH).await?;
            let mut known = attribution::of_rows(self.db, self.tenant, &rows).await?;
            for row in &rows {
                let recorded = row.recorded()?;
                let of_item = u64::from(row.stored.body.contains(&item.to_string()));
                let (visitor, [views, previews, downloads]) = match &recorded.event {
                    Event::ShareViewed { visitor, .. } => (visitor.get(), [1, 0, 0]),
                    Event::SharePreviewed { visitor, .. } | Event::ShareTextSent { visitor, .. } => {
                        (visitor.get(), [0, of_item, 0])
                    }
                    Event::ShareDownloaded { visitor, .. } => (visitor.get(), [0, 0, of_item]),
                    _ => continue,
                };
                let session = Session::changed_by(&recorded).map(Uuid::from);
                let person =
                    people.seen(visitor, known.remove(&row.seq).unwrap_or_default(), session, row.at);
                person.views += views;
                person.previews += previews;
                person.downloads += downloads;
            }
            complete = rows.len() < BATCH;
            if complete {
                break;
            }
        }
        Ok((people.latest_first(), complete))
    }
}

fn fold<E: Entity>(rows: &[read::Row]) -> Result<Option<E>> {
    Ok(read::recorded(rows)?
        .iter()
        .filter(|recorded| E::changed_by(recorded).is_some())
        .fold(None, E::evolve))
}
