//! Finds a phrase among a page's words, however either of them is spelt.

use std::ops::Range;

use unicode_normalization::char::decompose_compatible;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Rect, Word, is_unspaced};

const MIN_LETTERS: usize = 2;
/// Fewer letters find only a whole word, so that a word cannot be spelt out from its first letter on.
const MIN_LETTERS_OF_PART: usize = 3;
const MAX_CHARS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum BadQuery {
    #[error("must have at least {MIN_LETTERS} letters or digits")]
    TooShort,
    #[error("must have at most {MAX_CHARS} characters")]
    TooLong,
}

pub struct Query(Vec<Symbol>);

/// A character in the form in which it is compared, and where it came from.
#[derive(Clone, Copy)]
struct Symbol {
    folded: char,
    before: Gap,
    word: usize,
    /// The first column that the character takes in its word, and the one after its last.
    columns: (usize, usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Gap {
    None,
    /// It may split a word at the end of a line, or join two words. So it matches any gap.
    Hyphen,
    Space,
}

impl Query {
    pub fn new(text: &str) -> Result<Self, BadQuery> {
        if text.chars().count() > MAX_CHARS {
            return Err(BadQuery::TooLong);
        }
        let symbols = symbols(text.split_whitespace());
        let letters = symbols.iter().filter(|symbol| symbol.folded.is_alphanumeric()).count();
        if letters < MIN_LETTERS { Err(BadQuery::TooShort) } else { Ok(Self(symbols)) }
    }

    /// For each match, a rectangle on each of its lines.
    pub fn find(&self, words: &[Word]) -> Vec<Vec<Rect>> {
        let text = symbols(words.iter().map(|word| word.text.as_str()));
        let (mut matches, mut start) = (Vec::new(), 0);
        while start + self.0.len() <= text.len() {
            let place = start..start + self.0.len();
            if self.is_at(&text, place.clone()) {
                matches.push(marks(&text[place.clone()], words));
                start = place.end;
            } else {
                start += 1;
            }
        }
        matches
    }

    fn is_at(&self, text: &[Symbol], place: Range<usize>) -> bool {
        let (wanted, found) = (&self.0, &text[place.clone()]);
        let has_same_gap = |(wanted, found): (&[Symbol], &[Symbol])| {
            let gaps = [wanted[1].before, found[1].before];
            gaps[0] == gaps[1]
                || gaps.contains(&Gap::Hyphen)
                || found.iter().any(|one| is_unspaced(one.folded))
        };
        let may_cut =
            |at: usize, piece: Option<&[Symbol]>| match at.checked_sub(1).and_then(|at| text.get(at..at + 2))
            {
                Some([_, next]) if is_voicing(next.folded) => false,
                Some([last, next]) if are_of_one_word(last, next) => {
                    !(last.folded.is_numeric() && next.folded.is_numeric())
                        && piece.is_some_and(|piece| piece.len() >= MIN_LETTERS_OF_PART)
                }
                _ => true,
            };
        wanted.iter().zip(found).all(|(wanted, found)| wanted.folded == found.folded)
            && wanted.windows(2).zip(found.windows(2)).all(has_same_gap)
            && may_cut(place.start, wanted.chunk_by(are_of_one_word).next())
            && may_cut(place.end, wanted.chunk_by(are_of_one_word).next_back())
    }
}

fn are_of_one_word(last: &Symbol, next: &Symbol) -> bool {
    next.before == Gap::None
        && [last, next].iter().all(|one| one.folded.is_alphanumeric() && !is_unspaced(one.folded))
}

/// The marks that make が of か and ぱ of は. Unlike accents, they are never left out.
fn is_voicing(character: char) -> bool {
    matches!(character, '\u{3099}' | '\u{309a}')
}

fn symbols<'a>(words: impl Iterator<Item = &'a str>) -> Vec<Symbol> {
    let (mut symbols, mut gap) = (Vec::new(), Gap::Space);
    for (word, text) in words.enumerate() {
        let mut column = 0;
        for character in text.chars() {
            let columns = (column, column + character.width().unwrap_or(0));
            column = columns.1;
            fold(character, |folded| match folded {
                '-' if gap == Gap::Space => {}
                '-' => gap = Gap::Hyphen,
                _ => symbols.push(Symbol {
                    folded,
                    before: std::mem::replace(&mut gap, Gap::None),
                    word,
                    columns,
                }),
            });
        }
        if gap == Gap::None {
            gap = Gap::Space;
        }
    }
    symbols
}

/// Takes away case, accents, ligatures and width, and the differences that keyboards do not make.
fn fold(character: char, mut emit: impl FnMut(char)) {
    decompose_compatible(character, |part| {
        for lower in part.to_lowercase() {
            match lower {
                // Accents, also those that TeX sets as characters of their own.
                '\u{300}'..='\u{36f}' | '\u{2c6}' | '\u{2c7}' | '`' | ' ' => {}
                // The vowel signs of Hebrew and Arabic, and the stroke that stretches an Arabic word.
                '\u{591}'..='\u{5bd}'
                | '\u{5bf}'..='\u{5c7}'
                | '\u{64b}'..='\u{65f}'
                | '\u{670}'
                | '\u{640}' => {}
                '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' => {}
                'ß' => "ss".chars().for_each(&mut emit),
                'æ' => "ae".chars().for_each(&mut emit),
                'œ' => "oe".chars().for_each(&mut emit),
                other => emit(plain(other)),
            }
        }
    });
}

fn plain(character: char) -> char {
    match character {
        '\u{ad}' | '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '‘' | '’' | '‚' | 'ʼ' => '\'',
        '“' | '”' | '„' => '"',
        'ı' => 'i',
        'ø' => 'o',
        'ł' => 'l',
        'đ' => 'd',
        'ς' => 'σ',
        // Arabic letters that are typed for each other, and their Persian forms.
        '\u{649}' | '\u{6cc}' => '\u{64a}',
        '\u{6a9}' => '\u{643}',
        '\u{629}' | '\u{6be}' => '\u{647}',
        '\u{671}' => '\u{627}',
        '\u{660}'..='\u{669}' | '\u{6f0}'..='\u{6f9}' => char::from(b'0' + (character as u8 & 0xf)),
        other => other,
    }
}

/// Whole words are marked, so a mark does not tell where in its word a match is.
fn marks(found: &[Symbol], words: &[Word]) -> Vec<Rect> {
    let (mut marks, mut last_word) = (Vec::<Rect>::new(), None);
    for in_word in found.chunk_by(|one, next| one.word == next.word) {
        let (index, word) = (in_word[0].word, &words[in_word[0].word]);
        let rect = match word.text.chars().any(is_unspaced) {
            true => part_of(word, in_word[0].columns.0, in_word[in_word.len() - 1].columns.1),
            false => word.rect,
        };
        let is_same_line =
            last_word.is_some_and(|last| words[last..index].iter().all(|word| !word.ends_line));
        match marks.last_mut().filter(|_| is_same_line) {
            Some(mark) => {
                *mark =
                    [mark[0].min(rect[0]), mark[1].min(rect[1]), mark[2].max(rect[2]), mark[3].max(rect[3])];
            }
            None => marks.push(rect),
        }
        last_word = Some(index);
    }
    marks
}

/// Without spaces, a word can be a whole line. Its characters are of even width, across or down.
fn part_of(word: &Word, from: usize, to: usize) -> Rect {
    let [left, top, right, bottom] = word.rect;
    let share = |column: usize| (column as f32 / word.text.width().max(1) as f32).min(1.0);
    let along = |start: f32, end: f32| [from, to].map(|column| start + (end - start) * share(column));
    if right - left >= bottom - top {
        let [left, right] = along(left, right);
        [left, top, right, bottom]
    } else {
        let [top, bottom] = along(top, bottom);
        [left, top, right, bottom]
    }
}
