//! Makes sure that every character on a page has its glyph.
//!
//! Where a font is not embedded, or is broken, hayro takes one of the 14 standard fonts without a word. That
//! is right for Western text. Anything else gets a [`Substitute`], or the page is withheld.

mod cff;
mod style;
mod substitute;
mod typefaces;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use hayro::hayro_interpret::InterpreterCache;
use hayro::hayro_interpret::font::{GlyphId, OutlineGlyph};
use hayro::hayro_interpret::hayro_cmap::{BfString, CMap, CMapName, CidFamily, WritingMode, load_embedded};
use hayro::hayro_syntax::object::{self, Array, Dict, Object, Stream};
use hayro::hayro_syntax::page::Resources;
use hayro::hayro_syntax::xref::XRef;
use hayro::kurbo::{Affine, BezPath};

use self::style::SYMBOLIC;
pub use self::style::{Family, Style};
pub use self::substitute::{Encoding, Glyph, Substitute, descendant_of};
use self::typefaces::is_blank;
pub use self::typefaces::{EM, Shape, Typefaces};
use super::objects;
use super::probe::Probe;
use crate::Undrawable;

/// How far a narrow glyph is widened to fill its place.
const MOST_STRETCH: f64 = 1.15;

pub struct Fonts {
    xref: &'static XRef,
    /// By the bytes of the font's dictionary.
    known: HashMap<&'static [u8], Rc<Kind>>,
    pub typefaces: Typefaces,
}

/// What hayro makes of a font.
enum Kind {
    Rejected,
    EmbeddedComposite,
    /// `lacks` holds the codes that stand for a character, but lead to no glyph.
    EmbeddedSimple {
        lacks: Vec<u32>,
    },
    /// Each glyph is a content stream.
    Type3 {
        glyphs: HashMap<u32, Stream<'static>>,
    },
    /// Holds what hayro would draw for each of the 256 codes.
    AbsentSimple(Vec<OutlineGlyph>),
    AbsentComposite(Box<Composite>),
}

struct Composite {
    encoding: CMap,
    /// Gives the text of a CID, if the font has one of Adobe's character collections.
    collection: Option<CMap>,
    style: Style,
    cache: InterpreterCache<'static>,
}

/// A font, and what one page shows in it.
pub struct FontUse {
    pub dict: Dict<'static>,
    resources: Resources<'static>,
    /// The operator that selects the font among these resources.
    selector: String,
    kind: Rc<Kind>,
    /// Each code with its length in bytes, and whether it is ever visible.
    codes: BTreeMap<(u32, usize), bool>,
}

impl FontUse {
    /// Returns the glyphs that are content streams, and are shown for the first time.
    pub fn show(&mut self, mut bytes: &[u8], is_visible: bool) -> Vec<Stream<'static>> {
        let mut streams = Vec::new();
        while let Some(&first) = bytes.first() {
            let (code, length) = match &*self.kind {
                Kind::EmbeddedComposite => break,
                Kind::EmbeddedSimple { lacks } if lacks.is_empty() => break,
                Kind::AbsentComposite(font) => font.first_code(bytes),
                _ => (first.into(), 1),
            };
            bytes = &bytes[length..];
            *self.codes.entry((code, length)).or_insert_with(|| {
                if let Kind::Type3 { glyphs } = &*self.kind {
                    streams.extend(glyphs.get(&code).cloned());
                }
                false
            }) |= is_visible;
        }
        streams
    }

    fn visible_codes(&self) -> impl Iterator<Item = u32> {
        self.codes.iter().filter(|(_, is_visible)| **is_visible).map(|((code, _), _)| *code)
    }
}

impl Fonts {
    pub fn new(xref: &'static XRef) -> Self {
        Self { xref, known: HashMap::new(), typefaces: Typefaces::new(xref) }
    }

    /// Frees what is known of the file's fonts.
    pub fn forget(&mut self) {
        self.known.clear();
    }

    pub fn start_use(
        &mut self,
        dict: Dict<'static>,
        resources: Resources<'static>,
        selector: String,
    ) -> FontUse {
        let examine = || Rc::new(Kind::of(&dict, &resources, &selector, self.xref));
        let kind = Rc::clone(self.known.entry(dict.data()).or_insert_with(examine));
        FontUse { dict, resources, selector, kind, codes: BTreeMap::new() }
    }

    /// The font to draw in this one's place, if it needs one.
    pub fn substitute(&mut self, font: &FontUse) -> Result<Option<Substitute>, Undrawable> {
        match &*font.kind {
            _ if font.visible_codes().next().is_none() => Ok(None),
            Kind::Rejected => Err(Undrawable::Font),
            Kind::EmbeddedSimple { lacks } if font.visible_codes().any(|code| lacks.contains(&code)) => {
                Err(Undrawable::Font)
            }
            Kind::AbsentSimple(glyphs) => self.for_simple(font, glyphs),
            Kind::AbsentComposite(composite) => self.for_composite(font, composite).map(Some),
            _ => Ok(None),
        }
    }

