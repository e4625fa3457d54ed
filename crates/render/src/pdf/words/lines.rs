//! From glyphs to words. Lines keep the order in which they are painted, which is how programs write them.

use hayro::kurbo::{Rect, Size};
use unicode_bidi::{BidiClass, BidiInfo, Level, bidi_class};
use unicode_normalization::UnicodeNormalization;

use super::fractions;
use super::painting::{Character, Ink, Painting};
use crate::words::{STRUCK, Word};

/// The least gap between two words, in ems, beyond the line's own spacing of letters.
const WORD_GAP: f64 = 0.14;

/// The glyphs that spell one piece of text together. Mostly that is one glyph and one letter.
struct Cluster<'a> {
    first: &'a Character,
    bounds: Rect,
    /// Along its line.
    start: f64,
    end: f64,
    is_shown: bool,
    is_struck: bool,
}

/// `shown` says of each character whether it can be seen.
pub fn words(painting: &Painting, shown: &[bool]) -> Vec<Word> {
    let characters: Vec<_> = painting.characters.iter().zip(shown.iter().copied()).collect();
    let clusters =
        characters.chunk_by(|_, (next, _)| next.is_continuation).map(|glyphs| Cluster::of(glyphs, painting));
    let clusters: Vec<_> = clusters.collect();
    let lines = clusters.chunk_by(|one, next| are_in_line(one.first, next.first));
    lines.flat_map(|line| words_of_line(line.iter().collect(), painting.page)).collect()
}

impl<'a> Cluster<'a> {
    fn of(glyphs: &[(&'a Character, bool)], painting: &Painting) -> Self {
        let first = glyphs[0].0;
        let start = |glyph: &Character| glyph.origin.to_vec2().dot(first.direction);
        Self {
            first,
            bounds: glyphs.iter().fold(first.bounds, |bounds, (glyph, _)| bounds.union(glyph.bounds)),
            start: glyphs.iter().map(|(glyph, _)| start(glyph)).fold(f64::MAX, f64::min),
            end: glyphs.iter().map(|(glyph, _)| start(glyph) + glyph.advance).fold(f64::MIN, f64::max),
            // A mark without an advance is too small to judge, and goes with its letter.
            is_shown: glyphs
                .iter()
                .all(|(glyph, is_shown)| *is_shown || glyphs.len() > 1 && glyph.advance == 0.0)
                && glyphs.iter().any(|(_, is_shown)| *is_shown),
            is_struck: glyphs.iter().any(|(glyph, _)| painting.strikes(glyph)),
        }
    }

    fn is_space(&self) -> bool {
        matches!(self.first.ink, Ink::None)
    }

    fn is_right_to_left(&self) -> bool {
        self.first.text.chars().any(|letter| matches!(bidi_class(letter), BidiClass::R | BidiClass::AL))
    }

    /// The pixels cannot vouch for each such character, only for a word of them.
    fn is_inferred(&self) -> bool {
        matches!(self.first.ink, Ink::Invisible { .. } | Ink::Unknown)
    }
}

fn are_in_line(one: &Character, next: &Character) -> bool {
    one.direction.dot(next.direction) > 0.95
        && one.direction.cross(next.origin - one.origin).abs() < 0.6 * one.size.max(next.size)
}

fn words_of_line(mut line: Vec<&Cluster>, page: Size) -> Vec<Word> {
    let is_mixed = line.iter().any(|cluster| cluster.is_right_to_left());
    if is_mixed {
        line.sort_by(|one, other| (one.start + one.end).total_cmp(&(other.start + other.end)));
    }
    let mut line = with_spaces(&line);
    if is_mixed {
        line = in_reading_order(&line);
    }
    let words = line
        .split(Option::is_none)
        .flat_map(|clusters| visible_parts(clusters.iter().flatten().copied().collect()));
    let mut words: Vec<_> = words.filter_map(|clusters| word(&clusters, page)).collect();
    if let Some(last) = words.last_mut() {
        last.ends_line = true;
    }
    words
}

/// Puts `None` wherever a word ends. Many programs paint no spaces, and only leave room.
fn with_spaces<'a>(line: &[&'a Cluster<'a>]) -> Vec<Option<&'a Cluster<'a>>> {
    let mut gaps: Vec<f64> =
        line.windows(2).map(|pair| (pair[1].start - pair[0].end) / pair[0].first.size).collect();
    gaps.sort_by(f64::total_cmp);
    let spacing = gaps.get(gaps.len() / 4).copied().filter(|gap| gaps.len() >= 3 && (0.0..0.5).contains(gap));
    let (mut spaced, mut last) = (Vec::new(), None::<(f64, f64)>);
    for &cluster in line {
        let size = cluster.first.size;
        let is_apart = |(start, end): (f64, f64)| {
            cluster.start - end > (WORD_GAP + spacing.unwrap_or(0.0)) * size
                || cluster.end < start - size / 2.0
        };
        if last.is_some_and(is_apart) {
            spaced.push(None);
            last = None;
        }
        spaced.push((!cluster.is_space()).then_some(cluster));
        last = Some((cluster.start, last.map_or(cluster.end, |(_, end)| end.max(cluster.end))));
    }
    spaced
}

/// Unicode's algorithm turns reading order into the order on the page. Applied again, it turns it back.
fn in_reading_order<'a>(line: &[Option<&'a Cluster<'a>>]) -> Vec<Option<&'a Cluster<'a>>> {
    let stand_in = |cluster: &Option<&Cluster>| match cluster {
        None => ' ',
        Some(cluster) if cluster.is_right_to_left() => '\u{5d0}',
        Some(cluster) => cluster.first.text.chars().find(|letter| !letter.is_control()).unwrap_or('\u{300}'),
    };
    let text: String = line.iter().map(stand_in).collect();
    let count = |class| text.chars().filter(|&letter| bidi_class(letter) == class).count();
    let base = if count(BidiClass::R) >= count(BidiClass::L) { Level::rtl() } else { Level::ltr() };
    let levels = BidiInfo::new(&text, Some(base)).levels;
    let levels: Vec<_> = text.char_indices().map(|(at, _)| levels[at]).collect();
    BidiInfo::reorder_visual(&levels).into_iter().map(|index| line[index]).collect()
}

