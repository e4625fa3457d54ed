//! The pixels of a finished page, before they get a visitor's watermark and become a file.
//!
//! The server keeps canvases, so the next visitor's picture needs no decoder and no child process.

mod encode;
mod palette;

use image::RgbaImage;
use serde::{Deserialize, Serialize};

pub use self::encode::GIF_SPEED;
use self::palette::Palette;
use crate::document::Size;
use crate::watermark::Marker;
use crate::{Failure, Format, Watermark, limits, protocol};

const INK_STEPS: usize = 4;

pub struct Canvas {
    shape: Shape,
    data: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct Shape {
    size: Size,
    layout: Layout,
    format: Format,
    is_compact: bool,
}

#[derive(Serialize, Deserialize)]
enum Layout {
    Grey,
    Rgb,
    Rgba,
    /// Each byte is a position in this list of colours.
    Indexed(Vec<[u8; 3]>),
}

impl Layout {
    fn bytes_per_pixel(&self) -> usize {
        match self {
            Self::Grey | Self::Indexed(_) => 1,
            Self::Rgb => 3,
            Self::Rgba => 4,
        }
    }
}

impl Canvas {
    pub(crate) fn new(mut image: RgbaImage, format: Format) -> Self {
        let size = image.dimensions();
        let (pixels, _) = image.as_chunks_mut::<4>();
        let is_opaque = is_opaque(pixels);
        let (layout, data) = if is_opaque || format == Format::Jpeg {
            if !is_opaque {
                pixels.iter_mut().for_each(lay_on_white);
            }
            match format == Format::Jpeg && is_grey(pixels) {
                true => (Layout::Grey, pixels.iter().map(|pixel| pixel[0]).collect()),
                false => (Layout::Rgb, without_alpha(pixels)),
            }
        } else {
            // What was erased to transparency may still be there in colour.
            pixels.iter_mut().filter(|pixel| pixel[3] == 0).for_each(|pixel| *pixel = [0; 4]);
            (Layout::Rgba, image.into_raw())
        };
        Self::of(size, layout, format, data)
    }

    /// Print and drawings become a PNG of few colours, at a third of a JPEG's size. Photos become a JPEG.
    pub(crate) fn compact(image: RgbaImage) -> Self {
        let (size, pixels) = (image.dimensions(), image.as_chunks().0);
        if !is_opaque(pixels) {
            return Self::new(image, Format::Png);
        }
        let mut canvas = match palette::reduce(pixels, size.0 as usize) {
            Some((colors, data)) => Self::of(size, Layout::Indexed(colors), Format::Png, data),
            None => Self::new(image, Format::Jpeg),
        };
        canvas.shape.is_compact = true;
        canvas
    }

    fn of(size: Size, layout: Layout, format: Format, data: Vec<u8>) -> Self {
        Self { shape: Shape { size, layout, format, is_compact: false }, data }
    }

    pub(crate) fn pack(&self) -> Vec<u8> {
        [protocol::header(&self.shape), lz4_flex::block::compress(&self.data)].concat()
    }

    /// Believes nothing, because a file may have taken over the child that packed it.
    pub fn unpack(packed: &[u8]) -> Option<Self> {
        let (shape, compressed): (Shape, _) = protocol::split_header(packed)?;
        let (width, height) = shape.size;
        let pixels = u64::from(width) * u64::from(height);
        let is_sound = (1..=limits::PICTURE_PIXELS).contains(&pixels)
            && width.max(height) <= limits::PICTURE_SIDE
            && !matches!(&shape.layout, Layout::Indexed(colors) if !(1..=256).contains(&colors.len()));
        let length = is_sound.then_some(pixels)? as usize * shape.layout.bytes_per_pixel();
        let data = lz4_flex::block::decompress(compressed, length).ok()?;
        (data.len() == length).then_some(Self { shape, data })
    }

    pub fn finish(mut self, watermark: Option<&Watermark>) -> Result<(Format, Vec<u8>), Failure> {
        if let Some(watermark) = watermark {
            self.mark(&Marker::new(watermark, self.shape.size));
        }
        Ok((self.shape.format, encode::encode(&self).ok_or(Failure::Crashed)?))
    }

