//! Reads separated values, whichever separator they were saved with.

use csv_core::{ReadFieldResult, ReaderBuilder};

/// Where several fit, the first wins: a file with semicolons often has commas in its numbers.
const SEPARATORS: [u8; 4] = *b"\t;,|";
/// The records from which the separator is guessed.
const SAMPLE: usize = 100;

/// The cells are kept end to end, because there may be millions.
pub struct Records {
    text: String,
    /// Where each cell starts in the text, and where the last one ends.
    cells: Vec<u32>,
    /// Where each record starts among the cells, and where the last one ends.
    records: Vec<u32>,
}

impl Records {
    pub fn parse(text: &str) -> Self {
        let (first_line, rest) = text.split_once(['\r', '\n']).unwrap_or((text, ""));
        // Excel's way to name the separator.
        if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] =
            *first_line.trim_matches('"').as_bytes()
        {
            return Self::split(rest, separator, usize::MAX);
        }
        let fit = |&separator: &u8| match Self::split(text, separator, SAMPLE).usual_length() {
            (2.., records) => records,
            _ => 0,
        };
        let best = SEPARATORS.into_iter().rev().max_by_key(fit).filter(|best| fit(best) > 0);
        // A ragged file may have one cell in most records. A file of one column has no separator to find.
        let in_first_line = || SEPARATORS.into_iter().find(|&it| first_line.as_bytes().contains(&it));
        Self::split(text, best.or_else(in_first_line).unwrap_or(b'\t'), usize::MAX)
    }

    fn split(text: &str, separator: u8, most_records: usize) -> Self {
        let mut reader = ReaderBuilder::new().delimiter(separator).build();
        let (mut input, mut output, mut written) = (text.as_bytes(), vec![0; text.len() + 1], 0);
        let (mut cells, mut records) = (vec![0], vec![0]);
        while records.len() <= most_records {
            let (result, read, wrote) = reader.read_field(input, &mut output[written..]);
            (input, written) = (&input[read..], written + wrote);
            match result {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::Field { record_end } => {
                    cells.push(written as u32);
                    records.extend(record_end.then_some(cells.len() as u32 - 1));
                }
                ReadFieldResult::OutputFull | ReadFieldResult::End => break,
            }
        }
        output.truncate(written);
        Self { text: String::from_utf8(output).expect("only ASCII was taken out"), cells, records }
    }

    pub fn count(&self) -> usize {
        self.records.len() - 1
    }

    /// How many cells a record has.
    pub fn length(&self, record: usize) -> usize {
        (self.records[record + 1] - self.records[record]) as usize
    }

    /// Empty beyond the record's end.
    pub fn cell(&self, record: usize, column: usize) -> &str {
        if column >= self.length(record) {
            return "";
        }
        let cell = self.records[record] as usize + column;
        self.text[self.cells[cell] as usize..self.cells[cell + 1] as usize].trim()
    }

    /// The commonest length among the first records, and how many of them have it.
    pub fn usual_length(&self) -> (usize, usize) {
        let mut lengths: Vec<_> = (0..self.count().min(SAMPLE)).map(|record| self.length(record)).collect();
        lengths.sort_unstable();
        let commonest = lengths.chunk_by(PartialEq::eq).max_by_key(|same| same.len());
        commonest.map_or((0, 0), |same| (same[0], same.len()))
    }
}
