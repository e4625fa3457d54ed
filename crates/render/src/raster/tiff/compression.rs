//! Expands one strip or tile.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::ZlibDecoder;
use hayro_ccitt::{DecodeSettings, DecoderContext, EncodingMode};
use weezl::{BitOrder, LzwStatus};

use super::directory::{Directory, UNSUPPORTED, photometric, tag};
use crate::Failure;
use crate::document::Size;
use crate::raster::jpeg::{self, Jpeg};

pub struct Compression {
    method: Method,
    /// Each byte has its first bit in the lowest place, as a fax modem delivers it.
    has_reversed_bits: bool,
}

enum Method {
    None,
    PackBits,
    Lzw,
    Deflate,
    Fax { encoding: EncodingMode, rows_are_byte_aligned: bool },
    Jpeg { tables: Vec<u8>, is_ycbcr: bool },
    OldJpeg,
}

impl Compression {
    pub fn read(directory: &mut Directory) -> Result<Self, Failure> {
        let fax = |encoding, rows_are_byte_aligned| Method::Fax { encoding, rows_are_byte_aligned };
        let method = match directory.number(tag::COMPRESSION)?.unwrap_or(1) {
            1 => Method::None,
            2 => fax(EncodingMode::Group3_1D, true),
            3 if directory.number(tag::T4_OPTIONS)?.unwrap_or(0) & 1 == 1 => {
                fax(EncodingMode::Group3_2D, false)
            }
            3 => fax(EncodingMode::Group3_1D, false),
            4 => fax(EncodingMode::Group4, false),
            5 => Method::Lzw,
            6 => Method::OldJpeg,
            7 => Method::Jpeg {
                tables: directory.bytes(tag::JPEG_TABLES),
                is_ycbcr: directory.number(tag::PHOTOMETRIC)? == Some(photometric::YCBCR),
            },
            8 | 32946 => Method::Deflate,
            32773 => Method::PackBits,
            _ => return Err(UNSUPPORTED),
        };
        Ok(Self { method, has_reversed_bits: directory.number(tag::FILL_ORDER)? == Some(2) })
    }

    pub fn is_old_jpeg(&self) -> bool {
        matches!(self.method, Method::OldJpeg)
    }

    pub fn is_jpeg(&self) -> bool {
        matches!(self.method, Method::Jpeg { .. } | Method::OldJpeg)
    }

    pub fn takes_predictor(&self) -> bool {
        matches!(self.method, Method::Lzw | Method::Deflate)
    }

    /// Gives exactly `length` bytes, for a chunk of `size` pixels.
    pub fn expand(&self, stored: &[u8], size: Size, length: usize) -> Result<Vec<u8>, Failure> {
        let stored: Cow<[u8]> = match self.has_reversed_bits && !self.is_jpeg() {
            true => stored.iter().map(|byte| byte.reverse_bits()).collect(),
            false => stored.into(),
        };
        let filled = |fill: &dyn Fn(&mut [u8]) -> Option<()>| {
            let mut bytes = vec![0; length];
            fill(&mut bytes).map(|()| bytes).ok_or(Failure::Unreadable)
        };
        match &self.method {
            Method::None => filled(&|bytes| (&*stored).read_exact(bytes).ok()),
            Method::PackBits => filled(&|bytes| unpack_bits(&stored, bytes)),
            Method::Lzw => filled(&|bytes| lzw(&stored, bytes)),
            Method::Deflate => filled(&|bytes| ZlibDecoder::new(&*stored).read_exact(bytes).ok()),
            &Method::Fax { encoding, rows_are_byte_aligned } => {
                filled(&|bytes| fax(&stored, encoding, rows_are_byte_aligned, size, bytes))
            }
            Method::Jpeg { tables, is_ycbcr } => {
                let stream = match (tables.strip_suffix(jpeg::END), stored.strip_prefix(jpeg::START)) {
                    (Some(tables), Some(rest)) => [tables, rest].concat().into(),
                    _ => stored,
                };
                jpeg_rows(Jpeg::open(&stream)?, *is_ycbcr, size, length)
            }
            Method::OldJpeg => {
                let jpeg = Jpeg::open(&stored)?;
                let is_ycbcr = jpeg.channels == 3;
                jpeg_rows(jpeg, is_ycbcr, size, length)
            }
        }
    }
}

fn unpack_bits(mut stored: &[u8], mut bytes: &mut [u8]) -> Option<()> {
    while !bytes.is_empty() {
        let code = stored.split_off_first()?.cast_signed();
        let count = (usize::from(code.unsigned_abs()) + 1).min(bytes.len());
        match code {
            i8::MIN => {}
            0.. => bytes.split_off_mut(..count)?.copy_from_slice(stored.split_off(..count)?),
            _ => bytes.split_off_mut(..count)?.fill(*stored.split_off_first()?),
        }
    }
    Some(())
}

fn lzw(mut stored: &[u8], mut bytes: &mut [u8]) -> Option<()> {
    let mut decoder = match stored {
        // Before TIFF 6, codes were packed as in a GIF.
        [0, second, ..] if second & 1 == 1 => weezl::decode::Decoder::new(BitOrder::Lsb, 8),
        _ => weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    loop {
        let step = decoder.decode_bytes(stored, bytes);
        (stored, bytes) = (&stored[step.consumed_in..], &mut bytes[step.consumed_out..]);
        if bytes.is_empty() {
            return Some(());
        }
        if !matches!(step.status, Ok(LzwStatus::Ok)) {
            return None;
        }
    }
}

fn fax(
    stored: &[u8],
    encoding: EncodingMode,
    rows_are_byte_aligned: bool,
    (columns, rows): Size,
    bytes: &mut [u8],
) -> Option<()> {
    let row_bytes = columns.div_ceil(8) as usize;
    if bytes.len() != row_bytes * rows as usize {
        return None;
    }
    let settings = DecodeSettings {
        columns,
        rows,
        encoding,
        rows_are_byte_aligned,
        end_of_block: true,
        end_of_line: false,
        // A received fax has a few rows that line noise spoilt.
        strict: false,
    };
    let mut page = FaxRows { columns, rows: bytes.chunks_exact_mut(row_bytes) };
    hayro_ccitt::decode(stored, &mut page, &mut DecoderContext::new(settings)).ok()?;
    page.rows.next().is_none().then_some(())
}

struct FaxRows<'a> {
    columns: u32,
    rows: std::slice::ChunksExactMut<'a, u8>,
}

impl hayro_ccitt::Decoder for FaxRows<'_> {
    fn push_row(&mut self, changes: &[u32]) {
        let Some(row) = self.rows.next() else { return };
        for black in changes.chunks(2) {
            for x in black[0]..black.get(1).copied().unwrap_or(self.columns) {
                row[x as usize / 8] |= 0x80 >> (x % 8);
            }
        }
    }
}

/// The stream may be padded beyond the chunk.
fn jpeg_rows(jpeg: Jpeg, is_ycbcr: bool, (width, height): Size, length: usize) -> Result<Vec<u8>, Failure> {
    let (wanted, stored) = (width as usize * jpeg.channels, jpeg.size.0 as usize * jpeg.channels);
    if jpeg.size.0 < width || jpeg.size.1 < height || wanted * height as usize != length {
        return Err(UNSUPPORTED);
    }
    let mut samples = if is_ycbcr { jpeg.rgb()? } else { jpeg.samples()? };
    for row in 1..height as usize {
        samples.copy_within(row * stored..row * stored + wanted, row * wanted);
    }
    samples.truncate(length);
    Ok(samples)
}
