//! Sets one line of text.

use image::GrayImage;

use crate::fonts::Fonts;

pub struct Line {
    text: String,
    fonts: Fonts,
}

impl Line {
    pub fn proportional(text: &str) -> Self {
        Self { text: text.to_owned(), fonts: Fonts::proportional(text) }
    }

    pub fn length_in_ems(&self) -> f32 {
        self.text.chars().map(|c| self.fonts.glyph(c, 1.0).advance).sum()
    }

    /// Adds the line to a mask, in which 255 is full ink. An em is `em` pixels.
    pub fn draw(&self, mask: &mut GrayImage, mut left: f32, baseline: f32, em: f32) {
        for glyph in self.text.chars().map(|c| self.fonts.glyph(c, em)) {
            glyph.draw(mask, left, baseline);
            left += glyph.advance;
        }
    }
}
