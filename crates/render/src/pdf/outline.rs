//! A PDF's bookmarks and links, and the places that they lead to.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use hayro::hayro_interpret::RectExt;
use hayro::hayro_syntax;
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Object, ObjectIdentifier};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Point, Rect};

use super::frame::Frame;
use super::layers::Layers;
use super::{objects, upright};
use crate::outline::{Heading, MAX_HEADINGS, MAX_LEVEL, MAX_LINKS, Place, Target, short_line};

/// The flags Hidden and NoView of an annotation.
const NOT_SHOWN: u32 = 1 << 1 | 1 << 5;
/// Of the outline or of the tree of names, either of which may be a circle.
const MAX_NODES: usize = 20_000;

/// A link, before anybody has looked whether it can be seen.
pub struct Hotspot {
    /// In points, on the upright page.
    pub area: Rect,
    pub target: Target,
}

pub struct Navigation<'a> {
    file: &'a hayro_syntax::Pdf,
    catalog: Dict<'a>,
    indexes: OnceCell<HashMap<ObjectIdentifier, usize>>,
    names: OnceCell<HashMap<Vec<u8>, Object<'a>>>,
}

impl<'a> Navigation<'a> {
    pub fn of(file: &'a hayro_syntax::Pdf) -> Self {
        let catalog = objects::catalog(file.xref());
        Self { file, catalog, indexes: OnceCell::new(), names: OnceCell::new() }
    }

    /// A bookmark that leads nowhere in the file is left out, unless it heads some that do.
    pub fn outline(&self) -> Vec<Heading> {
        let first = self.catalog.get::<Dict>("Outlines").and_then(|outlines| outlines.get::<Dict>("First"));
        let mut waiting = Vec::from_iter(first.map(|first| (first, 0)));
        let (mut headings, mut unplaced, mut met) = (Vec::new(), Vec::new(), HashSet::new());
        while let Some((bookmark, level)) = waiting.pop()
            && headings.len() < MAX_HEADINGS
            && met.len() < MAX_NODES
        {
            if !met.insert(bookmark.obj_id()) {
                continue;
            }
            waiting.extend(bookmark.get::<Dict>("Next").map(|next| (next, level)));
            waiting.extend(
                bookmark.get::<Dict>("First").filter(|_| level < MAX_LEVEL).map(|first| (first, level + 1)),
            );
            let title =
                bookmark.get("Title").and_then(|title| objects::text(&title)).map(|title| short_line(&title));
            unplaced.retain(|(_, above)| *above < level);
            unplaced.extend(title.filter(|title| !title.is_empty()).map(|title| (title, level)));
            if let Some(Target::Place(place)) = self.target(&bookmark) {
                headings.extend(unplaced.drain(..).map(|(title, level)| Heading { title, level, place }));
            }
        }
        headings
    }

