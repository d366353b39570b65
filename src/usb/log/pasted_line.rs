//! Finds the report in a line of pasted hex. It is the line's longest run of four or more two-digit
//! bytes, whatever stands around it:
//!
//! ```text
//! 01 79 81 ff 08 00
//! 09:15:10.000 -> #7 {0x01, 0x8a, 0x81, 0xff, 0x08, 0x00} brake
//! ```

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{take_while, take_while_m_n};
use nom::character::complete::{alpha1, char, digit1, one_of, space0, space1};
use nom::combinator::{not, opt, recognize};
use nom::sequence::{delimited, preceded};

use super::byte_dump;
use super::hex::{self, MAX_LOGGED_BYTES, SHORTEST_REPORT};
use super::record::Parsed;
use crate::text::plain_cell;
use crate::time::{Time, parse_time_cell};

/// What may stand between two bytes. One run has the same throughout, so that a line's number
/// before a colon or a tab is no part of it.
const SEPARATORS: [&str; 6] = [" ", ",", "\t", ":", "-", ";"];

pub(crate) struct PastedLine {
    /// The time that the line starts with, as written.
    pub clock: Option<Time>,
    /// This is empty if the line has no report.
    pub report: Vec<u8>,
    /// Whether the bytes are a line of a dump of a whole file, and so may be several reports.
    pub is_dumped: bool,
    pub is_blank_or_comment: bool,
}

impl PastedLine {
    pub fn parse(line: &str) -> Self {
        let line = plain_cell(line);
        let (rest, clock) = opt(leading_clock).parse(&line).unwrap_or((&line, None));
        let dumped = byte_dump::bytes_in(&line);
        let is_dumped = dumped.is_some();
        let report = dumped.unwrap_or_else(|| find_report(&without_clocks(rest)));
        let is_comment = report.is_empty() && (line.starts_with('#') || line.starts_with("//"));
        Self {
            clock,
            report,
            is_dumped,
            is_blank_or_comment: line.is_empty() || is_comment,
        }
    }
}

/// Blanks out the clocks in a line, whose seconds would look like one more byte.
fn without_clocks(line: &str) -> String {
    let words: Vec<_> = line
        .split(' ')
        .map(|word| if is_clock(word) { "_" } else { word })
        .collect();
    words.join(" ")
}

/// The longest run of bytes, or no bytes if that is too short or too long for a report. Of equal
/// runs, an unspaced one wins, and then the one with the earliest of the separators.
fn find_report(line: &str) -> Vec<u8> {
    let mut longest = unspaced(line);
    for separator in SEPARATORS {
        let run = longest_run(line, separator);
        if run.len() > longest.len() {
            longest = run;
        }
    }
    if (SHORTEST_REPORT..=MAX_LOGGED_BYTES).contains(&longest.len()) {
        longest
    } else {
        Vec::new()
    }
}

/// The first of the longest runs of bytes that have this separator between them.
pub(super) fn longest_run(line: &str, separator: &str) -> Vec<u8> {
    let mut runs = vec![Vec::new()];
    let mut rest = line;
    while let Some(start) = rest.find(is_in_word) {
        let (gap, from_word) = rest.split_at(start);
        let word_end = from_word.find(|character| !is_in_word(character));
        let (word, after) = from_word.split_at(word_end.unwrap_or(from_word.len()));
        match (byte_in(word), runs.last_mut()) {
            (Some(byte), Some(run)) if is_separator(gap, separator) => run.push(byte),
            (Some(byte), _) => runs.push(vec![byte]),
            (None, _) => runs.push(Vec::new()),
        }
        // A full stop ends the run.
        if word.ends_with('.') {
            runs.push(Vec::new());
        }
        rest = after;
    }
    // `max_by_key` gives the last of equal runs, so the order is reversed.
    let longest = runs.into_iter().rev().max_by_key(Vec::len);
    longest.unwrap_or_default()
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '#' | '.')
}

/// Whether the gap between two words is the separator. Some separators may have spaces around them.
fn is_separator(gap: &str, separator: &str) -> bool {
    match separator {
        " " | "," | ";" => gap.trim_matches(' ') == separator.trim(),
        _ => gap == separator,
    }
}

