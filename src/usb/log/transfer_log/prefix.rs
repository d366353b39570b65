//! Finds a row behind whatever a console or a logger puts at the start of each line:
//!
//! ```text
//! [    3.2900] 0.090,,1c 12 ff 08 00 00
//! 2026-01-01 12:00:03,290 INFO usb: 0.090,,1c 12 ff 08 00 00
//! ```
//!
//! A prefix can hold anything, so the row's cells are counted from the end of the line. But the
//! start of a time is no prefix. Where the two could be one time, the line is not split.

use super::header::Columns;
use crate::table::{DELIMITERS, is_spreadsheet_error};
use crate::text::{ends_with_decimal, is_digits};
use crate::time::{Notation, parse_written_time};

/// No way to write a time takes more than this.
const LONGEST_TIME_BYTES: usize = 64;

/// Splits a line into its prefix and its row, if it has both.
pub(super) fn split_off<'a>(line: &'a str, columns: &Columns) -> Option<(&'a str, &'a str)> {
    // Hex has spaces in it, so the start of a first cell that holds hex cannot be found.
    if columns.data == 0 || columns.setup == Some(0) {
        return None;
    }
    let delimiters_from_end = line.rmatch_indices(columns.delimiter);
    let (first_cell_end, _) = delimiters_from_end.take(columns.count - 1).last()?;
    let start = line[..first_cell_end].trim_end();
    if is_spreadsheet_error(start.trim_start()) && !start.starts_with('#') {
        // The code of `Err:502` is no time.
        return None;
    }
    let (prefix, first_cell) = split_before_time(start, columns)?;
    if columns.time == 0 && could_be_one_time(prefix, first_cell) {
        return None;
    }
    let prefix = without_whole_seconds(prefix, first_cell);
    let has_prefix = !prefix.trim().is_empty();
    has_prefix.then(|| line.split_at(prefix.len()))
}

/// Splits text before the longest time that ends it. A frame or a device's address reads as a time
/// too.
fn split_before_time<'a>(text: &'a str, columns: &Columns) -> Option<(&'a str, &'a str)> {
    let cell = text.rsplit(columns.delimiter).next()?;
    let earliest = text.len() - cell.len().min(LONGEST_TIME_BYTES);
    let mut splits = (earliest..text.len()).filter_map(|at| text.split_at_checked(at));
    splits.find(|(prefix, time)| is_time_after(prefix, time, columns.delimiter))
}

fn is_time_after(prefix: &str, time: &str, delimiter: char) -> bool {
    let is_within_word = prefix.ends_with(|last: char| last.is_alphanumeric() || last == '.');
    let starts_like_time = time.starts_with(|first: char| is_digit(first) || "+-.".contains(first));
    if is_within_word || !starts_like_time {
        return false;
    }
    let Some((_, notation)) = parse_written_time(time) else {
        return false;
    };
    // In `main.c:12:0.090`, the line number is not the minutes of a clock.
    let is_own_word = prefix.is_empty() || prefix.ends_with([' ', '\t', delimiter]);
    is_own_word || notation != Notation::Seconds || !time.contains(':')
}

/// In `0,090` the digits before the comma belong to the time, and not to the prefix.
fn without_whole_seconds<'a>(prefix: &'a str, time: &str) -> &'a str {
    match prefix.strip_suffix(',') {
        Some(rest) if is_digits(time) && ends_with_digit(rest) => rest.trim_end_matches(is_digit),
        _ => prefix,
    }
}

/// Whether the end of the prefix and the time may be one time, in a form that cannot be read.
fn could_be_one_time(prefix: &str, time: &str) -> bool {
    let last_word = prefix.split_whitespace().next_back().unwrap_or_default();
    if prefix.ends_with(' ') {
        continues_words(prefix, last_word, time)
    } else {
        continues_word(last_word, time)
    }
}

/// Recognises `23:58:30:250`, `2026-12-25_09:10:01.5` and `1'234.5`.
fn continues_word(word: &str, time: &str) -> bool {
    let Some(before_mark) = word.strip_suffix([':', '-', '+', '/', '_', '\'']) else {
        return false;
    };
    let lacks_seconds = word.ends_with(':') && clock_fields(before_mark) == 2;
    let is_number =
        word.trim_start_matches('[').starts_with(is_digit) && ends_with_digit(before_mark);
    let is_loggers_clock = before_mark.contains(':') || ends_with_decimal(before_mark);
    lacks_seconds || (is_number && !(is_loggers_clock && time.contains('.')))
}

/// How many fields the clock at the end of the text has: 2 for `T09:10`, and 3 for `09:10:01`.
fn clock_fields(text: &str) -> usize {
    let mut count = 0;
    for field in text.rsplit(':') {
        let digits = field.len() - field.trim_end_matches(is_digit).len();
        if !(1..=2).contains(&digits) || (count == 0 && field.len() != 2) {
            break;
        }
        count += 1;
        if digits < field.len() {
            break;
        }
    }
    count
}