/// A box can hide part of a word.
fn visible_parts<'a>(word: Vec<&'a Cluster<'a>>) -> Vec<Vec<&'a Cluster<'a>>> {
    let is_missing =
        |cluster: &&Cluster| !cluster.is_shown && cluster.first.text.contains(char::is_alphanumeric);
    if word.iter().any(|cluster| cluster.is_inferred() && is_missing(cluster)) {
        return Vec::new();
    }
    word.split(is_missing)
        .map(|part| part.iter().copied().filter(|cluster| cluster.is_shown).collect())
        .collect()
}

fn word(clusters: &[&Cluster], page: Size) -> Option<Word> {
    let mut text = String::new();
    for cluster in clusters {
        for letter in cluster.first.text.chars().filter(|letter| !letter.is_control()) {
            // Ligatures, the joined forms of Arabic letters, and the radicals that fonts share with kanji.
            let is_form =
                matches!(letter, '\u{2f00}'..='\u{2fdf}' | '\u{fb00}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}');
            let plain: String = if is_form { letter.nfkc().collect() } else { letter.into() };
            text.extend(
                plain
                    .chars()
                    .flat_map(|letter| [letter].into_iter().chain(cluster.is_struck.then_some(STRUCK))),
            );
        }
    }
    let bounds = clusters.iter().map(|cluster| cluster.bounds).reduce(|bounds, next| bounds.union(next))?;
    (!text.trim().is_empty()).then(|| Word { text, rect: fractions(bounds, page), ends_line: false })
}
