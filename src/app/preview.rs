//! Rendered pictures of what a link shares.

use events::access::{Intent, Reason};
use events::item::Item;
use events::{ItemId, Rejection, TenantId};
use futures_util::{FutureExt, future};

use super::{App, Guest, Link, Visit};
use crate::storage::preview::{Description, Failure, Medium, NoPreview, Picture, Rendition, Source, Variant};
use crate::{Error, Result};

const THUMBNAIL_PIXELS: u32 = 160;
const SCREEN_PIXELS: u32 = 1_600;

/// Which picture of a file.
pub enum Look {
    Thumbnail,
    /// Pages count from 1. Without a size, the picture suits a screen.
    Page(u32, Variant),
    /// The first page, at its own size unless the variant has one.
    Exactly(Variant),
}

impl Look {
    pub fn rendition(self) -> Rendition {
        let (page, variant) = match self {
            Self::Thumbnail => {
                (1, Variant { width: Some(THUMBNAIL_PIXELS), crop: true, ..Variant::default() })
            }
            Self::Page(page, variant) if variant.width.or(variant.height).is_none() => {
                (page, Variant { width: Some(SCREEN_PIXELS), ..variant })
            }
            Self::Page(page, variant) => (page, variant),
            Self::Exactly(variant) => (1, variant),
        };
        Rendition { page, variant, watermark: None }
    }
}

impl App {
    /// Asks the gate twice: before the work of rendering, and again to record what is then sent.
    pub async fn preview(
        &self,
        link: &Link,
        guest: &Guest,
        file: Option<ItemId>,
        look: Look,
    ) -> Result<Picture> {
        let thumbnail = matches!(look, Look::Thumbnail);
        let mut rendition = look.rendition();
        let page = rendition.page;
        loop {
            let asked =
                self.attempt(link, guest, file, Intent::Preview { page, thumbnail, rendered: None }).await?;
            if let Some(fixed) = &asked.share.rules.variant {
                rendition.variant = variant_of(fixed)?;
            }
            rendition.watermark = self.watermark(link, guest, &asked).await?;
            let picture = self.render(link.tenant, asked.item(), &rendition).await?;
            let rendered = asked.item().blob.as_ref().map(|blob| blob.sha256);
            let sent = self.attempt(link, guest, file, Intent::Preview { page, thumbnail, rendered }).await?;
            // If a watermark was switched on meanwhile, this picture must not leave.
            if !sent.share.rules.watermark || rendition.watermark.is_some() {
                return Ok(picture);
            }
        }
    }

    /// How many pages a file has, and their size. The caller has checked who may know.
    pub async fn describe(&self, tenant: TenantId, file: &Item) -> Result<Description> {
        self.previews.describe(&self.source(tenant, file)?).await.map_err(no_preview)
    }

    /// The caller has checked who may see it.
    pub async fn render(&self, tenant: TenantId, file: &Item, rendition: &Rendition) -> Result<Picture> {
        self.previews.render(&self.source(tenant, file)?, rendition).await.map_err(no_preview)
    }

    async fn watermark(&self, link: &Link, guest: &Guest, visit: &Visit) -> Result<Option<String>> {
        if !visit.share.rules.watermark {
            return Ok(None);
        }
        let who = visit.email.as_ref().map_or_else(|| guest.visitor.ip.to_string(), ToString::to_string);
        let when =
            visit.at.with_timezone(&self.tenant(link.tenant).await?.timezone).format("%Y-%m-%d %H:%M %Z");
        Ok(Some(format!("{who} · {when}")))
    }

    fn source(&self, tenant: TenantId, file: &Item) -> Result<Source> {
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

pub fn variant_of(fixed: &events::share::FixedVariant) -> Result<Variant> {
    let unknown = |field| move |choice: render::UnknownChoice| Rejection::invalid(field, choice.to_string());
    Ok(Variant {
        width: fixed.width,
        height: fixed.height,
        crop: fixed.crop,
        format: fixed.format.as_deref().map(str::parse).transpose().map_err(unknown("format"))?,
        filter: fixed.filter.as_deref().map(str::parse).transpose().map_err(unknown("filter"))?,
    })
}

fn no_preview(error: NoPreview) -> Error {
    match error {
        NoPreview::CannotShow(Failure::NoSuchPage { .. }) => Rejection::NotFound("page").into(),
        NoPreview::CannotShow(cause) => Error::NoPreview(cause.to_string()),
        NoPreview::Busy | NoPreview::Unavailable => Error::unavailable(error),
    }
}
