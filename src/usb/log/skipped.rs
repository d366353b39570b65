//! Counts the lines among a log's rows that are not rows, comments or headers.

use super::hex::SHORTEST_REPORT;
use super::pasted_line::longest_run;
use crate::capture::Line;
use crate::table::DELIMITERS;
use crate::text::{Remark, counted, is_digits};

/// How many lines there were, and the number of the first.
type Count = Option<(u64, u64)>;

#[derive(Default)]
pub(super) struct SkippedLines {
    /// These lines may have been rows, so something may be lost.
    damaged: Count,
    /// These are a console's other output.
    other: Count,
}

impl SkippedLines {
    pub fn add(&mut self, line: Line<'_>) {
        let count = if looks_like_damaged_row(line.text) {
            &mut self.damaged
        } else {
            &mut self.other
        };
        count.get_or_insert((0, line.number)).0 += 1;
    }

    pub fn remarks(&self, file: &str) -> impl Iterator<Item = Remark> {
        let text = |count: Count, what| {
            count.map(|(count, first)| {
                format!(
                    "{file}: skipped {} {what}, first line {first}",
                    counted(count, "line")
                )
            })
        };
        let warning = text(self.damaged, "that may be damaged").map(Remark::warning);
        warning
            .into_iter()
            .chain(text(self.other, "of other text among the rows").map(Remark::note))
    }
}

/// Whether a line has a payload's spaced hex, or a number with a setup packet's cell after it, as a row has.
pub(super) fn looks_like_damaged_row(line: &str) -> bool {
    let starts_row = |(at, delimiter): (usize, &str)| {
        let time = line[..at]
            .rsplit(|character: char| !character.is_ascii_digit() && character != '.')
            .next();
        let (whole, fraction) = time
            .and_then(|time| time.split_once('.'))
            .unwrap_or_default();
        let rest = &line[at + delimiter.len()..];
        let is_cell = rest.is_empty()
            || rest.starts_with(delimiter)
            || rest.starts_with("0x")
            || is_byte_and_space(rest);
        (is_digits(whole) && is_digits(fraction) && is_cell)
            || (is_digits(line[..at].trim()) && rest.starts_with(delimiter))
    };
    longest_run(line, " ").len() >= SHORTEST_REPORT
        || line.match_indices(DELIMITERS).any(starts_row)
}

fn is_byte_and_space(text: &str) -> bool {
    matches!(text.as_bytes(), [high, low, b' ', ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit())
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
