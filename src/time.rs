//! Times and durations in a capture.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;
use std::time::Duration;

use crate::text::{Quoted, counted, is_digits, push_number, written};

const MICROS_PER_SECOND: i64 = 1_000_000;

/// Time since a capture's first packet, in whole microseconds.
///
/// It can be negative, because real captures sometimes run backwards. It displays as seconds
/// with six decimals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    pub(crate) const ZERO: Self = Self(0);

    pub(crate) const fn from_micros(micros: i64) -> Self {
        Self(micros)
    }

    pub(crate) const fn from_millis(millis: i64) -> Self {
        Self(millis * 1000)
    }

    pub(crate) fn from_secs_f64(seconds: f64) -> Self {
        Self((seconds * MICROS_PER_SECOND as f64).round() as i64)
    }

    /// The time in microseconds.
    pub const fn as_micros(self) -> i64 {
        self.0
    }

    /// The time in seconds.
    pub fn as_secs_f64(self) -> f64 {
        self.0 as f64 / MICROS_PER_SECOND as f64
    }

    /// A negative time becomes a zero duration.
    pub(crate) fn to_duration(self) -> Duration {
        Duration::from_micros(self.0.max(0).unsigned_abs())
    }

    pub(crate) fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self((self.0 as f64 * factor).round() as i64)
    }

    /// The short form for people: `250 ms`, `12.5 s` or `1:30.5`.
    pub(crate) fn brief(self) -> String {
        let sign = if self.0 < 0 { "-" } else { "" };
        let micros = self.0.unsigned_abs();
        let millis = micros / 1000;
        let fraction = |thousandths: u64| {
            let digits = format!(".{:03}", thousandths % 1000);
            digits
                .trim_end_matches('0')
                .trim_end_matches('.')
                .to_owned()
        };
        let (hours, minutes, seconds) =
            (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
        match millis {
            _ if micros == 0 => "0 s".to_owned(),
            0..1000 => format!("{sign}{millis}{} ms", fraction(micros)),
            1000..60_000 => format!("{sign}{seconds}{} s", fraction(millis)),
            60_000..3_600_000 => format!("{sign}{minutes}:{seconds:02}{}", fraction(millis)),
            _ => format!(
                "{sign}{hours}:{minutes:02}:{seconds:02}{}",
                fraction(millis)
            ),
        }
    }

    /// A long span in its largest unit: `90 minutes` or `692 days`.
    pub(crate) fn in_words(self) -> String {
        let minutes = self.0 / (60 * MICROS_PER_SECOND);
        match minutes {
            ..2 => counted(self.0 / MICROS_PER_SECOND, "second"),
            2..120 => counted(minutes, "minute"),
            120..2880 => counted(minutes / 60, "hour"),
            _ => counted(minutes / 1440, "day"),
        }
    }

    /// Appends what `Display` shows, without the formatting machinery.
    pub(crate) fn push_to(self, out: &mut Vec<u8>) {
        if self.0 < 0 {
            out.push(b'-');
        }
        let micros = self.0.unsigned_abs();
        push_number(out, micros / 1_000_000);
        out.push(b'.');
        // A million is added so that the fraction keeps its leading zeros, and its 1 is left out.
        out.extend_from_slice(
            &itoa::Buffer::new()
                .format(1_000_000 + (micros % 1_000_000) as u32)
                .as_bytes()[1..],
        );
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&written(|out| self.push_to(out)))
    }
}

