//! Detects times whose comma or point could be either a decimal mark or a thousands separator.

use crate::text::{Quoted, is_digits};
use crate::time::split_at_decimal_mark;

/// Tracks the marks in one file's times. `1,500` or `1.500` could also be fifteen hundred, so each
/// is read as a fraction only while nothing else in the file contradicts that.
#[derive(Default)]
pub(super) struct DecimalMarks {
    comma: MarkUse,
    point: MarkUse,
}

#[derive(Default)]
struct MarkUse {
    /// Whether some time clearly has it as its decimal mark.
    is_decimal: bool,
    /// The first time that could be read either way, with its line.
    first_doubt: Option<(u64, String)>,
}

impl DecimalMarks {
    pub fn note(&mut self, cell: &str, line: u64) {
        let (whole, fraction) = split_at_decimal_mark(cell);
        if fraction.is_empty() {
            return;
        }
        let mark = match cell.as_bytes()[whole.len()] {
            b'.' => &mut self.point,
            _ => &mut self.comma,
        };
        let is_grouped = fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0');
        if is_grouped && is_digits(whole) && is_digits(fraction) {
            mark.first_doubt
                .get_or_insert_with(|| (line, cell.to_owned()));
        } else {
            mark.is_decimal = true;
        }
    }

    /// The line of a time that turned out to be ambiguous, and a message that says what to do.
    pub fn ambiguity(&self, delimiter: char) -> Option<(u64, String)> {
        let contradicted = match (self.comma.is_decimal, self.point.is_decimal) {
            (false, true) => &self.comma,
            (false, false) if delimiter == ',' => &self.comma,
            (true, false) => &self.point,
            _ => return None,
        };
        let (line, cell) = contradicted.first_doubt.as_ref()?;
        let message = format!(
            "the time {} could have a decimal mark or a thousands separator; write it without \
             separators",
            Quoted(cell)
        );
        Some((*line, message))
    }
}
