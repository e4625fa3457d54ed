//! Text repeated across a picture.
//!
//! Each pixel under a letter is pulled towards black if its surroundings are light, and towards white if they
//! are dark. So the mark shows on any content, and dark print on light paper stays as dark as it was.

use image::GrayImage;

use crate::Watermark;
use crate::document::Size;
use crate::typeset::Line;

pub const SLANT_DEGREES: f32 = 30.0;
const SMALLEST_EM: f32 = 10.0;
/// From one row of copies to the next.
const ROW_EMS: f32 = 6.0;
/// Between two copies in a row.
const GAP_EMS: f32 = 3.0;
/// Room for the longest email address and a time.
const MOST_CHARACTERS: usize = 320;

pub fn line_of(watermark: &Watermark) -> Line {
    let text = watermark.text.chars().take(MOST_CHARACTERS);
    let text: String = text.map(|c| if c.is_control() { ' ' } else { c }).collect();
    // Each part finds its own direction, or an Arabic name would turn the date after it around.
    let parts: Vec<_> = text.split(" · ").map(|part| format!("\u{2068}{part}\u{2069}")).collect();
    Line::proportional(&parts.join(" · "))
}

/// Where the copies of a line go, in pixels.
pub struct Layout {
    pub em: f32,
    /// The middle of each copy.
    pub places: Vec<(i32, i32)>,
}

impl Layout {
    /// Sizes the text so that the copy in the middle of a picture is whole, as far as it stays legible.
    pub fn new(line: &Line, size: Size) -> Self {
        let (width, height) = (size.0 as f32, size.1 as f32);
        let (sin, cos) = SLANT_DEGREES.to_radians().sin_cos();
        let room = 0.8 * (width / cos).min(height / sin);
        let em = ((width * height).sqrt() / 48.0).min(room / line.length_in_ems()).max(SMALLEST_EM);
        Self { em, places: places(size, (line.length_in_ems() + GAP_EMS) * em, ROW_EMS * em) }
    }
}

/// A watermark, laid out for pictures of one size.
pub struct Marker {
    size: Size,
    em: f32,
    opacity: f32,
    /// The pixels of one slanted copy, from its middle, each with its ink.
    dots: Vec<(i32, i32, u8)>,
    /// The middle of each copy.
    places: Vec<(i32, i32)>,
}

impl Marker {
    pub fn new(watermark: &Watermark, size: Size) -> Self {
        let line = line_of(watermark);
        let Layout { em, places } = Layout::new(&line, size);
        let mut mask = GrayImage::new(((line.length_in_ems() + 1.0) * em) as u32, (2.0 * em) as u32);
        // Twice, a little apart, for strokes that survive compression.
        for left in [0.5 * em, 0.5 * em + em / 28.0] {
            line.draw(&mut mask, left, 1.3 * em, em);
        }
        Self { size, em, opacity: watermark.strength.opacity(), dots: slanted(&mask), places }
    }

    /// For grey, RGB or RGBA pixels.
    pub fn apply<const CHANNELS: usize>(&self, pixels: &mut [[u8; CHANNELS]]) {
        let shades = self.shades(|at| rgba(&pixels[at]));
        self.each_dot(&shades, |at, shade, ink| self.paint(&mut pixels[at], shade, ink));
    }

    /// The shade of grey that stands out in each square of the picture. One shade for a whole square keeps
    /// letters whole on busy content.
    pub fn shades(&self, color_at: impl Fn(usize) -> [u8; 4]) -> GrayImage {
        let ((width, height), side) = (self.size, self.square_side());
        GrayImage::from_fn(width.div_ceil(side), height.div_ceil(side), |column, row| {
            let samples = |square: u32, end: u32| {
                (square * side..end.min((square + 1) * side)).step_by(side as usize / 4)
            };
            let (mut light, mut solid, mut count) = (0, 0, 0);
            for at in samples(row, height).flat_map(|y| samples(column, width).map(move |x| y * width + x)) {
                let [red, green, blue, alpha] = color_at(at as usize).map(u32::from);
                (light, solid, count) = (light + (2 * red + 7 * green + blue) / 10, solid + alpha, count + 1);
            }
            match (solid / count, light / count) {
                // Whatever is behind a transparent picture, grey differs from it.
                (..128, _) => [110].into(),
                (_, ..118) => [255].into(),
                _ => [0].into(),
            }
        })
    }

    /// Calls `paint` with each marked pixel's position, and the shade and ink to lay over it.
    pub fn each_dot(&self, shades: &GrayImage, mut paint: impl FnMut(usize, u8, u8)) {
        let ((width, height), bits) = (self.size, self.square_side().ilog2());
        for &(middle_x, middle_y) in &self.places {
            for &(right, down, ink) in &self.dots {
                let (x, y) = ((middle_x + right).cast_unsigned(), (middle_y + down).cast_unsigned());
                if x < width && y < height {
                    paint((y * width + x) as usize, shades[(x >> bits, y >> bits)][0], ink);
                }
            }
        }
    }

