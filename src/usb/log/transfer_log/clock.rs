//! The `time` column.

use crate::text::Quoted;
use crate::time::{NotATime, Time, parse_time};

/// No program runs for three years, so a later time counts from 1970.
const EARLIEST_DATE: Time = Time::from_millis(100_000_000_000);
/// Seconds since 1970 stay below this until 2242. More is milliseconds or less.
const LATEST_DATE: Time = Time::from_millis(1000 << 33);

#[derive(Default)]
pub(super) struct LogClock {
    first: Option<Time>,
    /// For the comma and the point: whether some time clearly has it as its decimal mark.
    is_certain: [bool; 2],
    /// For each, the first time in which it could also separate thousands.
    doubtful: [Option<String>; 2],
    decimals: Option<usize>,
    /// A spreadsheet drops the zeros at the end, which a `printf` keeps.
    pub has_uneven_decimals: bool,
}

/// A time as it is written, with either decimal mark.
pub(super) fn written_time(cell: &str) -> Option<Time> {
    // Plain seconds are read digit by digit, because a float is too coarse for a date's microseconds.
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    if whole.is_empty() || !is_digits(whole) || !is_digits(fraction) {
        return parse_time(&cell.replace(',', ".")).ok();
    }
    let digits = fraction.bytes().map(|digit| i64::from(digit - b'0')).chain(std::iter::repeat(0));
    let tenths_of_micros = digits.take(7).fold(0, |sum, digit| sum * 10 + digit);
    let micros =
        whole.parse::<i64>().ok()?.saturating_mul(1_000_000).saturating_add((tenths_of_micros + 5) / 10);
    Some(Time::from_micros(micros))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl LogClock {
    /// The time on the capture's axis, and as it is written.
    pub fn read(&mut self, cell: &str, delimiter: u8) -> Result<(Time, Time), String> {
        let written = written_time(cell).ok_or_else(|| NotATime(cell.to_owned()).to_string())?;
        if written > LATEST_DATE {
            return Err(format!("the time {} is too large; write it in seconds", Quoted(cell)));
        }
        self.check_mark(cell, delimiter)?;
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

    /// `1,500` or `1.500` could be fifteen hundred, so it is a fraction only while nothing speaks
    /// against that.
    fn check_mark(&mut self, cell: &str, delimiter: u8) -> Result<(), String> {
        let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
        self.has_uneven_decimals |= *self.decimals.get_or_insert(fraction.len()) != fraction.len();
        if fraction.is_empty() {
            return Ok(());
        }
        let mark = usize::from(cell.contains('.'));
        let is_grouped = fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        if is_grouped && is_digits(whole) && is_digits(fraction) {
            self.doubtful[mark].get_or_insert_with(|| cell.to_owned());
        } else {
            self.is_certain[mark] = true;
        }
        let ambiguous = match self.is_certain {
            [false, point] if point || delimiter == b',' => &self.doubtful[0],
            [true, false] => &self.doubtful[1],
            _ => &None,
        };
        ambiguous.as_ref().map_or(Ok(()), |time| {
            Err(format!(
                "the time {} could have a decimal mark or a thousands separator; write it without separators",
                Quoted(time)
            ))
        })
    }
}
