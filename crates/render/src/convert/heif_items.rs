//! What a HEIF file's boxes say about its primary image, and libheif's command does not pass on.

use std::collections::BTreeSet;
use std::iter;

use super::contains;

const IMAGE_TYPES: [&[u8]; 7] = [b"hvc1", b"av01", b"jpeg", b"unci", b"grid", b"iden", b"iovl"];
const ALPHA_TYPES: [&[u8]; 2] =
    [b"urn:mpeg:hevc:2015:auxid:1", b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha"];

#[derive(Default)]
pub struct Primary {
    /// Among the images that libheif writes, counted from 1.
    pub number: usize,
    pub has_alpha: bool,
    /// The primaries and the transfer function, as ITU-T H.273 numbers them.
    pub color: Option<(u32, u32)>,
}

pub fn primary(file: &[u8]) -> Option<Primary> {
    let (_, meta) = versioned(child(file, b"meta")?)?;
    let (version, mut body) = versioned(child(meta, b"pitm")?)?;
    let id = take(&mut body, id_bytes(version))?;
    let properties = child(child(meta, b"iprp")?, b"ipco")?;
    let of_type = |kind| boxes(properties).filter(move |(found, _)| *found == kind).map(|(_, body)| body);
    let mut nclx = of_type(b"colr").find_map(|color| color.strip_prefix(b"nclx")).unwrap_or_default();
    let mut images = visible_images(meta)?;
    for attached in attached_images(meta).unwrap_or_default() {
        images.remove(&attached);
    }
    Some(Primary {
        number: images.range(..=id).count(),
        has_alpha: of_type(b"auxC").any(|kind| ALPHA_TYPES.iter().any(|alpha| contains(kind, alpha))),
        color: take(&mut nclx, 2).zip(take(&mut nclx, 2)),
    })
}

/// The tiles of a grid are hidden.
fn visible_images(meta: &[u8]) -> Option<BTreeSet<u32>> {
    let (version, list) = versioned(child(meta, b"iinf")?)?;
    let visible = |(_, entry): (_, &[u8])| {
        let (version, mut body) = versioned(entry)?;
        let id = take(&mut body, if version < 3 { 2 } else { 4 })?;
        let is_hidden = entry[3] & 1 != 0;
        (IMAGE_TYPES.contains(&body.get(2..6)?) && !is_hidden).then_some(id)
    };
    Some(boxes(list.get(id_bytes(version)..)?).filter_map(visible).collect())
}

/// Thumbnails, alpha planes and depth maps.
fn attached_images(meta: &[u8]) -> Option<Vec<u32>> {
    let (version, references) = versioned(child(meta, b"iref")?)?;
    let attachments = boxes(references).filter(|(kind, _)| matches!(*kind, b"thmb" | b"auxl"));
    attachments.map(|(_, mut body)| take(&mut body, id_bytes(version))).collect()
}

/// Each box's type and body.
fn boxes(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
    iter::from_fn(move || {
        let ((size, _), kind) = (bytes.split_first_chunk()?, bytes.get(4..)?.first_chunk()?);
        let (header, size) = match u32::from_be_bytes(*size) {
            0 => (8, bytes.len()),
            1 => (16, u64::from_be_bytes(*bytes.get(8..)?.first_chunk()?).try_into().ok()?),
            size => (8, size as usize),
        };
        let body = bytes.get(header..size)?;
        bytes = &bytes[size..];
        Some((kind, body))
    })
}

fn child<'a>(parent: &'a [u8], kind: &[u8; 4]) -> Option<&'a [u8]> {
    boxes(parent).find(|(found, _)| *found == kind).map(|(_, body)| body)
}

/// A body's version, and what follows its flags.
fn versioned(body: &[u8]) -> Option<(u8, &[u8])> {
    Some((*body.first()?, body.get(4..)?))
}

fn id_bytes(version: u8) -> usize {
    if version == 0 { 2 } else { 4 }
}

/// Takes a big-endian number off the front.
fn take(bytes: &mut &[u8], length: usize) -> Option<u32> {
    Some(bytes.split_off(..length)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}
