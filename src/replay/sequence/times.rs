//! A sequence's times, and the ways in which a spreadsheet spoils them.

use super::error::Mistakes;
use crate::text::Quoted;
use crate::time::{NotATime, Time, parse_time};

/// No show stands still for this long on purpose.
const LONG_GAP: Time = Time::from_millis(600_000);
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

/// Reads the times of one file. `1,500` or `1.500` could also be fifteen hundred, so each is taken
/// for a fraction only where nothing in the file speaks against that.
pub(super) struct Times {
    is_comma_delimited: bool,
    /// For the comma and the point: whether some time clearly uses it as its decimal mark.
    is_certain: [bool; 2],
    /// For each, the first time that could be read either way.
    doubtful: [Option<(u64, String)>; 2],
    seen: Vec<(Time, u64, Form)>,
}

impl Times {
    pub fn new(delimiter: u8) -> Self {
        Self {
            is_comma_delimited: delimiter == b',',
            is_certain: [false; 2],
            doubtful: [None, None],
            seen: Vec::new(),
        }
    }

    pub fn read(&mut self, cell: &str, line: u64) -> Result<Time, String> {
        let time = parse_time(&cell.replace(',', ".")).map_err(|_| not_a_time(cell))?;
        for (place, mark) in [',', '.'].into_iter().enumerate() {
            let Some((whole, fraction)) = cell.split_once(mark) else { continue };
            if fraction.len() == 3
                && is_digits(fraction)
                && whole.len() <= 3
                && is_digits(whole)
                && !whole.starts_with('0')
            {
                self.doubtful[place].get_or_insert((line, cell.to_owned()));
            } else {
                self.is_certain[place] = true;
            }
        }
        let form = match cell.split(':').collect::<Vec<_>>()[..] {
            [_, _, "00"] => Form::WholeMinutes,
            [digits] if digits.len() >= 4 && is_digits(digits) => Form::LongInteger,
            _ => Form::Other,
        };
        self.seen.push((time, line, form));
        Ok(time)
    }

    /// Adds any time that could be read in two ways, and returns a warning about implausible gaps.
    pub fn finish(mut self, mistakes: &mut Mistakes) -> Option<String> {
        let [comma_is_certain, point_is_certain] = self.is_certain;
        let against = [
            !comma_is_certain && (point_is_certain || self.is_comma_delimited),
            comma_is_certain && !point_is_certain,
        ];
        for (line, cell) in self
            .doubtful
            .iter()
            .zip(against)
            .filter_map(|(doubtful, against)| doubtful.as_ref().filter(|_| against))
        {
            let cell = Quoted(cell);
            mistakes.add(*line, format_args!("the time {cell} could have a decimal mark or a thousands separator; write it without separators"));
        }

        self.seen.sort_by_key(|(time, line, _)| (*time, *line));
        let mut gaps =
            self.seen.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[1])).filter(|(gap, (.., form))| {
                *gap >= if *form == Form::WholeMinutes { MINUTE } else { LONG_GAP }
            });
        let (gap, (time, line, form)) = gaps.next()?;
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

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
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
