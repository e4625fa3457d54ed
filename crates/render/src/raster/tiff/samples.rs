//! From samples as they are stored to a byte for each.

use super::directory::{Directory, UNSUPPORTED, tag};
use crate::Failure;
use crate::document::Size;
use crate::raster::color;

pub struct Samples {
    pub bits: usize,
    per_pixel: usize,
    is_float: bool,
    is_big_endian: bool,
    predictor: Predictor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Predictor {
    None,
    /// A sample is the difference from the pixel before.
    Horizontal,
    /// A row has the highest bytes of all its samples first, and so on. Each is a difference.
    BytePlanes,
}

impl Samples {
    pub fn read(directory: &mut Directory, per_pixel: usize, takes_predictor: bool) -> Result<Self, Failure> {
        let depths = directory.numbers::<usize>(tag::BITS_PER_SAMPLE)?;
        let bits = depths.first().copied().unwrap_or(1);
        let is_float = match (directory.number(tag::SAMPLE_FORMAT)?.unwrap_or(1), bits) {
            _ if depths.iter().any(|&depth| depth != bits) => return Err(UNSUPPORTED),
            (1 | 4, 1..=16 | 32) => false,
            (3, 16 | 32) => true,
            _ => return Err(UNSUPPORTED),
        };
        let predictor = match directory.number(tag::PREDICTOR)?.filter(|_| takes_predictor) {
            None | Some(1) => Predictor::None,
            Some(2) if bits % 8 == 0 => Predictor::Horizontal,
            Some(3) if is_float => Predictor::BytePlanes,
            _ => return Err(UNSUPPORTED),
        };
        Ok(Self { bits, per_pixel, is_float, is_big_endian: directory.is_big_endian(), predictor })
    }

    pub fn is_predicted(&self) -> bool {
        self.predictor != Predictor::None
    }

    pub fn row_bytes(&self, width: u32) -> usize {
        (width as usize * self.per_pixel * self.bits).div_ceil(8)
    }

    /// Uses `row` or `spare` for the result.
    pub fn unpack<'a>(&self, row: &'a mut [u8], width: u32, spare: &'a mut Vec<u8>) -> &'a [u8] {
        if self.predictor == Predictor::BytePlanes || (self.is_predicted() && self.bits == 8) {
            for at in self.per_pixel..row.len() {
                row[at] = row[at].wrapping_add(row[at - self.per_pixel]);
            }
        }
        let count = width as usize * self.per_pixel;
        spare.clear();
        match self.bits {
            8 => return row,
            1 => spare.extend((0..count).map(|at| if row[at / 8] << (at % 8) < 0x80 { 0 } else { 255 })),
            _ => spare.extend(self.values(row, count).into_iter().map(|value| self.to_byte(value))),
        }
        spare
    }

    fn values(&self, row: &[u8], count: usize) -> Vec<u32> {
        let size = self.bits / 8;
        let append = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
        let value = |at: usize| match self.predictor {
            Predictor::BytePlanes => row[at..].iter().step_by(count).fold(0, append),
            _ if !self.bits.is_multiple_of(8) => (at * self.bits..(at + 1) * self.bits)
                .fold(0, |value, bit| value << 1 | u32::from(row[bit / 8] >> (7 - bit % 8) & 1)),
            _ if self.is_big_endian => row[at * size..][..size].iter().fold(0, append),
            _ => row[at * size..][..size].iter().rev().fold(0, append),
        };
        let mut values: Vec<u32> = (0..count).map(value).collect();
        if self.predictor == Predictor::Horizontal {
            for at in self.per_pixel..count {
                values[at] = values[at].wrapping_add(values[at - self.per_pixel]) & self.largest();
            }
        }
        values
    }

    fn largest(&self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    fn to_byte(&self, value: u32) -> u8 {
        let fraction = match (self.is_float, self.bits) {
            (false, _) => value as f32 / self.largest() as f32,
            // Half precision: the fields move to their places, and the factor makes up the exponent's bias.
            (true, 16) => f32::from_bits((value & 0x8000) << 16 | (value & 0x7fff) << 13) * 2f32.powi(112),
            (true, _) => f32::from_bits(value),
        };
        (fraction * 255.0 + 0.5) as u8
    }
}

/// YCbCr outside a JPEG. It is stored in blocks: the luma of each pixel, and then one blue and one red.
pub struct Subsampling {
    block: (usize, usize),
    /// For each of the three, the codes for zero and for the largest value.
    reference: [f32; 6],
}

impl Subsampling {
    pub fn read(directory: &mut Directory) -> Result<Self, Failure> {
        let block = match directory.numbers(tag::YCBCR_SUBSAMPLING)?[..] {
            [] => (2, 2),
            [across @ (1 | 2 | 4), down @ (1 | 2 | 4)] => (across, down),
            _ => return Err(Failure::Unreadable),
        };
        let reference = <[f64; 6]>::try_from(directory.fractions(tag::REFERENCE_BLACK_WHITE));
        let reference = reference.unwrap_or([0.0, 255.0, 128.0, 255.0, 128.0, 255.0]);
        Ok(Self { block, reference: reference.map(|code| code as f32) })
    }

    pub fn length(&self, (width, height): Size) -> usize {
        let (across, down) = self.block;
        let blocks = (width as usize).div_ceil(across) * (height as usize).div_ceil(down);
        blocks.saturating_mul(across * down + 2)
    }

    pub fn to_rgb(&self, blocks: &[u8], (width, height): Size) -> Vec<u8> {
        let ((across, down), (width, height)) = (self.block, (width as usize, height as usize));
        let value = |code: u8, channel: usize, largest: f32| {
            let (zero, full) = (self.reference[2 * channel], self.reference[2 * channel + 1]);
            (f32::from(code) - zero) * largest / (full - zero)
        };
        let (lumas, mut rgb) = (across * down, Vec::with_capacity(width * height * 3));
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let block = &blocks[(y / down * width.div_ceil(across) + x / across) * (lumas + 2)..];
            let luma = value(block[y % down * across + x % across], 0, 255.0);
            rgb.extend(color::ycbcr_to_rgb(
                luma,
                value(block[lumas], 1, 127.0),
                value(block[lumas + 1], 2, 127.0),
            ));
        }
        rgb
    }
}
