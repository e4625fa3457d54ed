//! What images, PDFs and text have in common: pages that can be drawn.

use image::RgbaImage;

use crate::outline::{Heading, Link};
use crate::words::Word;
use crate::{Description, Failure, Format};

/// Width and height, in pixels.
pub type Size = (u32, u32);

/// The resolution at which a page that is not made of pixels has its natural size. Small print stays
/// readable, and an A4 page is 1190 pixels wide.
pub const NATURAL_DPI: u32 = 144;

/// An `index` counts pages from 0, and is always that of a page that exists.
pub trait Document {
    fn pages(&self) -> u32;

    /// A page's natural size, upright. It may be beyond the limits of a picture.
    fn size(&self, index: usize) -> Size;

    /// Whether a page gains detail when it is drawn above its natural size.
    fn is_scalable(&self) -> bool {
        false
    }

    /// Draws a whole page, upright. The result is scaled to `wanted` afterwards, so it may be larger.
    fn draw(&self, index: usize, wanted: Size) -> Result<Page, Failure>;

    /// Fails as `draw` would, with less work.
    fn check(&self, index: usize) -> Result<(), Failure> {
        self.draw(index, (32, 32)).map(drop)
    }

    /// The words that can be seen on a page, in reading order. Fails as `draw` would.
    fn words(&self, _index: usize) -> Result<Vec<Word>, Failure> {
        Ok(Vec::new())
    }

    /// The links that can be seen on a page.
    fn links(&self, _index: usize) -> Result<Vec<Link>, Failure> {
        Ok(Vec::new())
    }

    fn outline(&self) -> Vec<Heading> {
        Vec::new()
    }

    /// The file itself, if it may be an animation.
    fn frames(&self) -> Option<&[u8]> {
        None
    }

    fn describe(&self) -> Description {
        let (width, height) = match self.is_scalable() {
            true => crate::resize::within_limits(self.size(0)),
            false => self.size(0),
        };
        Description { pages: self.pages(), width, height }
    }

    /// The index of a page that is counted from 1.
    fn index_of(&self, page: u32) -> Result<usize, Failure> {
        let pages = self.pages();
        if (1..=pages).contains(&page) { Ok(page as usize - 1) } else { Err(Failure::NoSuchPage { pages }) }
    }
}

pub struct Page {
    pub pixels: RgbaImage,
    /// The ICC profile of the pixels, where they may not be sRGB.
    pub color_profile: Option<Vec<u8>>,
    /// The format that suits this content.
    pub format: Format,
}
