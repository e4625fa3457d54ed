//! What recipients can and cannot do with a link.

mod counting;
mod folders;
mod hosting;
mod identity;
mod life;
mod names;
mod passwords;
mod previews;
mod uploads;

/// Bytes in which a misplaced range shows.
pub fn pattern(size: usize) -> Vec<u8> {
    let period: Vec<u8> = (0..251).collect();
    let mut bytes = period.repeat(size / period.len() + 1);
    bytes.truncate(size);
    bytes
}
