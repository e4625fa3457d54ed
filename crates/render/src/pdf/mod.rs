//! PDF pages, drawn by hayro.
//!
//! hayro passes over what it cannot draw, mostly without a word. So each page is surveyed first. A plain page
//! is then drawn from the file, one that hayro would get wrong from a mended copy, and the rest are withheld.

mod annotations;
mod copy;
mod damage;
mod fonts;
mod frame;
mod layers;
mod objects;
mod outline;
mod probe;
mod survey;
mod transparency;
mod words;

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hayro::hayro_interpret::{
    Context, Device, InterpreterCache, InterpreterSettings, InterpreterWarning, RectExt, RenderContent,
    TransformExt, interpret_page,
};
use hayro::hayro_syntax::page::Page as StoredPage;
use hayro::hayro_syntax::{self, DecryptionError, LoadPdfError};
use hayro::kurbo::{Affine, Rect};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::{self, Pixmap, RasterizerSettings, RenderContext, TargetInit};
use hayro::{RenderCache, RenderSettings};
use image::RgbaImage;

use self::annotations::Annotations;
use self::copy::PageCopy;
use self::fonts::Fonts;
use self::frame::Frame;
use self::layers::Layers;
use self::outline::Navigation;
use self::survey::{Findings, Survey};
use crate::document::{Document, NATURAL_DPI, Page, Size};
use crate::outline::{Heading, Link};
use crate::words::Word;
use crate::{Failure, Format, Undrawable, limits};

const PIXELS_PER_POINT: f64 = NATURAL_DPI as f64 / 72.0;
/// hayro never frees the operators of a page that it has drawn. Beyond this many bytes, it gets copies.
const RETAINED_BYTES: usize = 64 << 20;
/// Nor does it free a font. So the caches are emptied after this many pages.
const PAGES_PER_CACHE: usize = 64;

pub struct Pdf {
    /// Never freed: the cache borrows it, and a process holds only one document.
    file: &'static hayro_syntax::Pdf,
    layers: Layers<'static>,
    memory: RefCell<Memory>,
    pages: u32,
}

/// What is kept from page to page.
struct Memory {
    cache: RenderCache<'static>,
    fonts: Fonts,
    pages_surveyed: usize,
    /// The length of the operators that hayro holds, by page.
    retained: HashMap<usize, usize>,
}

/// A page that has passed its survey.
struct Surveyed {
    index: usize,
    operators: Vec<u8>,
    findings: Findings,
    annotations: Option<Annotations>,
}

/// What is drawn for a page, from the bottom up.
struct Sheets {
    /// The file's own page, if it can be drawn as it is.
    original: Option<&'static StoredPage<'static>>,
    /// Files of one page each.
    copies: Vec<hayro_syntax::Pdf>,
}

impl Pdf {
    pub fn open(file: Vec<u8>) -> Result<Self, Failure> {
        let file = hayro_syntax::Pdf::new(file).map_err(|error| match error {
            LoadPdfError::Decryption(DecryptionError::PasswordProtected) => Failure::Encrypted,
            _ => Failure::Unreadable,
        })?;
        let pages = limits::check_pages(file.pages().len())?;
        if pages == 0 || damage::has_lost_pages(&file) {
            return Err(Failure::Unreadable);
        }
        let file: &'static _ = Box::leak(Box::new(file));
        let (cache, fonts) = (RenderCache::new(), Fonts::new(file.xref()));
        let memory = RefCell::new(Memory { cache, fonts, pages_surveyed: 0, retained: HashMap::new() });
        Ok(Self { file, layers: Layers::new(file.xref()), memory, pages })
    }

    /// Runs `device` over the page as it is drawn: in points, from the top left of the upright page.
    ///
    /// The page may be a mended copy that lives only for this call, so implement `Device<'a>` for every `'a`.
    pub(super) fn interpret(
        &self,
        index: usize,
        device: &mut impl for<'a> Device<'a>,
    ) -> Result<(), Failure> {
        let (sheets, frame) = (self.sheets(self.survey(index)?)?, self.frame(index));
        let scale = Affine::scale(frame.unit);
        let area = scale.transform_rect_bbox(Rect::from_origin_size((0.0, 0.0), frame.size()));
        for page in sheets.original.into_iter().chain(sheets.copies.iter().flat_map(|it| it.pages().first()))
        {
            let (transform, cache) = (scale * upright(page), InterpreterCache::new());
            interpret_page(page, &mut Context::new(transform, area, &cache, page.xref(), settings()), device);
        }
        Ok(())
    }

    fn frame(&self, index: usize) -> Frame {
        Frame::of(&self.file.pages()[index])
    }

    fn survey(&self, index: usize) -> Result<Surveyed, Failure> {
        if annotations::is_dynamic_form(&objects::catalog(self.file.xref())) {
            return Err(Failure::Withheld(Undrawable::Form));
        }
        let (page, memory) = (&self.file.pages()[index], &mut *self.memory.borrow_mut());
        memory.pages_surveyed += 1;
        if memory.pages_surveyed.is_multiple_of(PAGES_PER_CACHE) {
            memory.cache = RenderCache::new();
            memory.fonts.forget();
        }
        let mut survey = Survey::new(page, &self.layers, &mut memory.fonts);
        let operators = survey.page(page).map_err(Failure::Withheld)?;
        let findings = survey.finish().map_err(Failure::Withheld)?;
        let annotations =
            Annotations::of(page, &self.layers, &mut memory.fonts).map_err(Failure::Withheld)?;
        Ok(Surveyed { index, operators, findings, annotations })
    }

