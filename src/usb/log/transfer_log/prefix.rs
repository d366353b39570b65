//! Finds a row behind whatever a console or a logger puts at the start of each line:
//!
//! ```text
//! [    3.2900] 0.090,,1c 12 ff 08 00 00
//! 2026-01-01 12:00:03,290 INFO usb: 0.090,,1c 12 ff 08 00 00
//! ```
//!
//! A prefix can hold anything, so the row's cells are counted from the end of the line.

use crate::table::DELIMITERS;
use crate::text::is_digits;
use crate::time::parse_time_cell;

/// Splits a line into its prefix and a row of this many cells, if it has both.
pub(super) fn split_off(line: &str, delimiter: char, cells: usize) -> Option<(&str, &str)> {
    let is_digit = |character: char| character.is_ascii_digit();
    let (first_cell_end, _) = line.rmatch_indices(delimiter).take(cells - 1).last()?;
    let start = line[..first_cell_end].trim_end();
    let mut first_cell = start.rsplit([' ', '\t', delimiter]).next()?;
    if parse_time_cell(first_cell).is_none() {
        // The prefix may run straight into the time, as in `INFO:usb:0.090`.
        let before = first_cell.trim_end_matches(|last| is_digit(last) || last == '.');
        first_cell = first_cell
            .strip_prefix(before)
            .filter(|_| !before.ends_with(char::is_alphabetic))?;
    }
    let mut prefix = &start[..start.len() - first_cell.len()];
    // In `0,090` the digits before the comma belong to the time.
    if let Some(rest) = prefix
        .strip_suffix(',')
        .filter(|rest| is_digits(first_cell) && rest.ends_with(is_digit))
    {
        prefix = rest.trim_end_matches(is_digit);
    }
    (!prefix.trim().is_empty() && !first_cell.is_empty()).then(|| line.split_at(prefix.len()))
}

/// The rest of the line, starting at its last `time` title.
pub(super) fn header_behind(line: &str) -> Option<&str> {
    let lower = line.to_ascii_lowercase();
    let is_title = |(at, word): &(usize, &str)| lower[at + word.len()..].starts_with(DELIMITERS);
    lower
        .rmatch_indices("time")
        .find(is_title)
        .map(|(at, _)| &line[at..])
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROW: &str = "0.090,,1c 12";

    #[test]
    fn a_row_is_found_behind_the_prefixes_of_common_loggers() {
        for prefix in [
            "[    3.2900] ",
            "[3.29]",
            "12:00:03.290 -> ",
            "12:00:03.290\t",
            "I (3290) usb: ",
            "INFO:root:",
            "2026-01-01 12:00:03,290 - usb - INFO - ",
            "Jan  1 12:00:03 desk game[12]: ",
            "2026-01-01T12:00:03Z,INFO,",
            "3.290000 ",
            "t=",
            "電車> ",
        ] {
            assert_eq!(
                split_off(&format!("{prefix}{ROW}"), ',', 3),
                Some((prefix, ROW))
            );
        }
    }

    #[test]
    fn part_of_a_time_is_not_taken_for_a_prefix() {
        for line in [
            ROW,
            "  0.090,,1c 12",
            "0,090,,1c 12",
            "1e3,,1c 12",
            "O0.1,,1c 12",
        ] {
            assert_eq!(split_off(line, ',', 3), None, "{line}");
        }
        assert_eq!(
            split_off("[3] 0,090,,1c", ',', 3),
            Some(("[3] ", "0,090,,1c"))
        );
    }
}
