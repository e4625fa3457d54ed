//! What the renderer is given to draw a file.

use events::access::Reason;
use events::files::item::Item;
use events::{Rejection, TenantId};
use futures_util::{FutureExt, future};
use render::{Failure, Medium};

use crate::app::App;
use crate::storage::preview::{NoPreview, Source};
use crate::{Error, Result};

impl App {
    pub(crate) async fn source(&self, tenant: TenantId, file: &Item) -> Result<Source> {
        self.check_released(file).map_err(Rejection::from)?;
        let blob = file.blob.clone().ok_or(Reason::FileNotFound)?;
        let medium = Medium::of(&blob.content_type);
        let medium =
            medium.ok_or_else(|| Error::NoPreview("only images, PDFs and text can be shown".to_owned()))?;
        let (sha256, size, blobs) = (blob.sha256.to_string(), blob.size, self.blobs.clone());
        Ok(Source {
            sha256,
            size,
            medium,
            open: Box::new(move || future::ok(blobs.stream(tenant, &blob)).boxed()),
        })
    }
}

pub(crate) fn no_preview(error: NoPreview) -> Error {
    match error {
        NoPreview::CannotShow(Failure::NoSuchPage { .. }) => Rejection::NotFound("page").into(),
        NoPreview::CannotShow(cause) => Error::NoPreview(cause.to_string()),
        NoPreview::Busy | NoPreview::Unavailable => Error::unavailable(error),
    }
}
