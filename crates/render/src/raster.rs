//! Still images. Of an animation or a multi-page TIFF, that is the first frame.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use crate::document::{Document, Page, Size};
use crate::{Failure, Format, limits};

pub struct Raster {
    file: Vec<u8>,
    format: ImageFormat,
    orientation: Orientation,
    stored_size: (u32, u32),
}

impl Raster {
    /// Reads only the headers, so an image that claims too many pixels costs nothing.
    pub fn open(file: Vec<u8>) -> Result<Self, Failure> {
        let format = image::guess_format(&file)?;
        if format == ImageFormat::Jpeg && !jpeg_is_whole(&file) {
            return Err(Failure::Unreadable);
        }
        let mut decoder = decoder(&file, format)?;
        let (width, height) = decoder.dimensions();
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        drop(decoder);
        match u64::from(width) * u64::from(height) {
            0 => Err(Failure::Unreadable),
            1..=limits::SOURCE_PIXELS => Ok(Self { file, format, orientation, stored_size: (width, height) }),
            _ => Err(too_many_pixels()),
        }
    }
}

impl Document for Raster {
    fn pages(&self) -> u32 {
        1
    }

    fn size(&self, _index: usize) -> Size {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        let (width, height) = self.stored_size;
        match self.orientation {
            Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH => (height, width),
            _ => (width, height),
        }
    }

    fn frames(&self) -> Option<&[u8]> {
        Some(&self.file)
    }

    fn draw(&self, _index: usize, _wanted: Size) -> Result<Page, Failure> {
        let mut decoder = decoder(&self.file, self.format)?;
        let color_profile = decoder.icc_profile().ok().flatten();
        let mut image = DynamicImage::from_decoder(decoder)?;
        image.apply_orientation(self.orientation);
        let format = match self.format {
            ImageFormat::Jpeg | ImageFormat::WebP | ImageFormat::Tiff if !image.has_alpha() => Format::Jpeg,
            _ => Format::Png,
        };
        Ok(Page { pixels: image.into_rgba8(), color_profile, format })
    }
}

fn decoder(file: &[u8], format: ImageFormat) -> Result<impl ImageDecoder, ImageError> {
    ImageReader::with_format(Cursor::new(file), format).into_decoder()
}

/// The decoder would paint the missing part of a JPEG grey, so look for the end marker after the first scan.
fn jpeg_is_whole(mut rest: &[u8]) -> bool {
    loop {
        rest = match rest {
            [0xff, 0xda, scans @ ..] => return scans.windows(2).any(|pair| pair == [0xff, 0xd9]),
            // Segments are skipped whole, because one may hold a thumbnail with markers of its own.
            [0xff, 0xc0..=0xcf | 0xdb..=0xfe, high, low, ..] => {
                rest.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default()
            }
            [_, tail @ ..] => tail,
            [] => return false,
        }
    }
}

fn too_many_pixels() -> Failure {
    Failure::TooLarge(format!("{} megapixels", limits::SOURCE_PIXELS / 1_000_000))
}

impl From<ImageError> for Failure {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::Limits(_) => too_many_pixels(),
            _ => Self::Unreadable,
        }
    }
}