    /// Lays a shade of grey over a pixel that may be transparent itself.
    #[inline]
    pub fn paint<const CHANNELS: usize>(&self, pixel: &mut [u8; CHANNELS], shade: u8, ink: u8) {
        let opacity = f32::from(ink) / 255.0 * self.opacity;
        let cover = opacity + f32::from(rgba(pixel)[3]) / 255.0 * (1.0 - opacity);
        let share = if CHANNELS == 4 { opacity / cover } else { opacity };
        for color in pixel.iter_mut().take(3) {
            *color = (f32::from(*color) + (f32::from(shade) - f32::from(*color)) * share + 0.5) as u8;
        }
        if let Some(alpha) = pixel.get_mut(3) {
            *alpha = (cover * 255.0 + 0.5) as u8;
        }
    }

    fn square_side(&self) -> u32 {
        (self.em as u32 * 3 / 2).next_power_of_two()
    }
}

/// Turns a line of text so that it rises to the right.
fn slanted(mask: &GrayImage) -> Vec<(i32, i32, u8)> {
    let (half_length, half_height) = (mask.width() as f32 / 2.0, mask.height() as f32 / 2.0);
    let (sin, cos) = SLANT_DEGREES.to_radians().sin_cos();
    let reach = (half_length * sin + half_height * cos) as i32;
    let mut dots = Vec::new();
    for down in -reach..=reach {
        let crossing = |across: f32| ((across - down as f32 * cos) / sin) as i32;
        for right in crossing(-half_height)..=crossing(half_height) {
            let (x, y) = (right as f32, down as f32);
            let (along, across) = (x * cos - y * sin + half_length, x * sin + y * cos + half_height);
            let ink = ink_at(mask, along, across);
            if ink > 0 {
                dots.push((right, down, ink));
            }
        }
    }
    dots
}

/// Between the four pixels around a point.
fn ink_at(mask: &GrayImage, x: f32, y: f32) -> u8 {
    let (left, top) = (x as u32, y as u32);
    let ink = |x, y| f32::from(mask.get_pixel_checked(x, y).map_or(0, |ink| ink[0]));
    let row = |y| ink(left, y) + (ink(left + 1, y) - ink(left, y)) * (x - left as f32);
    if x < 0.0 || y < 0.0 { 0 } else { (row(top) + (row(top + 1) - row(top)) * (y - top as f32)) as u8 }
}

/// Lays copies like bricks, with one in the middle of the picture. Those that cannot touch it are left out.
fn places((width, height): Size, length: f32, pitch: f32) -> Vec<(i32, i32)> {
    let (half_width, half_height) = (width as f32 / 2.0, height as f32 / 2.0);
    let (sin, cos) = SLANT_DEGREES.to_radians().sin_cos();
    let radius = half_width.hypot(half_height);
    let (rows, columns) = ((radius / pitch) as i32 + 1, (radius / length) as i32 + 1);
    let grid = (-rows..=rows).flat_map(|row| (-columns..=columns).map(move |column| (row, column)));
    grid.map(|(row, column)| ((column as f32 + (row % 2) as f32 / 2.0) * length, row as f32 * pitch))
        .map(|(along, across)| (along * cos + across * sin, across * cos - along * sin))
        .filter(|(x, y)| {
            x.abs() < half_width + length * cos / 2.0 && y.abs() < half_height + length * sin / 2.0
        })
        .map(|(x, y)| ((x + half_width) as i32, (y + half_height) as i32))
        .collect()
}

fn rgba(pixel: &[u8]) -> [u8; 4] {
    match *pixel {
        [red, green, blue, alpha] => [red, green, blue, alpha],
        [red, green, blue] => [red, green, blue, 255],
        _ => [pixel[0], pixel[0], pixel[0], 255],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Strength;

    const TEXT: &str = "pat@example.com · 2027-03-02 14:05 UTC";

    fn marked(text: &str, strength: Strength, size: Size, background: [u8; 4]) -> Vec<[u8; 4]> {
        let mut pixels = vec![background; (size.0 * size.1) as usize];
        Marker::new(&Watermark { text: text.to_owned(), strength }, size).apply(&mut pixels);
        pixels
    }

    #[test]
    fn every_part_of_any_background_is_marked_and_most_of_it_is_left_alone() {
        for background in [[0, 0, 0, 255], [120, 120, 120, 255], [255; 4], [0, 0, 255, 255], [0; 4]] {
            for (strength, least) in [(Strength::Light, 8), (Strength::Medium, 14), (Strength::Strong, 25)] {
                let mut counts = [0; 9];
                for (at, pixel) in marked(TEXT, strength, (900, 600), background).iter().enumerate() {
                    let differs =
                        pixel.iter().zip(background).any(|(now, before)| now.abs_diff(before) > least);
                    counts[at / 900 / 200 * 3 + at % 900 / 300] += u32::from(differs);
                }
                assert!(counts.iter().all(|count| (600..6000).contains(count)), "{background:?}: {counts:?}");
            }
        }
    }

    #[test]
    fn odd_sizes_and_texts_are_survived() {
        for size in [(1, 1), (1, 500), (500, 1)] {
            for text in ["", "\n", TEXT, &"報".repeat(1000)] {
                assert!(marked(text, Strength::Medium, size, [255; 4]).iter().all(|pixel| pixel[3] == 255));
            }
        }
    }
}
