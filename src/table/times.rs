//! Reads a table's `time` column. A cell is read whole, or refused.

use super::decimal_marks::DecimalMarks;
use crate::text::{Quoted, is_digits};
use crate::time::{NotATime, Notation, Time, parse_written_time};

/// No program runs for three years, so a number of seconds above this counts from 1970.
pub(crate) const EARLIEST_UNIX_TIME: Time = Time::from_millis(100_000_000_000);
/// Seconds since 1970 stay below this until 2242, so a larger number is in a smaller unit.
const LATEST_UNIX_TIME: Time = Time::from_millis(1000 << 33);
/// A Unix time has ten digits before its decimals.
const UNIX_TIME_DIGITS: usize = 10;

pub(super) const HOURS_FOR_MINUTES: &str = "a spreadsheet saves a typed 1:30 as 01:30:00, which is \
    an hour and a half; write times in seconds, such as 90";
pub(super) const POINT_FOR_THOUSANDS: &str = "a spreadsheet set to another language takes the \
    point of 1.304311 for a thousands separator; open the original again with English (US) as the \
    language of its numbers";

/// How a time was spelt, which can explain why it is wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// `01:30:00`
    WholeMinutes,
    /// `90`
    ShortInteger,
    /// `1304311`
    LongInteger,
    /// `1.76665e+09`, a Unix time that has lost even its seconds.
    FewDigits,
    #[default]
    Other,
}

#[derive(Default)]
pub(crate) struct TimeColumn {
    marks: DecimalMarks,
    /// The notation of the first time. A time in another one cannot be compared with it.
    notation: Option<Notation>,
}

impl TimeColumn {
    /// A date is read as the time since 1970. An error says what is wrong and what to do.
    pub fn read(&mut self, cell: &str, line: u64) -> Result<(Time, Spelling), String> {
        let (time, notation) = parse_written_time(cell).ok_or_else(|| not_a_time(cell))?;
        if time.abs() > LATEST_UNIX_TIME {
            let cell = Quoted(cell);
            return Err(format!("the time {cell} is too large; write it in seconds"));
        }
        let first = *self.notation.get_or_insert(notation);
        if notation != first {
            return Err(format!(
                "the time {} is {notation}, but the first row's is {first}; write them alike",
                Quoted(cell)
            ));
        }
        if notation != Notation::Seconds {
            return Ok((time, Spelling::Other));
        }
        self.marks.note(cell, line);
        Ok((time, Spelling::of(cell, time)))
    }

    /// Whether the cell is a time like those that have been read. Before any, a date is not.
    pub fn would_take(&self, cell: &str) -> bool {
        let expected = self.notation.unwrap_or(Notation::Seconds);
        parse_written_time(cell).is_some_and(|(_, notation)| notation == expected)
    }

    pub fn has_dates(&self) -> bool {
        self.notation
            .is_some_and(|first| first != Notation::Seconds)
    }

    /// The line of a time that could be read in two ways, and what to do about it.
    pub fn ambiguity(&self, delimiter: char) -> Option<(u64, String)> {
        self.marks.ambiguity(delimiter)
    }
}

impl Spelling {
    fn of(cell: &str, time: Time) -> Self {
        match is_digits(cell) {
            true if cell.len() < 4 => Self::ShortInteger,
            true => Self::LongInteger,
            false if cell.ends_with(":00") && cell.matches(':').count() == 2 => Self::WholeMinutes,
            false if time >= EARLIEST_UNIX_TIME && has_few_digits(cell) => Self::FewDigits,
            false => Self::Other,
        }
    }
}

fn has_few_digits(cell: &str) -> bool {
    let Some((mantissa, _)) = cell.split_once(['e', 'E']) else {
        return false;
    };
    mantissa.bytes().filter(u8::is_ascii_digit).count() < UNIX_TIME_DIGITS
}

fn not_a_time(cell: &str) -> String {
    let quoted = Quoted(cell);
    let groups: Vec<&str> = cell.split(['.', ',']).collect();
    let lower = cell.to_ascii_lowercase();
    let has_date = cell.matches(['-', '/']).count() >= 2 || cell.contains(' ');
    if groups.len() > 2 && groups.iter().all(|group| is_digits(group)) {
        format!("{quoted} is not a time; {POINT_FOR_THOUSANDS}")
    } else if cell.contains(':') && (lower.ends_with("am") || lower.ends_with("pm")) {
        format!("{quoted} is a time of day; {HOURS_FOR_MINUTES}")
    } else if cell.contains(':') && has_date {
        format!("{quoted} is not a time; write seconds, or a date such as 2026-12-25T09:10:01.500")
    } else {
        NotATime(cell.to_owned()).to_string()
    }
}
