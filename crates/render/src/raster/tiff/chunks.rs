//! Puts rows of pixels together from strips or tiles, which may hold one channel each.

use std::borrow::Cow;

use super::compression::Compression;
use super::directory::{Directory, UNSUPPORTED, photometric, tag};
use super::samples::{Samples, Subsampling};
use crate::Failure;
use crate::document::Size;
use crate::raster::jpeg;

pub struct Chunks<'a> {
    image_size: Size,
    chunk_size: Size,
    is_tiled: bool,
    channels: usize,
    planes: usize,
    /// Plane by plane, and in each from left to right and from the top down.
    stored: Vec<Cow<'a, [u8]>>,
    compression: Compression,
    samples: Samples,
    subsampling: Option<Subsampling>,
}

impl<'a> Chunks<'a> {
    pub fn read(directory: &mut Directory<'a>, image_size: Size, channels: usize) -> Result<Self, Failure> {
        let tile = directory.number(tag::TILE_WIDTH)?.zip(directory.number(tag::TILE_HEIGHT)?);
        let strip_rows = directory.number(tag::ROWS_PER_STRIP)?.unwrap_or(u32::MAX).min(image_size.1);
        let mut chunk_size = tile.unwrap_or((image_size.0, strip_rows));
        let mut stored = match tile {
            Some(_) => stored(directory, tag::TILE_OFFSETS, tag::TILE_LENGTHS)?,
            None => stored(directory, tag::STRIP_OFFSETS, tag::STRIP_LENGTHS)?,
        };
        let compression = Compression::read(directory)?;
        if compression.is_old_jpeg() {
            (stored, chunk_size) = (vec![old_jpeg(directory, &stored)?.into()], image_size);
        }
        if chunk_size.0 == 0 || chunk_size.1 == 0 {
            return Err(Failure::Unreadable);
        }
        let planes = if directory.number(tag::PLANAR_CONFIGURATION)? == Some(2) { channels } else { 1 };
        let samples = Samples::read(directory, channels / planes, compression.takes_predictor())?;
        let is_ycbcr = directory.number(tag::PHOTOMETRIC)? == Some(photometric::YCBCR);
        if is_ycbcr && (planes, channels, samples.bits) != (1, 3, 8) {
            return Err(UNSUPPORTED);
        }
        let subsampling =
            (is_ycbcr && !compression.is_jpeg()).then(|| Subsampling::read(directory)).transpose()?;
        if subsampling.is_some() && samples.is_predicted() {
            return Err(UNSUPPORTED);
        }
        let is_tiled = tile.is_some() && !compression.is_old_jpeg();
        Ok(Self {
            image_size,
            chunk_size,
            is_tiled,
            channels,
            planes,
            stored,
            compression,
            samples,
            subsampling,
        })
    }

    pub fn decode(&self, mut each_row: impl FnMut(&[u8]) -> Result<(), Failure>) -> Result<(), Failure> {
        let ((width, height), (chunk_width, chunk_height)) = (self.image_size, self.chunk_size);
        let (across, down) = (width.div_ceil(chunk_width) as usize, height.div_ceil(chunk_height) as usize);
        let mut row = vec![0; width as usize * self.channels];
        let mut unpacked = Vec::new();
        for band in 0..down {
            let rows = chunk_height.min(height - band as u32 * chunk_height);
            let mut chunks = Vec::new();
            for (plane, column) in (0..self.planes).flat_map(|plane| (0..across).map(move |it| (plane, it))) {
                let stored = self.stored.get((plane * down + band) * across + column);
                let size = (chunk_width, if self.is_tiled { chunk_height } else { rows });
                let start = column * chunk_width as usize * self.channels + plane;
                chunks.push((start, self.expand(stored.ok_or(Failure::Unreadable)?, size)?));
            }
            let row_bytes = self.samples.row_bytes(chunk_width);
            for y in 0..rows as usize {
                for (start, chunk) in &mut chunks {
                    let packed = &mut chunk[y * row_bytes..][..row_bytes];
                    let samples = self.samples.unpack(packed, chunk_width, &mut unpacked);
                    let places = row[*start..].iter_mut().step_by(self.planes);
                    places.zip(samples).for_each(|(place, sample)| *place = *sample);
                }
                each_row(&row)?;
            }
        }
        Ok(())
    }

    /// The chunk's rows, each as long as `Samples::row_bytes` says.
    fn expand(&self, stored: &[u8], size: Size) -> Result<Vec<u8>, Failure> {
        let length =
            self.samples.row_bytes(size.0).checked_mul(size.1 as usize).ok_or(Failure::Unreadable)?;
        match &self.subsampling {
            Some(blocks) => {
                Ok(blocks.to_rgb(&self.compression.expand(stored, size, blocks.length(size))?, size))
            }
            None => self.compression.expand(stored, size, length),
        }
    }
}

fn stored<'a>(
    directory: &mut Directory<'a>,
    offsets: u16,
    lengths: u16,
) -> Result<Vec<Cow<'a, [u8]>>, Failure> {
    let places = directory.numbers(offsets)?.into_iter().zip(directory.numbers(lengths)?);
    places.map(|(offset, length)| directory.slice(offset, length).map(Cow::from)).collect()
}

/// The JPEG compression of 1992, which office scanners still write. The page is one stream, which a tag points
/// to, or its only strip holds, or the two share.
fn old_jpeg(directory: &mut Directory, strips: &[Cow<[u8]>]) -> Result<Vec<u8>, Failure> {
    let mut number = |tag| directory.number(tag).map(|number| number.unwrap_or(0) as usize);
    let (offset, length) = (number(tag::OLD_JPEG_OFFSET)?, number(tag::OLD_JPEG_LENGTH)?);
    let head = directory.slice(offset, length)?;
    match strips {
        _ if head.starts_with(jpeg::START) && jpeg::is_whole(head) => Ok(head.to_vec()),
        [strip] if strip.starts_with(jpeg::START) => Ok([strip, jpeg::END].concat()),
        [strip] if head.starts_with(jpeg::START) => Ok([head, strip, jpeg::END].concat()),
        _ => Err(UNSUPPORTED),
    }
}
