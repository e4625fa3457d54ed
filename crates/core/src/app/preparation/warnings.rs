//! Telling owners of the faults that no reply told them of.

use events::files::item::Item;
use events::{Actor, EventType};
use projections::share::showing;

use crate::Result;
use crate::app::{App, boxed};
use crate::log::read;
use crate::operational::preparations::{self, Job};

const FILES_AT_A_TIME: i64 = 500;

impl App {
    /// Appends the warnings, which the relay mails. One file's failure stops no other.
    #[boxed]
    pub async fn warn_of_faults(&self) -> Result<()> {
        let mut db = self.log.db().await?;
        let converters = self.available_converters(&mut db).await?;
        let untold = preparations::untold(&mut db, &converters, FILES_AT_A_TIME).await?;
        drop(db);
        let mut outcome = Ok(());
        for job in untold {
            outcome = outcome.and(self.warn_of_fault(&job).await);
        }
        outcome
    }

    async fn warn_of_fault(&self, job: &Job) -> Result<()> {
        let tenant = job.tenant_id;
        let Some(cause) = self.survey(tenant, job.file_id).await?.first_fault() else {
            return Ok(job.mark_told(&mut *self.log.db().await?).await?);
        };
        // Under the lock, a link that is being made either is found here or has the fault in its reply.
        let mut unit = self.log.begin(tenant, Actor::System).await?;
        let file = unit.get::<Item>(job.file_id).await?.file_version();
        if let Some(file) = file.filter(|file| file.version == job.version) {
            for share in showing::view_only_links(unit.db(), tenant, file.id).await? {
                let earlier =
                    read::histories(unit.db(), tenant, &[share.id.0], &[EventType::ShareWarned.name()])
                        .await?;
                let warning = share.warn(file, &cause, &earlier, unit.now);
                unit.append(share.id, warning).await?;
            }
        }
        job.mark_told(unit.db()).await?;
        unit.commit().await
    }
}
