//! Rendered pictures of what a link shares.

use events::access::Intent;
use events::files::item::Item;
use events::share::Kind;
use events::{Digest, ItemId, Rejection, TenantId};
use render::{Description, Format, Medium, Order, Rendition, Variant};

use super::reader::{check_version, version_of};
use super::source::no_preview;
use crate::Result;
use crate::app::command::new_id;
use crate::app::request::{Link, VisitorClient};
use crate::app::{App, boxed};
use crate::storage::preview::Picture;

const THUMBNAIL_PIXELS: u32 = 160;
/// The longest side of a page in the reader's list of pages. Body text cannot be read at that size.
const PAGE_THUMBNAIL_PIXELS: u32 = 240;
const SCREEN_PIXELS: u32 = 1_600;
/// A larger picture of an image would be as good as the original, which a view-only link keeps back.
const VIEW_ONLY_IMAGE_PIXELS: u64 = 4_000_000;

/// Which picture of a file.
#[derive(Clone, Copy)]
pub enum Look {
    Thumbnail,
    /// Pages count from 1. Without a size, the picture suits a screen.
    Page(u32, Variant),
    /// The first page, at its own size unless the variant has one.
    Exactly(Variant),
}

/// How finely a page is drawn, how it is stored, and what it is wanted for.
#[derive(Clone, Copy, Default)]
pub struct PreviewOptions {
    pub dpi: Option<u32>,
    /// In whichever format needs the fewest bytes.
    pub compact: bool,
    /// Without one, the page counts as seen.
    pub purpose: Option<Purpose>,
    /// The content that the visitor is reading. If the file has another by now, the request fails.
    pub version: Option<Digest>,
}

/// Why the reader wants a picture. It reports by itself which pages were on screen.
#[derive(Clone, Copy, PartialEq, Eq, serde::Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    Reader,
    Thumbnail,
}

impl Look {
    /// As [`Self::rendition`], but an exact picture of a GIF stays a GIF, and so stays animated.
    pub fn rendition_of(self, file: &Item) -> Rendition {
        match self {
            Self::Exactly(variant) => Self::Exactly(keeping_motion(variant, file)).rendition(),
            Self::Thumbnail | Self::Page(..) => self.rendition(),
        }
    }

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
    #[boxed]
    pub async fn preview(
        &self,
        link: &Link,
        client: &VisitorClient,
        file: Option<ItemId>,
        look: Look,
    ) -> Result<Picture> {
        self.preview_in(PreviewOptions::default(), link, client, file, look).await
    }

    /// Asks the gate twice: before the work of rendering, and again to record what is then sent.
    #[boxed]
    pub async fn preview_in(
        &self,
        PreviewOptions { dpi, compact, purpose, version }: PreviewOptions,
        link: &Link,
        client: &VisitorClient,
        file: Option<ItemId>,
        look: Look,
    ) -> Result<Picture> {
        let is_page_thumbnail = purpose == Some(Purpose::Thumbnail);
        let thumbnail = is_page_thumbnail || matches!(look, Look::Thumbnail);
        let page = look.rendition().page;
        loop {
            let asked =
                self.attempt(link, client, file, Intent::Preview { page, thumbnail, rendered: None }).await?;
            check_version(asked.item(), version)?;
            let mut rendition = look.rendition_of(asked.item());
            if is_page_thumbnail {
                rendition.variant = page_thumbnail_of(rendition.variant);
            }
            if let Some(fixed) = &asked.share.rules.variant {
                let fixed = variant_of(fixed)?;
                rendition.variant =
                    if thumbnail { thumbnail_of(fixed) } else { keeping_motion(fixed, asked.item()) };
            }
            let session = asked.session.unwrap_or_else(new_id);
            let watermark = self.watermark(link, client, &asked, session).await?;
            let is_marked = watermark.is_some();
            let source = self.source(link.tenant, asked.item()).await?;
            let is_kept_back = asked.share.rules.kind == Kind::View && source.medium == Medium::Image;
            let most_pixels = is_kept_back.then_some(VIEW_ONLY_IMAGE_PIXELS);
            let order = Order { dpi, compact, most_pixels, watermark, ..rendition.into() };
            let picture = self.previews.picture(&source, order).await.map_err(no_preview)?;
            let rendered = version_of(asked.item())?;
            let intent = if thumbnail {
                Intent::Preview { page, thumbnail, rendered: Some(rendered) }
            } else {
                let page_count = self.previews.describe(&source).await.map_err(no_preview)?.pages;
                Intent::Page { page, page_count, rendered, for_reader: purpose.is_some() }
            };
            let started = if asked.session.is_some() { new_id() } else { session };
            let sent = self.attempt_starting(started, link, client, file, intent).await?;
            // If a watermark was switched on meanwhile, or names another session, this picture must not leave.
            if !sent.share.rules.marks_pictures_of(sent.item()) || is_marked && sent.session == Some(session)
            {
                return Ok(picture);
            }
        }
    }

    /// How many pages a file has, and their size. The caller has checked who may know.
    #[boxed]
    pub async fn describe(&self, tenant: TenantId, file: &Item) -> Result<Description> {
        self.previews.describe(&self.source(tenant, file).await?).await.map_err(no_preview)
    }

    /// The caller has checked who may see it.
    #[boxed]
    pub async fn render(&self, tenant: TenantId, file: &Item, rendition: &Rendition) -> Result<Picture> {
        self.previews.render(&self.source(tenant, file).await?, rendition).await.map_err(no_preview)
    }
}

fn keeping_motion(variant: Variant, file: &Item) -> Variant {
    let is_gif = file.blob.as_ref().is_some_and(|blob| blob.content_type == Format::Gif.content_type());
    Variant { format: variant.format.or(is_gif.then_some(Format::Gif)), ..variant }
}

/// It is neither cropped, which would enlarge a part of it, nor animated.
fn page_thumbnail_of(variant: Variant) -> Variant {
    let small = |side: Option<u32>| {
        Some(side.filter(|&side| side > 0).unwrap_or(u32::MAX).min(PAGE_THUMBNAIL_PIXELS))
    };
    let format = variant.format.filter(|format| *format != Format::Gif);
    Variant { width: small(variant.width), height: small(variant.height), crop: false, format, ..variant }
}

/// A variant may be a crop on purpose, so its thumbnail keeps its shape and look. It is never animated,
/// because it counts as no view.
fn thumbnail_of(variant: Variant) -> Variant {
    let (width, height) = match variant.crop {
        true => (variant.width.or(variant.height), variant.height.or(variant.width)),
        false => (variant.width, variant.height),
    };
    let longest = if variant.crop { width.max(height).unwrap_or(0) } else { 0 }.max(THUMBNAIL_PIXELS);
    let small = |side: Option<u32>| {
        let scaled = u64::from(side.unwrap_or(u32::MAX)) * u64::from(THUMBNAIL_PIXELS) / u64::from(longest);
        Some(scaled.clamp(1, THUMBNAIL_PIXELS.into()) as u32)
    };
    let format = variant.format.filter(|format| *format != Format::Gif);
    Variant { width: small(width), height: small(height), format, ..variant }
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
