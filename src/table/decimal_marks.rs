//! Detects times whose comma or point could be either a decimal mark or a thousands separator.

use crate::text::{Quoted, is_digits};
use crate::time::split_at_decimal_mark;

/// Tracks the marks in one file's times. `1,500` or `1.500` could also be fifteen hundred, so each is read as
/// a fraction only while nothing else in the file contradicts that.
#[derive(Default)]
pub(super) struct DecimalMarks {
    /// For the comma and the point: whether some time clearly has it as its decimal mark.
    is_certain: [bool; 2],
    /// For each mark, the first time that could be read either way, with its line.
    doubtful: [Option<(u64, String)>; 2],
}

impl DecimalMarks {
    pub fn note(&mut self, cell: &str, line: u64) {
        let (whole, fraction) = split_at_decimal_mark(cell);
        if fraction.is_empty() {
            return;
        }
        let mark = usize::from(cell.as_bytes()[whole.len()] == b'.');
        let is_grouped = fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0');
        if is_grouped && is_digits(whole) && is_digits(fraction) {
            self.doubtful[mark].get_or_insert_with(|| (line, cell.to_owned()));
        } else {
            self.is_certain[mark] = true;
        }
    }

    /// The line of a time that turned out to be ambiguous, and a message that says what to do.
    pub fn ambiguity(&self, delimiter: char) -> Option<(u64, String)> {
        let (line, cell) = match self.is_certain {
            [false, point] if point || delimiter == ',' => self.doubtful[0].as_ref(),
            [true, false] => self.doubtful[1].as_ref(),
            _ => None,
        }?;
        let cell = Quoted(cell);
        Some((
            *line,
            format!(
                "the time {cell} could have a decimal mark or a thousands separator; write it without separators"
            ),
        ))
    }
}
