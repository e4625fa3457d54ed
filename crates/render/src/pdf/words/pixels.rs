//! What the drawn page shows at the place of a character.

use ab_glyph_rasterizer::{Rasterizer, point};
use hayro::kurbo::{self, Affine, BezPath, PathEl, Point, Rect, Shape, Size, Vec2};
use image::RgbaImage;

use super::painting::Character;

/// The least difference in a channel, of 255, at which a letter stands out from its ground.
const CONTRAST: f32 = 10.0;
/// The same for a scan, whose paper is not even.
const SCAN_CONTRAST: f32 = 48.0;
/// How much of a glyph's ink, and of the ground around it, must look as expected. Neighbours and lines
/// get in the way.
const AGREEMENT: f32 = 0.6;
/// Hinting moves a glyph by up to a pixel.
const SHIFTS: [(f64, f64); 7] =
    [(0.0, 0.0), (0.0, 0.5), (0.0, -0.5), (0.0, 1.0), (0.0, -1.0), (0.5, 0.0), (-0.5, 0.0)];

type Color = [f32; 3];

pub struct Pixels {
    image: RgbaImage,
    /// From points.
    scale: Affine,
}

impl Pixels {
    pub fn new(image: RgbaImage, page: Size) -> Self {
        let (width, height) = (f64::from(image.width()), f64::from(image.height()));
        Self { image, scale: Affine::scale_non_uniform(width / page.width, height / page.height) }
    }

    /// Whether this shape stands out from its ground, and towards the colour that it was painted in.
    pub fn show(&self, outline: &BezPath, painted: Option<[u8; 3]>) -> bool {
        SHIFTS
            .into_iter()
            .any(|shift| self.show_exactly(self.scale.then_translate(shift.into()) * outline, painted))
    }

    fn show_exactly(&self, outline: BezPath, painted: Option<[u8; 3]>) -> bool {
        let samples = self.samples(outline);
        let fullest = samples.iter().map(|(coverage, _)| *coverage).fold(0.0, f32::max);
        let having = |wanted: std::ops::RangeInclusive<f32>| -> Vec<Color> {
            samples
                .iter()
                .filter(|(coverage, _)| wanted.contains(coverage))
                .map(|(_, color)| *color)
                .collect()
        };
        let (inside, outside) = (having((0.7 * fullest).max(0.05)..=fullest), having(0.0..=0.1 * fullest));
        let (Some(ink), Some(ground)) = (median(&inside), median(&outside)) else { return false };
        let step = difference(ink, ground);
        // 0 for the ground's colour, and 1 for the ink's.
        let inkiness = |color: Color| dot(difference(color, ground), step) / dot(step, step);
        let agree = |colors: &[Color], is_ink: bool| {
            let agreeing = colors.iter().filter(|color| (inkiness(**color) > 0.5) == is_ink).count();
            agreeing as f32 >= AGREEMENT * colors.len() as f32
        };
        step.iter().any(|channel| channel.abs() >= CONTRAST)
            && painted.is_none_or(|painted| inkiness(painted.map(f32::from)) > 0.5)
            && agree(&inside, true)
            && agree(&outside, false)
    }

    /// Whether light and dark alternate along the line, as in writing. For a character of unknown shape.
    pub fn have_strokes(&self, character: &Character) -> bool {
        let has_strokes_at = |height: f64| {
            let row = self.row_through(character, height);
            let (darkest, lightest) = extremes(row.iter().copied());
            let third = (lightest - darkest) / 3.0;
            let clear = row.iter().filter(|&&shade| shade < darkest + third || shade > lightest - third);
            let is_dark: Vec<bool> = clear.map(|&shade| shade < darkest + third).collect();
            lightest - darkest >= SCAN_CONTRAST
                && is_dark.windows(2).filter(|pair| pair[0] != pair[1]).count() >= 2
        };
        [0.3, 0.05, 0.18, 0.45, 0.6].into_iter().any(has_strokes_at)
    }

