//! JPEG, as a file of its own or as a part of a TIFF.

use image::metadata::Orientation;
use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::color::{self, Alpha, Colors, EachRow, Space};
use super::header::Header;
use crate::document::Size;
use crate::{Failure, limits};

pub const START: &[u8] = &[0xff, 0xd8];
pub const END: &[u8] = &[0xff, 0xd9];
const PROGRESSIVE_FRAME: u8 = 0xc2;

pub fn header(file: &[u8]) -> Result<Header, Failure> {
    if !is_whole(file) {
        return Err(Failure::Unreadable);
    }
    let jpeg = Jpeg::open(file)?;
    let orientation = jpeg.decoder.exif().and_then(|exif| Orientation::from_exif_chunk(exif));
    Header::new(jpeg.size, orientation, most_pixels(file, jpeg.channels))
}

pub fn decode(file: &[u8], each_row: EachRow) -> Result<Colors, Failure> {
    let jpeg = Jpeg::open(file)?;
    let profile = jpeg.decoder.icc_profile();
    let space = match jpeg.channels {
        1 => Space::grey(profile.as_deref(), false),
        3 => Space::Rgb { profile },
        4 => Space::cmyk(profile.as_deref()),
        _ => return Err(Failure::Unreadable),
    };
    let (colors, stored_as) = (Colors::new(space, Alpha::Opaque), jpeg.stored_as());
    let row_length = jpeg.size.0 as usize * jpeg.channels;
    let mut samples = if stored_as == ColorSpace::YCbCr { jpeg.rgb()? } else { jpeg.samples()? };
    for row in samples.chunks_exact_mut(row_length) {
        if colors.channels == 4 {
            row.as_chunks_mut().0.iter_mut().for_each(|pixel| *pixel = inks(*pixel, stored_as));
        }
        each_row(&colors, row)?;
    }
    Ok(colors)
}

/// Photoshop stores inks inverted, and other programs follow it whether or not they write its marker.
fn inks(pixel: [u8; 4], stored_as: ColorSpace) -> [u8; 4] {
    if stored_as != ColorSpace::YCCK {
        return pixel.map(|sample| !sample);
    }
    let [luma, blue, red, _] = pixel.map(f32::from);
    let [cyan, magenta, yellow] = color::ycbcr_to_rgb(luma, blue - 128.0, red - 128.0);
    [cyan, magenta, yellow, !pixel[3]]
}

/// A stream whose headers have been read.
pub struct Jpeg<'a> {
    decoder: JpegDecoder<ZCursor<&'a [u8]>>,
    pub size: Size,
    pub channels: usize,
}

impl<'a> Jpeg<'a> {
    pub fn open(stream: &'a [u8]) -> Result<Self, Failure> {
        // Cameras leave stray bytes between the headers, which strictness would refuse.
        let mut decoder =
            JpegDecoder::new_with_options(ZCursor::new(stream), options().set_strict_mode(false));
        decoder.decode_headers()?;
        let info = decoder.info().ok_or(Failure::Unreadable)?;
        Ok(Self { decoder, size: (info.width.into(), info.height.into()), channels: info.components.into() })
    }

    fn stored_as(&self) -> ColorSpace {
        match (self.channels, self.decoder.input_colorspace()) {
            (1, _) => ColorSpace::Luma,
            // Adobe's marker has one value for RGB and CMYK.
            (3, Some(ColorSpace::RGB | ColorSpace::CMYK)) => ColorSpace::RGB,
            (3, _) => ColorSpace::YCbCr,
            (_, Some(ColorSpace::YCCK)) => ColorSpace::YCCK,
            _ => ColorSpace::CMYK,
        }
    }

    /// As they are stored.
    pub fn samples(self) -> Result<Vec<u8>, Failure> {
        let stored_as = self.stored_as();
        self.decode_as(stored_as)
    }

    pub fn rgb(self) -> Result<Vec<u8>, Failure> {
        self.decode_as(ColorSpace::RGB)
    }

    fn decode_as(mut self, space: ColorSpace) -> Result<Vec<u8>, Failure> {
        // Unless it is strict, the decoder paints whatever follows a fault grey.
        self.decoder.set_options(options().set_strict_mode(true).jpeg_set_out_colorspace(space));
        Ok(self.decoder.decode()?)
    }
}

fn options() -> DecoderOptions {
    DecoderOptions::default().set_max_width(u16::MAX.into()).set_max_height(u16::MAX.into())
}

/// The decoder holds every sample, and for a progressive image also two bytes for each coefficient.
fn most_pixels(file: &[u8], channels: usize) -> u64 {
    let frame = segments(file).find(|&(marker, _)| marker == PROGRESSIVE_FRAME);
    let components = frame.and_then(|(_, body)| body.get(6..6 + 3 * channels)).unwrap_or_default();
    let blocks = || components.chunks(3).map(|it| u64::from(it[1] >> 4) * u64::from(it[1] & 15));
    let finest = blocks().max().unwrap_or(1).max(1);
    let bytes = (finest * channels as u64 + 2 * blocks().sum::<u64>()).max(1);
    limits::PHOTO_PIXELS.min(limits::DECODED_BYTES * finest / bytes)
}

/// Whether an end marker follows the first scan. Anything may come after it, such as a motion photo's video.
pub fn is_whole(stream: &[u8]) -> bool {
    let scans = segments(stream).find(|&(marker, _)| marker == 0xda);
    scans.is_some_and(|(_, scans)| scans.windows(2).any(|pair| pair == END))
}

/// Each marker, with all that follows its length. Segments are skipped whole, because one may hold a thumbnail
/// with markers of its own.
fn segments(mut rest: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let mut has_scanned = false;
    std::iter::from_fn(move || {
        while !has_scanned {
            if let [0xff, marker @ (0xc0..=0xcf | 0xda..=0xfe), high, low, body @ ..] = rest {
                rest = rest.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default();
                has_scanned = *marker == 0xda;
                return Some((*marker, body));
            }
            rest = rest.get(1..)?;
        }
        None
    })
}

impl From<DecodeErrors> for Failure {
    fn from(_: DecodeErrors) -> Self {
        Self::Unreadable
    }
}
