//! Asking for files to be prepared, and waiting a little for that.

use std::time::Duration;

use anyhow::anyhow;
use events::files::conversion::Conversion;
use events::files::item::{Blob, Item};
use events::share::{Kind, Share};
use events::{Caller, ItemId, TenantId};
use render::{Convertible, Failure};
use tokio::time::{Instant, sleep};
use uuid::Uuid;

use super::survey::Survey;
use crate::app::{App, boxed};
use crate::operational::preparations::{self, File, Job, Request};
use crate::{Error, Result};

/// How long the reply that makes a link waits for the check. Most conversions take less.
const OWNERS_PATIENCE: Duration = Duration::from_secs(8);
const VISITORS_PATIENCE: Duration = Duration::from_secs(15);

const STILL_CHECKING: &str =
    "The mail waits until it is known that this view-only link has something to show.";
const NOTHING_TO_SHOW: &str = "The mail is held, because this view-only link has nothing to show.";

impl App {
    /// Call before a view-only link is made, so that its reply has the warnings. Faults that are found only
    /// after this are mailed to the owner.
    pub(crate) async fn check_before_sharing(&self, caller: &Caller, target: ItemId) -> Result<()> {
        let tenant = caller.tenant;
        if !self.log.find::<Item>(tenant, target).await?.is_some_and(|item| item.is_visible_to(caller)) {
            return Ok(());
        }
        let files = self.queue_files(tenant, target, false).await?;
        let patience = Patience::new(OWNERS_PATIENCE.min(self.settings.reply_wait));
        while self.survey(tenant, target).await?.is_under_way() && patience.pause().await {}
        let mut db = self.log.db().await?;
        let converters = self.available_converters(&mut db).await?;
        Ok(preparations::mark_untold(&mut db, tenant, &files, Some(&converters)).await?)
    }

    /// Why the mail with this link must not go yet, if it must not.
    #[boxed]
    pub async fn reason_to_hold_mail(&self, tenant: TenantId, share: &Share) -> Result<Option<&'static str>> {
        if share.rules.kind != Kind::View || !share.rules.shows_previews() {
            return Ok(None);
        }
        let survey = self.survey(tenant, share.target.id()).await?;
        if survey.shows_something() {
            return Ok(None);
        }
        let files = self.queue_files(tenant, share.target.id(), true).await?;
        if !share.origin.capabilities().shows_warnings {
            // Its client could not tell anybody that the mail is held. So it goes, and the owner gets one too.
            preparations::mark_untold(&mut *self.log.db().await?, tenant, &files, None).await?;
            return Ok(None);
        }
        let reason = if survey.shows_nothing() { NOTHING_TO_SHOW } else { STILL_CHECKING };
        // An empty folder is mailed, since it may be meant to be filled.
        Ok((!files.is_empty()).then_some(reason))
    }

    /// What a converter made of the file. If none has yet, this waits for one.
    pub(crate) async fn converted(&self, tenant: TenantId, file: &Item) -> Result<Result<Blob, Failure>> {
        if let Some(conversion) = self.conversion(tenant, file).await? {
            return Ok(Ok(conversion.blob));
        }
        self.queue_files(tenant, file.id, true).await?;
        if !self.can_draw(file.blob.as_ref().map_or("", |blob| &blob.content_type)).await? {
            return Ok(Err(Failure::NoConverter));
        }
        let job = Job { tenant_id: tenant, file_id: file.id, version: file.version };
        let patience = Patience::new(VISITORS_PATIENCE.min(self.settings.reply_wait));
        loop {
            // In this order, since a file that was converted can still fail its check.
            let findings = preparations::findings(self.log.pool(), &job).await?;
            if let Some(conversion) = self.conversion(tenant, file).await? {
                return Ok(Ok(conversion.blob));
            }
            if let Some(failure) = findings.and_then(|findings| findings.failure) {
                return Ok(Err(failure));
            }
            if !patience.pause().await {
                return Err(Error::unavailable(anyhow!("file {} is still being converted", file.id)));
            }
        }
    }

    pub(super) async fn conversion(&self, tenant: TenantId, file: &Item) -> Result<Option<Conversion>> {
        let latest: Option<Conversion> = self.log.find(tenant, file.id).await?;
        Ok(latest.filter(|conversion| conversion.version == file.version))
    }

    pub(super) async fn survey(&self, tenant: TenantId, target: ItemId) -> Result<Survey> {
        let mut surveys = self.surveys(&mut *self.log.db().await?, tenant, &[target.0]).await?;
        Ok(surveys.remove(&target.0).unwrap_or_default())
    }

    /// Puts the files that a link to `target` would show at the front of the queue, and returns them.
    async fn queue_files(&self, tenant: TenantId, target: ItemId, warn: bool) -> Result<Vec<Uuid>> {
        let mut db = self.log.db().await?;
        let files = preparations::files(&mut db, tenant, &[target.0]).await?;
        let requests: Vec<_> = files.iter().map(|file| request_for(file, warn)).collect();
        preparations::ask(&mut db, tenant, &requests, true).await?;
        self.preparers.wake();
        Ok(files.iter().map(|file| file.id).collect())
    }
}

pub(super) fn request_for(file: &File, warn: bool) -> Request {
    let converter =
        Convertible::of(&file.content_type).filter(|_| !file.is_converted).map(Convertible::converter);
    Request { file: file.id, version: file.version, converter, warn }
}

/// The work may be another node's, so whoever waits for it has to look again and again.
struct Patience {
    start: Instant,
    limit: Duration,
}

impl Patience {
    fn new(limit: Duration) -> Self {
        Self { start: Instant::now(), limit }
    }

    /// The pauses grow with the wait. `false` once the time is up.
    async fn pause(&self) -> bool {
        let waited = self.start.elapsed();
        if waited < self.limit {
            sleep((waited / 8).clamp(Duration::from_millis(10), Duration::from_millis(250))).await;
        }
        waited < self.limit
    }
}
