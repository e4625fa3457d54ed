//! Finds a PDF's pages, and lays a form over what each one draws.

use std::collections::HashSet;

use hayro::hayro_syntax::content::UntypedIter;
use lopdf::{Dictionary, Document, Object, ObjectId, Stream};

use super::overlay::{Form, Frame};
use crate::{Failure, limits};

/// What viewers take for a page that has no size.
const LETTER: [f64; 4] = [0.0, 0.0, 612.0, 792.0];
/// Of one page's drawing instructions, unpacked.
const CONTENT_BYTES: usize = 256 << 20;

pub struct Page {
    id: ObjectId,
    /// The page itself, or the node above it from which it inherits its resources.
    resources_holder: ObjectId,
    pub frame: Frame,
}

/// What a node of the page tree hands down.
#[derive(Clone, Copy, Default)]
struct Inherited {
    media_box: Option<[f64; 4]>,
    crop_box: Option<[f64; 4]>,
    rotate: Option<f64>,
    resources_holder: Option<ObjectId>,
}

/// Fails where a node cannot be read, because a viewer might find an unmarked page there.
pub fn all(pdf: &Document) -> Result<Vec<Page>, Failure> {
    let mut nodes = vec![(pdf.catalog()?.get(b"Pages")?.as_reference()?, Inherited::default())];
    let (mut pages, mut seen) = (Vec::new(), HashSet::new());
    while let Some((id, above)) = nodes.pop() {
        if !seen.insert(id) {
            continue;
        }
        let node = pdf.get_dictionary(id)?;
        let entry = |key: &[u8]| node.get_deref(key, pdf).ok();
        let own = Inherited {
            media_box: entry(b"MediaBox").and_then(|entry| rectangle(pdf, entry)).or(above.media_box),
            crop_box: entry(b"CropBox").and_then(|entry| rectangle(pdf, entry)).or(above.crop_box),
            rotate: entry(b"Rotate").and_then(|entry| entry.as_float_f64().ok()).or(above.rotate),
            resources_holder: match entry(b"Resources") {
                Some(Object::Dictionary(_)) => Some(id),
                _ => above.resources_holder,
            },
        };
        match entry(b"Kids").filter(|_| !node.has_type(b"Page")) {
            Some(kids) => {
                for kid in kids.as_array()?.iter().rev() {
                    nodes.push((kid.as_reference()?, own));
                }
            }
            None => pages.push(Page {
                id,
                resources_holder: own.resources_holder.unwrap_or(id),
                frame: own.frame(),
            }),
        }
    }
    if limits::check_pages(pages.len())? == 0 { Err(Failure::Unreadable) } else { Ok(pages) }
}

impl Inherited {
    fn frame(self) -> Frame {
        let media = self.media_box.unwrap_or(LETTER);
        let within_media = |[left, bottom, right, top]: [f64; 4]| {
            [left.max(media[0]), bottom.max(media[1]), right.min(media[2]), top.min(media[3])]
        };
        Frame {
            visible: self.crop_box.map(within_media).filter(has_area).unwrap_or(media),
            quarter_turns: (self.rotate.unwrap_or(0.0) as i64 / 90).rem_euclid(4) as u8,
        }
    }
}

/// A file may name any two opposite corners.
fn rectangle(pdf: &Document, entry: &Object) -> Option<[f64; 4]> {
    let numbers = entry.as_array().ok()?;
    let number = |index: usize| pdf.dereference(numbers.get(index)?).ok()?.1.as_float_f64().ok();
    let (x1, y1, x2, y2) = (number(0)?, number(1)?, number(2)?, number(3)?);
    Some([x1.min(x2), y1.min(y2), x1.max(x2), y1.max(y2)]).filter(has_area)
}

fn has_area([left, bottom, right, top]: &[f64; 4]) -> bool {
    left < right && bottom < top
}

impl Page {
    pub fn cover(&self, pdf: &mut Document, form: Form) -> Result<(), Failure> {
        let resources = own_object(pdf, self.resources_holder, "Resources")?;
        let forms = own_object(pdf, resources, "XObject")?;
        pdf.get_dictionary_mut(forms)?.set(form.name.as_str(), form.id);

        let (before, after) = brackets(&pdf.get_page_content_with_limit(self.id, CONTENT_BYTES)?);
        let after = format!("\n{after}/Artifact BMC /{} Do EMC\n", form.name);
        let [before, after] =
            [before, after].map(|text| pdf.add_object(Stream::new(Dictionary::new(), text.into())));
        let own = pdf.get_page_contents(self.id).into_iter().filter(|id| pdf.has_object(*id));
        let contents: Vec<_> =
            [before].into_iter().chain(own).chain([after]).map(Object::Reference).collect();
        pdf.get_dictionary_mut(self.id)?.set("Contents", contents);
        Ok(())
    }
}

/// Makes the dictionary under `key` an object of its own, unless it is one.
fn own_object(pdf: &mut Document, holder: ObjectId, key: &str) -> lopdf::Result<ObjectId> {
    let entry = pdf.get_dictionary(holder)?.get(key.as_bytes()).and_then(|entry| pdf.dereference(entry));
    let dictionary = match entry {
        Ok((Some(id), Object::Dictionary(_))) => return Ok(id),
        Ok((None, Object::Dictionary(dictionary))) => dictionary.clone(),
        _ => Dictionary::new(),
    };
    let id = pdf.add_object(dictionary);
    pdf.get_dictionary_mut(holder)?.set(key, id);
    Ok(id)
}

/// What goes before and after a page's instructions, so that they leave no transformation, clip or hidden layer
/// in force. Many pages save their state more often than they restore it, or less often.
fn brackets(content: &[u8]) -> (String, String) {
    let (mut saved, mut restored_too_often, mut marked, mut in_text) = (0_usize, 0, 0_usize, false);
    let mut instructions = UntypedIter::new(content);
    while let Some(instruction) = instructions.next() {
        match &**instruction.operator {
            b"q" => saved += 1,
            b"Q" if saved == 0 => restored_too_often += 1,
            b"Q" => saved -= 1,
            b"BMC" | b"BDC" => marked += 1,
            b"EMC" => marked = marked.saturating_sub(1),
            b"BT" => in_text = true,
            b"ET" => in_text = false,
            _ => {}
        }
    }
    let after = ["ET\n".repeat(in_text.into()), "EMC\n".repeat(marked), "Q\n".repeat(saved + 1)];
    ("q\n".repeat(restored_too_often + 1), after.concat())
}
