//! Reads the entries of a zip as streams, and refuses a zip that another program might read otherwise.
//!
//! Most programs go by the directory at the end, and some by the header before each entry. So the two must
//! agree, and every byte of the file must belong to exactly one of their records.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom, Take};
use std::path::{Path, PathBuf};

use flate2::bufread::DeflateDecoder;

use super::format::{
    FLAG_DESCRIPTOR, FLAG_UTF8, MAX_16, MAX_32, METHOD_DEFLATED, METHOD_STORED, VERSION_ZIP64,
};

/// Enough for the end records with the longest comment, and for the directory of a few files.
const TAIL: u64 = 1 << 17;
const END: &[u8] = b"PK\x05\x06";
/// Besides these, there are only flags for encryption and patches.
const PLAIN_FLAGS: u16 = FLAG_DESCRIPTOR | FLAG_UTF8 | 0b110;
const ZIP64_FIELD: u16 = 1;
/// Extra fields that hold only times and owners. Others can give an entry a second name or type.
const HARMLESS_FIELDS: [u16; 4] = [0x000a, 0x5455, 0x5855, 0x7875];

pub struct Reader {
    path: PathBuf,
    entries: Vec<Listed>,
    directory_offset: u64,
}

/// What the directory says of an entry.
struct Listed {
    header: Header,
    /// The checksum, the size in the archive and the size.
    sums: [u64; 3],
    offset: u64,
    is_plain_file: bool,
    has_comment: bool,
}

/// What the header before an entry has in common with the entry's record in the directory.
struct Header {
    version: u8,
    flags: u16,
    method: u16,
    /// As in [`Listed`], but 32 bits wide.
    sums: [u64; 3],
    name: Vec<u8>,
    extra: Vec<(u16, Vec<u8>)>,
}

#[deprecated(note = "use `Reader`")]
pub fn open_entry(archive: &Path, name: &str) -> io::Result<Box<dyn Read>> {
    Reader::open(archive)?.entry(name)
}

impl Reader {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let (count, directory_offset, size) = find_directory(&mut file)?;
        let directory = read_at(&mut file, directory_offset, size)?;
        require(!contains(&directory, END), "the zip has a second end record")?;
        let (mut rest, mut entries) = (directory.as_slice(), Vec::new());
        while !rest.is_empty() {
            entries.push(Listed::read(&mut rest).map_err(|_| malformed("the zip's directory is damaged"))?);
        }
        require(entries.len() as u64 == count, "the zip's end record miscounts its entries")?;
        Ok(Self { path: path.to_owned(), entries, directory_offset })
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.entries.iter().map(|entry| entry.header.name.as_slice())
    }

    /// Fails unless every program finds these plain files and nothing else. Their content is checked by
    /// reading it to its end.
    pub fn check_unambiguous(&self) -> io::Result<()> {
        let (mut file, mut offset) = (File::open(&self.path)?, 0);
        for (place, entry) in self.entries.iter().enumerate() {
            let name = &entry.header.name;
            let checked = require(self.names().take(place).all(|other| other != name), "is there twice")
                .and(require(entry.offset == offset, "follows stray bytes, or overlaps another entry"))
                .and_then(|()| entry.check(&mut file));
            offset = checked.map_err(|fault| {
                malformed(format!("the zip's entry {:?} {fault}", String::from_utf8_lossy(name)))
            })?;
        }
        require(offset == self.directory_offset, "the zip's directory does not follow its last entry")
    }

    pub fn entry(&self, name: &str) -> io::Result<Box<dyn Read>> {
        let mut named = self.entries.iter().filter(|entry| entry.header.name == name.as_bytes());
        let entry =
            named.next().ok_or_else(|| io::Error::new(ErrorKind::NotFound, "the zip has no such file"))?;
        require(named.next().is_none(), "the zip has two files of this name")?;
        let mut file = File::open(&self.path)?;
        entry.local_header(&mut file)?;
        let packed = file.take(entry.sums[1]);
        let source = match entry.header.method {
            METHOD_STORED => Source::Stored(packed),
            METHOD_DEFLATED => {
                Source::Deflated(DeflateDecoder::new(BufReader::with_capacity(64 << 10, packed)))
            }
            _ => {
                return Err(malformed(
                    "it is neither stored nor deflated; unpack the zip, and name its folder",
                ));
            }
        };
        Ok(Box::new(Content { source, crc: crc32fast::Hasher::new(), size: 0, listed: entry.sums }))
    }
}

