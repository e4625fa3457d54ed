//! Reduces print and drawings to a few colours. Areas of one colour keep it exactly, and only the soft edges
//! of letters and lines get coarser.

use std::collections::HashMap;

type Color = [u8; 3];
/// Opaque.
type Pixel = [u8; 4];

/// Closer together near white, where a faint line would otherwise vanish.
const GREYS: [u8; 11] = [255, 244, 226, 206, 180, 150, 120, 90, 60, 30, 0];
/// The rest is left for a watermark.
const MOST_COLORS: usize = 224;
const MOST_AREA_COLORS: usize = 64;
/// So many equal pixels in a row are an area, and no edge.
const AREA_RUN: usize = 32;
/// The side of the squares in which photos and gradients are looked for.
const SQUARE: usize = 32;
const REMEMBERED: usize = 1 << 14;

pub struct Palette {
    colors: Vec<Color>,
    room: usize,
    /// Recent answers of [`Self::index_of`], by a hash of the colour: the colour, and below it a byte of index.
    remembered: Vec<u64>,
}

impl Palette {
    pub fn new(colors: Vec<Color>) -> Self {
        Self { colors, room: 256, remembered: vec![u64::MAX; REMEMBERED] }
    }

    pub fn color(&self, index: u8) -> Color {
        self.colors.get(usize::from(index)).copied().unwrap_or_default()
    }

    /// The nearest colour. One that has none near enough is added, while there is room.
    #[inline]
    pub fn index_of(&mut self, color: Color) -> u8 {
        let [red, green, blue] = color;
        let key = u32::from_le_bytes([red, green, blue, 0]);
        let slot = (key.wrapping_mul(0x9e37_79b1) >> (32 - REMEMBERED.ilog2())) as usize;
        if self.remembered[slot] >> 8 != u64::from(key) {
            self.remembered[slot] = u64::from(key) << 8 | u64::from(self.find_or_add(color));
        }
        self.remembered[slot] as u8
    }

    #[cold]
    fn find_or_add(&mut self, color: Color) -> u8 {
        let distance = |other: &Color| (0..3).map(|at| color[at].abs_diff(other[at])).max().unwrap_or(0);
        let nearest = self.colors.iter().map(distance).zip(0..=u8::MAX).min();
        let tolerance = ((255 - color[0].min(color[1]).min(color[2])) / 2).clamp(5, 16);
        match nearest {
            Some((distance, index)) if distance <= tolerance || self.colors.len() >= self.room => index,
            _ => {
                self.colors.push(color);
                (self.colors.len() - 1) as u8
            }
        }
    }

    pub fn into_colors(self) -> Vec<Color> {
        self.colors
    }
}

/// The colours, and each pixel's position among them. `None` if a palette would spoil the picture.
pub fn reduce(pixels: &[Pixel], width: usize) -> Option<(Vec<Color>, Vec<u8>)> {
    if has_continuous_tones(pixels, width) {
        return None;
    }
    let greys = GREYS.map(|grey| [grey; 3]);
    let areas = area_colors(pixels, width).filter(|color| !greys.contains(color));
    let mut palette = Palette { room: MOST_COLORS, ..Palette::new(greys.into_iter().chain(areas).collect()) };
    let mut indexes = vec![0; pixels.len()];
    let ((runs, rest), (index_runs, index_rest)) = (pixels.as_chunks::<8>(), indexes.as_chunks_mut::<8>());
    // Most of a page is paper, whose index is 0 already.
    for (run, indexes) in runs.iter().zip(index_runs).filter(|(run, _)| **run != [[255; 4]; 8]) {
        match *run == [run[0]; 8] {
            true => indexes.fill(palette.index_of(color_of(run[0]))),
            false => *indexes = run.map(|pixel| palette.index_of(color_of(pixel))),
        }
    }
    rest.iter().zip(index_rest).for_each(|(&pixel, index)| *index = palette.index_of(color_of(pixel)));
    (palette.colors.len() < MOST_COLORS).then_some((palette.colors, indexes))
}

fn color_of([red, green, blue, _]: Pixel) -> Color {
    [red, green, blue]
}

/// The colours that fill areas, the commonest first. Those of a single line of print are too rare to count.
fn area_colors(pixels: &[Pixel], width: usize) -> impl Iterator<Item = Color> {
    let mut counts = HashMap::<Color, usize>::new();
    for rows in pixels.chunks_exact(4 * width) {
        let (row, below) = (rows[..width].chunks_exact(AREA_RUN), rows[3 * width..].chunks_exact(AREA_RUN));
        let mut last = None;
        for (run, below) in row.zip(below) {
            if last != Some(run[0]) && run == below && run[1..] == run[..AREA_RUN - 1] {
                *counts.entry(color_of(run[0])).or_default() += 1;
                last = Some(run[0]);
            }
        }
    }
    let mut counted: Vec<_> = counts.into_iter().collect();
    counted.sort_unstable_by_key(|&(color, count)| (std::cmp::Reverse(count), color));
    counted.into_iter().take(MOST_AREA_COLORS).map(|(color, _)| color)
}

/// Whether more than a small logo's worth of the picture changes in small steps, as photos and gradients do.
fn has_continuous_tones(pixels: &[Pixel], width: usize) -> bool {
    let is_small_step = |a: Pixel, b: Pixel| a != b && a.iter().zip(b).all(|(&a, b)| a.abs_diff(b) <= 24);
    let (mut continuous, mut squares) = (0, 0);
    for band in pixels.chunks_exact(SQUARE * width) {
        for left in (0..width / SQUARE).map(|column| column * SQUARE) {
            // Along a diagonal, so that a gradient shows whichever way it runs.
            let samples =
                (0..24).step_by(4).flat_map(|y| (0..24).step_by(4).map(move |x| y * width + left + x));
            let steps = samples.filter(|&at| is_small_step(band[at], band[at + 7 * width + 5])).count();
            continuous += usize::from(steps >= 18);
            squares += 1;
        }
    }
    continuous * 100 > squares
}
