//! Writes a PDF anew, with a watermark on every page.
//!
//! The same file and watermark always give the same bytes, so that any node can serve any range of a download.

mod overlay;
mod pages;
mod permissions;

use lopdf::xref::XrefEntry;
use lopdf::{Document, Object};

use self::overlay::Overlay;
use crate::{Failure, Watermark, limits};

impl From<lopdf::Error> for Failure {
    fn from(_: lopdf::Error) -> Self {
        Self::Unreadable
    }
}

pub fn stamp(file: Vec<u8>, watermark: &Watermark) -> Result<Vec<u8>, Failure> {
    let mut stamped = Vec::with_capacity(file.len() + (1 << 20));
    let mut pdf = load(file)?;
    let mut overlay = Overlay::new(&mut pdf, watermark)?;
    for page in pages::all(&pdf)? {
        let form = overlay.form_for(&mut pdf, page.frame);
        page.cover(&mut pdf, form)?;
    }
    permissions::keep(&mut pdf)?;
    pdf.save_to(&mut stamped).or(Err(Failure::Unreadable))?;
    match stamped.len() as u64 > limits::FILE_REPLY_BYTES {
        true => Err(Failure::TooLarge(format!("{} MiB", limits::FILE_REPLY_BYTES >> 20))),
        false => Ok(stamped),
    }
}

/// Keeps only the objects that the file's last revision uses.
fn load(file: Vec<u8>) -> Result<Document, Failure> {
    let mut pdf = Document::load_mem(&file)?;
    if pdf.trailer.has(b"Encrypt") {
        return Err(Failure::Encrypted);
    }
    // A viewer shows a portfolio's files, or a dynamic form, in place of the pages.
    let catalog = pdf.catalog()?;
    if catalog.has(b"Collection") || matches!(catalog.get(b"NeedsRendering"), Ok(Object::Boolean(true))) {
        return Err(Failure::Withheld(crate::Undrawable::Content));
    }
    pdf.trailer.as_hashmap_mut().retain(|key, _| matches!(key.as_slice(), b"Root" | b"Info" | b"ID"));
    pdf.prune_objects();
    for id in pdf.traverse_objects(|_| {}) {
        // The parser passes over an object that it cannot read, and the copy would lack it.
        let is_listed = match pdf.reference_table.get(id.0) {
            Some(&XrefEntry::Normal { offset, generation }) => offset > 0 && generation == id.1,
            Some(XrefEntry::Compressed { .. }) => id.1 == 0,
            _ => false,
        };
        if is_listed && !pdf.has_object(id) {
            return Err(Failure::Unreadable);
        }
        // A reference that leads nowhere must not come to lead to a new object.
        pdf.max_id = pdf.max_id.max(id.0);
    }
    // Transparency came with this version.
    pdf.version = pdf.version.max("1.4".to_owned());
    Ok(pdf)
}