    fn for_simple(
        &mut self,
        font: &FontUse,
        drawn: &[OutlineGlyph],
    ) -> Result<Option<Substitute>, Undrawable> {
        let (dict, style) = (&font.dict, Style::of(&font.dict));
        let name = objects::name(dict, "BaseFont").to_lowercase();
        let is_named = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        let has_pictures = !matches!(style.family, Family::SansSerif | Family::Serif | Family::Monospace);
        let descriptor: Dict<'_> = dict.get("FontDescriptor").unwrap_or_default();
        let is_symbolic = descriptor.get::<u32>("Flags").is_some_and(|flags| flags & SYMBOLIC != 0);
        let was_embedded = descriptor.keys().any(|key| key.starts_with(b"FontFile"));
        // Otherwise only the font program that is missing knows which character a code stands for.
        let has_known_codes = has_pictures
            || dict.contains_key("Encoding")
            || !(was_embedded || is_symbolic && !is_named(&["arial", "helvetica", "times", "courier"]));
        if !has_known_codes && !dict.contains_key("ToUnicode") {
            return Err(Undrawable::Font);
        }
        let hayro_has_family = match style.family {
            Family::SansSerif | Family::Serif => !is_named(&["mono"]),
            Family::Monospace => is_named(&["courier", "mono"]),
            Family::Symbol => name == "symbol",
            Family::ZapfDingbats => is_named(&["dingbats"]),
            Family::Wingdings | Family::OtherPictures => false,
        };
        let renamed = differences(dict);
        let is_lost = |code: u32| {
            let glyph = &drawn[code as usize];
            let text = text_of(glyph);
            is_missing(glyph)
                && if text.is_empty() { renamed.contains_key(&code) } else { !text.chars().all(is_blank) }
        };
        if has_known_codes && hayro_has_family && !font.visible_codes().any(is_lost) {
            return Ok(None);
        }
        let glyphs = font.codes.iter().map(|(&(code, _), &is_visible)| {
            let original = &drawn[code as usize];
            let text = match has_pictures && !renamed.contains_key(&code) {
                true => self.typefaces.picture(code as u8, style),
                false => Some(text_of(original)).filter(|text| !text.is_empty() || !is_lost(code)),
            };
            self.glyph((code, code as u16), text, original.advance_width(), style, is_visible)
        });
        Ok(Some(Substitute { encoding: Encoding::OneByte, glyphs: glyphs.collect::<Result<_, _>>()? }))
    }

    fn for_composite(&mut self, font: &FontUse, composite: &Composite) -> Result<Substitute, Undrawable> {
        let codes: String =
            font.codes.keys().map(|(code, length)| format!("<{code:00$x}>", length * 2)).collect();
        let operators = format!("BT {} [{codes}] TJ ET", font.selector);
        let drawn = Probe::run(&operators, &font.resources, self.xref, &composite.cache).glyphs;
        let style = composite.style;
        let glyphs = font.codes.iter().zip(drawn).map(|((&(code, length), &is_visible), (original, _))| {
            let cid = composite.encoding.lookup_cid_code(code, length as u8).unwrap_or(0);
            let collected = composite.collection.as_ref().and_then(|texts| texts.lookup_bf_string(cid));
            let text = collected.map_or_else(|| text_of(&original), into_string);
            let text = match text.chars().next().map(u32::from) {
                // Windows puts the pictures of a font here, by their codes.
                Some(private @ 0xf020..=0xf0ff) => self.typefaces.picture(private as u8, style),
                None | Some(0 | 0xfffd) => (cid == 0 && code < 0x20).then(String::new),
                Some(_) => Some(text),
            };
            self.glyph((code, cid as u16), text, original.advance_width(), style, is_visible)
        });
        Ok(Substitute {
            encoding: Encoding::Of(font.dict.clone()),
            glyphs: glyphs.collect::<Result<_, _>>()?,
        })
    }

    /// Fits the shape of a text into the width that the file gives it.
    fn glyph(
        &mut self,
        (code, cid): (u32, u16),
        text: Option<String>,
        width: Option<f32>,
        style: Style,
        is_visible: bool,
    ) -> Result<Glyph, Undrawable> {
        let shape = match is_visible {
            true => {
                text.as_ref().and_then(|text| self.typefaces.text(text, style)).ok_or(Undrawable::Font)?
            }
            false => Shape::default(),
        };
        let width = width.map_or(shape.advance, f64::from);
        let mut outline: BezPath = shape.outline;
        // East Asian characters are never widened: they leave room around them by design.
        if width > 0.0 && shape.advance > if style.region.is_some() { width } else { 0.0 } {
            let stretch = (width / shape.advance).min(MOST_STRETCH);
            let margin = (width - shape.advance * stretch) / 2.0;
            outline.apply_affine(Affine::new([stretch, 0.0, 0.0, 1.0, margin, 0.0]));
        }
        Ok(Glyph { code, cid, text: text.unwrap_or_default(), width, outline })
    }
}

