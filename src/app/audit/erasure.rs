//! Erasing a person, and erasing visitors by age.

use std::collections::HashSet;
use std::ops::Range;

use events::access::Visitor;
use events::audit::{Hold, MailedLinks, Person, Selector};
use events::{Actor, Caller, Event, Scope, TenantId, Time};
use serde::Deserialize;

use crate::app::App;
use crate::audit::blank::{Holds, blank};
use crate::audit::search::{self, Criterion, Scan};
use crate::log::Unit;
use crate::log::read::{self, Order, Row};
use crate::{Result, clock, working};

/// How many events are blanked under one lock of the tenant, and accounted for by one event.
const BATCH: usize = 2_000;

#[derive(Default, serde::Serialize, utoipa::ToSchema)]
pub struct Erasure {
    /// How many events lost personal items.
    pub erased: usize,
    /// How many a legal hold kept as they were.
    pub held: usize,
}

/// What a search without the lock found of a person.
struct Traces {
    selector: Selector,
    criterion: Criterion,
    seqs: Vec<i64>,
    held: usize,
}

impl App {
    /// If a legal hold covers some of the person's events, nothing is erased, unless `except_held`.
    pub async fn erase(&self, caller: &Caller, person: Person, except_held: bool) -> Result<Erasure> {
        caller.require(Scope::TenantAdmin)?;
        let (tenant, searched) = (caller.tenant, self.log_size(caller.tenant).await?);
        let Traces { selector, criterion, seqs, held } = self.traces(tenant, &person, 0..searched).await?;
        if held > 0 && !except_held {
            let detail = format!(
                "A legal hold covers {held} of this person's events, so nothing was erased. Release the hold, \
                 or set except_held to erase the others."
            );
            return Err(Hold::refusal(detail).into());
        }

        let mut total = Erasure::default();
        let mut batches = seqs.chunks(BATCH);
        let last = batches.next_back().unwrap_or_default();
        for batch in batches {
            let mut unit = self.log.begin(tenant, caller.actor()).await?;
            let rows = read::numbered(unit.db(), tenant, batch).await?;
            erase_rows(unit, &rows, &selector, &mut total).await?;
        }
        let mut unit = self.begin(caller).await?;
        let mut rows = read::numbered(unit.db(), tenant, last).await?;
        let since = searched..unit.next_seq();
        let mut meanwhile = Scan::new(tenant, since, vec![criterion], Order::Asc);
        rows.extend(meanwhile.next(unit.db(), i32::MAX as usize).await?);
        erase_rows(unit, &rows, &selector, &mut total).await?;
        working::requests::forget(self.log.pool(), &self.keyring, tenant, &person.spellings()).await?;
        Ok(total)
    }

    async fn traces(&self, tenant: TenantId, person: &Person, seqs: Range<i64>) -> Result<Traces> {
        let holds = Holds(projections::audit::held_records(&mut *self.log.db().await?, tenant).await?);
        let (mut criterion, mut mailed) = (Criterion::Person(person.clone()), None);
        let (mut ips, mut devices) = (HashSet::new(), HashSet::new());
        if let Person::Email(email) = person {
            self.for_each(tenant, seqs.clone(), criterion, |row| {
                let values = row.stored.personal_values()?;
                let visitors = values.iter().filter_map(|value| Visitor::deserialize(value).ok());
                for visitor in visitors.filter(|visitor| person.is(visitor)) {
                    devices.insert(visitor.fingerprint(row.stream.into()));
                    ips.insert(Person::Ip(visitor.ip));
                }
                Ok(())
            })
            .await?;
            let links = mailed.insert(MailedLinks::new(email.clone()));
            search::follow_mailings(&mut *self.log.db().await?, tenant, links, seqs.clone()).await?;
            criterion = Criterion::Recipient(links.clone());
        }
        let selector = Selector::Person { person: person.clone(), devices, mailed };
        let aliases: Vec<_> = ips.into_iter().map(Criterion::Person).chain([criterion.clone()]).collect();
        let mut found = Vec::new();
        for alias in aliases {
            self.for_each(tenant, seqs.clone(), alias, |row| {
                if !selector.select(&row.stored.body()?, &row.stored.personal_values()?).is_empty() {
                    found.push((row.seq, holds.protect(row)));
                }
                Ok(())
            })
            .await?;
        }
        found.sort_unstable();
        found.dedup();
        let held = found.iter().filter(|(_, is_held)| *is_held).count();
        Ok(Traces { selector, criterion, seqs: found.into_iter().map(|(seq, _)| seq).collect(), held })
    }

    async fn for_each(
        &self,
        tenant: TenantId,
        seqs: Range<i64>,
        criterion: Criterion,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let mut scan = Scan::new(tenant, seqs, vec![criterion], Order::Asc);
        let mut db = self.log.db().await?;
        while let rows = scan.next(&mut db, BATCH).await?
            && !rows.is_empty()
        {
            rows.iter().try_for_each(&mut visit)?;
        }
        Ok(())
    }

    /// Erases the visitors whose tenant's retention period is over. One tenant's failure stops no other.
    pub async fn apply_retention(&self) -> Result<()> {
        let all = projections::audit::all_settings(&mut *self.log.db().await?).await?;
        let mut outcome = Ok(());
        for (tenant, settings, _) in all {
            if let Some(before) = settings.retention_cutoff(clock::now()) {
                outcome = outcome.and(self.erase_visitors(tenant, before).await);
            }
        }
        outcome
    }

    async fn erase_visitors(&self, tenant: TenantId, before: Time) -> Result<()> {
        let old = search::count_before(&mut *self.log.db().await?, tenant, before).await?;
        let holds = Holds(projections::audit::held_records(&mut *self.log.db().await?, tenant).await?);
        let mut scan = Scan::new(tenant, 0..old, vec![Criterion::HasVisitor], Order::Asc);
        loop {
            let found = scan.next(&mut *self.log.db().await?, BATCH).await?;
            if found.is_empty() {
                return Ok(());
            }
            if found.iter().all(|row| holds.protect(row)) {
                continue;
            }
            let seqs: Vec<_> = found.iter().map(|row| row.seq).collect();
            let mut unit = self.log.begin(tenant, Actor::System).await?;
            let rows = read::numbered(unit.db(), tenant, &seqs).await?;
            let blanked = blank(&mut unit, &rows, &Selector::AllVisitors).await?;
            let event = Event::AuditRetentionApplied { before, erased: blanked.coverage };
            unit.append(tenant, (blanked.events > 0).then_some(event)).await?;
            unit.commit().await?;
        }
    }
}

/// There is an event even if nothing was found: it shows that the request was carried out.
async fn erase_rows(mut unit: Unit, rows: &[Row], selector: &Selector, total: &mut Erasure) -> Result<()> {
    let blanked = blank(&mut unit, rows, selector).await?;
    unit.append(unit.tenant(), [Event::AuditErased { erased: blanked.coverage }]).await?;
    (total.erased, total.held) = (total.erased + blanked.events, total.held + blanked.held);
    unit.commit().await
}
