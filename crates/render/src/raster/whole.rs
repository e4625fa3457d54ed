//! PNG, GIF, WebP and BMP, which the `image` crate decodes in one piece.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::color::{Alpha, Colors, EachRow, Space};
use super::header::Header;
use crate::{Failure, limits};

const SCREEN_GAMMA: f64 = 2.2;

pub fn header(file: &[u8], format: ImageFormat) -> Result<Header, Failure> {
    let mut decoder = decoder(file, format)?;
    Header::new(decoder.dimensions(), decoder.orientation().ok(), limits::SOURCE_PIXELS)
}

pub fn decode(file: &[u8], format: ImageFormat, each_row: EachRow) -> Result<Colors, Failure> {
    let mut decoder = decoder(file, format)?;
    let profile = decoder.icc_profile().ok().flatten();
    let curve = (format == ImageFormat::Png && profile.is_none()).then(|| gamma_curve(file)).flatten();
    let image = DynamicImage::from_decoder(decoder)?;
    let space = if image.color().has_color() {
        Space::Rgb { profile }
    } else {
        Space::grey(profile.as_deref(), false)
    };
    let colors = Colors::new(space, if image.has_alpha() { Alpha::Straight } else { Alpha::Opaque });

    let sample_bytes = usize::from(image.color().bytes_per_pixel()) / colors.channels;
    let mut row = vec![0; image.width() as usize * colors.channels];
    for stored in image.as_bytes().chunks_exact(row.len() * sample_bytes) {
        if sample_bytes == 1 {
            row.copy_from_slice(stored);
        } else {
            let wide = stored.as_chunks().0.iter().map(|&pair| u32::from(u16::from_ne_bytes(pair)));
            row.iter_mut().zip(wide).for_each(|(sample, wide)| *sample = ((wide + 128) / 257) as u8);
        }
        if let Some(curve) = &curve {
            for pixel in row.chunks_exact_mut(colors.channels) {
                pixel[..colors.space.channels()].iter_mut().for_each(|it| *it = curve[usize::from(*it)]);
            }
        }
        each_row(&colors, &row)?;
    }
    Ok(colors)
}

fn decoder(file: &[u8], format: ImageFormat) -> Result<impl ImageDecoder, ImageError> {
    ImageReader::with_format(Cursor::new(file), format).into_decoder()
}

/// Corrects a PNG that was made for another gamma than a screen's.
fn gamma_curve(file: &[u8]) -> Option<[u8; 256]> {
    let png = png::Decoder::new(Cursor::new(file)).read_info().ok()?;
    let gamma = f64::from(png.info().gamma()?.into_value());
    let to_srgb = |sample: usize| match (sample as f64 / 255.0).powf(gamma.recip()) {
        light @ ..=0.003_130_8 => 12.92 * light,
        light => 1.055 * light.powf(1.0 / 2.4) - 0.055,
    };
    (gamma > 0.0 && (gamma * SCREEN_GAMMA - 1.0).abs() > 0.05)
        .then(|| std::array::from_fn(|sample| (to_srgb(sample) * 255.0).round() as u8))
}

impl From<ImageError> for Failure {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::Limits(_) => limits::too_many_pixels(limits::SOURCE_PIXELS),
            _ => Self::Unreadable,
        }
    }
}