/// Recognises `2026/12/25 09:10:01.5`, `Dec 25 09:10:01 2026`, `09:10:01 -0500` and `1m 3.5s`.
fn continues_words(prefix: &str, last_word: &str, time: &str) -> bool {
    // A bracket, a colon or an arrow sets a prefix off.
    if !last_word.ends_with(char::is_alphanumeric) && !last_word.ends_with(',') {
        return false;
    }
    let has_own_clock = prefix.contains(':') || prefix.split(' ').any(is_decimal);
    let is_time_of_day = time.contains(':') && prefix.contains(is_digit) && !has_own_clock;
    let is_after_clock = last_word.contains(':') && ends_with_digit(last_word);
    let is_zone = time.starts_with(['+', '-']) && !time.contains('.');
    let is_year = matches!(time.parse(), Ok(1970..2100));
    let is_padded = is_digits(time) && time.len() > 1 && time.starts_with('0');
    let has_units = last_word.starts_with(is_digit)
        && last_word.ends_with(['h', 'm', 's', 'n'])
        && time.ends_with('s');
    is_time_of_day || has_units || (is_after_clock && (is_zone || is_year || is_padded))
}

fn is_decimal(word: &str) -> bool {
    word.split_once('.')
        .is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction))
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}

fn ends_with_digit(text: &str) -> bool {
    text.ends_with(is_digit)
}

/// Whether a prefix could be left over from another row, or be part of this row's time.
pub(super) fn could_be_part_of_row(prefix: &str) -> bool {
    prefix
        .chars()
        .all(|character| character.is_ascii_hexdigit() || " .,;".contains(character))
}

/// The rest of the line, starting at its last `time` title.
pub(super) fn header_behind(line: &str) -> Option<&str> {
    let lower = line.to_ascii_lowercase();
    let is_title = |(at, word): &(usize, &str)| lower[at + word.len()..].starts_with(DELIMITERS);
    let (start, _) = lower.rmatch_indices("time").find(is_title)?;
    Some(&line[start..])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(line: &str) -> Option<(&str, &str)> {
        split_off(line, &Columns::standard(','))
    }

    #[test]
    fn a_row_is_found_behind_the_prefixes_of_common_loggers() {
        for prefix in [
            "[    3.2900] ",
            "[3.29]",
            "12:00:03.290 -> ",
            "12:00:03.290\t",
            "12:00:03.290:",
            "12:00:03:",
            "12:00:03 ",
            "I (3290) usb: ",
            "INFO:root:",
            "main.c:12:",
            "usb0:",
            "usb-",
            "2026-01-01 12:00:03,290 - usb - INFO - ",
            "Jan  1 12:00:03 desk game[12]: ",
            "2026-01-01T12:00:03Z,INFO,",
            "2026-01-01 ",
            "3.290000 ",
            "t=",
            "電車> ",
        ] {
            for row in ["0.090,,1c 12", "12.5,,1c 12", "1.5e-05,,1c 12"] {
                assert_eq!(split(&format!("{prefix}{row}")), Some((prefix, row)));
            }
        }
    }

    #[test]
    fn a_date_behind_a_prefix_is_kept_whole() {
        for prefix in ["[ 3.29] ", "INFO:root:", "12:00:03.290 -> "] {
            for row in ["2026-12-25 09:10:01.5,,1c", "2026-12-25T09:10:01+09:00,,1c"] {
                assert_eq!(split(&format!("{prefix}{row}")), Some((prefix, row)));
            }
        }
    }

    #[test]
    fn part_of_a_time_is_not_taken_for_a_prefix() {
        for time in [
            "0.090",
            "  0.090",
            "0,090",
            "1e3",
            "O0.1",
            "1.766653446e+09",
            "2026-12-25T09:10:01.500+09:00",
            "2026-12-25T09:10:01.500+9:00",
            "2026-12-25 09:10:01.500 +0900",
            "2026-12-25 09:10:01.500 -0500",
            "2026-12-25_09:10:01.5",
            "2026/12/25 09:10:01.500",
            "25.12.2026 09:10:01",
            "25/Dec/2026:09:10:01.5",
            "Fri Dec 25 09:10:01 2026",
            "1 days 00:00:01.5",
            "23:58:30:250",
            "23:58:30 050",
            "09-10-01.5",
            "1'234.5",
            "1_234.5",
            "1m 3.5s",
        ] {
            assert_eq!(split(&format!("{time},,1c 12")), None, "{time}");
        }
        assert_eq!(split("[3] 0,090,,1c"), Some(("[3] ", "0,090,,1c")));
    }
}
