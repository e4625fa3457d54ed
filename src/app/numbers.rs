//! Finding things by their whole numbers. Whoever asks has yet to be allowed to see them.

use events::{ItemId, ShareId, TenantId};
use projections::numbers;

use super::App;
use crate::Result;

impl App {
    pub async fn item_numbered(&self, tenant: TenantId, number: i64) -> Result<Option<ItemId>> {
        Ok(numbers::item(&mut *self.log.db().await?, tenant, number).await?)
    }

    pub async fn share_numbered(&self, tenant: TenantId, number: i64) -> Result<Option<ShareId>> {
        Ok(numbers::share(&mut *self.log.db().await?, tenant, number).await?)
    }
}