/// The number of entries, and the directory's offset and size.
fn find_directory(file: &mut File) -> io::Result<(u64, u64, u64)> {
    let tail_offset = file.metadata()?.len().saturating_sub(TAIL);
    let tail = read_at(file, tail_offset, TAIL)?;
    require(tail.len() >= 22 && contains(&tail, END), "this is not a zip, or it is cut short")?;
    let (mut before, end) = tail.split_at(tail.len() - 22);
    let is_last = end.starts_with(END) && end.ends_with(&[0, 0]) && !contains(&end[1..], END);
    require(is_last, "the zip is cut short, or has a comment or stray bytes after its end record")?;
    let mut values = numbers(&mut &end[4..], [2, 2, 2, 2, 4, 4])?;

    if let Some((rest, locator)) = before.split_last_chunk::<20>()
        && locator.starts_with(b"PK\x06\x07")
    {
        let differs = || malformed("the zip's end records disagree");
        let (rest, record) = rest.split_last_chunk::<56>().ok_or_else(differs)?;
        let [length, _versions, wide @ ..] = numbers(&mut &record[4..], [8, 4, 4, 4, 8, 8, 8, 8])?;
        let most = [MAX_16, MAX_16, MAX_16, MAX_16, MAX_32, MAX_32];
        let agrees = record.starts_with(b"PK\x06\x06")
            && length == 44
            && numbers(&mut &locator[4..], [4, 8, 4])? == [0, tail_offset + rest.len() as u64, 1]
            && (0..6).all(|index| [wide[index], most[index]].contains(&values[index]));
        (before, values) = agrees.then_some((rest, wide)).ok_or_else(differs)?;
    }
    let [disk, directory_disk, on_this_disk, count, size, offset] = values;
    require([disk, directory_disk, on_this_disk] == [0, 0, count], "the zip is one part of several")?;
    require(
        offset.checked_add(size) == Some(tail_offset + before.len() as u64),
        "the zip has stray bytes, or a second end record: its directory is not where it says",
    )?;
    require(size <= TAIL, "the zip has too many entries")?;
    Ok((count, offset, size))
}

impl Listed {
    fn read(bytes: &mut &[u8]) -> io::Result<Self> {
        require(take(bytes, 6)?.starts_with(b"PK\x01\x02"), "no record")?;
        let (header, [comment, disk, _, attributes, offset]) = Header::read(bytes, [2, 2, 2, 4, 4])?;
        take(bytes, comment)?;
        // The zip64 field has those of these values that did not fit, in this order.
        let mut wide = header.zip64().unwrap_or_default();
        let mut widen =
            |value| if value == MAX_32 { numbers(&mut wide, [8]).map(|[wide]| wide) } else { Ok(value) };
        let [crc, packed_size, size] = header.sums;
        let (size, packed_size, offset) = (widen(size)?, widen(packed_size)?, widen(offset)?);
        require(wide.is_empty() && disk == 0, "surplus values")?;
        // A Unix file type is in the high half. DOS marks volumes, folders, devices and links in the low one.
        let is_plain_file =
            matches!((attributes >> 16) & 0o170_000, 0 | 0o100_000) && attributes & 0x458 == 0;
        Ok(Self { header, sums: [crc, packed_size, size], offset, is_plain_file, has_comment: comment > 0 })
    }

    /// Leaves the file at the entry's content.
    fn local_header(&self, file: &mut File) -> io::Result<Header> {
        file.seek(SeekFrom::Start(self.offset))?;
        require(take(file, 4)? == b"PK\x03\x04", "has no header")?;
        Ok(Header::read(file, [])?.0)
    }

    /// Returns the offset at which the entry ends.
    fn check(&self, file: &mut File) -> io::Result<u64> {
        const DIFFERS: &str = "has a header that differs from the directory";
        let (listed, local) = (&self.header, self.local_header(file)?);
        require(self.is_plain_file, "is not a plain file")?;
        require(!self.has_comment, "has a comment")?;
        require(
            (&local.name, local.flags, local.method) == (&listed.name, listed.flags, listed.method),
            DIFFERS,
        )?;
        listed.check_features()?;
        local.check_features()?;

        // Before a descriptor, a header need not know its sums.
        let has_descriptor = local.flags & FLAG_DESCRIPTOR != 0;
        let agrees = |value: u64, index: usize| value == self.sums[index] || (has_descriptor && value == 0);
        let is_wide = local.zip64().is_some();
        let is_elsewhere = |index: usize| is_wide && index > 0 && local.sums[index] == MAX_32;
        require((0..3).all(|index| is_elsewhere(index) || agrees(local.sums[index], index)), DIFFERS)?;
        if let Some(mut wide) = local.zip64() {
            require(wide.len() == 16, DIFFERS)?;
            let [size, packed_size] = numbers(&mut wide, [8, 8])?;
            require(agrees(packed_size, 1) && agrees(size, 2), DIFFERS)?;
        }

        let end = file.stream_position()?.saturating_add(self.sums[1]);
        if !has_descriptor {
            return Ok(end);
        }
        // A program that streams it would have to guess its end from its content.
        require(local.method != METHOD_STORED, "is stored without a size in its header")?;
        file.seek(SeekFrom::Start(end))?;
        let width = if is_wide { 8 } else { 4 };
        let is_same = take(file, 4)? == b"PK\x07\x08" && numbers(file, [4, width, width])? == self.sums;
        require(is_same, "has a descriptor that differs from the directory")?;
        file.stream_position()
    }
}

