//! The tenant's limits on what it keeps. They are checked where a unit appends, under the head's
//! lock, so they hold exactly, and for every way in which a file or a link can come in.

use events::quota::{Holdings, Quota};
use events::tenant::Tenant;
use events::{Event, TenantId};
use projections::holdings;
use sqlx::PgConnection;
use uuid::Uuid;

use super::found;
use crate::Result;

pub(super) async fn check(db: &mut PgConnection, tenant: TenantId, events: &[(Uuid, Event)]) -> Result<()> {
    let more =
        events.iter().map(|(_, event)| Holdings::added_by(event)).fold(Holdings::default(), Holdings::plus);
    if more == Holdings::default() {
        return Ok(());
    }
    let tenant: Tenant = found(projections::find(db, tenant, tenant).await?)?;
    for (_, event) in events {
        if let Event::FileUploaded { name, .. } = event {
            tenant.policy.check_file_name(name.as_str())?;
        }
    }
    if tenant.quota != Quota::default() {
        tenant.quota.check(holdings::of(db, tenant.id).await?, more)?;
    }
    Ok(())
}
