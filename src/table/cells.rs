//! Splits a row of CSV into its cells.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::text::plain_cell;
use crate::time::parse_time_cell;

/// What may separate the cells of a row. A Japanese keyboard types the last one for a comma.
pub(crate) const DELIMITERS: [char; 5] = [',', ';', '\t', '|', '，'];

/// The CSV reader needs a delimiter of one byte. This one is in no line, since it is a control character.
const UNIT_SEPARATOR: &str = "\x1f";

/// The cells of one row. The same value is used for row after row, because a CSV reader is slow to set up.
pub(crate) struct Cells {
    reader: Box<Reader>,
    delimiter: char,
    /// How many delimiters a row has if it has all of its table's cells.
    delimiters_in_full_row: usize,
    /// What the CSV reader has written of the row: its cells without their quotes, end to end.
    unquoted: Vec<u8>,
    unquoted_length: usize,
    /// The finished cells, end to end, as plain text.
    text: String,
    /// Where each cell ends, in `unquoted` at first and then in `text`.
    ends: Vec<usize>,
    count: usize,
    is_in_quotes: bool,
}

impl Cells {
    /// A reader for a table with this many columns.
    pub fn new(delimiter: char, columns: usize) -> Self {
        let byte = if delimiter.is_ascii() {
            delimiter as u8
        } else {
            UNIT_SEPARATOR.as_bytes()[0]
        };
        Self {
            reader: Box::new(ReaderBuilder::new().delimiter(byte).build()),
            delimiter,
            delimiters_in_full_row: columns.saturating_sub(1),
            unquoted: Vec::new(),
            unquoted_length: 0,
            text: String::new(),
            ends: Vec::new(),
            count: 0,
            is_in_quotes: false,
        }
    }

    /// Reads one line as a whole row, even if a quotation mark in it is not closed.
    pub fn split(&mut self, line: &str) {
        if !self.push_line(line) {
            self.close_quotes();
        }
    }

    /// Reads one more line, and returns whether that ends the row. Quotes can make a cell of several lines.
    pub fn push_line(&mut self, line: &str) -> bool {
        if !self.is_in_quotes {
            (self.unquoted_length, self.count) = (0, 0);
        }
        // An empty input would tell the CSV reader that the file has ended.
        if line.is_empty() {
            return !self.is_in_quotes;
        } else if self.delimiter.is_ascii() {
            self.feed(line.as_bytes());
        } else if self.is_in_quotes
            || line.matches(self.delimiter).count() >= self.delimiters_in_full_row
        {
            self.feed(line.replace(self.delimiter, UNIT_SEPARATOR).as_bytes());
        } else {
            // Whoever types wide commas may type narrow ones too.
            self.feed(
                line.replace([self.delimiter, ','], UNIT_SEPARATOR)
                    .as_bytes(),
            );
        }
        self.is_in_quotes = self.feed(b"\n") != ReadRecordResult::Record;
        if !self.is_in_quotes {
            self.make_plain();
        }
        !self.is_in_quotes
    }

    /// Ends a row whose last quotation mark was never closed.
    pub fn close_quotes(&mut self) {
        self.push_line("\"");
    }

    fn feed(&mut self, input: &[u8]) -> ReadRecordResult {
        // The input cannot add more bytes or more cells than it has bytes.
        self.unquoted.resize(
            self.unquoted
                .len()
                .max(self.unquoted_length + input.len() + 1),
            0,
        );
        self.ends
            .resize(self.ends.len().max(self.count + input.len() + 1), 0);
        let (unquoted, ends) = (
            &mut self.unquoted[self.unquoted_length..],
            &mut self.ends[self.count..],
        );
        let (result, _, written, ended) = self.reader.read_record(input, unquoted, ends);
        self.unquoted_length += written;
        self.count += ended;
        result
    }

    fn make_plain(&mut self) {
        let row = str::from_utf8(&self.unquoted[..self.unquoted_length]).unwrap_or_default();
        self.text.clear();
        let needs_work = |byte: u8| !byte.is_ascii() || matches!(byte, b'"' | b'\'' | b'#');
        // A fold has no early exit, so the compiler tests many bytes at once.
        if !row.bytes().fold(false, |any, byte| any | needs_work(byte)) {
            return self.text.push_str(row);
        }
        let mut start = 0;
        for end in &mut self.ends[..self.count] {
            let cell = &row[std::mem::replace(&mut start, *end)..*end];
            // A spreadsheet's `#NAME?` is not a comment, and must not be mistaken for an empty cell.
            let comment = cell.find(" #").or(cell.starts_with("# ").then_some(0));
            self.text
                .push_str(&plain_cell(&cell[..comment.unwrap_or(cell.len())]));
            *end = self.text.len();
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// A cell as plain text, without a comment at its end. A cell past the end of the row is empty.
    pub fn get(&self, column: usize) -> &str {
        if column >= self.count {
            return "";
        }
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.text[start..self.ends[column]].trim_ascii()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count).map(|column| self.get(column))
    }

    pub fn is_blank(&self) -> bool {
        self.iter().all(str::is_empty)
    }

    /// Whether the row, whose first line is `line`, is a comment. One that has a time is not, if its mark
    /// is in a column of notes or starts a word such as `#1`. Nor is a spreadsheet's `#VALUE!` a comment.
    pub fn is_comment(&self, line: &str, time_column: usize, starts_with_notes: bool) -> bool {
        let line = line.trim_start_matches([' ', '"']);
        let Some(remark) = ["#", "＃", "//"]
            .iter()
            .find_map(|mark| line.strip_prefix(mark))
        else {
            return false;
        };
        let time = self.get(time_column);
        let is_error_value =
            time.ends_with(['!', '?']) || matches!(time, "#N/A" | "#NV") || time.starts_with("###");
        let is_row = parse_time_cell(time).is_some()
            || (is_error_value && self.iter().skip(1).any(|cell| !cell.is_empty()));
        !is_row || (remark.starts_with(' ') && !starts_with_notes)
    }
}
