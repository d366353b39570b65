//! Splits the text of a record into its cells.

use std::ops::Range;

use super::quoting::{Delimiters, Part, Quoting, WIDE_COMMA};
use crate::text::plain_cell;

/// The cells of one record, as plain text. The same value is used for record after record.
#[derive(Default)]
pub(crate) struct Cells {
    text: String,
    /// Where each cell is in `text`.
    ranges: Vec<Range<usize>>,
    ends_in_quotes: bool,
    /// The cell that is being read, without its quotation marks.
    unquoted: String,
}

impl Cells {
    /// Splits a record of a table that has this many columns.
    pub fn split(&mut self, record: &str, delimiter: char, columns: usize) {
        self.text.clear();
        self.ranges.clear();
        self.ends_in_quotes = false;
        if delimiter.is_ascii() && is_plain(record) {
            self.split_plain(record, delimiter as u8);
        } else if delimiter == WIDE_COMMA && record.split(WIDE_COMMA).count() < columns {
            self.split_any(record, Delimiters::BothCommas);
        } else {
            self.split_any(record, Delimiters::One(delimiter));
        }
    }

    /// Most records need only this, which takes a quarter of the time of [`Self::split_any`].
    fn split_plain(&mut self, record: &str, delimiter: u8) {
        self.text.push_str(record);
        let mut start = 0;
        for (at, byte) in record.bytes().enumerate() {
            if byte == delimiter {
                self.ranges.push(start..at);
                start = at + 1;
            }
        }
        self.ranges.push(start..record.len());
    }

    fn split_any(&mut self, record: &str, delimiters: Delimiters) {
        let mut quoting = Quoting::default();
        for character in record.chars() {
            match quoting.step(character, delimiters) {
                Part::Text => self.unquoted.push(character),
                Part::Delimiter => self.end_cell(),
                Part::QuotationMark => {}
            }
        }
        self.end_cell();
        self.ends_in_quotes = quoting.is_open();
    }

    fn end_cell(&mut self) {
        let start = self.text.len();
        if is_plain(&self.unquoted) {
            self.text.push_str(&self.unquoted);
        } else {
            self.text
                .push_str(&plain_cell(without_comment(&self.unquoted)));
        }
        self.ranges.push(start..self.text.len());
        self.unquoted.clear();
    }

    pub fn count(&self) -> usize {
        self.ranges.len()
    }

    /// A cell without a comment at its end. A cell past the end of the record is empty.
    pub fn get(&self, column: usize) -> &str {
        match self.ranges.get(column) {
            Some(range) => self.text[range.clone()].trim_ascii(),
            None => "",
        }
    }

    /// The cell of a column that the table may lack.
    pub fn get_optional(&self, column: Option<usize>) -> &str {
        column.map_or("", |column| self.get(column))
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|column| self.get(column))
    }

    /// Whether the cells are empty from this column on.
    pub fn are_empty_from(&self, first: usize) -> bool {
        (first..self.count()).all(|column| self.get(column).is_empty())
    }

    /// The column whose quotation mark is never closed.
    pub(super) fn unclosed_column(&self) -> Option<usize> {
        self.ends_in_quotes.then(|| self.count() - 1)
    }
}

/// Whether the text has no quotes, comments or characters that [`plain_cell`] would change.
fn is_plain(text: &str) -> bool {
    let needs_work = |byte: u8| !byte.is_ascii() || matches!(byte, b'"' | b'\'' | b'#');
    // A fold has no early exit, so the compiler tests many bytes at once.
    !text.bytes().fold(false, |any, byte| any | needs_work(byte))
}

/// A comment's mark has a space beside it. A spreadsheet's `#NAME?` has none, and must not be
/// mistaken for an empty cell.
fn without_comment(cell: &str) -> &str {
    if cell.starts_with("# ") {
        return "";
    }
    cell.split_once(" #").map_or(cell, |(before, _)| before)
}
