//! TIFF, page by page and strip by strip.
//!
//! The `tiff` crate reads the tags. It decodes neither Group 3, palettes nor subsampled colour, which is what
//! scanners and fax machines write, so the pixels are put together here.

mod chunks;
mod compression;
mod directory;
mod samples;

use std::collections::HashSet;

use image::metadata::Orientation;

use self::chunks::Chunks;
use self::directory::{Directory, UNSUPPORTED, photometric, tag};
use super::color::{Alpha, Colors, EachRow, Space};
use super::header::Header;
use crate::document::Size;
use crate::{Failure, limits};

pub fn headers(file: &[u8]) -> Result<Vec<Result<Header, Failure>>, Failure> {
    let (mut directory, mut next) = Directory::open(file)?;
    let (mut pages, mut seen) = (Vec::new(), HashSet::new());
    while let Some(offset) = next.take().filter(|&offset| seen.insert(offset)) {
        match directory.seek(offset) {
            Ok(following) => {
                next = following;
                pages.extend(is_page(&mut directory).then(|| header(&mut directory, offset)));
            }
            // A file that was cut must not pass for a shorter document.
            Err(failure) => pages.push(Err(failure)),
        }
        limits::check_pages(pages.len())?;
    }
    Ok(pages)
}

/// Thumbnails, the smaller levels of a pyramid, and masks are not.
fn is_page(directory: &mut Directory) -> bool {
    let mut number = |tag| directory.number(tag).ok().flatten().unwrap_or(0);
    number(tag::NEW_SUBFILE_TYPE) & 0b101 == 0 && number(tag::SUBFILE_TYPE) != 2
}

fn header(directory: &mut Directory, offset: u64) -> Result<Header, Failure> {
    let orientation = directory.bytes(tag::ORIENTATION).first().copied().and_then(Orientation::from_exif);
    let resolutions = [tag::X_RESOLUTION, tag::Y_RESOLUTION].map(|tag| directory.fractions(tag).pop());
    let pixel_shape = match resolutions {
        [Some(across), Some(down)] if (0.2..=5.0).contains(&(across / down)) => across / down,
        _ => 1.0,
    };
    let header = Header::new(size(directory)?, orientation, limits::PHOTO_PIXELS)?;
    Ok(Header { pixel_shape, directory: offset, ..header })
}

fn size(directory: &mut Directory) -> Result<Size, Failure> {
    directory.number(tag::WIDTH)?.zip(directory.number(tag::HEIGHT)?).ok_or(Failure::Unreadable)
}

pub fn decode(file: &[u8], offset: u64, each_row: EachRow) -> Result<Colors, Failure> {
    let (mut directory, _) = Directory::open(file)?;
    directory.seek(offset)?;
    let (colors, size) = (colors(&mut directory)?, size(&mut directory)?);
    Chunks::read(&mut directory, size, colors.channels)?.decode(|row| each_row(&colors, row))?;
    Ok(colors)
}

fn colors(directory: &mut Directory) -> Result<Colors, Failure> {
    let profile = Some(directory.bytes(tag::ICC_PROFILE)).filter(|profile| !profile.is_empty());
    let space = match directory.number(tag::PHOTOMETRIC)?.ok_or(Failure::Unreadable)? {
        photometric::WHITE_IS_ZERO => Space::grey(profile.as_deref(), true),
        photometric::BLACK_IS_ZERO => Space::grey(profile.as_deref(), false),
        photometric::RGB | photometric::YCBCR => Space::Rgb { profile },
        photometric::PALETTE => palette(directory)?,
        photometric::INKS if directory.number(tag::INK_SET)? != Some(2) => Space::cmyk(profile.as_deref()),
        photometric::LAB => Space::Lab,
        _ => return Err(UNSUPPORTED),
    };
    let channels = directory.number(tag::SAMPLES_PER_PIXEL)?.unwrap_or(1) as usize;
    let alpha = match (channels.checked_sub(space.channels()), directory.number(tag::EXTRA_SAMPLES)?) {
        (None | Some(64..), _) => return Err(Failure::Unreadable),
        (Some(0), _) | (_, Some(0)) => Alpha::Opaque,
        (_, Some(1)) => Alpha::Premultiplied,
        _ => Alpha::Straight,
    };
    Ok(Colors { space, alpha, channels })
}

/// Indices are stretched to a byte like any other sample, so the palette is stretched too.
fn palette(directory: &mut Directory) -> Result<Space, Failure> {
    let bits = directory.number(tag::BITS_PER_SAMPLE)?.unwrap_or(1);
    if !(1..=8).contains(&bits) {
        return Err(UNSUPPORTED);
    }
    let (map, count) = (directory.numbers::<u16>(tag::COLOR_MAP)?, 1 << bits);
    if map.len() < 3 * count {
        return Err(Failure::Unreadable);
    }
    // Some old programs write 8 bits where 16 belong.
    let shift = if map.iter().all(|&value| value < 256) { 0 } else { 8 };
    let color =
        |index: usize| [0, 1, 2].map(|channel| (map[channel * (map.len() / 3) + index] >> shift) as u8);
    Ok(Space::Indexed((0..256).map(|sample| color((sample * (count - 1) + 127) / 255)).collect()))
}
