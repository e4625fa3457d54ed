//! Outlines for characters: from the standard PDF fonts, the built-in DejaVu fonts, and else the system's.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hayro::hayro_interpret::InterpreterCache;
use hayro::hayro_interpret::font::{FontData, OutlineGlyph};
use hayro::hayro_syntax::object::{Dict, FromBytes};
use hayro::hayro_syntax::page::Resources;
use hayro::hayro_syntax::xref::XRef;
use hayro::kurbo::{Affine, BezPath};
use skrifa::raw::TableProvider;
use skrifa::raw::tables::gsub::{SingleSubst, SubstitutionSubtables};
use skrifa::raw::types::NameId;
use skrifa::{DrawMemory, Font, GlyphId, PathSink, ScalerFont};

use super::style::{Family, Style};
use super::{every_byte, is_missing, text_of};
use crate::fonts::system_font_files;
use crate::pdf::probe::Probe;

pub const EM: f64 = 1000.0;
/// The search for a rare character ends once this many bytes of fonts have been read.
const SEARCH_BYTES: usize = 256 << 20;

#[derive(Clone, Default)]
pub struct Shape {
    pub outline: BezPath,
    pub advance: f64,
}

pub struct Typefaces {
    xref: &'static XRef,
    standard: HashMap<String, StandardFont>,
    east_asian: HashMap<(Option<&'static str>, bool, bool), Option<Font>>,
    /// System fonts that have had a rare character.
    others: Vec<Font>,
    files: HashMap<PathBuf, FontData>,
    nowhere: HashSet<char>,
}

/// Each glyph by its text, with the factor that gives it its proper width.
type StandardFont = HashMap<String, (OutlineGlyph, f64)>;

impl Typefaces {
    pub fn new(xref: &'static XRef) -> Self {
        let (standard, east_asian, files) = (HashMap::new(), HashMap::new(), HashMap::new());
        Self { xref, standard, east_asian, others: Vec::new(), files, nowhere: HashSet::new() }
    }

    /// The characters side by side, unless one of them cannot be drawn on its own.
    pub fn text(&mut self, text: &str, style: Style) -> Option<Shape> {
        text.chars().try_fold(Shape::default(), |mut whole, c| {
            let shape = self.character(c, style)?;
            whole.outline.extend(Affine::translate((whole.advance, 0.0)) * shape.outline);
            whole.advance += shape.advance;
            Some(whole)
        })
    }

    /// The character that a picture font has at this code.
    pub fn picture(&mut self, code: u8, style: Style) -> Option<String> {
        match style.family {
            Family::Symbol | Family::ZapfDingbats => {
                let mut glyphs = self.standard_font(style).iter();
                glyphs
                    .find(|(_, (glyph, _))| glyph.char_code() == u32::from(code))
                    .map(|(text, _)| text.clone())
            }
            Family::Wingdings => wingding(code).map(String::from),
            _ => (code == b' ').then(|| " ".into()),
        }
    }

    fn character(&mut self, c: char, style: Style) -> Option<Shape> {
        if needs_shaping(c) {
            return None;
        }
        // A file shows a soft hyphen only where it has broken a word.
        let c = if c == '\u{ad}' { '-' } else { c };
        let from_east_asia = |this: &mut Self| shape_in(&this.east_asian_font(style)?, c, style);
        let prefers_east_asia =
            style.region.is_some() || c >= '\u{2e80}' && !('\u{fb00}'..='\u{fb06}').contains(&c);
        (prefers_east_asia.then(|| from_east_asia(self)).flatten())
            .or_else(|| self.standard_shape(c, style))
            .or_else(|| built_in_fonts(style).find_map(|font| shape_in(&font, c, style)))
            .or_else(|| is_blank(c).then(Shape::default))
            .or_else(|| self.rare_shape(c, style))
    }

    fn standard_font(&mut self, style: Style) -> &StandardFont {
        self.standard.entry(style.standard_font()).or_insert_with_key(|name| {
            let resources =
                format!("<</Font<</F<</Subtype/Type1/BaseFont/{name}/Encoding/WinAnsiEncoding>>>>>>");
            let resources = Resources::new(Dict::from_bytes(resources.as_bytes()).unwrap_or_default());
            let probe = Probe::run(&every_byte("/F 1 Tf"), &resources, self.xref, &InterpreterCache::new());
            let stretch = |transform: Affine| transform.as_coeffs()[0] / transform.as_coeffs()[3];
            (probe.glyphs.into_iter().rev().filter(|(glyph, _)| !is_missing(glyph)))
                .map(|(glyph, transform)| (text_of(&glyph), (glyph, stretch(transform))))
                .collect()
        })
    }

    fn standard_shape(&mut self, c: char, style: Style) -> Option<Shape> {
        let (glyph, stretch) = self.standard_font(style).get(&c.to_string())?;
        let outline = Affine::scale_non_uniform(*stretch, 1.0) * glyph.outline();
        Some(Shape { outline, advance: glyph.advance_width()?.into() })
    }

    /// The face of Noto CJK or Source Han that is closest to the style.
    fn east_asian_font(&mut self, style: Style) -> Option<Font> {
        let key @ (region, is_serif, is_bold) = (style.region, style.family == Family::Serif, style.is_bold);
        let choose = || {
            let region = region.unwrap_or("jp");
            let wishes =
                [if is_serif { "serif" } else { "sans" }, if is_bold { "-bold" } else { "-regular" }, region];
            let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            let path = (system_font_files().into_iter())
                .filter(|path| ["cjk", "sourcehan"].iter().any(|part| name_of(path).contains(part)))
                .min_by_key(|path| wishes.map(|wish| !name_of(path).contains(wish)))?;
            let data = match self.files.get(&path) {
                Some(data) => Arc::clone(data),
                None => Arc::new(fs::read(&path).ok()?),
            };
            self.files.insert(path, Arc::clone(&data));
            let faces = (0..64).map_while(|index| Font::new(Arc::clone(&data), index));
            faces.min_by_key(|face| !postscript_name(face).contains(&format!("{region}-")))
        };
        self.east_asian.entry(key).or_insert_with(choose).clone()
    }

