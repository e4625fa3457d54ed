//! Writes a page as a file of its own, in memory, with the mends that its survey found.
//!
//! hayro draws only whole pages of a file, so this is the one way to give it something else to draw.
//! The copy holds only what the page uses, and is not encrypted.

use std::collections::{BTreeMap, HashMap};

use hayro::hayro_syntax;
use hayro::hayro_syntax::object::{self as stored, MaybeRef, ObjectIdentifier};
use hayro::hayro_syntax::xref::XRef;
use hayro::kurbo::Rect;
use lopdf::{Dictionary, Document, Object, ObjectId, Stream, StringFormat, dictionary};

use super::fonts::{Encoding, Glyph, Substitute, descendant_of};
use super::frame::Frame;
use super::survey::{Findings, Holder, Resource};
use super::transparency::Regrouping;
use crate::Failure;

/// Entries that drawing does not need, or that the survey has settled. Some lead to the rest of the file.
const LEFT_OUT: [&str; 8] =
    ["Resources", "OC", "Metadata", "PieceInfo", "Alternates", "OPI", "Ref", "Length"];
/// The bounds of a form that states none.
pub const EVERYWHERE: Rect = Rect::new(-32768.0, -32768.0, 32768.0, 32768.0);
const ONE_BYTE_CODES: &str = "begincmap 1 begincodespacerange <00> <ff> endcodespacerange 1 begincidrange <00> <ff> 0 endcidrange endcmap";

pub struct PageCopy<'f> {
    xref: &'static XRef,
    findings: &'f Findings,
    document: Document,
    numbers: HashMap<ObjectIdentifier, ObjectId>,
    /// Objects that have a number, but are not copied yet.
    waiting: Vec<(ObjectIdentifier, ObjectId)>,
}

impl<'f> PageCopy<'f> {
    pub fn new(xref: &'static XRef, findings: &'f Findings) -> Self {
        let document = Document::with_version("1.7");
        Self { xref, findings, document, numbers: HashMap::new(), waiting: Vec::new() }
    }

    pub fn finish(
        mut self,
        frame: &Frame,
        content: Vec<u8>,
        resources: Dictionary,
    ) -> Result<hayro_syntax::Pdf, Failure> {
        while let Some((original, number)) = self.waiting.pop() {
            let copy = self.xref.get(original).map_or(Object::Null, |object| self.object(object));
            self.document.set_object(number, copy);
        }
        let content = self.add(Stream::new(dictionary! {}, content));
        let page = self.add(dictionary! {
            "Type" => "Page",
            "MediaBox" => rectangle(frame.area),
            "Rotate" => frame.rotation,
            "Resources" => resources,
            "Contents" => content,
        });
        let pages = self.add(dictionary! { "Type" => "Pages", "Kids" => vec![page], "Count" => 1 });
        let catalog = self.add(dictionary! { "Type" => "Catalog", "Pages" => pages });
        self.document.trailer.set("Root", catalog);
        let mut file = Vec::new();
        self.document.save_to(&mut file).map_err(|_| Failure::Unreadable)?;
        hayro_syntax::Pdf::new(file).map_err(|_| Failure::Unreadable)
    }

    /// Adds a new object, and returns a reference to it.
    pub fn add(&mut self, object: impl Into<Object>) -> Object {
        self.document.add_object(object).into()
    }

    pub fn font(&mut self, substitute: &Substitute) -> Dictionary {
        let mut stream = |data: Vec<u8>| self.add(Stream::new(dictionary! {}, data));
        let program = stream(substitute.program());
        let widths = |glyph: &Glyph| [glyph.cid.into(), glyph.cid.into(), glyph.width.into()];
        let mut descendant = dictionary! {
            "Subtype" => "CIDFontType0",
            "FontDescriptor" => dictionary! { "FontFile3" => program },
            "CIDToGIDMap" => stream(substitute.glyphs_by_cid()),
            "W" => substitute.glyphs.iter().flat_map(widths).collect::<Vec<Object>>(),
        };
        let to_unicode = stream(substitute.texts_by_code());
        let encoding = match &substitute.encoding {
            Encoding::OneByte => stream(ONE_BYTE_CODES.into()),
            Encoding::TwoBytes => "Identity-H".into(),
            Encoding::Of(font) => {
                let original = descendant_of(font);
                for key in ["W", "DW", "W2", "DW2"] {
                    descendant.set(key, original.get_raw(key).map_or(Object::Null, |it| self.item(it)));
                }
                font.get_raw("Encoding").map_or(Object::Null, |it| self.item(it))
            }
        };
        dictionary! {
            "Subtype" => "Type0",
            "Encoding" => encoding,
            "DescendantFonts" => vec![descendant.into()],
            "ToUnicode" => to_unicode,
        }
    }

