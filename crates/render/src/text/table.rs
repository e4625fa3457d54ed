//! Divides a table into pages. No value is cut: a long one takes more lines, and columns that do not fit
//! follow on further pages.

use std::ops::Range;

use super::csv::Records;
use super::sheet::{COLUMN_WIDTH, Fill, HEIGHT, Layout, MARGIN, ROW_HEIGHT, Row, Sheet, WIDTH};
use super::wrap;
use crate::document::Size;
use crate::{Failure, limits, typeset};

/// In characters. A column is wider only to keep a word whole, and then up to `WIDEST_WORD`.
const WIDEST_COLUMN: usize = 40;
const WIDEST_WORD: usize = 100;
/// In pixels, between the margins. That makes a page about as wide as A3 on its side.
const WIDEST_TABLE: u32 = 2256;
/// Between a cell's text and its rules: at the sides, and above and below.
const PADDING: Size = (COLUMN_WIDTH, 4);
/// A taller header is not repeated.
const TALLEST_HEADER: usize = 8;
/// The header is among the first records. Exports often have a title above it.
const HEADER_WITHIN: usize = 10;
const HEADER_INK: u8 = 22;
const RULE_INK: u8 = 56;

pub struct Table {
    records: Records,
    columns: Vec<Column>,
    header: Option<usize>,
    /// The characters of a record's number, which is shown where a record spans several pages.
    number_width: Option<usize>,
    pages: Vec<TablePage>,
    width: u32,
}

#[derive(Clone, Copy)]
struct Column {
    /// In characters.
    width: usize,
    /// How many more of its values are numbers than are not.
    numbers: isize,
}

struct TablePage {
    columns: Range<usize>,
    /// Each record on the page, with those of its lines that are.
    parts: Vec<(usize, Range<usize>)>,
}

impl Table {
    pub fn new(records: Records) -> Result<Self, Failure> {
        let (columns, header) = (measure(&records), find_header(&records));
        let total: u64 = columns.iter().map(|column| u64::from(padded(column.width))).sum();
        let number_width = (total > WIDEST_TABLE.into()).then(|| records.count().to_string().len());
        let mut table = Self { records, columns, header, number_width, pages: Vec::new(), width: WIDTH };
        let mut start = 0;
        while start < table.columns.len() || table.pages.is_empty() {
            let (mut end, mut width) = (start, number_width.map_or(0, padded));
            while let Some(column) =
                table.columns.get(end).filter(|it| width + padded(it.width) <= WIDEST_TABLE)
            {
                (end, width) = (end + 1, width + padded(column.width));
            }
            table.width = table.width.max(width + 2 * MARGIN);
            table.paginate(start..end)?;
            start = end;
        }
        Ok(table)
    }

    fn paginate(&mut self, columns: Range<usize>) -> Result<(), Failure> {
        const ROOM: u32 = HEIGHT - 2 * MARGIN;
        let header = self.header.map(|record| (record, 0..self.line_count(record, &columns)));
        let header = header.filter(|(_, lines)| lines.len() <= TALLEST_HEADER);
        let (mut parts, mut used) = (Vec::new(), 0);
        for record in 0..self.records.count() {
            let mut lines = 0..self.line_count(record, &columns);
            let repeated = header.clone().filter(|(header, _)| *header < record);
            let repeated_height = repeated.as_ref().map_or(0, |(_, lines)| height(lines.len()));
            while used + height(lines.len()) > ROOM {
                // A record is split only if no page could hold it.
                let fitting = (ROOM.saturating_sub(used + height(0)) / ROW_HEIGHT) as usize;
                if repeated_height + height(lines.len()) > ROOM && fitting > 0 {
                    parts.push((record, lines.start..lines.start + fitting));
                    lines.start += fitting;
                }
                self.pages.push(TablePage { columns: columns.clone(), parts });
                limits::check_pages(self.pages.len())?;
                (parts, used) = (Vec::from_iter(repeated.clone()), repeated_height);
            }
            used += height(lines.len());
            parts.push((record, lines));
        }
        self.pages.push(TablePage { columns, parts });
        limits::check_pages(self.pages.len()).map(drop)
    }

    fn line_count(&self, record: usize, columns: &Range<usize>) -> usize {
        let filled = columns.start..columns.end.min(self.records.length(record));
        filled.map(|column| self.lines(record, column).len()).max().unwrap_or(1)
    }

    /// A cell's lines, each with whether it runs from right to left.
    fn lines(&self, record: usize, column: usize) -> Vec<(String, bool)> {
        let mut lines = Vec::new();
        for paragraph in wrap::paragraphs(self.records.cell(record, column)) {
            let is_rtl = typeset::is_rtl(&paragraph);
            lines.extend(
                wrap::rows(&paragraph, self.columns[column].width).map(|row| (row.to_owned(), is_rtl)),
            );
        }
        lines
    }