    pub fn hotspots(&self, index: usize, layers: &Layers<'a>) -> Vec<Hotspot> {
        let page = &self.file.pages()[index];
        let Some(annotations) = page.raw().get::<Array>("Annots") else { return Vec::new() };
        let to_points = upright(page).then_scale(Frame::of(page).unit);
        let hotspot = |annotation: Dict<'a>| {
            let is_link = annotation.get::<Name>("Subtype")?.as_str() == "Link";
            let is_hidden = annotation.get::<u32>("F").unwrap_or(0) & NOT_SHOWN != 0
                || annotation.contains_key("OC") && layers.shows(&annotation, "OC") != Ok(true);
            if !is_link || is_hidden {
                return None;
            }
            let area = to_points.transform_rect_bbox(annotation.get::<object::Rect>("Rect")?.to_kurbo());
            Some(Hotspot { area, target: self.target(&annotation)? })
        };
        annotations
            .iter::<Object>()
            .filter_map(Object::into_dict)
            .filter_map(hotspot)
            .take(MAX_LINKS)
            .collect()
    }

    /// Of a bookmark or a link.
    fn target(&self, source: &Dict<'a>) -> Option<Target> {
        let Some(action) = source.get::<Dict>("A") else {
            return self.place(source.get("Dest")?).map(Target::Place);
        };
        match action.get::<Name>("S")?.as_str() {
            "GoTo" => self.place(action.get("D")?).map(Target::Place),
            "URI" => {
                let url = action.get::<Object>("URI")?;
                // It should be ASCII. Many programs write UTF-8, and some a text string.
                let bytes = url.clone().into_string()?.as_bytes().to_vec();
                let url = String::from_utf8(bytes).ok().or_else(|| objects::text(&url))?;
                let url = url.trim_matches([' ', '\0', '\r', '\n']);
                Some(Target::Url(if url.starts_with("www.") {
                    format!("https://{url}")
                } else {
                    url.to_owned()
                }))
            }
            _ => None,
        }
    }

    fn place(&self, destination: Object<'a>) -> Option<Place> {
        let destination = match destination {
            Object::Name(name) => self.named(&name)?,
            Object::String(name) => self.named(name.as_bytes())?,
            explicit => explicit,
        };
        let destination = match destination {
            Object::Dict(wrapped) => wrapped.get::<Array>("D")?,
            other => other.into_array()?,
        };
        let parts: Vec<Object> = destination.iter().take(6).collect();
        let index = match destination.raw_iter().next()?.as_obj_ref() {
            Some(page) => *self.indexes().get(&page.into())?,
            None => usize::try_from(parts.first()?.clone().into_i32()?).ok()?,
        };
        let top = top_of(self.file.pages().get(index)?, &parts);
        Some(Place { page: index as u32 + 1, top })
    }

    fn indexes(&self) -> &HashMap<ObjectIdentifier, usize> {
        let pages = self.file.pages().iter().enumerate();
        self.indexes
            .get_or_init(|| pages.filter_map(|(index, page)| Some((page.raw().obj_id()?, index))).collect())
    }

    /// PDF 1.1 keeps the named destinations in a dictionary, and later versions in a tree.
    fn named(&self, name: &[u8]) -> Option<Object<'a>> {
        let in_dictionary = self.catalog.get::<Dict>("Dests").and_then(|named| named.get(name));
        in_dictionary.or_else(|| self.names.get_or_init(|| self.tree_of_names()).get(name).cloned())
    }

    /// All of it is read, because not every program sorts it.
    fn tree_of_names(&self) -> HashMap<Vec<u8>, Object<'a>> {
        let root = self.catalog.get::<Dict>("Names").and_then(|names| names.get::<Dict>("Dests"));
        let (mut names, mut nodes, mut next) = (HashMap::new(), Vec::from_iter(root), 0);
        while let Some(node) = nodes.get(next).cloned() {
            next += 1;
            if let Some(kids) = node.get::<Array>("Kids") {
                nodes.extend(kids.iter::<Dict>().take(MAX_NODES - nodes.len()));
            }
            let entries: Vec<Object> =
                node.get::<Array>("Names").map(|all| all.iter().collect()).unwrap_or_default();
            for entry in entries.chunks(2) {
                if let [Object::String(name), destination] = entry {
                    names.insert(name.as_bytes().to_vec(), destination.clone());
                }
            }
        }
        names
    }
}

/// How far down the upright page a destination such as `[page /XYZ left top zoom]` is.
fn top_of(page: &Page, destination: &[Object]) -> f32 {
    let number = |at: usize| destination.get(at)?.clone().into_f32().map(f64::from);
    let (left, top) = match destination.get(1).cloned().and_then(Object::into_name).as_ref().map(Name::as_str)
    {
        Some("XYZ") => (number(2), number(3)),
        Some("FitH" | "FitBH") => (None, number(2)),
        Some("FitV" | "FitBV") => (number(2), None),
        Some("FitR") => (number(2), number(5)),
        _ => (None, None),
    };
    // On a turned page it is `left` that counts. If the one that counts is missing, the top is meant.
    let (upright, whole) = (upright(page), page.intersected_crop_box());
    let down = |x, y| (upright * Point::new(left.unwrap_or(x), top.unwrap_or(y))).y as f32;
    (down(whole.x0, whole.y0).min(down(whole.x1, whole.y1)) / page.render_dimensions().1).clamp(0.0, 1.0)
}