impl Header {
    /// Also returns the numbers of these widths that come before the name.
    fn read<const N: usize>(from: &mut impl Read, more: [u64; N]) -> io::Result<(Self, [u64; N])> {
        let [version, flags, method, _time, sums @ .., name_length, extra_length] =
            numbers(from, [2, 2, 2, 4, 4, 4, 4, 2, 2])?;
        let more = numbers(from, more)?;
        let (name, fields) = (take(from, name_length)?, take(from, extra_length)?);
        let (mut fields, mut extra) = (fields.as_slice(), Vec::new());
        while !fields.is_empty() {
            let [id, length] = numbers(&mut fields, [2, 2])?;
            extra.push((id as u16, take(&mut fields, length)?));
        }
        Ok((
            Self { version: version as u8, flags: flags as u16, method: method as u16, sums, name, extra },
            more,
        ))
    }

    fn zip64(&self) -> Option<&[u8]> {
        self.extra.iter().find(|(id, _)| *id == ZIP64_FIELD).map(|(_, field)| field.as_slice())
    }

    fn check_features(&self) -> io::Result<()> {
        require(
            u16::from(self.version) <= VERSION_ZIP64
                && self.flags & !PLAIN_FLAGS == 0
                && [METHOD_STORED, METHOD_DEFLATED].contains(&self.method),
            "needs a feature that not every program has; unpack the zip, and name its folder",
        )?;
        for (place, (id, _)) in self.extra.iter().enumerate() {
            let is_known = *id == ZIP64_FIELD || HARMLESS_FIELDS.contains(id);
            if !is_known || self.extra[..place].iter().any(|(other, _)| other == id) {
                return Err(malformed(format!("has an unknown or repeated extra field, {id:#06x}")));
            }
        }
        Ok(())
    }
}

enum Source {
    Stored(Take<File>),
    Deflated(DeflateDecoder<BufReader<Take<File>>>),
}

/// Fails at its end, unless it was all that the directory lists and no more.
struct Content {
    source: Source,
    crc: crc32fast::Hasher,
    size: u64,
    listed: [u64; 3],
}

impl Read for Content {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (count, packed_size) = match &mut self.source {
            Source::Stored(bytes) => (bytes.read(buffer)?, self.size),
            Source::Deflated(bytes) => (bytes.read(buffer)?, bytes.total_in()),
        };
        self.crc.update(&buffer[..count]);
        self.size += count as u64;
        if count == 0 && !buffer.is_empty() {
            let sums = [self.crc.clone().finalize().into(), packed_size, self.size];
            require(sums == self.listed, "its checksum or size is not what the zip's directory says")?;
        }
        Ok(count)
    }
}

/// Little-endian numbers of these widths in bytes.
fn numbers<const N: usize>(from: &mut impl Read, mut widths: [u64; N]) -> io::Result<[u64; N]> {
    for slot in &mut widths {
        *slot = take(from, *slot)?.iter().rfold(0, |number, byte| (number << 8) | u64::from(*byte));
    }
    Ok(widths)
}

/// No length that comes here has more than 16 bits.
fn take(from: &mut impl Read, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length as usize];
    match from.read_exact(&mut bytes) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Err(malformed("has a record that is cut short"))
        }
        read => read.map(|()| bytes),
    }
}

fn contains(bytes: &[u8], signature: &[u8]) -> bool {
    bytes.windows(signature.len()).any(|window| window == signature)
}

fn read_at(file: &mut File, offset: u64, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn require(holds: bool, fault: &'static str) -> io::Result<()> {
    if holds { Ok(()) } else { Err(malformed(fault)) }
}

fn malformed(cause: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause.into())
}
