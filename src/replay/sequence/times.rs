//! A sequence's times, and the ways in which a spreadsheet spoils them.

use super::error::Mistakes;
use crate::text::{DecimalMarks, Quoted, is_digits};
use crate::time::{LONG_GAP, NotATime, Time, parse_time_cell};

const MINUTE: Time = Time::from_millis(60_000);

const HOURS_FOR_MINUTES: &str = "a spreadsheet saves a typed 1:30 as 01:30:00, which is an hour and a half; write times in seconds, such as 90";
const POINT_FOR_THOUSANDS: &str = "a spreadsheet set to another language takes the point of 1.304311 for a thousands separator; \
     open the original again with English (US) as the language of its numbers";

/// How a time was written, as far as that can explain a wrong one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    /// `01:30:00`
    WholeMinutes,
    /// `1304311`
    LongInteger,
    Other,
}

/// Reads the times of one file.
#[derive(Default)]
pub(super) struct Times {
    marks: DecimalMarks,
    seen: Vec<(Time, u64, Form)>,
}

impl Times {
    pub fn read(&mut self, cell: &str, line: u64) -> Result<Time, String> {
        let time = parse_time_cell(cell).ok_or_else(|| not_a_time(cell))?;
        self.marks.note(cell, line);
        let form = match cell.split(':').collect::<Vec<_>>()[..] {
            [_, _, "00"] => Form::WholeMinutes,
            [digits] if digits.len() >= 4 && is_digits(digits) => Form::LongInteger,
            _ => Form::Other,
        };
        self.seen.push((time, line, form));
        Ok(time)
    }

    /// Adds any time that could be read in two ways, and returns a warning about implausible gaps.
    pub fn finish(mut self, delimiter: u8, mistakes: &mut Mistakes) -> Option<String> {
        self.marks.ambiguity(delimiter).into_iter().for_each(|(line, cause)| mistakes.add(line, cause));

        self.seen.sort_by_key(|(time, line, _)| (*time, *line));
        // An export may begin late in its capture, but a typed show does not begin after an hour.
        let late_start =
            self.seen.first().filter(|(time, _, form)| *form != Form::Other && *time >= LONG_GAP);
        let mut gaps =
            self.seen.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[1])).filter(|(gap, (.., form))| {
                *gap >= if *form == Form::WholeMinutes { MINUTE } else { LONG_GAP }
            });
        let (gap, (time, line, form)) = gaps.next().or(late_start.map(|first| (first.0, *first)))?;
        let cause = match form {
            Form::WholeMinutes => HOURS_FOR_MINUTES,
            Form::LongInteger => POINT_FOR_THOUSANDS,
            Form::Other => "times are in seconds, so check this one",
        };
        let more = match gaps.count() {
            0 => String::new(),
            count => format!(" ({} such gaps in all)", count + 1),
        };
        Some(format!(
            "line {line} is at {} s, after a gap of {}{more}; {cause}",
            time.as_secs_f64(),
            gap.in_words()
        ))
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
