//! What the renderer is given to draw a file.

use events::access::Reason;
use events::files::item::Item;
use events::{Rejection, TenantId};
use render::{Convertible, Failure, Medium};

use crate::app::App;
use crate::storage::preview::{NoPreview, Source};
use crate::{Error, Result};

/// Whether files of this type have pages, at least once they are converted.
pub fn is_showable(content_type: &str) -> bool {
    Medium::of(content_type).is_some() || Convertible::of(content_type).is_some()
}

impl App {
    /// For drawing only: it may be a converted file, which nobody is to download.
    pub(crate) async fn source(&self, tenant: TenantId, file: &Item) -> Result<Source> {
        self.check_released(file).map_err(Rejection::from)?;
        let blob = file.blob.clone().ok_or(Reason::FileNotFound)?;
        if let Some(from) = Convertible::of(&blob.content_type) {
            let converted =
                self.converted(tenant, file).await?.map_err(|failure| no_preview(failure.into()))?;
            return Ok(Source::stored(&self.blobs, tenant, converted, from.result()));
        }
        let cause =
            || Error::NoPreview("only images, PDFs, Office documents and text can be shown".to_owned());
        let medium = Medium::of(&blob.content_type).ok_or_else(cause)?;
        Ok(Source::stored(&self.blobs, tenant, blob, medium))
    }
}

pub(crate) fn no_preview(error: NoPreview) -> Error {
    match error {
        NoPreview::CannotShow(Failure::NoSuchPage { .. }) => Rejection::NotFound("page").into(),
        NoPreview::CannotShow(cause) => Error::CannotShow(cause),
        NoPreview::Busy | NoPreview::Unavailable => Error::unavailable(error),
    }
}
