//! A font that is made for one page, of just the glyphs that the page shows.

use hayro::hayro_syntax::object::{Array, Dict};
use hayro::kurbo::BezPath;

use super::cff;

pub struct Substitute {
    pub encoding: Encoding,
    pub glyphs: Vec<Glyph>,
}

pub enum Encoding {
    OneByte,
    TwoBytes,
    /// That of this composite font, whose widths are kept too.
    Of(Dict<'static>),
}

pub struct Glyph {
    pub code: u32,
    pub cid: u16,
    pub text: String,
    pub width: f64,
    pub outline: BezPath,
}

impl Substitute {
    pub fn program(&self) -> Vec<u8> {
        cff::font(self.glyphs.iter().map(|glyph| &glyph.outline))
    }

    pub fn glyphs_by_cid(&self) -> Vec<u8> {
        let last = self.glyphs.iter().map(|glyph| glyph.cid).max().unwrap_or(0);
        let mut map = vec![[0; 2]; usize::from(last) + 1];
        for (glyph, number) in self.glyphs.iter().zip(1..=u16::MAX) {
            map[usize::from(glyph.cid)] = number.to_be_bytes();
        }
        map.concat()
    }

    pub fn texts_by_code(&self) -> Vec<u8> {
        let pair = |glyph: &Glyph| {
            let text: String = glyph.text.encode_utf16().map(|unit| format!("{unit:04x}")).collect();
            let digits = if glyph.code > 0xffff { 8 } else { 4 };
            format!("1 beginbfchar <{:0digits$x}> <{text}> endbfchar\n", glyph.code)
        };
        let pairs: String = self.glyphs.iter().filter(|glyph| !glyph.text.is_empty()).map(pair).collect();
        format!("begincmap\n{pairs}endcmap").into()
    }
}

/// The part of a composite font that describes its glyphs.
pub fn descendant_of<'a>(font: &Dict<'a>) -> Dict<'a> {
    font.get::<Array<'_>>("DescendantFonts").and_then(|fonts| fonts.iter().next()).unwrap_or_default()
}