    fn rare_shape(&mut self, c: char, style: Style) -> Option<Shape> {
        // What a character for private use looks like is known only to the font that is missing.
        if ('\u{e000}'..='\u{f8ff}').contains(&c) || self.nowhere.contains(&c) {
            return None;
        }
        if let Some(shape) = self.others.iter().find_map(|font| shape_in(font, c, style)) {
            return Some(shape);
        }
        let mut bytes_read = 0;
        let found = (system_font_files().into_iter().filter_map(|path| fs::read(path).ok()))
            .take_while(|data| {
                bytes_read += data.len();
                bytes_read <= SEARCH_BYTES
            })
            .filter_map(|data| Font::new(data, 0))
            .find_map(|font| Some((shape_in(&font, c, style)?, font)));
        let Some((shape, font)) = found else {
            self.nowhere.insert(c);
            return None;
        };
        self.others.push(font);
        Some(shape)
    }
}

/// Whether a character leaves no ink.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || c.is_control() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{feff}')
}

/// Letters of Arabic and of the scripts of India and South-East Asia, whose forms depend on their neighbours.
fn needs_shaping(c: char) -> bool {
    matches!(c, '\u{620}'..='\u{65f}' | '\u{66e}'..='\u{6d3}' | '\u{700}'..='\u{dff}' | '\u{f00}'..='\u{109f}' | '\u{1780}'..='\u{18af}')
}

/// The pictures that word processors use as bullets and tick boxes.
fn wingding(code: u8) -> Option<char> {
    Some(match code {
        0x20 => ' ',
        0x4a => '☺',
        0x4c => '☹',
        0x6c => '●',
        0x6e => '■',
        0x6f | 0xa8 => '□',
        0x71 => '❑',
        0x75 => '◆',
        0x76 => '❖',
        0x78 | 0xfd => '☒',
        0x9f => '•',
        0xa7 => '▪',
        0xab => '★',
        0xd8 => '➢',
        0xdf => '←',
        0xe0 => '→',
        0xe8 => '➔',
        0xfb => '✗',
        0xfc => '✓',
        0xfe => '☑',
        _ => return None,
    })
}

fn built_in_fonts(style: Style) -> impl Iterator<Item = Font> {
    let closest = match style.family {
        Family::Monospace => dejavu::sans_mono::regular(),
        _ if style.is_bold => dejavu::sans::bold(),
        Family::Serif => dejavu::serif::regular(),
        _ => dejavu::sans::regular(),
    };
    [closest, dejavu::sans::regular()].into_iter().filter_map(|data| Font::new(data, 0))
}

fn postscript_name(font: &Font) -> String {
    let name = font.names().get(NameId::POSTSCRIPT_NAME).and_then(|name| name.english_or_first());
    name.map(|name| name.name().chars().collect::<String>().to_lowercase()).unwrap_or_default()
}

fn shape_in(font: &Font, c: char, style: Style) -> Option<Shape> {
    let glyph = font.charmap().map_unicode(c).filter(|glyph| *glyph != GlyphId::NOTDEF)?;
    let glyph = style.is_vertical.then(|| vertical_form(font, glyph)).flatten().unwrap_or(glyph);
    let mut pen = Pen::default();
    let scaler = ScalerFont::unhinted(font.clone(), Some(EM as f32));
    scaler.outline(glyph)?.draw(DrawMemory::Scratch, &mut pen).ok()?;
    let advance = f64::from(font.glyph_metrics().h_advance(glyph)) * EM / f64::from(font.units_per_em());
    let outline = Affine::skew(if style.is_italic { 0.2 } else { 0.0 }, 0.0) * pen.0;
    // Colour emoji fonts have glyphs but no outlines.
    (!outline.is_empty() || is_blank(c)).then_some(Shape { outline, advance })
}

/// Brackets and punctuation are turned or moved in vertical writing.
fn vertical_form(font: &Font, glyph: GlyphId) -> Option<GlyphId> {
    let table = font.tables().gsub().ok()?;
    let (features, lookups) = (table.feature_list().ok()?, table.lookup_list().ok()?.lookups());
    let record = features.feature_records().iter().find(|record| record.feature_tag() == "vert")?;
    record.feature(features.offset_data()).ok()?.lookup_list_indices().iter().find_map(|index| {
        let lookup = lookups.get(index.get().into()).ok()?;
        let SubstitutionSubtables::Single(subtables) = lookup.subtables().ok()? else { return None };
        subtables.iter().flatten().find_map(|subtable| match subtable {
            SingleSubst::Format1(shift) => {
                shift.coverage().ok()?.get(glyph)?;
                Some((glyph.to_u32() as u16).wrapping_add_signed(shift.delta_glyph_id()).into())
            }
            SingleSubst::Format2(list) => {
                let position = list.coverage().ok()?.get(glyph)?;
                Some(list.substitute_glyph_ids().get(position as usize)?.get().into())
            }
            _ => None,
        })
    })
}

#[derive(Default)]
struct Pen(BezPath);

impl PathSink for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to((x1, y1), (x, y));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.curve_to((x1, y1), (x2, y2), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}
