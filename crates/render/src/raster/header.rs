//! What is known of a page before it is decoded.

use image::metadata::Orientation;
use image::{DynamicImage, RgbaImage};

use crate::document::Size;
use crate::{Failure, limits};

pub struct Header {
    pub stored_size: Size,
    /// A pixel's height over its width. A fax has about 2.
    pub pixel_shape: f64,
    pub orientation: Orientation,
    /// Where in a TIFF the page is described.
    pub directory: u64,
}

impl Header {
    pub fn new(
        stored_size: Size,
        orientation: Option<Orientation>,
        most_pixels: u64,
    ) -> Result<Self, Failure> {
        let orientation = orientation.unwrap_or(Orientation::NoTransforms);
        match u64::from(stored_size.0) * u64::from(stored_size.1) {
            0 => Err(Failure::Unreadable),
            pixels if pixels > most_pixels => Err(limits::too_many_pixels(most_pixels)),
            _ => Ok(Self { stored_size, pixel_shape: 1.0, orientation, directory: 0 }),
        }
    }

    /// Upright, and with square pixels.
    pub fn size(&self) -> Size {
        let stretched = |side: u32, factor: f64| (f64::from(side) * factor.max(1.0)).round() as u32;
        let (width, height) = self.stored_size;
        self.turned((stretched(width, self.pixel_shape.recip()), stretched(height, self.pixel_shape)))
    }

    /// From the stored way up to the shown one, or back.
    pub fn turned(&self, (width, height): Size) -> Size {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        match self.orientation {
            Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH => (height, width),
            _ => (width, height),
        }
    }

    pub fn upright(&self, pixels: RgbaImage) -> RgbaImage {
        let mut image = DynamicImage::from(pixels);
        image.apply_orientation(self.orientation);
        image.into_rgba8()
    }
}
