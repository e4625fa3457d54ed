//! Converting and checking the queued files, on any number of nodes.

use std::convert::Infallible;
use std::time::Duration;

use events::files::conversion::Conversion;
use events::files::item::Item;
use events::{Actor, Rejection, TenantId};
use futures_util::stream;
use render::protocol::{Checked, Task};
use render::{Convertible, Failure, Medium, limits};
use tokio::time::{sleep, timeout};

use crate::app::state::preparers::Lane;
use crate::app::{App, boxed};
use crate::operational::preparations::{self, Findings, Job, LEASE};
use crate::storage::preview::{NoPreview, Source};
use crate::{Error, Result};

/// How soon the work that other nodes have queued is noticed.
const POLL: Duration = Duration::from_secs(2);

impl App {
    /// Goes on until the database fails.
    #[boxed]
    pub async fn prepare_files(&self, lane: Lane) -> Result<()> {
        let pool = self.log.pool();
        loop {
            let converters = self.own_converters().await?;
            let job =
                preparations::claim(pool, lane == Lane::Awaited, &converters, self.is_scanning()).await?;
            let Some(job) = job else {
                timeout(POLL, self.preparers.woken(lane)).await.ok();
                continue;
            };
            let findings = tokio::select! {
                findings = self.prepare_file(&job) => findings,
                never = self.keep_lease(&job) => match never {},
            };
            match findings {
                Ok(findings) => job.finish(pool, &findings).await?,
                Err(error) => {
                    tracing::warn!(%error, file = %job.file_id, "cannot prepare a file");
                    job.postpone(pool).await?;
                }
            }
        }
    }

    async fn keep_lease(&self, job: &Job) -> Infallible {
        loop {
            sleep(LEASE / 3).await;
            // At worst the work is done twice, and only one result is kept.
            job.renew(self.log.pool()).await.ok();
        }
    }

    /// An error is never the file's fault.
    async fn prepare_file(&self, job: &Job) -> Result<Findings> {
        let (tenant, file) = (job.tenant_id, self.log.get::<Item>(job.tenant_id, job.file_id).await?);
        let Some(blob) = file.blob.clone().filter(|_| file.version == job.version) else {
            return Ok(Findings::default());
        };
        self.check_released(&file).map_err(Rejection::from)?;
        let Some(from) = Convertible::of(&blob.content_type) else {
            return match Medium::of(&blob.content_type) {
                Some(medium) => self.check_pages(&Source::stored(&self.blobs, tenant, blob, medium)).await,
                None => Ok(Findings::default()),
            };
        };
        let original = Source::stored(&self.blobs, tenant, blob, from.result());
        let conversion = match self.conversion(tenant, &file).await? {
            Some(conversion) => conversion,
            None => match self.convert_file(tenant, &file, from, &original).await? {
                Ok(conversion) => conversion,
                Err(failure) => return Ok(Findings { failure: Some(failure), ..Findings::default() }),
            },
        };
        let converted = Source::stored(&self.blobs, tenant, conversion.blob, from.result());
        Ok(Findings { lacks_pictures: conversion.lacks_pictures, ..self.check_pages(&converted).await? })
    }

    async fn convert_file(
        &self,
        tenant: TenantId,
        file: &Item,
        from: Convertible,
        original: &Source,
    ) -> Result<Result<Conversion, Failure>> {
        let (omissions, bytes) = match blame(self.previews.convert(from, original).await)? {
            Ok(converted) => converted,
            Err(failure) => return Ok(Err(failure)),
        };
        let blob = self.blobs.put(tenant, "", limits::FILE_REPLY_BYTES, stream::iter([Ok(bytes)])).await?;
        let conversion =
            Conversion { version: file.version, blob, lacks_pictures: omissions.linked_pictures };

        let mut unit = self.log.begin(tenant, Actor::System).await?;
        let (present, earlier) = (unit.get::<Item>(file.id).await?, unit.find::<Conversion>(file.id).await?);
        let Some(event) = conversion.clone().record(&present, earlier.as_ref()) else {
            drop(unit);
            self.blobs.delete(tenant, conversion.blob.id).await.map_err(Error::unavailable)?;
            return Err(Error::unavailable(anyhow::anyhow!("it changed while it was converted")));
        };
        unit.append(file.id, [event]).await?;
        unit.commit().await.map(|()| Ok(conversion))
    }

    async fn check_pages(&self, source: &Source) -> Result<Findings> {
        let pages = match blame(self.previews.describe(source).await)? {
            Ok(description) => description.pages.min(limits::PAGES),
            Err(failure) => return Ok(Findings { failure: Some(failure), ..Findings::default() }),
        };
        let (mut findings, mut next) = (Findings::default(), Some(1));
        while let Some(from_page) = next.take() {
            match blame(self.previews.inquire(source, Task::Check { from_page }).await)? {
                Ok(Checked { faults, next_page }) => {
                    next = next_page.filter(|&page| page > from_page && page <= pages);
                    let slice = from_page..next.unwrap_or(pages + 1);
                    for (page, cause) in faults.into_iter().filter(|(page, _)| slice.contains(page)) {
                        findings.withhold(page, cause);
                    }
                }
                Err(failure) if pages == 1 => findings.withhold(1, failure),
                Err(failure) => findings.stopped = Some((from_page, failure)),
            }
        }
        if findings.withheld.iter().map(|(_, pages)| pages.len()).sum::<usize>() >= pages as usize {
            findings.failure = findings.withheld.drain(..).next().map(|(cause, _)| cause);
        }
        Ok(findings)
    }
}

/// Tells the server's faults, which pass, from the file's.
fn blame<T>(outcome: Result<T, NoPreview>) -> Result<Result<T, Failure>> {
    match outcome {
        Ok(value) => Ok(Ok(value)),
        Err(NoPreview::CannotShow(failure))
            if !matches!(failure, Failure::NoConverter | Failure::NoSandbox) =>
        {
            Ok(Err(failure))
        }
        Err(error) => Err(Error::unavailable(error)),
    }
}
