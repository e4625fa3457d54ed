//! HEIC photos, through libheif's command.
//!
//! libheif turns the pixels upright, and some of its versions still copy the EXIF block that says to turn them.
//! So the result keeps no EXIF, which also leaves out where the photo was taken.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use moxcms::ColorProfile;

use super::{Outcome, heif_items, programs_named};
use crate::Failure;

const JPEG_METADATA: u8 = 0xe1;
const JPEG_PROFILE: u8 = 0xe2;
/// The first segment after those that describe the image.
const JPEG_TABLES: u8 = 0xdb;
const JPEG_SCAN: u8 = 0xda;

/// The command got its newer name in libheif 1.18.
pub fn program() -> Option<PathBuf> {
    ["heif-dec", "heif-convert"].into_iter().flat_map(programs_named).next()
}

pub fn convert(mut command: Command, folder: &Path, file: &[u8]) -> Outcome<Vec<u8>> {
    let Some(primary) = heif_items::primary(file) else { return Ok(Err(Failure::Unreadable)) };
    // A photo's PNG would be many times as large, and slow to write.
    let extension = if primary.has_alpha { "png" } else { "jpg" };
    fs::write(folder.join("input.heic"), file)?;
    let status = command.args(["-q", "95", "input.heic", &format!("output.{extension}")]).status()?;
    if !status.success() {
        return Ok(Err(if status.code().is_some() { Failure::Unreadable } else { Failure::Crashed }));
    }
    // Where a file holds several images, their names are numbered.
    let names = [format!("output.{extension}"), format!("output-{}.{extension}", primary.number)];
    let image = names.iter().find_map(|name| fs::read(folder.join(name)).ok());
    let (profile, finish) = (primary.color.and_then(profile_of), if primary.has_alpha { png } else { jpeg });
    Ok(image.and_then(|image| finish(&image, profile)).ok_or(Failure::Unreadable))
}

/// For a file that names its colours by number, and not by a profile. `None` is sRGB.
fn profile_of((primaries, transfer): (u32, u32)) -> Option<Vec<u8>> {
    let profile = match (primaries, transfer) {
        (9, 16) => ColorProfile::new_bt2020_pq(),
        (9, 18) => ColorProfile::new_bt2020_hlg(),
        (9, _) => ColorProfile::new_bt2020(),
        (12, 16) => ColorProfile::new_display_p3_pq(),
        (12, _) => ColorProfile::new_display_p3(),
        _ => return None,
    };
    profile.encode().ok()
}

/// Drops the metadata, and adds `profile` unless the image has one.
fn jpeg(image: &[u8], mut profile: Option<Vec<u8>>) -> Option<Vec<u8>> {
    let (start, mut rest) = image.split_at_checked(2)?;
    let mut result = start.to_vec();
    while let &[0xff, kind, high, low, ..] = rest
        && kind != JPEG_SCAN
    {
        let segment = rest.split_off(..2 + usize::from(u16::from_be_bytes([high, low])))?;
        profile.take_if(|_| kind == JPEG_PROFILE);
        if let Some(profile) = profile.take_if(|_| kind == JPEG_TABLES) {
            let body = [&b"ICC_PROFILE\0\x01\x01"[..], &profile].concat();
            result.extend([0xff, JPEG_PROFILE]);
            result.extend(u16::try_from(2 + body.len()).ok()?.to_be_bytes());
            result.extend(body);
        }
        if kind != JPEG_METADATA {
            result.extend(segment);
        }
    }
    result.extend(rest);
    Some(result)
}

/// Does the same as [`jpeg`].
fn png(image: &[u8], mut profile: Option<Vec<u8>>) -> Option<Vec<u8>> {
    let (signature, mut rest) = image.split_at_checked(8)?;
    let mut result = signature.to_vec();
    while let Some(&length) = rest.first_chunk() {
        let chunk = rest.split_off(..12 + u32::from_be_bytes(length) as usize)?;
        let kind = &chunk[4..8];
        profile.take_if(|_| kind == b"iCCP");
        if let Some(profile) = profile.take_if(|_| kind == b"IDAT") {
            result.extend(profile_chunk(&profile)?);
        }
        if !matches!(kind, b"eXIf" | b"iTXt") {
            result.extend(chunk);
        }
    }
    Some(result)
}

fn profile_chunk(profile: &[u8]) -> Option<Vec<u8>> {
    // The chunk's type, the profile's name, and the only method of compression.
    let mut encoder = ZlibEncoder::new(b"iCCPicc\0\0".to_vec(), Compression::default());
    encoder.write_all(profile).ok()?;
    let (chunk, mut sum) = (encoder.finish().ok()?, Crc::new());
    sum.update(&chunk);
    let length = u32::try_from(chunk.len() - 4).ok()?;
    Some([&length.to_be_bytes(), &chunk[..], &sum.sum().to_be_bytes()].concat())
}
