//! Breaks paragraphs into rows.

use crate::typeset::{columns_of, is_attached};

const TAB_STOP: usize = 4;

pub fn width_of(text: &str) -> usize {
    text.chars().map(columns_of).sum()
}

/// Splits at every kind of line end. Tabs become spaces, and other control characters are dropped.
pub fn paragraphs(text: &str) -> impl Iterator<Item = String> {
    let lines = text.split('\n').map(|line| line.strip_suffix('\r').unwrap_or(line));
    lines.flat_map(|line| line.split(['\r', '\u{b}', '\u{85}', '\u{2028}', '\u{2029}'])).map(printable)
}

fn printable(line: &str) -> String {
    let (mut printed, mut columns) = (String::with_capacity(line.len()), 0);
    for c in line.trim_end().chars() {
        if c == '\t' {
            let spaces = TAB_STOP - columns % TAB_STOP;
            printed.extend(std::iter::repeat_n(' ', spaces));
            columns += spaces;
        } else if !c.is_control() {
            printed.push(c);
            columns += columns_of(c);
        }
    }
    printed
}

/// At least one row. A word is broken only if it is longer than a row.
pub fn rows(paragraph: &str, columns: usize) -> impl Iterator<Item = &str> {
    let mut rest = Some(paragraph);
    std::iter::from_fn(move || {
        let text = rest?;
        let (row, after) = text.split_at(row_end(text, columns));
        rest = Some(after.trim_start_matches(' ')).filter(|after| !after.is_empty());
        Some(row.trim_end())
    })
}

fn row_end(text: &str, columns: usize) -> usize {
    let Some(full) = overflow(text, columns) else { return text.len() };
    if text[full..].starts_with(' ') {
        return full;
    }
    let fits_a_row = |&word: &usize| {
        overflow(&text[word..], columns)
            .is_none_or(|end| text[word..word + end].contains(' ') || text[word + end..].starts_with(' '))
    };
    let last_word = text[..full].rfind(' ').map(|space| space + 1).filter(fits_a_row);
    last_word.unwrap_or(full)
}

/// Where the first letter starts that does not fit, with its marks. Never at the very start.
fn overflow(text: &str, columns: usize) -> Option<usize> {
    let (mut used, mut letter) = (0, 0);
    text.char_indices().find_map(|(at, c)| {
        used += columns_of(c);
        if !is_attached(c) {
            letter = at;
        }
        (used > columns && letter > 0).then_some(letter)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wrapped(text: &str, columns: usize) -> Vec<String> {
        paragraphs(text).flat_map(|it| rows(&it, columns).map(str::to_owned).collect::<Vec<_>>()).collect()
    }

    #[test]
    fn rows_break_between_words_where_they_can() {
        let long = "a".repeat(76);
        assert_eq!(wrapped(&format!("{long} words"), 80), [&long, "words"]);
        assert_eq!(wrapped(&"a".repeat(81), 80), [&"a".repeat(80), "a"]);
        assert_eq!(wrapped(&"報".repeat(41), 80), [&"報".repeat(40), "報"]);
        assert_eq!(wrapped("a\tb\r\nc\rd", 80), ["a   b", "c", "d"]);
        assert_eq!(wrapped("a bcdef gh ijklmnop", 5), ["a", "bcdef", "gh ij", "klmno", "p"]);
    }
}
