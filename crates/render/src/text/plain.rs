//! Divides plain text into pages.

use super::sheet::{COLUMNS, HEIGHT, Layout, MARGIN, ROW_HEIGHT, ROWS, Row, Sheet, WIDTH};
use super::wrap;
use crate::document::Size;
use crate::{Failure, limits, typeset};

pub struct Plain {
    /// At least one. Each has its rows, and for each row whether its paragraph runs from right to left.
    pages: Vec<Vec<(String, bool)>>,
}

impl Plain {
    pub fn new(text: &str) -> Result<Self, Failure> {
        let mut pages: Vec<Vec<_>> = Vec::new();
        for part in text.trim_end().split('\u{c}').map(str::trim_end).filter(|part| !part.is_empty()) {
            pages.push(Vec::new());
            for paragraph in wrap::paragraphs(part) {
                let is_rtl = typeset::is_rtl(&paragraph);
                for row in wrap::rows(&paragraph, COLUMNS).map(|row| (row.to_owned(), is_rtl)) {
                    match pages.last_mut().filter(|page| page.len() < ROWS) {
                        Some(page) => page.push(row),
                        None => pages.push(vec![row]),
                    }
                }
                limits::check_pages(pages.len())?;
            }
        }
        pages.resize(pages.len().max(1), Vec::new());
        Ok(Self { pages })
    }
}

impl Layout for Plain {
    fn pages(&self) -> usize {
        self.pages.len()
    }

    fn size(&self) -> Size {
        (WIDTH, HEIGHT)
    }

    fn sheet(&self, index: usize) -> Sheet {
        let rows = (0..).zip(self.pages[index].clone()).map(|(number, (text, is_rtl))| Row {
            text,
            is_rtl,
            is_flush_right: is_rtl,
            left: MARGIN,
            top: MARGIN + number * ROW_HEIGHT,
            width: WIDTH - 2 * MARGIN,
            ends_line: true,
        });
        Sheet { size: self.size(), rows: rows.collect(), fills: Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_end_when_full_or_at_a_form_feed() {
        let rows = |text: &str| Plain::new(text).unwrap().pages.iter().map(Vec::len).collect::<Vec<_>>();
        assert_eq!(rows(""), [0]);
        assert_eq!(rows(&"a\n".repeat(ROWS)), [ROWS]);
        assert_eq!(rows(&"a\n".repeat(ROWS + 1)), [ROWS, 1]);
        assert_eq!(rows("a\u{c}b"), [1, 1]);
        assert!(Plain::new(&"a\u{c}".repeat(limits::PAGES as usize + 1)).is_err());
    }
}
