//! A font for any character: one of the built-in DejaVu fonts, or else one of the system's.
//!
//! A process searches each system font at most once, and keeps only those that it has drawn with.

use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use harfrust::{Buffer, Direction, Feature, Script, ShapeOptions, ShapePlan, ShaperFont};
use skrifa::charmap::Charmap;
use skrifa::raw::TableProvider;
use skrifa::{FontRef, MetadataProvider, OutlineGlyphCollection, Tag};

pub const SYSTEM_FOLDERS: [&str; 4] =
    ["/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts", "/Library/Fonts"];
/// Fonts with these in their names cover much, so they are tried first.
const BROAD_FONTS: [&str; 4] = ["sanscjk-regular", "wqy", "fallback", "regular"];
/// The search for a rare character ends after this many bytes of fonts.
const SEARCH_BYTES: u64 = 512 << 20;
/// The system fonts that a process may keep.
const KEPT_BYTES: u64 = 128 << 20;

pub static MONOSPACE: LazyLock<Font> = LazyLock::new(|| Font::built_in(dejavu::sans_mono::regular()));
pub static PROPORTIONAL: LazyLock<Font> = LazyLock::new(|| Font::built_in(dejavu::sans::regular()));
static SYSTEM: LazyLock<Vec<SystemFont>> = LazyLock::new(SystemFont::list);

/// The first font that has all of `chars`, starting with those that are `preferred`.
pub fn covering(
    chars: impl Iterator<Item = char> + Clone,
    preferred: &[&'static Font],
) -> Option<&'static Font> {
    let mut at_hand = preferred.iter().copied().chain([&*PROPORTIONAL, &*MONOSPACE]);
    at_hand.find(|font| chars.clone().all(|c| font.has(c))).or_else(|| {
        SYSTEM.iter().filter(|font| chars.clone().all(|c| font.has(c))).find_map(SystemFont::load)
    })
}

pub struct Font {
    pub outlines: OutlineGlyphCollection<'static>,
    pub units_per_em: f32,
    charmap: Charmap<'static>,
    shaper: harfrust::Font,
    /// Making a plan takes longer than shaping a line.
    plans: Mutex<Vec<(PlanKey, Arc<ShapePlan>)>>,
}

type PlanKey = (Option<Script>, Direction, bool);

impl Font {
    fn built_in(bytes: &'static [u8]) -> Self {
        Self::parse(bytes).expect("the built-in fonts are sound")
    }

    fn parse(bytes: &'static [u8]) -> Option<Self> {
        let font = FontRef::from_index(bytes, 0).ok()?;
        Some(Self {
            outlines: font.outline_glyphs(),
            units_per_em: font.head().ok()?.units_per_em().max(1).into(),
            charmap: font.charmap(),
            shaper: harfrust::Font::new(bytes, 0)?,
            plans: Mutex::default(),
        })
    }

    fn has(&self, c: char) -> bool {
        self.charmap.map(c).is_some_and(|glyph| glyph.to_u32() != 0)
    }

    /// Replaces the buffer's text, which has its script and direction set, with glyphs in font units.
    pub fn shape(&self, buffer: &mut Buffer, has_ligatures: bool) {
        let features = [Feature::new(Tag::new(b"liga"), has_ligatures.into(), ..)];
        let key = (buffer.script(), buffer.direction(), has_ligatures);
        let plan = {
            let mut plans = self.plans.lock().unwrap_or_else(PoisonError::into_inner);
            let index = plans.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
                plans.push((key, ShapePlan::new(&self.shaper, key.1, key.0, None, &features).into()));
                plans.len() - 1
            });
            Arc::clone(&plans[index].1)
        };
        let options = ShapeOptions::new().plan(Some(&plan)).features(&features);
        harfrust::shape(&ShaperFont::new(&self.shaper), buffer, options).expect("the plan suits the buffer");
    }
}

impl PartialEq for Font {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

struct SystemFont {
    path: PathBuf,
    bytes: u64,
    /// In order. With these, a character that no font has costs no second search.
    characters: OnceLock<Vec<RangeInclusive<u32>>>,
    font: OnceLock<Option<Font>>,
}

impl SystemFont {
    fn list() -> Vec<Self> {
        let mut searched = 0;
        let font = |path: PathBuf| {
            let bytes = path.metadata().map_or(0, |metadata| metadata.len());
            searched += bytes;
            (searched <= SEARCH_BYTES).then(|| Self {
                path,
                bytes,
                characters: OnceLock::new(),
                font: OnceLock::new(),
            })
        };
        system_font_files().into_iter().map_while(font).collect()
    }

    fn has(&self, c: char) -> bool {
        let ranges = self.characters.get_or_init(|| characters_in(&self.path).unwrap_or_default());
        let code = u32::from(c);
        ranges.get(ranges.partition_point(|range| *range.end() < code)).is_some_and(|it| it.contains(&code))
    }

    fn load(&self) -> Option<&Font> {
        static KEPT: AtomicU64 = AtomicU64::new(0);
        let read = || {
            let with_this = |kept| Some(kept + self.bytes).filter(|&kept| kept <= KEPT_BYTES);
            KEPT.try_update(Ordering::Relaxed, Ordering::Relaxed, with_this).ok()?;
            Font::parse(fs::read(&self.path).ok()?.leak())
        };
        self.font.get_or_init(read).as_ref()
    }
}

fn characters_in(path: &Path) -> Option<Vec<RangeInclusive<u32>>> {
    let bytes = fs::read(path).ok()?;
    let font = FontRef::from_index(&bytes, 0).ok()?;
    // A colour font has glyphs, but their outlines are missing or empty.
    let is_colored =
        [b"COLR", b"CBDT", b"sbix"].iter().any(|table| font.table_data(Tag::new(table)).is_some());
    if is_colored || font.outline_glyphs().format().is_none() {
        return None;
    }
    let mut codes: Vec<u32> =
        font.charmap().mappings().filter(|(_, glyph)| glyph.to_u32() != 0).map(|(code, _)| code).collect();
    codes.sort_unstable();
    Some(codes.chunk_by(|a, b| b - a <= 1).map(|run| run[0]..=run[run.len() - 1]).collect())
}

/// The fonts that cover most come first.
pub fn system_font_files() -> Vec<PathBuf> {
    let mut files = Vec::new();
    for folder in SYSTEM_FOLDERS {
        collect_fonts(Path::new(folder), &mut files);
    }
    files.sort_by_cached_key(|path| {
        let name = path.to_string_lossy().to_lowercase();
        (BROAD_FONTS.iter().position(|part| name.contains(part)).unwrap_or(BROAD_FONTS.len()), name)
    });
    files
}

fn collect_fonts(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            collect_fonts(&path, files);
        } else if path
            .extension()
            .is_some_and(|it| ["ttf", "otf", "ttc"].iter().any(|known| it.eq_ignore_ascii_case(known)))
        {
            files.push(path);
        }
    }
}
