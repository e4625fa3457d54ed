//! The words that a page shows.

mod search;

use serde::{Deserialize, Serialize};

pub use self::search::{BadQuery, Query};

/// Left, top, right and bottom, in fractions of the upright page.
pub type Rect = [f32; 4];

/// Unicode's mark for a character that is struck out. It follows each such character in a [`Word`].
pub const STRUCK: char = '\u{336}';

/// What stands between two spaces. A page's words are in reading order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Word {
    pub text: String,
    pub rect: Rect,
    pub ends_line: bool,
}

/// The words of some pages that follow each other. A page that cannot be shown has none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Passage {
    pub pages: Vec<Vec<Word>>,
    /// Whether the document has further pages.
    pub goes_on: bool,
}

/// Puts `opening` and `closing` around each stretch that is struck out, in place of its [`STRUCK`] marks,
/// which a screen reader would garble or pass over.
pub fn announce_struck(words: &mut [Word], opening: &str, closing: &str) {
    let mut is_open = false;
    for index in 0..words.len() {
        let marked = std::mem::take(&mut words[index].text);
        let (mut text, mut characters) = (String::new(), marked.chars().peekable());
        while let Some(character) = characters.next() {
            let is_struck = characters.next_if_eq(&STRUCK).is_some();
            if is_struck != is_open {
                text += if is_struck { opening } else { closing };
                is_open = is_struck;
            }
            text.push(character);
        }
        if is_open && words.get(index + 1).is_none_or(|next| next.text.chars().nth(1) != Some(STRUCK)) {
            text += closing;
            is_open = false;
        }
        words[index].text = text;
    }
}

/// Whether a character is of a script that has no spaces between its words.
pub(crate) fn is_unspaced(character: char) -> bool {
    use unicode_script::Script::{Han, Hiragana, Katakana, Khmer, Lao, Myanmar, Thai};
    use unicode_script::UnicodeScript;
    // Japanese punctuation, voicing marks and the long vowel belong to no script.
    matches!(character, '\u{3001}'..='\u{30ff}')
        || !character.is_ascii()
            && matches!(character.script(), Han | Hiragana | Katakana | Khmer | Lao | Myanmar | Thai)
}
