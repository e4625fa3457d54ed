//! What a font that is not embedded looks like, to judge by its name and flags.

use hayro::hayro_interpret::hayro_cmap::CidFamily;
use hayro::hayro_syntax::object::Dict;

use crate::pdf::objects;

const FIXED_PITCH: u32 = 1;
const SERIF: u32 = 1 << 1;
pub const SYMBOLIC: u32 = 1 << 2;
const ITALIC: u32 = 1 << 6;
const FORCE_BOLD: u32 = 1 << 18;

const SERIF_NAMES: [&str; 13] = [
    "times", "tiro", "serif", "georgia", "cambria", "garamond", "mincho", "min-", "song", "sun", "ming",
    "batang", "myeongjo",
];
const SANS_SERIF_NAMES: [&str; 8] =
    ["arial", "helv", "sans", "calibri", "gothic", "kakugo", "hei-", "simhei"];
/// For fonts that name no character collection.
const REGION_NAMES: [(&str, &[&str]); 3] = [
    ("sc", &["simsun", "simhei", "yahei", "kaiti", "fangsong", "dengxian"]),
    ("tc", &["mingliu", "jhenghei", "dfkai"]),
    ("kr", &["batang", "gulim", "dotum", "malgun"]),
];

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Style {
    pub family: Family,
    pub is_bold: bool,
    pub is_italic: bool,
    /// Whose forms of the Han characters to use, as Noto's font names spell it.
    pub region: Option<&'static str>,
    pub is_vertical: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Family {
    #[default]
    SansSerif,
    Serif,
    Monospace,
    Symbol,
    ZapfDingbats,
    Wingdings,
    /// Pictures that nothing can stand in for.
    OtherPictures,
}

impl Style {
    pub fn new(name: &str, descriptor: &Dict<'_>) -> Self {
        let (name, flags) = (name.to_lowercase(), descriptor.get::<u32>("Flags").unwrap_or(0));
        let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        let family = match () {
            () if has(&["webdings", "wingdings2", "wingdings3", "wingdings 2", "wingdings 3"]) => {
                Family::OtherPictures
            }
            () if has(&["wingdings"]) => Family::Wingdings,
            () if has(&["dingbats", "zadb"]) => Family::ZapfDingbats,
            () if name.rsplit('+').next().is_some_and(|name| name.starts_with("symbol")) => Family::Symbol,
            () if has(&["cour", "consolas"]) || (has(&["mono"]) && !has(&["monotype"])) => Family::Monospace,
            () if has(&SANS_SERIF_NAMES) => Family::SansSerif,
            () if has(&SERIF_NAMES) => Family::Serif,
            () if flags & FIXED_PITCH != 0 => Family::Monospace,
            () if flags & SERIF != 0 => Family::Serif,
            () => Family::SansSerif,
        };
        let is_heavy = descriptor.get::<f32>("FontWeight").is_some_and(|weight| weight >= 600.0);
        Self {
            family,
            is_bold: has(&["bold", "black", "heavy", "demi"]) || flags & FORCE_BOLD != 0 || is_heavy,
            is_italic: has(&["italic", "oblique"]) || flags & ITALIC != 0,
            region: REGION_NAMES.iter().find(|(_, names)| has(names)).map(|(region, _)| *region),
            is_vertical: false,
        }
    }

    pub fn of(font: &Dict<'_>) -> Self {
        Self::new(&objects::name(font, "BaseFont"), &font.get("FontDescriptor").unwrap_or_default())
    }

    pub fn for_collection(self, collection: Option<&CidFamily>) -> Self {
        let region = match collection {
            Some(CidFamily::AdobeJapan1) => Some("jp"),
            Some(CidFamily::AdobeGB1) => Some("sc"),
            Some(CidFamily::AdobeCNS1) => Some("tc"),
            Some(CidFamily::AdobeKorea1) => Some("kr"),
            _ => self.region,
        };
        Self { region, ..self }
    }

    /// The closest of the 14 fonts that every reader has.
    pub fn standard_font(self) -> String {
        let family = match self.family {
            Family::Symbol => return "Symbol".into(),
            Family::ZapfDingbats => return "ZapfDingbats".into(),
            Family::Serif => "Times",
            Family::Monospace => "Courier",
            _ => "Helvetica",
        };
        let (weight, slant) =
            (if self.is_bold { "Bold" } else { "" }, if self.is_italic { "Italic" } else { "" });
        format!("{family}-{weight}{slant}")
    }
}
