//! Reads one entry of a zip as a stream. Its checksum is left to the caller, who has a stronger one.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use bytes::Buf;
use flate2::read::DeflateDecoder;

use super::format::{MAX_32, METHOD_DEFLATED, METHOD_STORED};

/// Enough for the end records with the longest comment, and for the directory of a few files.
const TAIL: u64 = 1 << 17;

struct Located {
    method: u16,
    packed_size: u64,
    offset: u64,
}

pub fn open_entry(archive: &Path, name: &str) -> io::Result<Box<dyn Read>> {
    let mut file = File::open(archive)?;
    let length = file.metadata()?.len();
    let tail = read_at(&mut file, length.saturating_sub(TAIL), TAIL)?;
    let start = directory_offset(&tail).ok_or_else(|| malformed("this is not a zip, or it is cut short"))?;
    let entries =
        directory(&read_at(&mut file, start, TAIL)?).ok_or_else(|| malformed("the zip is damaged"))?;
    let mut named = entries.into_iter().filter(|(own, _)| own == name.as_bytes()).map(|(_, entry)| entry);
    let entry =
        named.next().ok_or_else(|| io::Error::new(ErrorKind::NotFound, "the zip has no such file"))?;
    // Another program might show the one that was not checked.
    if named.next().is_some() {
        return Err(malformed("the zip has two files of this name"));
    }

    let header = read_at(&mut file, entry.offset, 30)?;
    let mut lengths = header.get(26..30).ok_or_else(|| malformed("the zip is damaged"))?;
    file.seek_relative(i64::from(lengths.get_u16_le()) + i64::from(lengths.get_u16_le()))?;
    let packed = file.take(entry.packed_size);
    match entry.method {
        METHOD_STORED => Ok(Box::new(packed)),
        METHOD_DEFLATED => Ok(Box::new(DeflateDecoder::new(packed))),
        _ => Err(malformed("it is neither stored nor deflated; unpack the zip, and name its folder")),
    }
}

fn directory_offset(tail: &[u8]) -> Option<u64> {
    let last = |signature: &[u8], within: &[u8]| within.windows(4).rposition(|bytes| bytes == signature);
    let end = last(b"PK\x05\x06", tail)?;
    match u64::from(tail.get(end + 16..)?.try_get_u32_le().ok()?) {
        MAX_32 => tail.get(last(b"PK\x06\x06", &tail[..end])? + 48..)?.try_get_u64_le().ok(),
        offset => Some(offset),
    }
}

fn directory(mut bytes: &[u8]) -> Option<Vec<(Vec<u8>, Located)>> {
    let mut entries = Vec::new();
    while bytes.starts_with(b"PK\x01\x02") {
        let fixed = bytes.split_off(..46)?;
        let (short, long) = (|at| (&fixed[at..]).get_u16_le(), |at| u64::from((&fixed[at..]).get_u32_le()));
        let name = bytes.split_off(..usize::from(short(28)))?;
        let mut wide = zip64_field(bytes.split_off(..usize::from(short(30)))?).unwrap_or_default();
        bytes.split_off(..usize::from(short(32)))?;
        // The zip64 field has those of these values that did not fit, in this order.
        let mut widen = |value| if value == MAX_32 { wide.try_get_u64_le().ok() } else { Some(value) };
        let (_size, packed_size, offset) = (widen(long(24))?, widen(long(20))?, widen(long(42))?);
        entries.push((name.to_vec(), Located { method: short(10), packed_size, offset }));
    }
    bytes.starts_with(b"PK").then_some(entries)
}

fn zip64_field(mut extra: &[u8]) -> Option<&[u8]> {
    loop {
        let (id, length) = (extra.try_get_u16_le().ok()?, extra.try_get_u16_le().ok()?);
        let field = extra.split_off(..usize::from(length))?;
        if id == 1 {
            return Some(field);
        }
    }
}

fn read_at(file: &mut File, offset: u64, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn malformed(cause: &'static str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause)
}