    /// The text of some lines of a record, whose upper rule is at `top`.
    fn rows(&self, record: usize, lines: &Range<usize>, columns: &Range<usize>, top: u32) -> Vec<Row> {
        let (mut rows, mut left) = (Vec::new(), MARGIN);
        let mut add_cell = |cell: Vec<(String, bool)>, width: usize, is_number: bool| {
            for (line, (text, is_rtl)) in (0..).zip(cell).filter(|(_, (text, _))| !text.is_empty()) {
                rows.push(Row {
                    text,
                    is_rtl,
                    is_flush_right: is_number || is_rtl,
                    left: left + PADDING.0,
                    top: top + PADDING.1 + line * ROW_HEIGHT,
                    width: width as u32 * COLUMN_WIDTH,
                    ends_line: lines.len() > 1,
                });
            }
            left += padded(width);
        };
        if let Some(width) = self.number_width {
            add_cell(vec![((record + 1).to_string(), false)], width, true);
        }
        for column in columns.clone() {
            let is_number = match self.header == Some(record) {
                true => self.columns[column].numbers > 0,
                false => is_number(self.records.cell(record, column)),
            };
            let cell = self.lines(record, column).into_iter().take(lines.end).skip(lines.start);
            add_cell(cell.collect(), self.columns[column].width, is_number);
        }
        if let Some(last) = rows.last_mut() {
            last.ends_line = true;
        }
        rows
    }

    /// Says in the lower margin which columns a page has, as "9–16 / 30".
    fn footer(&self, columns: &Range<usize>) -> Row {
        Row {
            text: format!("{}–{} / {}", columns.start + 1, columns.end, self.columns.len()),
            is_rtl: false,
            is_flush_right: true,
            left: MARGIN,
            top: HEIGHT - (MARGIN + ROW_HEIGHT) / 2,
            width: self.width - 2 * MARGIN,
            ends_line: true,
        }
    }
}

impl Layout for Table {
    fn pages(&self) -> usize {
        self.pages.len()
    }

    fn size(&self) -> Size {
        (self.width, HEIGHT)
    }

    fn sheet(&self, index: usize) -> Sheet {
        let TablePage { columns, parts } = &self.pages[index];
        let widths =
            self.number_width.into_iter().chain(self.columns[columns.clone()].iter().map(|it| it.width));
        let width: u32 = widths.clone().map(padded).sum();
        let across = |top, height, ink| Fill { left: MARGIN, top, size: (width, height), ink };
        let (mut rows, mut fills, mut top) = (Vec::new(), Vec::new(), MARGIN);
        for (record, lines) in parts {
            rows.extend(self.rows(*record, lines, columns, top));
            fills
                .extend((self.header == Some(*record)).then(|| across(top, height(lines.len()), HEADER_INK)));
            fills.push(across(top, 1, RULE_INK));
            top += height(lines.len());
        }
        fills.push(across(top, 1, RULE_INK));

        let down = |left, width, ink| Fill { left, top: MARGIN, size: (width, top + 1 - MARGIN), ink };
        let mut left = MARGIN;
        for width in widths.map(padded).chain([0]) {
            fills.push(down(left, 1, RULE_INK));
            left += width;
        }
        if let Some(width) = self.number_width {
            fills.push(down(MARGIN, padded(width), HEADER_INK));
            rows.push(self.footer(columns));
        }
        Sheet { size: self.size(), rows, fills }
    }
}

fn padded(characters: usize) -> u32 {
    characters as u32 * COLUMN_WIDTH + 2 * PADDING.0
}

fn height(lines: usize) -> u32 {
    lines as u32 * ROW_HEIGHT + 2 * PADDING.1
}

fn measure(records: &Records) -> Vec<Column> {
    let mut columns = Vec::new();
    for record in 0..records.count() {
        for index in 0..records.length(record) {
            let value = records.cell(record, index);
            if value.is_empty() {
                continue;
            }
            // Empty cells at the end of every record make no column.
            columns.resize(columns.len().max(index + 1), Column { width: 1, numbers: 0 });
            let column = &mut columns[index];
            column.numbers += if is_number(value) { 1 } else { -1 };
            for line in wrap::paragraphs(value) {
                let longest_word = line.split(' ').map(wrap::width_of).max().unwrap_or(0).min(WIDEST_WORD);
                column.width = column.width.max(wrap::width_of(&line).min(WIDEST_COLUMN)).max(longest_word);
            }
        }
    }
    columns
}

/// The first record of about the usual length, unless it starts like data: with a number or a date.
fn find_header(records: &Records) -> Option<usize> {
    let (usual, _) = records.usual_length();
    let first = (0..records.count().min(HEADER_WITHIN)).find(|&record| records.length(record) * 2 > usual)?;
    let value = records.cell(first, 0);
    (!is_number(value) && !value.starts_with(|c: char| c.is_ascii_digit())).then_some(first)
}

/// As people write them in any country: "-1,234.50", "1.234,50 €", "(12%)" or "1.5E-3".
fn is_number(value: &str) -> bool {
    let digits = value.trim_matches(|c: char| c.is_whitespace() || "+-−()%$€£¥₹".contains(c));
    let is_grouped = digits.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || ".,'’".contains(c));
    digits.contains(|c: char| c.is_ascii_digit()) && (is_grouped || digits.parse::<f64>().is_ok())
}