    /// Whether the ground is lighter than the writing. The label on a black box is writing too.
    pub fn have_paper(&self, character: &Character) -> bool {
        let shades = [0.15, 0.3, 0.45, 0.8, 0.9].map(|height| self.row_through(character, height)).concat();
        let (darkest, lightest) = extremes(shades.iter().copied());
        2 * shades.iter().filter(|&&shade| 2.0 * shade > darkest + lightest).count() > shades.len()
    }

    /// `height` is in ems above the baseline.
    fn row_through(&self, character: &Character, height: f64) -> Vec<f32> {
        let (along, up) = (character.direction, Vec2::new(character.direction.y, -character.direction.x));
        // A text layer places its words well, but not each letter.
        let margin = along * character.advance.max(character.size / 2.0);
        let origin = character.origin + up * height * character.size;
        self.row(origin - margin, origin + along * character.advance + margin)
    }

    /// Whether the middle of an area is more than one flat colour.
    pub fn has_detail(&self, area: Rect) -> bool {
        let middle = area.inflate(-0.2 * area.width(), -0.2 * area.height());
        let rows = (0..=16).map(|row| middle.y0 + middle.height() * f64::from(row) / 16.0);
        let (darkest, lightest) =
            extremes(rows.flat_map(|y| self.row((middle.x0, y).into(), (middle.x1, y).into())));
        lightest - darkest >= CONTRAST
    }

    /// Each pixel in and around a shape, with how much of it the shape covers.
    fn samples(&self, outline: BezPath) -> Vec<(f32, Color)> {
        let bounds = outline.bounding_box().inflate(1.5, 1.5).expand();
        if outline.is_empty() || bounds.area() > 4.0 * f64::from(self.image.width() * self.image.height()) {
            return Vec::new();
        }
        let mut rasterizer = Rasterizer::new(bounds.width() as usize, bounds.height() as usize);
        let local = |at: Point| point((at.x - bounds.x0) as f32, (at.y - bounds.y0) as f32);
        let (mut start, mut last) = (point(0.0, 0.0), point(0.0, 0.0));
        kurbo::flatten(outline.iter().chain([PathEl::ClosePath]), 0.1, |element| {
            let next = if let PathEl::LineTo(to) = element { local(to) } else { start };
            rasterizer.draw_line(last, next);
            last = next;
            if let PathEl::MoveTo(to) = element {
                (start, last) = (local(to), local(to));
            }
        });
        let mut samples = Vec::new();
        rasterizer.for_each_pixel_2d(|x, y, coverage| {
            let color = self.color(bounds.origin() + Vec2::new(x.into(), y.into()));
            samples.extend(color.map(|color| (coverage.min(1.0), color)));
        });
        samples
    }

    /// The brightness of each pixel between two points of the page.
    fn row(&self, from: Point, to: Point) -> Vec<f32> {
        let (from, to) = (self.scale * from, self.scale * to);
        let steps = ((to - from).hypot() as u32).clamp(1, self.image.width().max(self.image.height()));
        let colors =
            (0..=steps).filter_map(|step| self.color(from.lerp(to, f64::from(step) / f64::from(steps))));
        colors.map(|color| dot(color, [0.3, 0.6, 0.1])).collect()
    }

    fn color(&self, pixel: Point) -> Option<Color> {
        let pixel = (pixel.x >= 0.0 && pixel.y >= 0.0).then_some(pixel)?;
        let [red, green, blue, _] = self.image.get_pixel_checked(pixel.x as u32, pixel.y as u32)?.0;
        Some([red, green, blue].map(f32::from))
    }
}

fn median(colors: &[Color]) -> Option<Color> {
    let of_channel = |channel: usize| {
        let mut values: Vec<f32> = colors.iter().map(|color| color[channel]).collect();
        *values.select_nth_unstable_by(colors.len() / 2, f32::total_cmp).1
    };
    (!colors.is_empty()).then(|| std::array::from_fn(of_channel))
}

fn extremes(shades: impl Iterator<Item = f32>) -> (f32, f32) {
    shades.fold((255.0, 0.0), |(darkest, lightest), shade| (shade.min(darkest), shade.max(lightest)))
}

fn difference(one: Color, other: Color) -> Color {
    std::array::from_fn(|channel| one[channel] - other[channel])
}

fn dot(one: Color, other: Color) -> f32 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}
