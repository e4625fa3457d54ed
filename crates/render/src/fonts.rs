//! Glyphs for any text: from the built-in DejaVu fonts, and else from the system's.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use ab_glyph::{Font, FontArc, GlyphId, PxScale, point};
use image::GrayImage;

pub const SYSTEM_FOLDERS: [&str; 4] =
    ["/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts", "/Library/Fonts"];
/// Fonts with these in their names cover much, so they are tried first.
const BROAD_FONTS: [&str; 4] = ["sanscjk-regular", "wqy", "fallback", "regular"];
/// The search for a rare character ends once this many bytes of fonts have been read.
const SEARCH_BYTES: usize = 256 << 20;

/// Fonts in order of preference.
pub struct Fonts(Vec<FontArc>);

impl Fonts {
    pub fn monospace(text: &str) -> Self {
        Self::covering(text, &[dejavu::sans_mono::regular(), dejavu::sans::regular()])
    }

    pub fn proportional(text: &str) -> Self {
        Self::covering(text, &[dejavu::sans::regular()])
    }

    fn covering(text: &str, built_in: &[&'static [u8]]) -> Self {
        let parse = |&bytes| FontArc::try_from_slice(bytes).expect("the built-in fonts are sound");
        let mut fonts = Self(built_in.iter().map(parse).collect());
        let missing: BTreeSet<char> =
            text.chars().filter(|&c| !c.is_control() && fonts.find(c).is_none()).collect();
        if !missing.is_empty() {
            fonts.add_system_fonts(missing);
        }
        fonts
    }

    fn add_system_fonts(&mut self, mut missing: BTreeSet<char>) {
        let mut bytes_read = 0;
        for bytes in system_font_files().iter().filter_map(|path| fs::read(path).ok()) {
            bytes_read += bytes.len();
            if let Ok(font) = FontArc::try_from_vec(bytes) {
                // Colour emoji fonts have glyphs but no outlines.
                let is_drawn =
                    |&c: &char| glyph_in(&font, c).is_some_and(|glyph| font.outline(glyph).is_some());
                if missing.extract_if(.., is_drawn).count() > 0 {
                    self.0.push(font);
                }
            }
            if missing.is_empty() || bytes_read > SEARCH_BYTES {
                break;
            }
        }
    }

    fn find(&self, c: char) -> Option<(&FontArc, GlyphId)> {
        self.0.iter().find_map(|font| Some((font, glyph_in(font, c)?)))
    }

    /// The character with an em of `size` pixels, or an empty box if no font has it.
    pub fn glyph(&self, c: char, size: f32) -> Glyph<'_> {
        let (font, id) = self.find(c).unwrap_or((&self.0[0], GlyphId(0)));
        let per_unit = size / font.units_per_em().unwrap_or(1000.0);
        let scale = PxScale::from(font.height_unscaled() * per_unit);
        Glyph { font, id, scale, advance: font.h_advance_unscaled(id) * per_unit }
    }
}

pub struct Glyph<'a> {
    font: &'a FontArc,
    id: GlyphId,
    scale: PxScale,
    pub advance: f32,
}

impl Glyph<'_> {
    pub fn narrowed_to(mut self, width: f32) -> Self {
        if self.advance > width {
            self.scale.x *= width / self.advance;
            self.advance = width;
        }
        self
    }

    /// Adds the glyph to a mask, in which 255 is full ink.
    pub fn draw(&self, mask: &mut GrayImage, left: f32, baseline: f32) {
        let placed = self.id.with_scale_and_position(self.scale, point(left, baseline));
        let Some(outline) = self.font.outline_glyph(placed) else { return };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, coverage| {
            let (x, y) = (x.wrapping_add_signed(corner.x as i32), y.wrapping_add_signed(corner.y as i32));
            if let Some(pixel) = mask.get_pixel_mut_checked(x, y) {
                pixel[0] = pixel[0].saturating_add((coverage * 255.0) as u8);
            }
        });
    }
}

fn glyph_in(font: &FontArc, c: char) -> Option<GlyphId> {
    Some(font.glyph_id(c)).filter(|glyph| glyph.0 != 0)
}

fn system_font_files() -> Vec<PathBuf> {
    let mut files = Vec::new();
    for folder in SYSTEM_FOLDERS {
        collect_fonts(Path::new(folder), &mut files);
    }
    files.sort_by_cached_key(|path| {
        let name = path.to_string_lossy().to_lowercase();
        (BROAD_FONTS.iter().position(|part| name.contains(part)).unwrap_or(BROAD_FONTS.len()), name)
    });
    files
}

fn collect_fonts(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            collect_fonts(&path, files);
        } else if path
            .extension()
            .is_some_and(|it| ["ttf", "otf", "ttc"].iter().any(|known| it.eq_ignore_ascii_case(known)))
        {
            files.push(path);
        }
    }
}
