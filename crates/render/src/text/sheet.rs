//! A page whose rows of text have their places. All lengths are in pixels, at the page's natural size.

use image::{GrayImage, RgbaImage};

use crate::document::Size;
use crate::typeset::{COLUMN_EMS, Line, Pen};
use crate::words::Word;
use crate::{Failure, Undrawable, fonts};

pub const COLUMN_WIDTH: u32 = 13;
pub const ROW_HEIGHT: u32 = 29;
pub const MARGIN: u32 = 64;
pub const COLUMNS: usize = 80;
pub const ROWS: usize = 54;
pub const WIDTH: u32 = COLUMNS as u32 * COLUMN_WIDTH + 2 * MARGIN;
pub const HEIGHT: u32 = ROWS as u32 * ROW_HEIGHT + 2 * MARGIN;
const EM: f32 = COLUMN_WIDTH as f32 / COLUMN_EMS;
/// From the top of a row.
const BASELINE: u32 = 22;

/// Text that has been divided into pages.
pub trait Layout {
    fn pages(&self) -> usize;
    fn size(&self) -> Size;
    fn sheet(&self, index: usize) -> Sheet;
}

pub struct Sheet {
    pub size: Size,
    /// In reading order.
    pub rows: Vec<Row>,
    pub fills: Vec<Fill>,
}

pub struct Row {
    pub text: String,
    pub is_rtl: bool,
    pub is_flush_right: bool,
    pub left: u32,
    pub top: u32,
    pub width: u32,
    /// False where the next cell of a table continues the line.
    pub ends_line: bool,
}

/// A grey rectangle behind the text.
pub struct Fill {
    pub left: u32,
    pub top: u32,
    pub size: Size,
    pub ink: u8,
}

impl Sheet {
    /// A character that no font has is drawn as an empty box. A few leave a page readable, but a missing script
    /// does not.
    pub fn legible(self) -> Result<Self, Failure> {
        let letters = || self.rows.iter().flat_map(|row| row.text.chars()).filter(|c| c.is_alphabetic());
        let is_missing = |&c: &char| !c.is_ascii() && fonts::covering([c].into_iter(), &[]).is_none();
        match letters().filter(is_missing).count() * 10 > letters().count() {
            true => Err(Failure::Withheld(Undrawable::Font)),
            false => Ok(self),
        }
    }

    pub fn draw(&self, (width, height): Size) -> RgbaImage {
        let (across, down) = (width as f32 / self.size.0 as f32, height as f32 / self.size.1 as f32);
        let mut ink = GrayImage::new(width, height);
        for fill in &self.fills {
            fill.draw(&mut ink, across, down);
        }
        let mut pen = Pen::new(&mut ink);
        for row in &self.rows {
            let (line, left, em_width) = row.set();
            // On whole pixels, the feet of the letters are sharp.
            let baseline = ((row.top + BASELINE) as f32 * down).round();
            line.draw_with(&mut pen, (left * across, baseline), (em_width * across, EM * down));
        }
        let pixels: Vec<_> = ink.iter().map(|ink| [!ink, !ink, !ink, 255]).collect();
        RgbaImage::from_raw(width, height, pixels.into_flattened())
            .expect("there is a pixel for each of the mask's")
    }

    pub fn words(&self) -> Vec<Word> {
        self.rows.iter().flat_map(|row| row.words(self.size)).collect()
    }
}

impl Row {
    /// The line, where it starts, and the width of its em. Scripts that keep to no columns can be wider than was
    /// reckoned, and are then narrowed.
    fn set(&self) -> (Line, f32, f32) {
        let line = Line::monospace(&self.text, self.is_rtl);
        let em_width = EM.min((self.width as f32 + 0.1) / line.length_in_ems());
        let spare =
            if self.is_flush_right { self.width as f32 - line.length_in_ems() * em_width } else { 0.0 };
        (line, self.left as f32 + spare, em_width)
    }

    fn words(&self, (width, height): Size) -> Vec<Word> {
        let (line, start, em_width) = self.set();
        let [top, bottom] = [self.top, self.top + ROW_HEIGHT].map(|y| y as f32 / height as f32);
        let (mut words, mut next) = (Vec::new(), 0);
        for spaced in self.text.split_inclusive(char::is_whitespace) {
            let text = spaced.trim_end();
            let bytes = next..next + text.len();
            next += spaced.len();
            let clusters = line.clusters().iter().filter(|cluster| bytes.contains(&cluster.byte));
            if let Some((first, last)) = clusters.clone().next().zip(clusters.clone().next_back()) {
                let [left, right] = [first.left, last.right].map(|x| (start + x * em_width) / width as f32);
                words.push(Word {
                    text: text.to_owned(),
                    rect: [left, top, right, bottom],
                    ends_line: false,
                });
            }
        }
        if let Some(last) = words.last_mut() {
            last.ends_line = self.ends_line;
        }
        words
    }
}

impl Fill {
    /// A rule stays a whole pixel thick at any scale.
    fn draw(&self, mask: &mut GrayImage, across: f32, down: f32) {
        let span = |start: u32, length: u32, scale: f32, most: u32| {
            let [start, end] = [start, start + length].map(|at| (at as f32 * scale).round() as u32);
            start..end.max(start + 1).min(most)
        };
        for y in span(self.top, self.size.1, down, mask.height()) {
            for x in span(self.left, self.size.0, across, mask.width()) {
                mask[(x, y)][0] = mask[(x, y)][0].max(self.ink);
            }
        }
    }
}
