//! Sets one line of text, in any script and direction.

mod outline;
mod pen;
mod runs;

use harfrust::{Buffer, Direction, Script, Tag};
use image::GrayImage;
use unicode_width::UnicodeWidthChar;

pub use self::pen::Pen;
pub use self::runs::is_attached;
use self::runs::{Run, Spacing};
use crate::fonts::Font;

/// The width of a column of monospace text.
pub const COLUMN_EMS: f32 = 13.0 / 21.5;

pub fn columns_of(c: char) -> usize {
    c.width().unwrap_or(0)
}

/// Whether a paragraph runs from right to left, which its first letter decides.
pub fn is_rtl(paragraph: &str) -> bool {
    !paragraph.is_ascii() && unicode_bidi::get_base_direction(paragraph) == unicode_bidi::Direction::Rtl
}

/// All lengths are in ems, from the left end of the baseline.
#[derive(Default)]
pub struct Line {
    glyphs: Vec<Glyph>,
    clusters: Vec<Cluster>,
    length: f32,
}

struct Glyph {
    font: &'static Font,
    id: u32,
    left: f32,
    rise: f32,
    /// Below 1 for a glyph that is narrowed to fit its columns.
    stretch: f32,
}

/// Characters that are drawn as one.
pub struct Cluster {
    /// Where in the text the first of them is.
    pub byte: usize,
    pub left: f32,
    pub right: f32,
}

impl Line {
    pub fn proportional(text: &str) -> Self {
        Self::set(text, Spacing::Proportional, is_rtl(text))
    }

    /// `is_rtl` is the direction of the paragraph that the line belongs to.
    pub fn monospace(text: &str, is_rtl: bool) -> Self {
        Self::set(text, Spacing::Monospace, is_rtl)
    }

    fn set(text: &str, spacing: Spacing, is_rtl: bool) -> Self {
        let mut line = Self::default();
        for run in runs::runs(text, spacing, is_rtl) {
            line.append(text, &run);
        }
        line
    }

    fn append(&mut self, text: &str, run: &Run) {
        let (buffer, font) = (shape(text, run), run.font);
        let ems = |units: i32| units as f32 / font.units_per_em;
        let shaped: Vec<_> = buffer.glyph_infos().iter().zip(buffer.glyph_positions()).collect();
        for cluster in shaped.chunk_by(|(a, _), (b, _)| a.cluster == b.cluster) {
            let byte = run.range.start + cluster[0].0.cluster as usize;
            let natural = ems(cluster.iter().map(|(_, position)| position.x_advance).sum());
            let width = match run.is_in_columns {
                true => text[byte..].chars().next().map_or(0, columns_of) as f32 * COLUMN_EMS,
                false => natural,
            };
            let stretch = if natural > width && width > 0.0 { width / natural } else { 1.0 };
            let mut pen = self.length + (width - natural * stretch) / 2.0;
            for (info, position) in cluster {
                let (left, rise) = (pen + ems(position.x_offset) * stretch, ems(position.y_offset));
                self.glyphs.push(Glyph { font, id: info.glyph_id, left, rise, stretch });
                pen += ems(position.x_advance) * stretch;
            }
            self.clusters.push(Cluster { byte, left: self.length, right: self.length + width });
            self.length += width;
        }
    }

    pub fn length_in_ems(&self) -> f32 {
        self.length
    }

    /// From left to right.
    pub fn clusters(&self) -> &[Cluster] {
        &self.clusters
    }

    /// Adds the line to a mask, in which 255 is full ink. An em is `em` pixels.
    pub fn draw(&self, mask: &mut GrayImage, left: f32, baseline: f32, em: f32) {
        self.draw_with(&mut Pen::new(mask), (left, baseline), (em, em));
    }

    /// `em` is the width and the height of an em, in pixels.
    pub fn draw_with(&self, pen: &mut Pen, (left, baseline): (f32, f32), em: (f32, f32)) {
        for glyph in &self.glyphs {
            let origin = (left + glyph.left * em.0, baseline - glyph.rise * em.1);
            pen.draw(glyph.font, glyph.id, origin, (em.0 * glyph.stretch, em.1));
        }
    }
}

fn shape(text: &str, run: &Run) -> Buffer {
    let mut buffer = Buffer::new();
    buffer.push_str(&text[run.range.clone()]);
    buffer.set_pre_context(&text[..run.range.start]);
    buffer.set_post_context(&text[run.range.end..]);
    buffer.set_direction(if run.is_rtl { Direction::RightToLeft } else { Direction::LeftToRight });
    buffer.set_script(Script::from_iso15924_tag(Tag::from_u32(run.script.as_iso15924_tag())));
    run.font.shape(&mut buffer, !run.is_in_columns);
    buffer
}
