//! Follows the log, and queues each file that a link has come to show.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chrono::TimeDelta;
use events::{EventType, TenantId};
use projections::share::showing::{self, Shown};
use render::Convertible;
use sqlx::PgConnection;

use super::requests::request_for;
use crate::Result;
use crate::app::App;
use crate::log::follow::Follower;
use crate::log::read::Row;
use crate::operational::preparations::{self, Request};

/// After an upgrade it reads the whole log, and owners get no mail about what is older than this.
const NEWS_FOR: TimeDelta = TimeDelta::days(1);

pub struct PreparationFollower {
    app: Arc<App>,
    has_queued: AtomicBool,
}

impl PreparationFollower {
    pub fn new(app: Arc<App>) -> Self {
        Self { app, has_queued: AtomicBool::new(false) }
    }
}

impl Follower for PreparationFollower {
    const NAME: &'static str = "preparation";
    const WANTS: &'static str = "type IN (
        'share.created', 'share.rules_set', 'share.target_set', 'share.expiry_set', 'collection.file_added',
        'file.uploaded', 'file.version_added', 'file.moved', 'file.restored', 'folder.moved')";

    async fn apply(&self, db: &mut PgConnection, rows: &[Row]) -> Result<()> {
        let since = self.app.clock.now() - NEWS_FOR;
        for rows in rows.chunk_by(|one, next| one.tenant == next.tenant) {
            let (old, recent) = rows.split_at(rows.partition_point(|row| row.at < since));
            let mut requests = BTreeMap::new();
            for (rows, warn) in [(old, false), (recent, true)] {
                let caused = requests_after(db, rows, warn).await?;
                requests.extend(caused.into_iter().map(|request| (request.file, request)));
            }
            if !requests.is_empty() {
                preparations::ask(db, rows[0].tenant, &Vec::from_iter(requests.into_values()), false).await?;
                self.has_queued.store(true, Ordering::Relaxed);
            }
        }
        Ok(())
    }

    fn committed(&self) {
        if self.has_queued.swap(false, Ordering::Relaxed) {
            self.app.preparers.wake();
        }
    }
}

/// A link that allows downloads needs no check, so only what must be converted is queued for it.
async fn requests_after(db: &mut PgConnection, rows: &[Row], warn: bool) -> Result<Vec<Request>> {
    let Some(&Row { tenant, .. }) = rows.first() else { return Ok(Vec::new()) };
    let mut roots = BTreeMap::new();
    for Shown { item, is_view_only } in shown_after(db, tenant, rows).await? {
        *roots.entry(item).or_insert(false) |= is_view_only;
    }
    if roots.is_empty() {
        return Ok(Vec::new());
    }
    let mut files = preparations::files(db, tenant, &Vec::from_iter(roots.keys().copied())).await?;
    files.retain(|file| roots[&file.root] || Convertible::of(&file.content_type).is_some());
    Ok(files.iter().map(|file| request_for(file, warn)).collect())
}

async fn shown_after(db: &mut PgConnection, tenant: TenantId, rows: &[Row]) -> Result<Vec<Shown>> {
    let (of_links, of_items): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row.name.starts_with("share."));
    let streams = |rows: &[&Row]| rows.iter().map(|row| row.stream).collect::<Vec<_>>();
    let mut shown = Vec::new();
    if !of_links.is_empty() {
        shown.extend(showing::by_links(db, tenant, &streams(&of_links)).await?);
    }
    if !of_items.is_empty() {
        let may_be_members = of_items.iter().any(|row| row.name != EventType::FileUploaded.name());
        shown.extend(showing::among(db, tenant, &streams(&of_items), may_be_members).await?);
    }
    Ok(shown)
}
