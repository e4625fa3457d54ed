//! PDF pages.

use hayro::hayro_interpret::{Context, Device, InterpreterCache, InterpreterSettings, TransformExt, interpret_page};
use hayro::hayro_syntax::{self, DecryptionError, LoadPdfError};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::{PixmapSettings, RenderCache, RenderSettings};
use image::RgbaImage;

use crate::document::{Document, NATURAL_DPI, Page, Size};
use crate::{Failure, Format, limits};

const PIXELS_PER_POINT: f32 = NATURAL_DPI as f32 / 72.0;

pub struct Pdf {
    /// Never freed: the cache borrows it, and a process holds only one document.
    file: &'static hayro_syntax::Pdf,
    cache: RenderCache<'static>,
    pages: u32,
}

impl Pdf {
    pub fn open(file: Vec<u8>) -> Result<Self, Failure> {
        let file = hayro_syntax::Pdf::new(file).map_err(|error| match error {
            LoadPdfError::Decryption(DecryptionError::PasswordProtected) => Failure::Encrypted,
            _ => Failure::Unreadable,
        })?;
        match limits::check_pages(file.pages().len())? {
            0 => Err(Failure::Unreadable),
            pages => Ok(Self { file: Box::leak(Box::new(file)), cache: RenderCache::new(), pages }),
        }
    }

    /// Runs `device` over the page as it is drawn: in points, from the top left of the upright page.
    ///
    /// The page may be a mended copy that lives only for this call, so implement `Device<'a>` for every `'a`.
    pub(super) fn interpret(&self, index: usize, device: &mut impl for<'a> Device<'a>) -> Result<(), Failure> {
        let page = &self.file.pages()[index];
        let (width, height) = page.render_dimensions();
        let area = hayro::kurbo::Rect::new(0.0, 0.0, width.into(), height.into());
        let (transform, cache) = (page.initial_transform(true).to_kurbo(), InterpreterCache::new());
        let mut context = Context::new(transform, area, &cache, page.xref(), InterpreterSettings::default());
        interpret_page(page, &mut context, device);
        Ok(())
    }
}

impl Document for Pdf {
    fn pages(&self) -> u32 {
        self.pages
    }

    fn size(&self, index: usize) -> Size {
        let (width, height) = self.file.pages()[index].render_dimensions();
        let pixels = |points: f32| ((points * PIXELS_PER_POINT) as u32).max(1);
        (pixels(width), pixels(height))
    }

    fn is_scalable(&self) -> bool {
        true
    }

    fn draw(&self, index: usize, size: Size) -> Result<Page, Failure> {
        let page = &self.file.pages()[index];
        let points = page.render_dimensions();
        // The renderer rounds its size down, so aim a little past the last pixel.
        let scale = |pixels: u32, points: f32| (pixels as f32 + 0.01) / points;
        let settings = PixmapSettings {
            x_scale: scale(size.0, points.0),
            y_scale: scale(size.1, points.1),
            bg_color: WHITE,
        };
        let drawn = hayro::render(
            page,
            &self.cache,
            &InterpreterSettings::default(),
            &RenderSettings::default(),
            &settings,
        );
        let pixels = RgbaImage::from_raw(
            drawn.width().into(),
            drawn.height().into(),
            drawn.data_as_u8_slice().to_vec(),
        );
        let pixels = pixels.filter(|pixels| !pixels.is_empty()).ok_or(Failure::Unreadable)?;
        Ok(Page { pixels, color_profile: None, format: Format::Jpeg })
    }
}
