//! Quotas, and early refusals of files that the log would not admit.

use bytes::Bytes;
use events::input::{self, Patch};
use events::item::Blob;
use events::quota::{self, Holdings, Quota};
use events::tenant::Tenant;
use events::{Actor, Rejection, TenantId};
use futures_util::Stream;
use projections::holdings;

use super::App;
use crate::{Error, Result};

/// What a tenant holds, and what it may.
#[derive(Clone, Copy, serde::Serialize, utoipa::ToSchema)]
pub struct QuotaUse {
    /// Of every version of every file that is not deleted.
    pub bytes_used: u64,
    /// `null` is no limit.
    pub bytes_limit: Option<u64>,
    pub files: u64,
    /// Links that are not revoked.
    pub links_used: u64,
    /// `null` is no limit.
    pub links_limit: Option<u64>,
}

impl App {
    /// Every user of a tenant may read this.
    pub async fn quota(&self, tenant: TenantId) -> Result<QuotaUse> {
        let quota = self.tenant(tenant).await?.quota;
        let Holdings { bytes, files, links } = holdings::of(&mut *self.log.db().await?, tenant).await?;
        Ok(QuotaUse {
            bytes_used: bytes,
            bytes_limit: quota.bytes,
            files,
            links_used: links,
            links_limit: quota.links,
        })
    }

    /// For the operator. A limit below what is held removes nothing.
    pub async fn set_quota(&self, tenant: TenantId, bytes: Patch<u64>, links: Patch<u64>) -> Result<()> {
        let mut unit = self.log.begin(tenant, Actor::Operator).await?;
        let before: Tenant = unit.get(tenant).await?;
        let quota =
            Quota { bytes: bytes.unwrap_or(before.quota.bytes), links: links.unwrap_or(before.quota.links) };
        unit.append(tenant, before.set_quota(quota)).await?;
        unit.commit().await
    }

    /// Refuses a file, before its bytes are read, whose type is blocked or that is known not to fit.
    /// Returns how many bytes do fit.
    pub async fn room_for(&self, tenant: TenantId, name: Option<&str>, size: u64) -> Result<u64> {
        let Tenant { policy, quota, .. } = self.tenant(tenant).await?;
        if let Some(name) = name {
            policy.check_file_name(&input::file_name(name).map_err(Rejection::of("name"))?)?;
        }
        let room = match quota.bytes {
            Some(_) => quota.bytes_left(holdings::of(&mut *self.log.db().await?, tenant).await?),
            None => u64::MAX,
        };
        if size > room { Err(quota::storage_full().into()) } else { Ok(room) }
    }

    /// Stores a file's bytes, and stops reading once they pass `limit` or the tenant's quota.
    pub(super) async fn store(
        &self,
        tenant: TenantId,
        name: &str,
        limit: u64,
        bytes: impl Stream<Item = Result<Bytes>>,
    ) -> Result<Blob> {
        let room = self.room_for(tenant, Some(name), 0).await?;
        match self.blobs.put(tenant, name, limit.min(room), bytes).await {
            Err(Error::TooLarge { limit }) if limit == room => Err(quota::storage_full().into()),
            stored => stored,
        }
    }
}
