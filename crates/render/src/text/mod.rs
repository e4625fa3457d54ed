//! Text, set like a printout: in columns of equal width, on pages of equal size.

mod decode;
mod layout;

use image::{GrayImage, RgbaImage};
use unicode_bidi::{BidiInfo, Level};

use self::layout::{COLUMNS, ROWS};
use crate::document::{Document, Page, Size};
use crate::fonts::Fonts;
use crate::{Failure, Format, limits};

const EM: f32 = 21.5;
const COLUMN_WIDTH: u32 = 13;
const ROW_HEIGHT: u32 = 29;
const MARGIN: u32 = 64;
const WIDTH: u32 = COLUMNS as u32 * COLUMN_WIDTH + 2 * MARGIN;
const HEIGHT: u32 = ROWS as u32 * ROW_HEIGHT + 2 * MARGIN;

pub struct Text {
    /// Each page's rows, joined by line feeds.
    pages: Vec<String>,
}

impl Text {
    pub fn open(file: &[u8]) -> Result<Self, Failure> {
        let text = decode::decode(file).ok_or(Failure::Unreadable)?;
        let pages = layout::paginate(&text, limits::PAGES as usize + 1);
        limits::check_pages(pages.len())?;
        Ok(Self { pages })
    }
}

impl Document for Text {
    fn pages(&self) -> u32 {
        self.pages.len() as u32
    }

    fn size(&self, _index: usize) -> Size {
        (WIDTH, HEIGHT)
    }

    fn draw(&self, index: usize, _wanted: Size) -> Result<Page, Failure> {
        let page = &self.pages[index];
        let fonts = Fonts::monospace(page);
        let mut ink = GrayImage::new(WIDTH, HEIGHT);
        for (number, row) in (0..).zip(page.lines()) {
            draw_row(&mut ink, &fonts, row, (MARGIN + number * ROW_HEIGHT) as f32 + EM.round());
        }
        let pixels = RgbaImage::from_fn(WIDTH, HEIGHT, |x, y| {
            let shade = 255 - ink[(x, y)][0];
            [shade, shade, shade, 255].into()
        });
        Ok(Page { pixels, color_profile: None, format: Format::Png })
    }
}

fn draw_row(ink: &mut GrayImage, fonts: &Fonts, row: &str, baseline: f32) {
    let (mut left, mut width) = (MARGIN as f32, 0.0);
    for c in visual_order(row).chars() {
        // A mark of no width is drawn over the character before it.
        if let columns @ 1.. = layout::columns_of(c) {
            left += width;
            width = (columns as u32 * COLUMN_WIDTH) as f32;
        } else if !unicode_normalization::char::is_combining_mark(c) || ('\u{fe00}'..='\u{fe0f}').contains(&c)
        {
            continue;
        }
        let glyph = fonts.glyph(c, EM).narrowed_to(width.max(COLUMN_WIDTH as f32));
        let indent = if glyph.advance == 0.0 { width } else { (width - glyph.advance) / 2.0 };
        glyph.draw(ink, left + indent, baseline);
    }
}

/// Turns runs of right-to-left letters around.
fn visual_order(row: &str) -> String {
    let bidi = BidiInfo::new(row, Some(Level::ltr()));
    bidi.paragraphs.iter().map(|paragraph| bidi.reorder_line(paragraph, paragraph.range.clone())).collect()
}