    /// A reference to the copy of a stored object.
    pub fn reference(&mut self, original: ObjectIdentifier) -> Object {
        let number = self.numbers.entry(original).or_insert_with(|| {
            let number = self.document.new_object_id();
            self.waiting.push((original, number));
            number
        });
        Object::Reference(*number)
    }

    pub fn resources(&mut self, holder: Holder) -> Dictionary {
        let mut categories = BTreeMap::<_, Dictionary>::new();
        for ((category, name), resource) in self.findings.resources.get(&holder).into_iter().flatten() {
            let copy = match resource {
                Resource::Stored(MaybeRef::Ref(original)) => self.reference((*original).into()),
                Resource::Stored(MaybeRef::NotRef(object)) => self.object(object.clone()),
                // The copy turns no group off, so this never holds.
                Resource::HiddenLayer => {
                    let group = self.add(dictionary! { "Type" => "OCG" });
                    self.add(dictionary! { "Type" => "OCMD", "P" => "AllOff", "OCGs" => vec![group] })
                }
            };
            categories.entry(format!("{category:?}")).or_default().set(name.clone(), copy);
        }
        categories.into_iter().map(|(category, entries)| (category, Object::from(entries))).collect()
    }

    pub fn item(&mut self, item: MaybeRef<stored::Object<'static>>) -> Object {
        match item {
            MaybeRef::Ref(original) => self.reference(original.into()),
            MaybeRef::NotRef(object) => self.object(object),
        }
    }

    fn object(&mut self, object: stored::Object<'static>) -> Object {
        match object {
            stored::Object::Null(_) => Object::Null,
            stored::Object::Boolean(value) => value.into(),
            stored::Object::Number(number) if number.as_f64().fract() == 0.0 => number.as_i64().into(),
            stored::Object::Number(number) => number.as_f64().into(),
            stored::Object::String(string) => Object::String(string.to_vec(), StringFormat::Hexadecimal),
            stored::Object::Name(name) => Object::Name(name.to_vec()),
            stored::Object::Array(array) => Object::Array(array.raw_iter().map(|it| self.item(it)).collect()),
            stored::Object::Dict(dict) => match self.findings.fonts.get(dict.data()) {
                Some(substitute) => self.font(substitute).into(),
                None => self.dictionary(&dict).into(),
            },
            stored::Object::Stream(stream) => self.stream(&stream).into(),
        }
    }

    fn dictionary(&mut self, dict: &stored::Dict<'static>) -> Dictionary {
        let needed = dict.entries().filter(|(key, _)| !LEFT_OUT.contains(&key.as_str()));
        needed.map(|(key, item)| (key.to_vec(), self.item(item))).collect()
    }

    fn stream(&mut self, stream: &stored::Stream<'static>) -> Stream {
        let mut dict = self.dictionary(stream.dict());
        dict.set("Resources", self.resources(Some(stream.obj_id())));
        if self.findings.forms.contains(&stream.obj_id()) {
            dict.set("Subtype", "Form");
            if stream.dict().get::<[f32; 4]>("BBox").is_none() {
                dict.set("BBox", rectangle(EVERYWHERE));
            }
        }
        if let Some(group) = stream.dict().get::<stored::Dict<'_>>("Group")
            && !group.contains_key("CS")
        {
            dict.set("Group", dictionary! { "S" => "Transparency", "CS" => "DeviceRGB" });
        }
        let mut copy = Stream::new(dict, stream.raw_data().into_owned());
        match self.findings.groups.get(&stream.obj_id()) {
            Some(Regrouping { can_dissolve: true, .. }) => drop(copy.dict.remove(b"Group")),
            Some(Regrouping { blend_as_one: Some(mode), .. }) => {
                let resources = dictionary! {
                    "ExtGState" => dictionary! { "Blend" => dictionary! { "BM" => mode.name() } },
                    "XObject" => dictionary! { "Group" => self.add(copy) },
                };
                return form(EVERYWHERE, resources, "/Blend gs /Group Do");
            }
            _ => {}
        }
        copy
    }
}

pub fn form(bounds: Rect, resources: Dictionary, operators: &str) -> Stream {
    let dict = dictionary! { "Subtype" => "Form", "BBox" => rectangle(bounds), "Resources" => resources };
    Stream::new(dict, operators.into())
}

fn rectangle(area: Rect) -> Vec<Object> {
    [area.x0, area.y0, area.x1, area.y1].map(Object::from).into()
}