    fn sheets(
        &self,
        Surveyed { index, operators, findings, annotations }: Surveyed,
    ) -> Result<Sheets, Failure> {
        let (page, frame) = (&self.file.pages()[index], self.frame(index));
        let mut sheets = Sheets { original: None, copies: Vec::new() };
        let is_plain = !findings.needs_mending && frame.area == page.intersected_crop_box().to_kurbo();
        if is_plain && self.memory.borrow_mut().retain(index, operators.len()) {
            sheets.original = Some(page);
        } else {
            let mut copy = PageCopy::new(page.xref(), &findings);
            let resources = copy.resources(None);
            sheets.copies.push(copy.finish(&frame, operators, resources)?);
        }
        sheets.copies.extend(annotations.map(|annotations| annotations.into_page(page)).transpose()?);
        Ok(sheets)
    }

    fn rasterize(&self, page: Surveyed, size: Size) -> Result<RgbaImage, Failure> {
        let (Ok(width @ 1..), Ok(height @ 1..)) = (u16::try_from(size.0), u16::try_from(size.1)) else {
            return Err(Failure::Unreadable);
        };
        let units = self.frame(page.index).size();
        let scale = Affine::scale_non_uniform(f64::from(width) / units.0, f64::from(height) / units.1);
        let lost_an_image = Arc::new(AtomicBool::new(false));
        let on_warning = Arc::clone(&lost_an_image);
        let warning_sink = Arc::new(move |warning| {
            on_warning.fetch_or(matches!(warning, InterpreterWarning::ImageDecodeFailure), Ordering::Relaxed);
        });
        let (settings, quality) =
            (InterpreterSettings { warning_sink, ..settings() }, RenderSettings::default());

        let (sheets, mut canvas) = (self.sheets(page)?, RenderContext::new(width, height));
        if let Some(page) = sheets.original {
            let cache = &self.memory.borrow().cache;
            hayro::render_into(page, cache, &settings, &quality, &mut canvas, scale * upright(page));
        }
        for page in sheets.copies.iter().flat_map(|copy| copy.pages().first()) {
            // A cache knows objects by their numbers, so files cannot share one.
            hayro::render_into(
                page,
                &RenderCache::new(),
                &settings,
                &quality,
                &mut canvas,
                scale * upright(page),
            );
        }
        if lost_an_image.load(Ordering::Relaxed) {
            return Err(Failure::Withheld(Undrawable::Image));
        }
        let mut pixels = Pixmap::new(width, height);
        let on_paper = RasterizerSettings { target_init: TargetInit::Clear(WHITE), ..Default::default() };
        canvas.flush();
        canvas.render_with(&mut pixels, &mut vello_cpu::Resources::default(), on_paper);
        RgbaImage::from_raw(size.0, size.1, pixels.data_as_u8_slice().to_vec()).ok_or(Failure::Unreadable)
    }
}

impl Memory {
    /// Whether hayro may hold this page's operators.
    fn retain(&mut self, index: usize, length: usize) -> bool {
        if self.retained.values().sum::<usize>() + length <= RETAINED_BYTES {
            self.retained.insert(index, length);
        }
        self.retained.contains_key(&index)
    }
}

impl Document for Pdf {
    fn pages(&self) -> u32 {
        self.pages
    }

    fn size(&self, index: usize) -> Size {
        let frame = self.frame(index);
        let pixels = |units: f64| (((units * frame.unit * PIXELS_PER_POINT) as f32) as u32).max(1);
        (pixels(frame.size().0), pixels(frame.size().1))
    }

    fn is_scalable(&self) -> bool {
        true
    }

    fn words(&self, index: usize) -> Result<Vec<Word>, Failure> {
        words::words(self, index)
    }

    fn links(&self, index: usize) -> Result<Vec<Link>, Failure> {
        words::links(self, index, Navigation::of(self.file).hotspots(index, &self.layers))
    }

    fn outline(&self) -> Vec<Heading> {
        Navigation::of(self.file).outline()
    }

    fn draw(&self, index: usize, size: Size) -> Result<Page, Failure> {
        let pixels = self.rasterize(self.survey(index)?, size)?;
        Ok(Page { pixels, color_profile: None, format: Format::Jpeg })
    }

    /// After the survey only an image can fail, and that shows when it is decoded.
    fn check(&self, index: usize) -> Result<(), Failure> {
        let page = self.survey(index)?;
        if page.findings.has_images || page.annotations.as_ref().is_some_and(|it| it.findings.has_images) {
            self.rasterize(page, (32, 32))?;
        }
        Ok(())
    }
}

/// Annotations are left out, because they have a sheet of their own.
fn settings() -> InterpreterSettings {
    InterpreterSettings { render_content: RenderContent::PAGE, ..InterpreterSettings::default() }
}

fn upright(page: &StoredPage<'_>) -> Affine {
    page.initial_transform(true).to_kurbo()
}