impl Add for Time {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Time {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// Text that is not a time.
#[derive(Debug, thiserror::Error)]
#[error("{} is not a time; write it as 90, 90.5s, 1:30.5 or 250ms", Quoted(.0))]
pub(crate) struct NotATime(pub String);

/// About thirty years: anything longer is a typing error.
const LONGEST_SECONDS: f64 = 1e9;

/// A time in a table's cell, which may have a decimal comma.
pub(crate) fn parse_time_cell(cell: &str) -> Option<Time> {
    // Plain seconds are read digit by digit, because a float is too coarse for a date's microseconds.
    let (sign, magnitude) = cell
        .strip_prefix('-')
        .map_or((1, cell), |magnitude| (-1, magnitude));
    let (whole, fraction) = split_at_decimal_mark(magnitude);
    if !is_digits(whole) || !(fraction.is_empty() || is_digits(fraction)) {
        return parse_time(&cell.replace(',', ".")).ok();
    }
    let digit = |place: usize| {
        fraction
            .as_bytes()
            .get(place)
            .map_or(0, |digit| i64::from(digit - b'0'))
    };
    let tenths_of_micros = (0..7).fold(0, |sum, place| sum * 10 + digit(place));
    let micros = whole.parse::<i64>().ok()?.saturating_mul(MICROS_PER_SECOND);
    Some(Time(
        sign * micros.saturating_add((tenths_of_micros + 5) / 10),
    ))
}

/// Splits a number at its first point or comma.
pub(crate) fn split_at_decimal_mark(number: &str) -> (&str, &str) {
    match number.bytes().position(|byte| matches!(byte, b'.' | b',')) {
        Some(mark) => (&number[..mark], &number[mark + 1..]),
        None => (number, ""),
    }
}

/// Reads `90`, `90.5s`, `1:30.5`, `1:02:03` or `250ms`.
pub(crate) fn parse_time(text: &str) -> Result<Time, NotATime> {
    let lower = text.trim().to_ascii_lowercase();
    let (sign, magnitude) = lower
        .strip_prefix('-')
        .map_or((1.0, &*lower), |rest| (-1.0, rest));
    let seconds = if magnitude.contains(':') {
        clock_seconds(magnitude)
    } else {
        unit_seconds(magnitude)
    };
    seconds
        .filter(|seconds| *seconds <= LONGEST_SECONDS)
        .map(|seconds| Time::from_secs_f64(sign * seconds))
        .ok_or_else(|| NotATime(text.to_owned()))
}

fn unit_seconds(text: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 7] = [
        ("ms", 1e-3),
        ("us", 1e-6),
        ("µs", 1e-6),
        ("s", 1.0),
        ("min", 60.0),
        ("h", 3600.0),
        ("", 1.0),
    ];
    let (digits, scale) = UNITS
        .iter()
        .find_map(|(unit, scale)| Some((text.strip_suffix(unit)?, scale)))?;
    Some(unsigned(digits.trim_end())? * scale)
}

fn clock_seconds(text: &str) -> Option<f64> {
    let (whole, seconds) = text.rsplit_once(':')?;
    let count = |digits: &str| u32::from_str(digits).ok().map(f64::from);
    let minutes = match whole.split_once(':') {
        Some((hours, minutes)) => {
            count(hours)? * 60.0 + count(minutes).filter(|minutes| *minutes < 60.0)?
        }
        None => count(whole)?,
    };
    Some(minutes * 60.0 + unsigned(seconds).filter(|seconds| *seconds < 60.0)?)
}

fn unsigned(digits: &str) -> Option<f64> {
    f64::from_str(digits)
        .ok()
        .filter(|number| number.is_finite() && number.is_sign_positive())
}

/// The part of a capture between `--from` and `--to`, both included.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    pub from: Option<Time>,
    pub to: Option<Time>,
}

impl Window {
    pub fn contains(self, time: Time) -> bool {
        self.from.is_none_or(|from| time >= from) && !self.ends_before(time)
    }

    pub fn is_everything(self) -> bool {
        self.from.is_none() && self.to.is_none()
    }

    pub fn ends_before(self, time: Time) -> bool {
        self.to.is_some_and(|to| time > to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_read() {
        for (text, micros) in [
            ("90", 90_000_000),
            ("90.5s", 90_500_000),
            ("1:30.5", 90_500_000),
            ("1:02:03", 3_723_000_000),
            ("250MS", 250_000),
            ("250 ms", 250_000),
            ("2min", 120_000_000),
            ("1.5E-3", 1500),
            ("5.109482", 5_109_482),
            ("-0.5", -500_000),
        ] {
            assert_eq!(parse_time(text).unwrap().as_micros(), micros, "{text}");
        }
    }

    #[test]
    fn nonsense_is_refused() {
        for text in [
            "",
            "s",
            "nan",
            "inf",
            "1e99",
            "1:75",
            "1:2:3:4",
            "--1",
            "1:-2",
            "1,5",
            "5 parsecs",
        ] {
            assert!(parse_time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn display_has_six_decimals_and_a_sign() {
        assert_eq!(Time(5_000_042).to_string(), "5.000042");
        assert_eq!(Time(-360_974).to_string(), "-0.360974");
    }

    #[test]
    fn the_brief_form_suits_the_size() {
        let brief = [0, 1500, 20_000, 12_500_000, 90_500_000, 3_723_000_000]
            .map(|micros| Time(micros).brief());
        assert_eq!(
            brief,
            ["0 s", "1.5 ms", "20 ms", "12.5 s", "1:30.5", "1:02:03"]
        );
    }
}
