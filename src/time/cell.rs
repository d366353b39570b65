//! Reads the times that programs and spreadsheets write in a table's cells.

use std::fmt;

use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use super::{Time, parse_time};
use crate::text::is_digits;

/// A second has this many decimals of microseconds.
const MICRO_PLACES: isize = 6;

/// What a written time counts from. Times in different notations cannot be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// A number, with or without a unit, or a clock's reading.
    Seconds,
    LocalDate,
    DateWithZone,
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Seconds => "a number of seconds",
            Self::LocalDate => "a date without a zone",
            Self::DateWithZone => "a date with a zone",
        })
    }
}

pub(crate) fn parse_time_cell(cell: &str) -> Option<Time> {
    parse_written_time(cell).map(|(time, _)| time)
}

/// Reads a whole cell, which may have a decimal comma. A date becomes the time since 1970.
pub(crate) fn parse_written_time(cell: &str) -> Option<(Time, Notation)> {
    if let Some(time) = exact_seconds(cell) {
        return Some((time, Notation::Seconds));
    }
    if let Some(date) = iso_date(cell) {
        return Some(date);
    }
    let time = parse_time(&cell.replace(',', ".")).ok()?;
    Some((time, Notation::Seconds))
}

/// Splits a number at its first point or comma.
pub(crate) fn split_at_decimal_mark(number: &str) -> (&str, &str) {
    match number.bytes().position(|byte| matches!(byte, b'.' | b',')) {
        Some(mark) => (&number[..mark], &number[mark + 1..]),
        None => (number, ""),
    }
}

/// Reads `-12.5` or `1.766653446e+09` digit by digit, because a float would lose a Unix time's
/// microseconds.
fn exact_seconds(cell: &str) -> Option<Time> {
    let (sign, magnitude) = match cell.strip_prefix('-') {
        Some(magnitude) => (-1, magnitude),
        None => (1, cell),
    };
    let (mantissa, exponent) = match magnitude
        .bytes()
        .position(|byte| matches!(byte, b'e' | b'E'))
    {
        Some(at) => (&magnitude[..at], magnitude[at + 1..].parse::<i8>().ok()?),
        None => (magnitude, 0),
    };
    let (whole, fraction) = split_at_decimal_mark(mantissa);
    if !is_digits(whole) || !(fraction.is_empty() || is_digits(fraction)) {
        return None;
    }
    // One more place is read, to round by.
    let places = whole.len() as isize + isize::from(exponent) + MICRO_PLACES + 1;
    let mut digits = whole.bytes().chain(fraction.bytes());
    let mut tenths_of_micros: i64 = 0;
    for _ in 0..places {
        let digit = digits.next().unwrap_or(b'0') - b'0';
        tenths_of_micros = tenths_of_micros
            .saturating_mul(10)
            .saturating_add(digit.into());
    }
    Some(Time(sign * (tenths_of_micros.saturating_add(5) / 10)))
}

/// Reads an ISO 8601 date with its time of day, after a `T` or a space.
fn iso_date(cell: &str) -> Option<(Time, Notation)> {
    // A date and a whole number, as a logger's prefix and a row's time are, would pass for an hour.
    if !cell.contains([':', 'T']) {
        return None;
    }
    let pieces = Pieces::parse(cell).ok()?;
    let (offset, notation) = match pieces.to_numeric_offset() {
        Some(offset) => (offset, Notation::DateWithZone),
        None => (Offset::UTC, Notation::LocalDate),
    };
    let date_and_time = pieces.date().to_datetime(pieces.time()?);
    let nanos = offset.to_timestamp(date_and_time).ok()?.as_nanosecond();
    let micros = i64::try_from((nanos + 500).div_euclid(1000)).ok()?;
    Some((Time(micros), notation))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The dates' values are from `date -d DATE +%s.%N`.
    #[test]
    fn exponents_and_dates_are_read_to_the_microsecond() {
        for (cell, micros) in [
            ("1.766653446089999914e+09", 1_766_653_446_090_000),
            ("1,5E3", 1_500_000_000),
            ("5e-07", 1),
            ("1e-30", 0),
            ("-2.5e-1", -250_000),
            ("2026-12-25T09:10:01.500+09:00", 1_798_157_401_500_000),
            ("2026-12-25 00:10:01,5Z", 1_798_157_401_500_000),
            ("2026-12-24 19:10:01.5-0500", 1_798_157_401_500_000),
            ("2026-12-25T00:10:01.499999600", 1_798_157_401_500_000),
            ("20261225T001001Z", 1_798_157_401_000_000),
        ] {
            assert_eq!(parse_time_cell(cell), Some(Time(micros)), "{cell}");
        }
    }

    #[test]
    fn part_of_a_cell_is_never_read() {
        for cell in [
            "2026-12-25",
            "2026-12-25 09",
            "2026-13-25T09:10:01",
            "2026/12/25 09:10:01",
            "2026-12-25T09:10:01 later",
            "23:58:30:250",
            "1.5e",
            "1.5e3.5",
        ] {
            assert_eq!(parse_time_cell(cell), None, "{cell}");
        }
    }
}