/// Reads a word of two hex digits. A full stop may follow them, but a decimal point makes the word
/// a number.
fn byte_in(word: &str) -> Option<u8> {
    let digits = hex::without_0x(word.trim_end_matches('.'));
    if digits.len() != 2 {
        return None;
    }
    u8::from_str_radix(digits, 16).ok()
}

/// Bytes written as one word. Among other words, such a word needs `0x`, or it may be a checksum or
/// a date.
fn unspaced(line: &str) -> Vec<u8> {
    let is_between_words = |character: char| !character.is_alphanumeric();
    let before_comment = line.split(" #").next().unwrap_or_default();
    let words = before_comment
        .trim_end_matches([' ', ',', ';', ']', '}', ')', '>'])
        .trim_start_matches(is_between_words);
    let last_word = words.rsplit(is_between_words).next().unwrap_or_default();
    let is_alone = last_word == words;
    if !is_alone && !last_word.starts_with("0x") {
        return Vec::new();
    }
    let mut bytes = Vec::new();
    match hex::read("", last_word, &mut bytes) {
        Ok(()) => bytes,
        Err(_) => Vec::new(),
    }
}

/// `09:15:10`, `15:10.5` or `3.29`, perhaps in brackets or after a date.
fn leading_clock(input: &str) -> Parsed<'_, Time> {
    let numeric_date = (
        digit1,
        one_of("-/."),
        digit1,
        one_of("-/."),
        digit1,
        one_of("T _"),
        space0,
    );
    let date = alt((
        recognize(numeric_date),
        recognize((alpha1, space1, digit1, space1)),
    ));
    let seconds = recognize((
        digit1,
        char('.'),
        digit1,
        not((space0, one_of("mun"), char('s'))),
    ));
    let clock = alt((preceded(opt(date), time_of_day), seconds));
    let brackets = take_while(|character| matches!(character, '[' | '(' | '<' | ' '));
    delimited(brackets, clock, not((one_of(".:"), digit1)))
        .map_opt(parse_time_cell)
        .parse(input)
}

/// `09:15:10`, `09:15:10.290`, `09:15:10,290` or `15:10.5`.
fn time_of_day(input: &str) -> Parsed<'_, &str> {
    let digits = |fewest, most| take_while_m_n(fewest, most, |digit: char| digit.is_ascii_digit());
    let sixtieths = || (char(':'), digits(2, 2));
    let fraction = || alt(((char('.'), digit1), (char(','), digits(3, 9))));
    let after_minutes = alt((
        recognize((sixtieths(), opt(fraction()))),
        recognize(fraction()),
    ));
    let is_more_hex = (
        char(':'),
        take_while_m_n(2, 2, |digit: char| digit.is_ascii_hexdigit()),
    );
    recognize((digits(1, 2), sixtieths(), after_minutes, not(is_more_hex))).parse(input)
}

fn is_clock(word: &str) -> bool {
    time_of_day(word.trim_start_matches(['[', '('])).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_report_is_the_longest_run_whatever_stands_around_it() {
        for form in [
            "{}",
            "12: {}",
            "12. {}",
            "#12 {}",
            "[12] {}",
            "    12\t{}",
            "12) {}.",
            "<Buffer {}>",
            "got={} => ad be",
            "INFO 09:15:10 {} 09:15:10",
            "0.25 {}",
            "aa bb cc dd, then {}",
            "# 7 got: {} (6 bytes)",
            "受信：{}",
        ] {
            let line = form.replace("{}", "1c 12 ff 08 00 00");
            assert_eq!(
                PastedLine::parse(&line).report,
                [0x1c, 0x12, 0xff, 8, 0, 0],
                "{line}"
            );
        }
    }

    #[test]
    fn a_line_has_a_clock_only_at_its_start() {
        let millis = |start: &str| {
            PastedLine::parse(&format!("{start} 1c 12 ff 08"))
                .clock
                .map(|time| time.as_micros() / 1000)
        };
        for start in [
            "00:01:10.500 ->",
            "[0:01:10,500]",
            "2026-12-24T00:01:10.5Z",
            "Dec 24 00:01:10.500",
            "[  70.5000]",
            "01:10.5",
        ] {
            assert_eq!(millis(start), Some(70_500), "{start}");
        }
        for start in ["70", "70.5 ms", "1.5.1", "at 00:01:10", "12:34:56:78"] {
            assert_eq!(millis(start), None, "{start}");
        }
    }
}
