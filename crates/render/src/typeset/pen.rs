//! Turns glyphs into ink.

use std::collections::HashMap;

use ab_glyph_rasterizer::{Point, Rasterizer, point};
use image::GrayImage;
use skrifa::GlyphId;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::DrawSettings;
use skrifa::outline::pen::PathElement;

use crate::fonts::Font;

/// The places within a pixel at which a glyph can start, each way.
const PHASES: i32 = 4;

/// Draws on a mask, in which 255 is full ink. It fills each outline once, however often the glyph occurs.
pub struct Pen<'a> {
    mask: &'a mut GrayImage,
    stamps: HashMap<StampKey, Option<Stamp>>,
}

/// The font, the glyph, its phase, and the bits of its em.
type StampKey = (*const Font, u32, [i32; 2], [u32; 2]);

struct Stamp {
    /// From the glyph's origin to the top left of the ink.
    corner: [i32; 2],
    ink: GrayImage,
}

impl<'a> Pen<'a> {
    pub fn new(mask: &'a mut GrayImage) -> Self {
        Self { mask, stamps: HashMap::new() }
    }

    pub(super) fn draw(&mut self, font: &Font, glyph: u32, origin: (f32, f32), em: (f32, f32)) {
        let origin = [origin.0, origin.1].map(|pixels| (pixels * PHASES as f32).round() as i32);
        let phase = origin.map(|steps| steps.rem_euclid(PHASES));
        let key = (std::ptr::from_ref(font), glyph, phase, [em.0.to_bits(), em.1.to_bits()]);
        let Some(stamp) = self.stamps.entry(key).or_insert_with(|| Stamp::new(font, glyph, phase, em)) else {
            return;
        };
        let [left, top] = [0, 1].map(|axis| origin[axis].div_euclid(PHASES) + stamp.corner[axis]);
        for (x, y, ink) in stamp.ink.enumerate_pixels() {
            if let Some(pixel) =
                self.mask.get_pixel_mut_checked(x.wrapping_add_signed(left), y.wrapping_add_signed(top))
            {
                pixel[0] = pixel[0].saturating_add(ink[0]);
            }
        }
    }
}

impl Stamp {
    /// `None` for a glyph without an outline, such as a space.
    fn new(font: &Font, glyph: u32, phase: [i32; 2], em: (f32, f32)) -> Option<Self> {
        let mut path = Vec::new();
        let settings = DrawSettings::unhinted(Size::unscaled(), LocationRef::default());
        font.outlines.get(GlyphId::new(glyph))?.draw(settings, &mut path).ok()?;
        let [right, down] = phase.map(|steps| steps as f32 / PHASES as f32);
        let curves = curves(&path, |x, y| {
            point(right + x * em.0 / font.units_per_em, down - y * em.1 / font.units_per_em)
        });

        let span = |axis: fn(&Point) -> f32| {
            let values = curves.iter().flatten().map(axis);
            Some((values.clone().reduce(f32::min)?.floor(), values.reduce(f32::max)?.ceil() + 1.0))
        };
        let ((left, right), (top, bottom)) = (span(|point| point.x)?, span(|point| point.y)?);
        let mut ink = GrayImage::new((right - left) as u32, (bottom - top) as u32);
        let mut rasterizer = Rasterizer::new(ink.width() as usize, ink.height() as usize);
        for curve in &curves {
            let at = |index: usize| point(curve[index].x - left, curve[index].y - top);
            match curve.len() {
                2 => rasterizer.draw_line(at(0), at(1)),
                3 => rasterizer.draw_quad(at(0), at(1), at(2)),
                _ => rasterizer.draw_cubic(at(0), at(1), at(2), at(3)),
            }
        }
        rasterizer.for_each_pixel_2d(|x, y, coverage| ink[(x, y)][0] = (coverage * 255.0 + 0.5) as u8);
        Some(Self { corner: [left as i32, top as i32], ink })
    }
}

/// The path's lines and curves, each as its start, any control points, and its end.
fn curves(path: &[PathElement], place: impl Fn(f32, f32) -> Point) -> Vec<Vec<Point>> {
    let (mut start, mut last, mut curves) = (Point::default(), Point::default(), Vec::new());
    for element in path {
        let curve = match *element {
            PathElement::MoveTo { x, y } => {
                start = place(x, y);
                last = start;
                continue;
            }
            PathElement::LineTo { x, y } => vec![last, place(x, y)],
            PathElement::QuadTo { cx0, cy0, x, y } => vec![last, place(cx0, cy0), place(x, y)],
            PathElement::CurveTo { cx0, cy0, cx1, cy1, x, y } => {
                vec![last, place(cx0, cy0), place(cx1, cy1), place(x, y)]
            }
            PathElement::Close => vec![last, start],
        };
        last = curve[curve.len() - 1];
        curves.push(curve);
    }
    curves
}
