//! How much a file may ask of the renderer.

use crate::{Failure, Medium};

const MIB: u64 = 1 << 20;

/// The address space of the child process, in bytes.
pub const MEMORY: u64 = 1024 * MIB;
/// The processor time for one task, in seconds.
pub const CPU_SECONDS: u64 = 20;
/// A child that has worked for this many seconds gets no further task, so its caches stay small.
pub const REUSE_SECONDS: u64 = 5;
/// The time for one conversion, in seconds.
pub const CONVERSION_SECONDS: u64 = 120;
/// The address space of a converter, in bytes.
pub(crate) const CONVERSION_MEMORY: u64 = 3072 * MIB;
/// The size of any file that a converter writes.
pub(crate) const CONVERSION_FILE_BYTES: u64 = 512 * MIB;
/// The finest resolution at which a page is drawn.
pub const DPI: u32 = 576;
/// The pixels of an image that is held whole: a PNG, GIF, WebP or BMP.
pub const SOURCE_PIXELS: u64 = 80_000_000;
/// The pixels of a JPEG, or of a page of a TIFF. They are scaled down row by row.
pub(crate) const PHOTO_PIXELS: u64 = 210_000_000;
/// What the JPEG decoder may hold, in bytes. The rest of [`MEMORY`] is for the file and the picture.
pub(crate) const DECODED_BYTES: u64 = 660_000_000;
/// The pixels of a picture that is written. Larger pages are scaled down.
pub const PICTURE_PIXELS: u64 = 4096 * 4096;
/// The longer side of a picture that is written: the most that WebP can hold.
pub const PICTURE_SIDE: u32 = 16_383;
/// The bytes of a child's answer. Even the largest picture of noise fits.
pub const ANSWER_BYTES: u64 = 80 * MIB;
/// The bytes of a reply that is a whole file.
pub const FILE_REPLY_BYTES: u64 = 256 * MIB;
pub const PAGES: u32 = 5000;
/// The frames of an animation. Beyond this or the next two limits, only the first frame is drawn.
pub(crate) const FRAMES: u64 = 1000;
/// The pixels that are read, in all frames together.
pub(crate) const ANIMATION_SOURCE_PIXELS: u64 = 100_000_000;
/// The pixels that are written, in all frames together.
pub(crate) const ANIMATION_PIXELS: u64 = 25_000_000;

/// The size of the largest file that is read.
pub fn file_bytes(medium: Medium) -> u64 {
    match medium {
        Medium::Image => 100 * MIB,
        Medium::Pdf => 200 * MIB,
        Medium::Text | Medium::Table => 8 * MIB,
    }
}

pub fn check_file_size(medium: Medium, size: u64) -> Result<(), Failure> {
    let most = file_bytes(medium);
    if size > most { Err(Failure::TooLarge(format!("{} MiB", most / MIB))) } else { Ok(()) }
}

pub(crate) fn too_many_pixels(most: u64) -> Failure {
    Failure::TooLarge(format!("{} megapixels", most / 1_000_000))
}

pub(crate) fn check_pages(pages: usize) -> Result<u32, Failure> {
    let pages = u32::try_from(pages).ok().filter(|&pages| pages <= PAGES);
    pages.ok_or_else(|| Failure::TooLarge(format!("{PAGES} pages")))
}