    fn mark(&mut self, marker: &Marker) {
        let data = &mut self.data;
        match &mut self.shape.layout {
            Layout::Grey => marker.apply(data.as_chunks_mut::<1>().0),
            Layout::Rgb => marker.apply(data.as_chunks_mut::<3>().0),
            Layout::Rgba => marker.apply(data.as_chunks_mut::<4>().0),
            Layout::Indexed(colors) => {
                let mut palette = Palette::new(std::mem::take(colors));
                let shades = marker.shades(|at| {
                    let [red, green, blue] = palette.color(data[at]);
                    [red, green, blue, 255]
                });
                // A palette has no room for finer steps of ink, so each outcome is worked out once.
                let mut outcomes = vec![[[None; 2]; INK_STEPS]; 256];
                marker.each_dot(&shades, |at, shade, ink| {
                    let (under, step) = (data[at], usize::from(ink) * INK_STEPS / 256);
                    data[at] = *outcomes[usize::from(under)][step][usize::from(shade > 0)]
                        .get_or_insert_with(|| {
                            let mut color = palette.color(under);
                            marker.paint(&mut color, shade, (step * 255 / (INK_STEPS - 1)) as u8);
                            palette.index_of(color)
                        });
                });
                *colors = palette.into_colors();
            }
        }
    }
}

/// This and the next work on whole words, which the compiler handles several at a time.
fn is_opaque(pixels: &[[u8; 4]]) -> bool {
    pixels.iter().fold(u32::MAX, |all, &pixel| all & u32::from_le_bytes(pixel)) >> 24 == 255
}

fn is_grey(pixels: &[[u8; 4]]) -> bool {
    let tint = |any, &pixel| any | (u32::from_le_bytes(pixel) ^ (u32::from_le_bytes(pixel) >> 8));
    pixels.chunks(4096).all(|piece| piece.iter().fold(0, tint) & 0xffff == 0)
}

fn lay_on_white(pixel: &mut [u8; 4]) {
    let alpha = u32::from(pixel[3]);
    *pixel = pixel.map(|color| (255 - (255 - u32::from(color)) * alpha / 255) as u8);
}

fn without_alpha(pixels: &[[u8; 4]]) -> Vec<u8> {
    pixels.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>().into_flattened()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(canvas: Canvas) -> (Format, image::RgbImage) {
        let (format, file) = Canvas::unpack(&canvas.pack()).unwrap().finish(None).unwrap();
        (format, image::load_from_memory(&file).unwrap().into_rgb8())
    }

    #[test]
    fn a_drawing_keeps_its_flat_colors_exactly_and_its_faint_lines() {
        let drawing = RgbaImage::from_fn(301, 200, |x, y| match (x, y) {
            (150, _) => [243, 243, 243, 255].into(),
            (_, ..50) => [250, 250, 250, 255].into(),
            (_, ..100) => [13, 77, 201, 255].into(),
            _ => [255; 4].into(),
        });
        let (format, picture) = shown(Canvas::compact(drawing));
        assert_eq!(format, Format::Png);
        assert_eq!([picture[(9, 9)].0, picture[(300, 60)].0], [[250; 3], [13, 77, 201]]);
        assert!(picture[(150, 150)][0] < 248 && picture[(151, 150)][0] == 255);
    }

    #[test]
    fn a_photo_is_not_reduced_to_a_palette() {
        let sky = RgbaImage::from_fn(200, 200, |x, y| [x as u8, y as u8, 200, 255].into());
        assert_eq!(shown(Canvas::compact(sky)).0, Format::Jpeg);
    }

    #[test]
    fn a_canvas_that_lies_is_refused_or_survived() {
        let packed = |size, layout, data: &[u8]| Canvas::of(size, layout, Format::Png, data.to_vec()).pack();
        for lie in [
            packed((u32::MAX, u32::MAX), Layout::Rgba, &[]),
            packed((0, 1), Layout::Grey, &[]),
            packed((2, 2), Layout::Grey, &[0; 3]),
            packed((2, 2), Layout::Grey, &[0; 5]),
            packed((1, 1), Layout::Indexed(vec![]), &[0]),
        ] {
            assert!(Canvas::unpack(&lie).is_none());
        }
        let beyond_its_colors = packed((40, 40), Layout::Indexed(vec![[0; 3]]), &[200; 1600]);
        let watermark = Watermark { text: "pat".to_owned(), strength: crate::Strength::Strong };
        assert!(Canvas::unpack(&beyond_its_colors).unwrap().finish(Some(&watermark)).is_ok());
    }
}
