//! Reads a table's `time` column, and detects the mistakes that people and spreadsheets make in it.

use super::decimal_marks::DecimalMarks;
use crate::text::{Quoted, is_digits};
use crate::time::{NotATime, Time, parse_time_cell};

const MINUTE: Time = Time::from_millis(60_000);
/// A pause this long between two rows suggests that a time is not what was meant.
const LONG_GAP: Time = Time::from_millis(600_000);
/// Seconds since 1970 stay below this until 2242, so a larger number is in a smaller unit.
const LATEST_DATE: Time = Time::from_millis(1000 << 33);

const HOURS_FOR_MINUTES: &str = "a spreadsheet saves a typed 1:30 as 01:30:00, which is an hour and a half; write times in seconds, such as 90";
const POINT_FOR_THOUSANDS: &str = "a spreadsheet set to another language takes the point of 1.304311 for a thousands separator; \
     open the original again with English (US) as the language of its numbers";
const MILLISECONDS: &str = "if the times are milliseconds, divide them by 1000";

/// Who wrote a table, which decides the times that are plausible in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Author {
    /// A sequence is short, and often has whole seconds.
    Person,
    /// A transfer log can have long pauses, and rarely has whole seconds.
    Program,
}

/// How a time was written. The spelling can explain why a time is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Spelling {
    /// `01:30:00`
    WholeMinutes,
    /// `1304311`
    LongInteger,
    Other,
}

#[derive(Clone, Copy)]
struct Gap {
    length: Time,
    /// The row that ends the gap.
    line: u64,
    time: Time,
    spelling: Spelling,
}

/// Reads the times of one table, in the order in which its rows take effect.
pub(crate) struct TimeColumn {
    author: Author,
    marks: DecimalMarks,
    first: Option<Time>,
    last: Time,
    are_all_whole: bool,
    first_gap: Option<Gap>,
    gaps: u64,
}

impl TimeColumn {
    /// No program runs for three years, so a time later than this is a date, counted from 1970.
    pub const EARLIEST_DATE: Time = Time::from_millis(100_000_000_000);

    pub fn new(author: Author) -> Self {
        let marks = DecimalMarks::default();
        Self {
            author,
            marks,
            first: None,
            last: Time::ZERO,
            are_all_whole: true,
            first_gap: None,
            gaps: 0,
        }
    }

    /// An error says what is wrong and what to do.
    pub fn read(&mut self, cell: &str, line: u64) -> Result<Time, String> {
        let time = parse_time_cell(cell).ok_or_else(|| not_a_time(cell))?;
        if time.abs() > LATEST_DATE {
            return Err(format!(
                "the time {} is too large; write it in seconds",
                Quoted(cell)
            ));
        }
        self.marks.note(cell, line);
        self.are_all_whole = self.are_all_whole && is_digits(cell);
        let length = time - std::mem::replace(&mut self.last, time);
        if length >= MINUTE {
            self.note_gap(Gap {
                length,
                line,
                time,
                spelling: spelling(cell),
            });
        }
        self.first.get_or_insert(time);
        Ok(time)
    }

    /// The first time that was read.
    pub fn first(&self) -> Option<Time> {
        self.first
    }

    fn note_gap(&mut self, gap: Gap) {
        let is_doubtful = match (self.author, gap.spelling, self.first) {
            // A log may start at any time, and so may a sequence that was exported from a capture.
            (Author::Program, _, None) | (_, Spelling::Other, None) => false,
            (Author::Program, spelling, _) => {
                spelling == Spelling::LongInteger && gap.length >= LONG_GAP
            }
            (Author::Person, Spelling::WholeMinutes, Some(_)) => true,
            (Author::Person, ..) => gap.length >= LONG_GAP,
        };
        if is_doubtful {
            // A late first row does not count as a gap, so the first gap between two rows replaces it.
            if self.gaps == 0 {
                self.first_gap = Some(gap);
            }
            self.gaps += u64::from(self.first.is_some());
        }
    }

    /// The line of a time that could be read in two ways, and what to do about it.
    pub fn ambiguity(&self, delimiter: char) -> Option<(u64, String)> {
        self.marks.ambiguity(delimiter)
    }

    /// A warning if the times so far are implausible as seconds.
    pub fn doubt(&self) -> Option<String> {
        let Some(Gap {
            length,
            line,
            time,
            spelling,
        }) = self.first_gap
        else {
            return self.doubt_unit();
        };
        let cause = match spelling {
            Spelling::WholeMinutes => HOURS_FOR_MINUTES.to_owned(),
            Spelling::LongInteger => format!("{POINT_FOR_THOUSANDS}; or {MILLISECONDS}"),
            Spelling::Other => "times are in seconds, so check this one".to_owned(),
        };
        let more = if self.gaps > 1 {
            format!(" ({} such gaps in all)", self.gaps)
        } else {
            String::new()
        };
        let (time, length) = (time.as_secs_f64(), length.in_words());
        Some(format!(
            "line {line} is at {time} s, after a gap of {length}{more}; {cause}"
        ))
    }

    /// Forgets the gaps before the next file is read, because its line numbers start again.
    pub fn forget_doubts(&mut self) {
        (self.first_gap, self.gaps) = (None, 0);
    }

    fn doubt_unit(&self) -> Option<String> {
        let duration = self.last - self.first.filter(|first| *first < Self::EARLIEST_DATE)?;
        let longest_plausible = MINUTE.scaled(if self.author == Author::Program {
            0.5
        } else {
            30.0
        });
        (self.are_all_whole && duration > longest_plausible).then(|| {
            format!(
                "every time is a whole number, and was read as seconds, so it lasts {}; {MILLISECONDS}",
                duration.in_words()
            )
        })
    }
}

fn spelling(cell: &str) -> Spelling {
    match cell.split(':').collect::<Vec<_>>()[..] {
        [_, _, "00"] => Spelling::WholeMinutes,
        [digits] if digits.len() >= 4 && is_digits(digits) => Spelling::LongInteger,
        _ => Spelling::Other,
    }
}

fn not_a_time(cell: &str) -> String {
    let lower = cell.to_ascii_lowercase();
    if cell.split(['.', ',']).count() > 2 && cell.split(['.', ',']).all(is_digits) {
        format!("{} is not a time; {POINT_FOR_THOUSANDS}", Quoted(cell))
    } else if cell.contains(':') && (lower.ends_with("am") || lower.ends_with("pm")) {
        format!("{} is a time of day; {HOURS_FOR_MINUTES}", Quoted(cell))
    } else {
        NotATime(cell.to_owned()).to_string()
    }
}
