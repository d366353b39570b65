//! One record of a table: a line, or several lines that quotation marks join.

use std::fmt;

use super::{Cells, Shape};
use crate::capture::Line;

const COMMENT_MARKS: [&str; 3] = ["#", "＃", "//"];

#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    /// The record as one line, with the number of its first. Its line breaks have become spaces.
    pub line: Line<'a>,
    /// Above the header, a record has no cells.
    pub cells: &'a Cells,
    pub flaw: Option<Flaw>,
    pub(super) shape: Option<&'a Shape>,
}

/// Why a record may not be what its author meant. It displays as advice that follows a line number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// An open quotation mark has taken in cells that are read.
    UnclosedValue,
    /// An open quotation mark has taken in nothing but notes.
    UnclosedNote,
    HiddenRows,
    AmbiguousEncoding,
}

impl Flaw {
    /// Whether the record's values cannot be trusted. Any other flaw needs only a warning.
    pub fn spoils_values(self) -> bool {
        matches!(self, Self::UnclosedValue | Self::AmbiguousEncoding)
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::UnclosedValue => "a quotation mark is never closed; close or remove it",
            Self::UnclosedNote => {
                "a quotation mark is never closed, so its note ends with the line"
            }
            Self::HiddenRows => {
                "the quotation marks from here on make one cell of several lines, and hide the \
                 rows in them"
            }
            Self::AmbiguousEncoding => {
                "the row has other values in Windows-1252 than in Shift-JIS, and the file could be \
                 either; save it as UTF-8"
            }
        })
    }
}

impl<'a> Record<'a> {
    /// A row that the caller has found within a record, and split.
    pub fn of_row(line: Line<'a>, cells: &'a Cells) -> Self {
        Self {
            line,
            cells,
            flaw: None,
            shape: None,
        }
    }
    /// Whether the record is blank or a comment.
    ///
    /// A record that starts with a comment's mark is still a row if it has a time, and the mark is
    /// in a column of notes or starts a word such as `#1`. A spreadsheet's error counts as a time.
    pub fn says_nothing(&self) -> bool {
        let Some(shape) = self.shape else {
            return false;
        };
        let Some(remark) = after_comment_mark(self.line.text) else {
            return self.cells.are_empty_from(0);
        };
        let has_error = self.cells.count() > 1 && is_spreadsheet_error(shape.time_cell(self.cells));
        let is_row = shape.has_time(self.cells) || has_error;
        !is_row || (remark.starts_with(' ') && !shape.starts_with_notes())
    }
}

fn after_comment_mark(text: &str) -> Option<&str> {
    let text = text.trim_start_matches([' ', '"']);
    COMMENT_MARKS
        .iter()
        .find_map(|mark| text.strip_prefix(mark))
}

/// Whether a cell is what a spreadsheet shows in place of a value. In every language, that is `#`
/// and one word in capitals or a closing mark, such as `#N/D`, `#ЗНАЧ!` or `#NOM ?`. A column that
/// is too narrow shows `###`, and LibreOffice also has codes such as `Err:502`.
pub(crate) fn is_spreadsheet_error(cell: &str) -> bool {
    let Some(word) = cell.strip_prefix('#') else {
        return is_error_code(cell);
    };
    let is_one_word = !word.contains(char::is_whitespace);
    let is_in_capitals = word.contains(char::is_alphabetic) && !word.contains(char::is_lowercase);
    word.ends_with(['!', '?']) || (is_one_word && (is_in_capitals || word.starts_with("##")))
}

fn is_error_code(cell: &str) -> bool {
    let Some((word, code)) = cell.split_once(':') else {
        return false;
    };
    let is_word = word.starts_with(char::is_uppercase) && word.chars().all(char::is_alphabetic);
    is_word && matches!(code.trim_start().parse(), Ok(501..=540))
}
