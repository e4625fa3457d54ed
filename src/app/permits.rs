//! Signed URLs, with which a program that has no key reads or sends one file on a user's behalf.

use bytes::Bytes;
use chrono::TimeDelta;
use events::item::{Destination, Item};
use events::key::Key;
use events::share::Origin;
use events::user::User;
use events::{Caller, Digest, ItemId, KeyId, Rejection, TenantId, Time, UserId, input};
use futures_util::Stream;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::placing::place_in;
use super::{App, Download, Fetch, ItemKind, Placement};
use crate::keyring::Purpose;
use crate::storage::blobs::MAX_FILE_SIZE;
use crate::working::staged;
use crate::{Error, Result, clock};

const READS: Purpose = Purpose("read permit");
const UPLOADS: Purpose = Purpose("upload permit");
const READ_LIFETIME: TimeDelta = TimeDelta::minutes(15);
/// Well within the day after which a blob that no event names is removed.
const UPLOAD_LIFETIME: TimeDelta = TimeDelta::hours(12);
const MAX_SOURCE_CHARS: usize = 200;

#[derive(Serialize, Deserialize)]
struct Permit<T> {
    tenant: TenantId,
    user: UserId,
    key: Option<KeyId>,
    origin: Origin,
    expires_at: Time,
    subject: T,
}

/// What is said about a file before its bytes are sent.
#[derive(Serialize, Deserialize)]
pub struct Announced {
    pub to: Destination,
    pub size: u64,
    pub content_type: Option<String>,
    /// The program that sends it.
    pub source: Option<String>,
}

impl App {
    pub async fn permit_read(&self, caller: &Caller, id: ItemId) -> Result<String> {
        self.check_released(&self.item(caller, id, ItemKind::File).await?).map_err(Rejection::from)?;
        self.permit(READS, READ_LIFETIME, caller, id)
    }

    pub async fn read_permitted(&self, permit: &str, fetch: &Fetch) -> Result<Download> {
        let (caller, permit) = self.redeem(READS, permit).await?;
        self.read_file(&caller, permit.subject, None, fetch).await
    }

    pub async fn permit_upload(&self, caller: &Caller, mut file: Announced) -> Result<String> {
        if file.size > MAX_FILE_SIZE {
            return Err(Error::TooLarge { limit: MAX_FILE_SIZE });
        }
        // These go into a URL, so they are bounded first.
        file.to.name = input::file_name(&file.to.name).map_err(Rejection::of("original_name"))?;
        file.content_type = input::content_type(&file.content_type.unwrap_or_default())
            .map_err(Rejection::of("content_type"))?;
        file.source =
            input::line(&file.source.unwrap_or_default(), MAX_SOURCE_CHARS).map_err(Rejection::of("app"))?;
        self.check_destination(caller, &file.to).await?;
        self.room_for(caller.tenant, Some(&file.to.name), file.size).await?;
        self.permit(UPLOADS, UPLOAD_LIFETIME, caller, file)
    }

    /// Keeps the bytes until [`App::complete_upload`]. Sending them again replaces them.
    pub async fn stage_upload(
        &self,
        permit: &str,
        bytes: impl Stream<Item = Result<Bytes>>,
    ) -> Result<Digest> {
        let (caller, Permit { subject: file, expires_at, .. }) =
            self.redeem::<Announced>(UPLOADS, permit).await?;
        if self.log.find::<Item>(caller.tenant, file.to.id).await?.is_some() {
            return Err(Rejection::conflict("already_uploaded", "This file has its bytes already.").into());
        }
        let blob = self.store(caller.tenant, &file.to.name, file.size, bytes).await?;
        let replaced = staged::replace(self.log.pool(), caller.tenant, file.to.id, &blob, expires_at).await?;
        if let Some(replaced) = replaced {
            self.discard(caller.tenant, &replaced).await;
        }
        Ok(blob.sha256)
    }

    pub fn announced_upload(&self, caller: &Caller, permit: &str) -> Option<Announced> {
        let permit = self.open_permit(UPLOADS, permit)?;
        (permit.tenant == caller.tenant && caller.sees(permit.user)).then_some(permit.subject)
    }

    /// Makes a file of the staged bytes, if they are what the caller says. Repeating it changes nothing.
    pub async fn complete_upload(
        &self,
        caller: &Caller,
        placement: Placement,
        size: u64,
        sha256: Option<&str>,
    ) -> Result<Item> {
        let (id, mut unit) = (placement.to.id, self.begin(caller).await?);
        if let Some(file) = unit.find::<Item>(id).await? {
            return Ok(Some(file)
                .filter(|file| file.is_visible_to(caller))
                .ok_or(Rejection::NotFound("file"))?);
        }
        let blob = staged::take(unit.db(), caller.tenant, id).await?;
        let blob = blob.ok_or_else(|| {
            Rejection::conflict("upload_missing", "No bytes were put to this upload's URL.")
        })?;
        if size != blob.size
            || sha256.is_some_and(|given| !given.trim().eq_ignore_ascii_case(&blob.sha256.to_string()))
        {
            let detail = format!(
                "What arrived has the size {} and the sha256 {}. Send it again.",
                blob.size, blob.sha256
            );
            return Err(Rejection::conflict("upload_mismatch", detail).into());
        }
        place_in(&mut unit, caller, blob, placement).await?;
        unit.commit_with(id).await
    }

    fn permit(
        &self,
        purpose: Purpose,
        lifetime: TimeDelta,
        caller: &Caller,
        subject: impl Serialize,
    ) -> Result<String> {
        let &Caller { tenant, user, key, origin, .. } = caller;
        let permit = Permit { tenant, user, key, origin, expires_at: clock::now() + lifetime, subject };
        Ok(self.keyring.sign(purpose, &serde_json::to_vec(&permit)?))
    }

    fn open_permit<T: DeserializeOwned>(&self, purpose: Purpose, text: &str) -> Option<Permit<T>> {
        let permit: Permit<T> = serde_json::from_slice(&self.keyring.verify(purpose, text)?).ok()?;
        (clock::now() < permit.expires_at).then_some(permit)
    }

    /// A permit ends with its user, and with the key that asked for it.
    async fn redeem<T: DeserializeOwned>(&self, purpose: Purpose, text: &str) -> Result<(Caller, Permit<T>)> {
        let ended =
            || Rejection::Forbidden("This URL is not valid, or no longer. Ask for a new one.".to_owned());
        let permit: Permit<T> = self.open_permit(purpose, text).ok_or_else(ended)?;
        let user: User = self.log.get(permit.tenant, permit.user).await?;
        let key: Option<Key> = match permit.key {
            Some(id) => Some(self.log.get(permit.tenant, id).await?),
            None => None,
        };
        if user.deactivated || key.as_ref().is_some_and(|key| !key.is_valid(clock::now())) {
            return Err(ended().into());
        }
        let tenant_wide = key.is_some_and(|key| key.tenant_wide);
        Ok((
            Caller { key: permit.key, origin: permit.origin, tenant_wide, ..user.as_caller(permit.tenant) },
            permit,
        ))
    }
}
