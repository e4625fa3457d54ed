//! The one list of projections. Commands, batches, followers, erasure and rebuild all go by it.

use events::access::{Session, Usage};
use events::audit::{Hold, Settings};
use events::files::comment::Comment;
use events::files::conversion::Conversion;
use events::files::item::Item;
use events::files::pending_upload::PendingUpload;
use events::identity::key::Key;
use events::identity::sign_in::SignIn;
use events::identity::user::User;
use events::share::Share;
use events::share::access_request::AccessRequest;
use events::share::link_mail::LinkMail;
use events::tenant::Tenant;
use events::tenant::logo::Logo;
use events::tenant::webhook::Webhook;
use sqlx::PgConnection;

use crate::access::{analytics, pages};
use crate::files::deleted_files;
use crate::snapshot_projection::SnapshotProjection;
use crate::tenant::quota_usage;
use crate::{Erased, Input, Projection, ProjectionFuture, Timing};

/// Inline projections are applied in this order, so one may read those above it.
pub static PROJECTIONS: &[&dyn Projection] = &[
    &crate::directory::Directory,
    &SnapshotProjection::<Tenant>::new(),
    &SnapshotProjection::<Settings>::new(),
    &SnapshotProjection::<Hold>::new(),
    &SnapshotProjection::<Logo>::new(),
    &SnapshotProjection::<User>::new(),
    &SnapshotProjection::<Key>::new(),
    &SnapshotProjection::<SignIn>::new(),
    &SnapshotProjection::<Item>::new(),
    &SnapshotProjection::<Conversion>::new(),
    &SnapshotProjection::<PendingUpload>::new(),
    &SnapshotProjection::<Comment>::new(),
    &SnapshotProjection::<Share>::new(),
    &SnapshotProjection::<LinkMail>::new(),
    &SnapshotProjection::<AccessRequest>::new(),
    &SnapshotProjection::<Usage>::new(),
    &SnapshotProjection::<Session>::new(),
    &SnapshotProjection::<Webhook>::new(),
    &deleted_files::DeletedFiles,
    &quota_usage::QuotaUsageProjection,
    &analytics::Analytics,
    &pages::Pages,
];

pub fn following() -> Vec<&'static dyn Projection> {
    PROJECTIONS.iter().copied().filter(|projection| projection.timing() == Timing::Following).collect()
}

fn inline() -> impl Iterator<Item = &'static dyn Projection> + Send {
    PROJECTIONS.iter().copied().filter(|projection| projection.timing() == Timing::Inline)
}

/// Of all projections.
pub fn tables() -> Vec<&'static str> {
    PROJECTIONS.iter().flat_map(|projection| projection.tables()).copied().collect()
}

/// Call in the transaction that appends the events. Fails if one claims a name that something else holds.
pub fn apply_inline<'a>(db: &'a mut PgConnection, input: Input<'a>) -> ProjectionFuture<'a> {
    Box::pin(async move {
        for projection in inline() {
            projection.apply(db, input).await?;
        }
        Ok(())
    })
}

/// Call in the transaction that erases the items.
pub fn redact_inline<'a>(db: &'a mut PgConnection, erased: &'a [Erased]) -> ProjectionFuture<'a> {
    Box::pin(async move {
        for projection in inline() {
            projection.redact(db, erased).await?;
        }
        Ok(())
    })
}
