//! Times and durations in a capture. [`Time`] itself, and how it is written, are in this file.
//!
//! - [`parse`]: reads times as people write them.
//! - [`cell`]: reads the numbers and dates that programs write in tables.
//! - [`window`]: the part of a capture between `--from` and `--to`.

mod cell;
mod parse;
mod window;

use std::fmt;
use std::ops::{Add, Sub};
use std::time::Duration;

pub(crate) use cell::{Notation, parse_time_cell, parse_written_time, split_at_decimal_mark};
pub(crate) use parse::{NotATime, parse_time};
pub(crate) use window::Window;

use crate::text::{counted, push_number, written};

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
        if self == Self::ZERO {
            return "0 s".to_owned();
        }
        let sign = if self.0 < 0 { "-" } else { "" };
        let micros = self.0.unsigned_abs();
        let millis = micros / 1000;
        if millis < 1000 {
            return format!("{sign}{millis}{} ms", decimals(micros % 1000));
        }
        let fraction = decimals(millis % 1000);
        let seconds = millis / 1000 % 60;
        let minutes = millis / 60_000 % 60;
        let hours = millis / 3_600_000;
        if hours > 0 {
            format!("{sign}{hours}:{minutes:02}:{seconds:02}{fraction}")
        } else if minutes > 0 {
            format!("{sign}{minutes}:{seconds:02}{fraction}")
        } else {
            format!("{sign}{seconds}{fraction} s")
        }
    }

    /// Like [`Self::brief`], for a length: to three digits, or from a minute on to whole seconds.
    pub(crate) fn rounded(self) -> String {
        let unit = if self.0 >= 60 * MICROS_PER_SECOND {
            MICROS_PER_SECOND
        } else {
            let dropped_digits = self.0.max(1).ilog10().saturating_sub(2);
            10_i64.pow(dropped_digits)
        };
        let units = self.0.saturating_add(unit / 2) / unit;
        Self(units * unit).brief()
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
        let fraction = (micros % 1_000_000) as u32;
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(1_000_000 + fraction).as_bytes();
        let decimals: &[u8; 6] = digits.last_chunk().expect("a million has seven digits");
        out.extend_from_slice(decimals);
    }
}

/// Thousandths as a point and its decimals, without zeros at the end: `.5`, or nothing for 0.
fn decimals(thousandths: u64) -> String {
    let digits = format!(".{thousandths:03}");
    digits
        .trim_end_matches('0')
        .trim_end_matches('.')
        .to_owned()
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

#[cfg(test)]
mod tests {
    use super::*;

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