impl Kind {
    fn of(font: &Dict<'static>, resources: &Resources<'static>, selector: &str, xref: &'static XRef) -> Self {
        let (subtype, cache) = (objects::name(font, "Subtype"), InterpreterCache::new());
        let operators = if subtype == "Type0" { selector.to_owned() } else { every_byte(selector) };
        let probe = Probe::run(&operators, resources, xref, &cache);
        let glyphs = probe.glyphs.into_iter().map(|(glyph, _)| glyph);
        match (subtype.as_str(), probe.substituted_a_font) {
            _ if probe.rejected_a_font => Self::Rejected,
            ("Type3", _) => {
                let streams: Dict<'_> = font.get("CharProcs").unwrap_or_default();
                let glyphs =
                    differences(font).into_iter().filter_map(|(code, name)| Some((code, streams.get(name)?)));
                Self::Type3 { glyphs: glyphs.collect() }
            }
            ("Type0", false) => Self::EmbeddedComposite,
            ("Type0", true) => {
                Composite::new(font, cache).map_or(Self::Rejected, |it| Self::AbsentComposite(it.into()))
            }
            (_, true) => Self::AbsentSimple(glyphs.collect()),
            (_, false) => {
                // Writers use code 0 on purpose, for a character that the author's font lacked.
                let is_lacking =
                    |glyph: &OutlineGlyph| is_missing(glyph) && !text_of(glyph).chars().all(is_blank);
                Self::EmbeddedSimple {
                    lacks: glyphs.skip(1).filter(is_lacking).map(|it| it.char_code()).collect(),
                }
            }
        }
    }
}

impl Composite {
    fn new(font: &Dict<'static>, cache: InterpreterCache<'static>) -> Option<Self> {
        let named = |name| CMap::parse(load_embedded(name)?, load_embedded);
        let encoding = match font.get::<Object<'_>>("Encoding")? {
            Object::Stream(stream) => CMap::parse(&stream.decoded_data().ok()?, load_embedded)?,
            name => match CMapName::from_bytes(&name.into_name()?) {
                CMapName::IdentityH => CMap::identity_h(),
                CMapName::IdentityV => CMap::identity_v(),
                name => CMap::parse(load_embedded(name)?, load_embedded)?,
            },
        };
        let descendant = descendant_of(font);
        let declared = || {
            let system: Dict<'_> = descendant.get("CIDSystemInfo")?;
            let part = |key| system.get::<object::String<'_>>(key);
            Some(CidFamily::from_registry_ordering(&part("Registry")?, &part("Ordering")?))
        };
        let implied = encoding.metadata().character_collection.as_ref().map(|it| it.family.clone());
        let family = implied.filter(|family| *family != CidFamily::AdobeIdentity).or_else(declared);
        let is_vertical = encoding.metadata().writing_mode == Some(WritingMode::Vertical);
        Some(Self {
            collection: family.as_ref().and_then(CidFamily::ucs2_cmap).and_then(named),
            style: Style { is_vertical, ..Style::of(&descendant).for_collection(family.as_ref()) },
            encoding,
            cache,
        })
    }

    /// The code and its length. A byte that begins no code is taken on its own, as hayro does.
    fn first_code(&self, bytes: &[u8]) -> (u32, usize) {
        let code = |length| bytes[..length].iter().fold(0, |code, &byte| code << 8 | u32::from(byte));
        let is_code = |&length: &usize| self.encoding.lookup_cid_code(code(length), length as u8).is_some();
        let length = (1..=bytes.len().min(4)).find(is_code).unwrap_or(1);
        (code(length), length)
    }
}

/// The glyph names that a simple font gives to its codes.
fn differences<'a>(font: &Dict<'a>) -> HashMap<u32, object::Name<'a>> {
    let list: Array<'_> =
        font.get::<Dict<'_>>("Encoding").and_then(|it| it.get("Differences")).unwrap_or_default();
    let (mut names, mut code) = (HashMap::new(), 0_u32);
    for item in list.iter::<Object<'_>>() {
        match item {
            Object::Number(number) => code = number.as_i64() as u32,
            Object::Name(name) => {
                names.extend((name.as_str() != ".notdef").then_some((code, name)));
                code = code.saturating_add(1);
            }
            _ => {}
        }
    }
    names
}

fn every_byte(selector: &str) -> String {
    let codes: String = (0..=u8::MAX).map(|code| format!("{code:02x}")).collect();
    format!("BT {selector} <{codes}> Tj ET")
}

fn is_missing(glyph: &OutlineGlyph) -> bool {
    glyph.glyph_id() == GlyphId::NOTDEF
}

fn text_of(glyph: &OutlineGlyph) -> String {
    glyph.as_unicode().map(into_string).unwrap_or_default()
}

fn into_string(text: BfString) -> String {
    match text {
        BfString::Char(c) => c.into(),
        BfString::String(text) => text,
    }
}
