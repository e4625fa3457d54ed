//! The tags that describe one page.

use std::io::Cursor;

use tiff::decoder::Decoder;
use tiff::decoder::ifd::Value;
use tiff::tags::{IfdPointer, Tag};

use crate::{Failure, Undrawable};

/// For what is sound, as far as can be told, but stored in a way that is not decoded here.
pub const UNSUPPORTED: Failure = Failure::Withheld(Undrawable::Image);

pub struct Directory<'a> {
    pub file: &'a [u8],
    reader: Decoder<Cursor<&'a [u8]>>,
    entries: tiff::Directory,
}

impl<'a> Directory<'a> {
    /// Stands before the first page, whose offset it also returns.
    pub fn open(file: &'a [u8]) -> Result<(Self, Option<u64>), Failure> {
        let mut reader = Decoder::new(Cursor::new(file)).or(Err(Failure::Unreadable))?;
        let first = reader.ifd_pointer().map(|pointer| pointer.0);
        Ok((Self { file, reader, entries: tiff::Directory::empty() }, first))
    }

    /// Moves to the page at `offset`, and returns the offset of the next.
    pub fn seek(&mut self, offset: u64) -> Result<Option<u64>, Failure> {
        self.entries = self.reader.read_directory(IfdPointer(offset)).or(Err(Failure::Unreadable))?;
        Ok(self.entries.next().map(|pointer| pointer.0))
    }

    pub fn is_big_endian(&self) -> bool {
        self.file.starts_with(b"MM")
    }

    /// Empty if the tag is missing.
    fn values(&mut self, tag: u16) -> Result<Vec<Value>, Failure> {
        let value = self.reader.read_directory_tags(&self.entries).find_tag(Tag::from_u16_exhaustive(tag));
        Ok(match value.or(Err(Failure::Unreadable))? {
            Some(Value::List(values)) => values,
            value => value.into_iter().collect(),
        })
    }

    pub fn numbers<T: TryFrom<u64>>(&mut self, tag: u16) -> Result<Vec<T>, Failure> {
        let number = |value: Value| T::try_from(value.into_u64().ok()?).ok();
        self.values(tag)?.into_iter().map(number).collect::<Option<_>>().ok_or(Failure::Unreadable)
    }

    pub fn number(&mut self, tag: u16) -> Result<Option<u32>, Failure> {
        Ok(self.numbers(tag)?.first().copied())
    }

    /// Empty if the tag is missing or malformed.
    pub fn fractions(&mut self, tag: u16) -> Vec<f64> {
        let fraction = |value| match value {
            Value::Rational(above, below) => Some(f64::from(above) / f64::from(below)),
            value => value.into_u32().ok().map(f64::from),
        };
        self.values(tag).into_iter().flatten().map(fraction).collect::<Option<_>>().unwrap_or_default()
    }

    /// Empty if the tag is missing or malformed.
    pub fn bytes(&mut self, tag: u16) -> Vec<u8> {
        self.numbers(tag).unwrap_or_default()
    }

    pub fn slice(&self, offset: usize, length: usize) -> Result<&'a [u8], Failure> {
        // A length may overshoot the file's end. Missing data shows when it is decoded.
        let rest = self.file.get(offset..).ok_or(Failure::Unreadable)?;
        Ok(&rest[..length.min(rest.len())])
    }
}

pub mod tag {
    pub const NEW_SUBFILE_TYPE: u16 = 254;
    pub const SUBFILE_TYPE: u16 = 255;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_LENGTHS: u16 = 279;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const T4_OPTIONS: u16 = 292;
    pub const PREDICTOR: u16 = 317;
    pub const COLOR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_LENGTHS: u16 = 325;
    pub const INK_SET: u16 = 332;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const OLD_JPEG_OFFSET: u16 = 513;
    pub const OLD_JPEG_LENGTH: u16 = 514;
    pub const YCBCR_SUBSAMPLING: u16 = 530;
    pub const REFERENCE_BLACK_WHITE: u16 = 532;
    pub const ICC_PROFILE: u16 = 34675;
}

pub mod photometric {
    pub const WHITE_IS_ZERO: u32 = 0;
    pub const BLACK_IS_ZERO: u32 = 1;
    pub const RGB: u32 = 2;
    pub const PALETTE: u32 = 3;
    pub const INKS: u32 = 5;
    pub const YCBCR: u32 = 6;
    pub const LAB: u32 = 8;
}
