//! Doubts the times of a table that are too far apart to be what their author meant.

use super::times::{EARLIEST_UNIX_TIME, HOURS_FOR_MINUTES, POINT_FOR_THOUSANDS, Spelling};
use crate::time::Time;

const MINUTE: Time = Time::from_millis(60_000);
/// A pause this long between two rows suggests that a time is not what was meant.
const LONG_GAP: Time = Time::from_millis(600_000);

const MILLISECONDS: &str = "if the times are milliseconds, divide them by 1000";

/// Who wrote a table, which decides the times that are plausible in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Author {
    /// A sequence is short, and often has whole seconds.
    Person,
    /// A transfer log can have long pauses, and rarely has whole seconds.
    Program,
}

impl Author {
    /// A table that lasts longer than this, and has only whole numbers, may be in milliseconds.
    fn longest_in_whole_seconds(self) -> Time {
        match self {
            Self::Person => MINUTE.scaled(30.0),
            Self::Program => MINUTE.scaled(0.5),
        }
    }
}

#[derive(Clone, Copy)]
struct Gap {
    length: Time,
    /// The row that ends the gap.
    line: u64,
    time: Time,
    spelling: Spelling,
}

/// Watches the times of one table, in the order in which its rows take effect.
pub(crate) struct Gaps {
    author: Author,
    first: Option<Time>,
    last: Time,
    are_all_whole: bool,
    first_gap: Option<Gap>,
    count: u64,
    /// The first line whose time has too few digits to differ from the one before.
    first_blurred: Option<u64>,
}

impl Gaps {
    pub fn new(author: Author) -> Self {
        Self {
            author,
            first: None,
            last: Time::ZERO,
            are_all_whole: true,
            first_gap: None,
            count: 0,
            first_blurred: None,
        }
    }

    pub fn note(&mut self, time: Time, spelling: Spelling, line: u64) {
        self.are_all_whole &= matches!(spelling, Spelling::ShortInteger | Spelling::LongInteger);
        let gap = Gap {
            length: time - self.last,
            line,
            time,
            spelling,
        };
        if spelling == Spelling::FewDigits && gap.length == Time::ZERO {
            self.first_blurred.get_or_insert(line);
        }
        if gap.length >= MINUTE && self.is_doubtful(gap) {
            // A late first row is not counted, so the first gap between two rows replaces it.
            if self.count == 0 {
                self.first_gap = Some(gap);
            }
            self.count += u64::from(self.first.is_some());
        }
        self.first.get_or_insert(time);
        self.last = time;
    }

    fn is_doubtful(&self, gap: Gap) -> bool {
        let is_long = gap.length >= LONG_GAP;
        let is_first_row = self.first.is_none();
        // A log may start at any time, and so may a sequence that was exported from a capture.
        match (self.author, gap.spelling) {
            (Author::Program, Spelling::LongInteger) => is_long && !is_first_row,
            (Author::Program, _) => false,
            (Author::Person, Spelling::WholeMinutes) => is_long || !is_first_row,
            (Author::Person, Spelling::LongInteger) => is_long,
            (Author::Person, _) => is_long && !is_first_row,
        }
    }

    /// A warning if the times so far are implausible.
    pub fn doubt(&self) -> Option<String> {
        if let Some(line) = self.first_blurred {
            return Some(format!(
                "line {line} has the time of the row before it, because the times have too few \
                 digits; write them with six decimals"
            ));
        }
        match self.first_gap {
            Some(gap) => Some(self.doubt_gap(gap)),
            None => self.doubt_unit(),
        }
    }

    /// Forgets the doubts before the next file is read, because its line numbers start again.
    pub fn forget_doubts(&mut self) {
        self.first_gap = None;
        self.count = 0;
        self.first_blurred = None;
    }

    fn doubt_gap(&self, gap: Gap) -> String {
        let cause = match gap.spelling {
            Spelling::WholeMinutes => HOURS_FOR_MINUTES.to_owned(),
            Spelling::LongInteger => format!("{POINT_FOR_THOUSANDS}; or {MILLISECONDS}"),
            _ => "times are in seconds, so check this one".to_owned(),
        };
        let more = match self.count {
            0 | 1 => String::new(),
            count => format!(" ({count} such gaps in all)"),
        };
        format!(
            "line {} is at {} s, after a gap of {}{more}; {cause}",
            gap.line,
            gap.time.as_secs_f64(),
            gap.length.in_words()
        )
    }

    fn doubt_unit(&self) -> Option<String> {
        let first = self.first?;
        let duration = self.last - first;
        let is_too_long = duration > self.author.longest_in_whole_seconds();
        if !self.are_all_whole || !is_too_long || first >= EARLIEST_UNIX_TIME {
            return None;
        }
        Some(format!(
            "every time is a whole number, and was read as seconds, so it lasts {}; {MILLISECONDS}",
            duration.in_words()
        ))
    }
}
