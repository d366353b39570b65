//! Decides whether the lines within quotation marks are one record.
//!
//! They are, as CSV says, unless the opening mark is more likely a stray one. A stray mark must not
//! swallow the rows after it, or hold up a live console.

use super::quoting::{Delimiters, Quoting};
use super::{DELIMITERS, Shape};
use crate::capture::Line;
use crate::text::ends_with_decimal;
use crate::time::parse_time_cell;

/// A spreadsheet's cell holds far less than this.
const MAX_RECORD_BYTES: usize = 1 << 20;
const MAX_HEADER_LINES: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    /// The quotes are still open.
    Undecided,
    OneRecord,
    StrayMark,
}

/// The lines from one that has a quotation mark, as far as they have been seen.
#[derive(Default)]
pub(super) struct Span {
    pub lines: usize,
    bytes: usize,
    quoting: Quoting,
    /// Whether a later line could be a row.
    has_row: bool,
    /// Whether such a line could be a row even without what follows the closing mark.
    has_quoted_row: bool,
}

impl Span {
    /// Adds the next line. `shape` is `None` above the header.
    pub fn add(&mut self, line: Line<'_>, shape: Option<&Shape>) -> Outcome {
        // This reading has every delimiter that the other has, so it sees every opening mark.
        let text = line.as_windows_1252.unwrap_or(line.text);
        match shape {
            Some(shape) => self.quoting.skip_line(text, shape.delimiters()),
            None => self.quoting.skip_line(text.trim_start(), Delimiters::Any),
        }
        if self.lines > 0 {
            let quoted = text.split('"').next().unwrap_or(text);
            self.has_row |= could_be_row(text);
            self.has_quoted_row |= could_be_row(quoted);
        }
        self.lines += 1;
        self.bytes += text.len() + 1;

        if self.has_stray_mark(shape) {
            Outcome::StrayMark
        } else if self.quoting.is_open() {
            Outcome::Undecided
        } else {
            Outcome::OneRecord
        }
    }

    fn has_stray_mark(&self, shape: Option<&Shape>) -> bool {
        let is_too_long = match shape {
            Some(_) => self.bytes > MAX_RECORD_BYTES,
            None => self.lines > MAX_HEADER_LINES,
        };
        // Only a note can quote a row. A title or a value cannot.
        let may_quote_rows = shape.is_some_and(Shape::has_notes);
        is_too_long
            || (self.has_quoted_row && !may_quote_rows)
            || (self.has_row && self.quoting.is_sloppy())
    }
}

/// Whether the text has several cells, of which one is a time or ends in one behind a prefix.
fn could_be_row(text: &str) -> bool {
    let is_time = |cell: &str| parse_time_cell(cell.trim()).is_some() || ends_with_decimal(cell);
    text.contains(DELIMITERS) && text.split(DELIMITERS).any(is_time)
}
