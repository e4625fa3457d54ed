//! Finds what is cut short, corrupt or lost. hayro goes on with whatever part it can read.

use std::collections::HashSet;

use flate2::{Decompress, FlushDecompress, Status};
use hayro::hayro_syntax::object::{Array, Dict, Name, Object, Stream};
use hayro::hayro_syntax::{Filter, Pdf};

use super::objects;

/// Ends a deflate stream that its writer flushed, but never finished.
const FLUSH_MARKER: [u8; 4] = [0, 0, 0xff, 0xff];
const JPEG_SCAN: u8 = 0xda;
const JPEG_END: [u8; 2] = [0xff, 0xd9];

/// Whether the page tree names pages that the file lacks. hayro would number the rest as if they were all.
pub fn has_lost_pages(file: &Pdf) -> bool {
    let root: Dict<'_> = objects::catalog(file.xref()).get("Pages").unwrap_or_default();
    if root.get("Count") == Some(file.pages().len()) {
        return false;
    }
    let (mut nodes, mut seen) = (vec![root], HashSet::new());
    while let Some(node) = nodes.pop() {
        let kids: Array<'_> = node.get("Kids").unwrap_or_default();
        for kid in kids.raw_iter().filter_map(|kid| kid.as_obj_ref()).filter(|kid| seen.insert(*kid)) {
            let Some(kid) = file.xref().get(kid.into()) else { return true };
            nodes.push(kid);
        }
    }
    false
}

/// A content stream's operators, if they are all there.
pub fn content(stream: &Stream<'_>) -> Option<Vec<u8>> {
    let filters = known_filters(stream)?;
    if filters.first() == Some(&Filter::FlateDecode) {
        let mut content = Vec::new();
        inflate(&stream.raw_data(), &mut |part| content.extend_from_slice(part))?;
        if filters.len() == 1 && !stream.dict().contains_key("DecodeParms") {
            return Some(content);
        }
    }
    Some(stream.decoded_data().ok()?.into_owned())
}

/// Whether an image has all of its rows, as far as that shows without decoding its pixels.
pub fn is_whole_image(image: &Stream<'_>, color_space: Option<&Object<'_>>) -> bool {
    let dict = image.dict();
    let size = |short, long| dict.get::<u32>(short).or_else(|| dict.get(long)).map(u64::from);
    let (Some(width), Some(height), Some(filters)) =
        (size("W", "Width"), size("H", "Height"), known_filters(image))
    else {
        return false;
    };
    let Some(components) = color_space.map_or(Some(1), components) else { return false };
    let row = (width * components).saturating_mul(size("BPC", "BitsPerComponent").unwrap_or(1)).div_ceil(8);
    // Some writers leave the last row a few bytes short.
    let is_enough = |length: usize| length as u64 >= row.saturating_mul(height.saturating_sub(1));
    match filters[..] {
        [] => is_enough(image.raw_data().len()),
        [Filter::FlateDecode] => {
            let mut length = 0;
            inflate(&image.raw_data(), &mut |part| length += part.len()).is_some() && is_enough(length)
        }
        [Filter::DctDecode] => !is_cut_jpeg(&image.raw_data()),
        [.., Filter::DctDecode | Filter::JpxDecode | Filter::Jbig2Decode | Filter::CcittFaxDecode] => true,
        _ => image.decoded_data().is_ok_and(|data| is_enough(data.len())),
    }
}

/// Whether no end follows the first scan. The segments before it may hold a thumbnail, which has an end too.
fn is_cut_jpeg(data: &[u8]) -> bool {
    let mut rest = data.get(2..).unwrap_or_default();
    while let [0xff, kind, high, low, ..] = *rest {
        if kind == JPEG_SCAN {
            return !rest.windows(2).rev().any(|pair| pair == JPEG_END);
        }
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    false
}

/// How many numbers make a colour, unless the space is unknown.
pub fn components(color_space: &Object<'_>) -> Option<u64> {
    let (family, parameter) = match color_space {
        Object::Name(name) => (name.clone(), None),
        Object::Array(array) => (array.iter::<Name<'_>>().next()?, array.iter::<Object<'_>>().nth(1)),
        _ => return None,
    };
    match family.as_str() {
        "DeviceGray" | "G" | "CalGray" | "Indexed" | "I" | "Separation" | "Pattern" => Some(1),
        "DeviceRGB" | "RGB" | "CalRGB" | "Lab" => Some(3),
        "DeviceCMYK" | "CMYK" | "CalCMYK" => Some(4),
        "ICCBased" => parameter?.into_stream()?.dict().get::<u8>("N").map(u64::from),
        "DeviceN" => Some(parameter?.into_array()?.raw_iter().count() as u64),
        _ => None,
    }
}

/// hayro passes over a filter that it does not know.
fn known_filters(stream: &Stream<'_>) -> Option<Vec<Filter>> {
    let dict = stream.dict();
    let named = match objects::entry(dict, "Filter").or_else(|| objects::entry(dict, "F")) {
        Some(Object::Array(filters)) => filters.raw_iter().count(),
        filter => usize::from(filter.is_some()),
    };
    Some(stream.filters().to_vec()).filter(|known| known.len() == named)
}

/// Allows what sloppy writers do and loses nothing: no header, no checksum, no last block.
fn inflate(data: &[u8], sink: &mut dyn FnMut(&[u8])) -> Option<()> {
    let has_header = matches!(*data, [a, b, ..] if a & 15 == 8 && u16::from_be_bytes([a, b]) % 31 == 0);
    let is_complete = data.trim_ascii().is_empty()
        || reaches_end(data, has_header, sink)?
        || data.ends_with(&FLUSH_MARKER)
        || (has_header && reaches_end(&data[2..], false, &mut |_| ())?);
    is_complete.then_some(())
}

/// `None` if the data is corrupt.
fn reaches_end(data: &[u8], has_header: bool, sink: &mut dyn FnMut(&[u8])) -> Option<bool> {
    let (mut inflater, mut buffer) = (Decompress::new(has_header), vec![0; 1 << 16]);
    loop {
        let (read, written) = (inflater.total_in(), inflater.total_out());
        let status = inflater.decompress(&data[read as usize..], &mut buffer, FlushDecompress::None).ok()?;
        sink(&buffer[..(inflater.total_out() - written) as usize]);
        if status == Status::StreamEnd || (inflater.total_in(), inflater.total_out()) == (read, written) {
            return Some(status == Status::StreamEnd);
        }
    }
}
