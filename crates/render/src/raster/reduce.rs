//! Averages blocks of pixels while the rows arrive, so that a large image is never held whole as RGBA.

use image::RgbaImage;

use crate::document::Size;
use crate::{Failure, limits};

/// Averaging is coarser than the scaler that follows. So up to this size, it leaves the last halving to that.
const FINE_SIDE: u32 = 2048;

pub struct Reducer {
    from: Size,
    to: Size,
    rows_read: u32,
    /// For each pixel of the row that is being made: its colours weighted by alpha, its alpha, and its count.
    sums: Vec<[u64; 5]>,
    pixels: Vec<u8>,
}

impl Reducer {
    /// The result is no smaller than `wanted`, unless the image is, or it would not fit in memory.
    pub fn new(from: Size, wanted: Size) -> Self {
        let area = f64::from(from.0) * f64::from(from.1);
        let least_factor = (area / limits::SOURCE_PIXELS as f64).sqrt().ceil() as u32;
        let side = |from: u32, wanted: u32| {
            let enough = wanted.max(wanted.saturating_mul(2).clamp(512, 2 * FINE_SIDE));
            from.div_ceil((from / enough).max(least_factor))
        };
        let to = (side(from.0, wanted.0), side(from.1, wanted.1));
        let sums = if to == from { Vec::new() } else { vec![[0; 5]; to.0 as usize] };
        Self { from, to, rows_read: 0, sums, pixels: Vec::with_capacity(to.0 as usize * to.1 as usize * 4) }
    }

    pub fn push(&mut self, row: &[[u8; 4]]) {
        if self.to == self.from {
            return self.pixels.extend_from_slice(row.as_flattened());
        }
        let mut start = 0;
        for (column, sum) in (1..).zip(&mut self.sums) {
            let end = edge(column, self.from.0, self.to.0);
            for pixel in &row[start..end] {
                let [red, green, blue, alpha] = pixel.map(u64::from);
                *sum = [
                    sum[0] + red * alpha,
                    sum[1] + green * alpha,
                    sum[2] + blue * alpha,
                    sum[3] + alpha,
                    sum[4] + 1,
                ];
            }
            start = end;
        }
        self.rows_read += 1;
        let rows_made = (self.pixels.len() / 4 / self.sums.len()) as u32;
        if self.rows_read as usize == edge(rows_made + 1, self.from.1, self.to.1) {
            let mean = |sum: u64, count: u64| (sum + count / 2).checked_div(count).unwrap_or(0) as u8;
            for [red, green, blue, alpha, count] in self.sums.iter_mut().map(std::mem::take) {
                self.pixels.extend([
                    mean(red, alpha),
                    mean(green, alpha),
                    mean(blue, alpha),
                    mean(alpha, count),
                ]);
            }
        }
    }

    /// Fails if rows are missing.
    pub fn finish(self) -> Result<RgbaImage, Failure> {
        RgbaImage::from_raw(self.to.0, self.to.1, self.pixels).ok_or(Failure::Unreadable)
    }
}

/// Where the first `blocks` of `to` end, on a side of `from` pixels.
fn edge(blocks: u32, from: u32, to: u32) -> usize {
    ((u64::from(blocks) * u64::from(from) + u64::from(to / 2)) / u64::from(to)) as usize
}
