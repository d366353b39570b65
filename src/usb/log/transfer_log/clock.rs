//! The `time` column.

use crate::text::{DecimalMarks, Quoted, is_digits};
use crate::time::{LONG_GAP, NotATime, Time, parse_time_cell};

/// No program runs for three years, so a later time counts from 1970.
const EARLIEST_DATE: Time = Time::from_millis(100_000_000_000);
/// Seconds since 1970 stay below this until 2242. More is milliseconds or less.
const LATEST_DATE: Time = Time::from_millis(1000 << 33);

#[derive(Default)]
pub(super) struct LogClock {
    first: Option<Time>,
    last: Time,
    marks: DecimalMarks,
    decimals: Option<usize>,
    /// A spreadsheet drops the zeros at the end, which a `printf` keeps.
    pub has_uneven_decimals: bool,
    pub long_gap: Option<(u64, Time)>,
}

/// A time as it is written, with either decimal mark.
pub(super) fn written_time(cell: &str) -> Option<Time> {
    // Plain seconds are read digit by digit, because a float is too coarse for a date's microseconds.
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    if !is_digits(whole) || !(fraction.is_empty() || is_digits(fraction)) {
        return parse_time_cell(cell);
    }
    let digits = fraction.bytes().map(|digit| i64::from(digit - b'0')).chain(std::iter::repeat(0));
    let tenths_of_micros = digits.take(7).fold(0, |sum, digit| sum * 10 + digit);
    let micros =
        whole.parse::<i64>().ok()?.saturating_mul(1_000_000).saturating_add((tenths_of_micros + 5) / 10);
    Some(Time::from_micros(micros))
}

impl LogClock {
    /// The time on the capture's axis, and as it is written.
    pub fn read(&mut self, cell: &str, line: u64, delimiter: u8) -> Result<(Time, Time), String> {
        let written = written_time(cell).ok_or_else(|| NotATime(cell.to_owned()).to_string())?;
        if written > LATEST_DATE {
            return Err(format!("the time {} is too large; write it in seconds", Quoted(cell)));
        }
        self.marks.note(cell, line);
        self.marks.ambiguity(delimiter).map_or(Ok(()), |(_, cause)| Err(cause))?;
        let decimals = cell.split_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len());
        self.has_uneven_decimals |= *self.decimals.get_or_insert(decimals) != decimals;
        let gap = written - std::mem::replace(&mut self.last, written);
        if self.first.is_some() && gap >= LONG_GAP && is_digits(cell) {
            self.long_gap.get_or_insert((line, gap));
        }
        let first = *self.first.get_or_insert(written);
        match (first >= EARLIEST_DATE, written >= EARLIEST_DATE) {
            (true, true) => Ok((written - first, written)),
            (false, false) => Ok((written, written)),
            _ => Err(format!(
                "the time {} and the first row's do not both count from 1970; split the log here",
                Quoted(cell)
            )),
        }
    }
}
