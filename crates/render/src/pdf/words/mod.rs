//! The words and links that can be seen on a PDF's page.
//!
//! A file can hold text that its page does not show. So a character counts only if the order of painting
//! leaves it uncovered, and the drawn page has its shape.

mod lines;
mod painting;
mod pixels;

use hayro::kurbo::{Rect, Size};

use self::painting::{Character, Ink, Painting};
use self::pixels::Pixels;
use super::Pdf;
use super::outline::Hotspot;
use crate::document::{Document, NATURAL_DPI};
use crate::outline::Link;
use crate::words::{self, Word};
use crate::{Failure, resize};

/// The page is drawn so that its small print is about this many pixels high.
const EM_PIXELS: f64 = 18.0;
const PIXELS_PER_POINT: (f64, f64) = (1.0, 6.0);

pub fn words(pdf: &Pdf, index: usize) -> Result<Vec<Word>, Failure> {
    let painting = paint(pdf, index)?;
    if painting.characters.is_empty() {
        return pdf.check(index).map(|()| Vec::new());
    }
    let shown = shown(&painting, &draw(pdf, index, &painting)?);
    Ok(lines::words(&painting, &shown))
}

/// A link's address often repeats its text, so it must not outlive that text.
pub fn links(pdf: &Pdf, index: usize, hotspots: Vec<Hotspot>) -> Result<Vec<Link>, Failure> {
    if hotspots.is_empty() {
        return Ok(Vec::new());
    }
    let painting = paint(pdf, index)?;
    let pixels = draw(pdf, index, &painting)?;
    let shown = shown(&painting, &pixels);
    let can_be_seen = |hotspot: &Hotspot| {
        let is_under = |character: &Character| {
            character.text.contains(char::is_alphanumeric) && hotspot.area.contains(character.bounds.center())
        };
        let mut under =
            painting.characters.iter().zip(&shown).filter(|(character, _)| is_under(character)).peekable();
        match under.peek() {
            Some(_) => under.all(|(_, is_shown)| *is_shown),
            None => pixels.has_detail(hotspot.area),
        }
    };
    let link =
        |hotspot: Hotspot| Link { rect: fractions(hotspot.area, painting.page), target: hotspot.target };
    Ok(hotspots.into_iter().filter(can_be_seen).map(link).collect())
}

fn paint(pdf: &Pdf, index: usize) -> Result<Painting, Failure> {
    let (width, height) = pdf.size(index);
    let mut painting = Painting::new(Size::new(width.into(), height.into()) * 72.0 / f64::from(NATURAL_DPI));
    pdf.interpret(index, &mut painting)?;
    Ok(painting)
}

fn draw(pdf: &Pdf, index: usize, painting: &Painting) -> Result<Pixels, Failure> {
    let mut sizes: Vec<f64> = painting.characters.iter().map(|character| character.size).collect();
    sizes.sort_by(f64::total_cmp);
    let small = sizes.get(sizes.len() / 50).copied().unwrap_or(EM_PIXELS);
    let scale = (EM_PIXELS / small).clamp(PIXELS_PER_POINT.0, PIXELS_PER_POINT.1);
    let size = resize::within_limits(resize::scaled(pdf.size(index), scale * 72.0 / f64::from(NATURAL_DPI)));
    Ok(Pixels::new(pdf.draw(index, size)?.pixels, painting.page))
}

/// For each character, whether it can be seen.
fn shown(painting: &Painting, pixels: &Pixels) -> Vec<bool> {
    let is_shown = |character: &Character| match &character.ink {
        _ if character.is_clipped => false,
        Ink::None => true,
        Ink::Filled { outline, color } => !painting.covers(character) && pixels.show(outline, *color),
        Ink::Unknown => !painting.covers(character) && pixels.have_strokes(character),
        Ink::Invisible { .. } if painting.has_scan_at(character) => {
            pixels.have_strokes(character) && pixels.have_paper(character)
        }
        // Text that is filled with a gradient, or was turned into curves, comes this way too.
        Ink::Invisible { outline } => pixels.show(outline, None),
    };
    painting.characters.iter().map(is_shown).collect()
}

fn fractions(area: Rect, page: Size) -> words::Rect {
    [area.x0 / page.width, area.y0 / page.height, area.x1 / page.width, area.y1 / page.height]
        .map(|fraction| ((fraction * 1e4).round() as u32).min(10_000) as f32 / 1e4)
}
