//! Writes pixels as a file. Only pixels get this far, so no metadata of the original can leave.

use std::borrow::Cow;

use image::codecs::gif::GifEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageEncoder};
use jpeg_encoder::{ColorType, SamplingFactor};

use super::{Canvas, Layout};
use crate::Format;
use crate::document::Size;

const JPEG_QUALITY: u8 = 85;
const DEFLATE_LEVEL: u8 = 2;
/// From 1 to 30: how many pixels are skipped while a palette is chosen.
pub const GIF_SPEED: i32 = 20;

pub fn encode(Canvas { shape, data }: &Canvas) -> Option<Vec<u8>> {
    let (width, height) = shape.size;
    let (color, jpeg_color) = match &shape.layout {
        Layout::Grey => (ExtendedColorType::L8, ColorType::Luma),
        Layout::Rgb => (ExtendedColorType::Rgb8, ColorType::Rgb),
        Layout::Rgba => (ExtendedColorType::Rgba8, ColorType::Rgba),
        Layout::Indexed(colors) => return indexed_png(shape.size, colors, data),
    };
    let mut out = Vec::new();
    match shape.format {
        Format::Jpeg => {
            let mut encoder = jpeg_encoder::Encoder::new(&mut out, JPEG_QUALITY);
            // Colour at half the resolution halves the work, but softens coloured print a little.
            encoder.set_sampling_factor(if shape.is_compact {
                SamplingFactor::R_4_2_0
            } else {
                SamplingFactor::R_4_4_4
            });
            encoder.encode(data, width.try_into().ok()?, height.try_into().ok()?, jpeg_color).ok()
        }
        Format::Png => PngEncoder::new_with_quality(
            &mut out,
            CompressionType::Level(DEFLATE_LEVEL),
            FilterType::Adaptive,
        )
        .write_image(data, width, height, color)
        .ok(),
        Format::Webp => WebPEncoder::new_lossless(&mut out).write_image(data, width, height, color).ok(),
        Format::Gif => {
            GifEncoder::new_with_speed(&mut out, GIF_SPEED).encode(data, width, height, color).ok()
        }
    }?;
    Some(out)
}

fn indexed_png((width, height): Size, colors: &[[u8; 3]], indexes: &[u8]) -> Option<Vec<u8>> {
    let (depth, data) = match colors.len() {
        ..=16 => (png::BitDepth::Four, Cow::Owned(two_to_a_byte(indexes, width as usize))),
        _ => (png::BitDepth::Eight, Cow::Borrowed(indexes)),
    };
    let mut out = Vec::new();
    let mut encoder = png::Encoder::new(&mut out, width, height);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(depth);
    encoder.set_palette(colors.as_flattened());
    encoder.set_deflate_compression(png::DeflateCompression::Level(DEFLATE_LEVEL));
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header().ok()?;
    writer.write_image_data(&data).and_then(|()| writer.finish()).ok()?;
    Some(out)
}

fn two_to_a_byte(indexes: &[u8], width: usize) -> Vec<u8> {
    let mut packed = Vec::with_capacity(indexes.len() / 2 + indexes.len() / width);
    for row in indexes.chunks_exact(width) {
        let (pairs, last) = row.as_chunks::<2>();
        packed.extend(pairs.iter().map(|[left, right]| left << 4 | right));
        packed.extend(last.iter().map(|left| left << 4));
    }
    packed
}
