//! Splits a line into runs, each of which has one direction, script and font.

use std::ops::Range;

use unicode_bidi::{Level, ParagraphBidiInfo};
use unicode_normalization::char::is_combining_mark;
use unicode_script::{Script, UnicodeScript};
use unicode_width::UnicodeWidthChar;

use crate::fonts::{self, Font};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Proportional,
    /// In columns of equal width, for the scripts that can be written so.
    Monospace,
}

pub struct Run {
    /// The bytes of the line.
    pub range: Range<usize>,
    pub is_rtl: bool,
    pub script: Script,
    pub font: &'static Font,
    pub is_in_columns: bool,
}

/// From left to right.
pub fn runs(text: &str, spacing: Spacing, is_rtl: bool) -> Vec<Run> {
    if text.is_empty() || (text.is_ascii() && !is_rtl) {
        return runs_in(text, 0..text.len(), spacing, false);
    }
    let bidi = ParagraphBidiInfo::new(text, Some(if is_rtl { Level::rtl() } else { Level::ltr() }));
    let (levels, ranges) = bidi.visual_runs(0..text.len());
    ranges
        .into_iter()
        .flat_map(|range| runs_in(text, range.clone(), spacing, levels[range.start].is_rtl()))
        .collect()
}

fn runs_in(text: &str, range: Range<usize>, spacing: Spacing, is_rtl: bool) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let mut start = range.start;
    for cluster in clusters(&text[range]) {
        let (range, before) = (start..start + cluster.len(), runs.last());
        start = range.end;
        let script = match cluster.chars().next().map_or(Script::Common, |base| base.script()) {
            // Spaces, digits and punctuation keep to the columns, between whatever letters they stand.
            _ if spacing == Spacing::Monospace && cluster.is_ascii() => Script::Latin,
            Script::Common | Script::Inherited => before.map_or(Script::Common, |run| run.script),
            script => script,
        };
        let is_in_columns = spacing == Spacing::Monospace && suits_columns(script);
        let usual: &Font = if is_in_columns { &fonts::MONOSPACE } else { &fonts::PROPORTIONAL };
        // The letters of a word join only within one font.
        let continued = before.filter(|run| run.script == script && !suits_columns(script));
        let font = font_for(cluster, continued.map_or(usual, |run| run.font));
        match runs.last_mut() {
            Some(run) if run.script == script && run.font == font => run.range.end = range.end,
            _ => runs.push(Run { range, is_rtl, script, font, is_in_columns }),
        }
    }
    if is_rtl {
        runs.reverse();
    }
    runs
}

/// Whether a character is drawn together with the one before it.
pub fn is_attached(c: char) -> bool {
    !c.is_ascii() && (c.width() == Some(0) || is_combining_mark(c))
}

fn clusters(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let next = text.char_indices().skip(1).find(|&(_, c)| !is_attached(c));
        let cluster;
        (cluster, text) = text.split_at(next.map_or(text.len(), |(at, _)| at));
        Some(cluster).filter(|cluster| !cluster.is_empty())
    })
}

/// Where no font has the character, the preferred one draws an empty box.
fn font_for(cluster: &str, preferred: &'static Font) -> &'static Font {
    // Joiners, direction marks and variation selectors need no glyph.
    let is_selector = |c| matches!(c, '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}');
    let visible = cluster.chars().filter(|&c| !is_attached(c) || (is_combining_mark(c) && !is_selector(c)));
    fonts::covering(visible.clone(), &[preferred])
        .or_else(|| fonts::covering(visible.take(1), &[preferred]))
        .unwrap_or(preferred)
}

fn suits_columns(script: Script) -> bool {
    use Script::{
        Armenian, Bopomofo, Braille, Common, Cyrillic, Georgian, Greek, Han, Hangul, Hiragana, Katakana,
        Latin, Unknown,
    };
    matches!(
        script,
        Common
            | Unknown
            | Latin
            | Greek
            | Cyrillic
            | Armenian
            | Georgian
            | Braille
            | Han
            | Hiragana
            | Katakana
            | Hangul
            | Bopomofo
    )
}
