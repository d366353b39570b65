//! Splits a line of CSV into its cells.

use std::borrow::Cow;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::text::plain_cell;

pub(super) struct Cells {
    /// Setting one up is slow, so it is kept from line to line.
    reader: Box<Reader>,
    pub delimiter: u8,
    /// The cells without their quotes, end to end, and where each one ends.
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Cells {
    pub fn new(delimiter: u8) -> Self {
        let reader = Box::new(ReaderBuilder::new().delimiter(delimiter).build());
        Self { reader, delimiter, text: Vec::new(), ends: Vec::new() }
    }

    pub fn split(&mut self, line: &str) {
        // The cells cannot be longer than the line, or more than its characters.
        self.text.resize(line.len() + 1, 0);
        self.ends.resize(line.len() + 2, 0);
        self.reader.reset();
        let (_, _, written, count) = self.reader.read_record(line.as_bytes(), &mut self.text, &mut self.ends);
        // Empty input ends the last cell, even inside quotes.
        let (result, _, _, last) =
            self.reader.read_record(&[], &mut self.text[written..], &mut self.ends[count..]);
        self.ends.truncate(if result == ReadRecordResult::Record { count + last } else { count });
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// A cell as plain text, without a comment at its end. One past the row's end is empty.
    pub fn get(&self, place: usize) -> Cow<'_, str> {
        let Some(&end) = self.ends.get(place) else { return Cow::Borrowed("") };
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before]);
        let cell = str::from_utf8(&self.text[start..end]).unwrap_or_default();
        if cell.bytes().all(|byte| byte.is_ascii() && !b"\"'#".contains(&byte)) {
            return Cow::Borrowed(cell.trim());
        }
        // A spreadsheet's `#NAME?` is no comment, and must not pass for an empty cell.
        let comment = cell.find(" #").or(cell.starts_with("# ").then_some(0));
        Cow::Owned(plain_cell(&cell[..comment.unwrap_or(cell.len())]).trim().to_owned())
    }
}
