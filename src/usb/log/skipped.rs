//! Counts the lines among a log's rows that are not rows, comments or headers.

use super::hex::SHORTEST_REPORT;
use super::pasted_line::longest_run;
use crate::capture::Line;
use crate::table::DELIMITERS;
use crate::text::{Remark, counted, ends_with_decimal, is_digits};

#[derive(Clone, Copy)]
struct Count {
    lines: u64,
    first_line: u64,
}

impl Count {
    fn in_words(self, file: &str, what: &str) -> String {
        let lines = counted(self.lines, "line");
        let first = self.first_line;
        format!("{file}: skipped {lines} {what}, first line {first}")
    }
}

#[derive(Default)]
pub(super) struct SkippedLines {
    /// These lines may have been rows, so something may be lost.
    damaged: Option<Count>,
    /// These are a console's other output.
    other: Option<Count>,
}

impl SkippedLines {
    pub fn add(&mut self, line: Line<'_>) {
        let count = if looks_like_damaged_row(line.text) {
            &mut self.damaged
        } else {
            &mut self.other
        };
        let count = count.get_or_insert(Count {
            lines: 0,
            first_line: line.number,
        });
        count.lines += 1;
    }

    pub fn remarks(&self, file: &str) -> impl Iterator<Item = Remark> {
        let mut remarks = Vec::new();
        if let Some(damaged) = self.damaged {
            let text = damaged.in_words(file, "that may be damaged");
            remarks.push(Remark::warning(text));
        }
        if let Some(other) = self.other {
            let text = other.in_words(file, "of other text among the rows");
            remarks.push(Remark::note(text));
        }
        remarks.into_iter()
    }
}

/// Whether a line has a payload's spaced hex, or a number with a setup packet's cell after it, as a
/// row has.
pub(super) fn looks_like_damaged_row(line: &str) -> bool {
    if longest_run(line, " ").len() >= SHORTEST_REPORT {
        return true;
    }
    line.match_indices(DELIMITERS).any(|(at, delimiter)| {
        let after = &line[at + delimiter.len()..];
        is_start_of_row(&line[..at], delimiter, after)
    })
}

/// Whether a delimiter stands between a time and a setup packet's cell. A whole number is a weaker
/// sign of a time, so it must start the line, and the cell must be empty.
fn is_start_of_row(before: &str, delimiter: &str, after: &str) -> bool {
    let is_empty_cell = after.starts_with(delimiter);
    let may_be_setup =
        is_empty_cell || after.is_empty() || after.starts_with("0x") || is_byte_and_space(after);
    (may_be_setup && ends_with_decimal(before)) || (is_empty_cell && is_digits(before.trim()))
}

fn is_byte_and_space(text: &str) -> bool {
    match text.as_bytes() {
        [high, low, b' ', ..] => high.is_ascii_hexdigit() && low.is_ascii_hexdigit(),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_of_rows_look_damaged_and_console_lines_do_not() {
        for piece in [
            "[ 1.5] 0.25,",
            "[ 1.5] 0.25,,1c 1 Vsync",
            "0.25,40 09 0",
            "ff 08 00 00",
            "90,,1c",
            "NaN,,1c 12 ff 08",
        ] {
            assert!(looks_like_damaged_row(piece), "{piece}");
        }
        for line in [
            "[ 1.5] starting",
            "Resolution 640, 480, 60",
            "MAC: 24:0a:c4:00:11:22",
            "59.94, 60.00 fps",
            "v1.7, built 3",
        ] {
            assert!(!looks_like_damaged_row(line), "{line}");
        }
    }
}
