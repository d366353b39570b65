//! The kernel's usbmon text interface. Mail and forums wrap its long lines, between words or in
//! the middle of one, so a record may have to be joined from several.

use std::mem;

use super::record::{LineKind, LogRecord};
use super::usbmon_line;
use crate::capture::{Line, Timestamp};

/// The format leaves few ways to join the same lines, so this limit only bounds the work on invalid input.
const MAX_JOININGS: usize = 8;
/// A record's tag is a pointer of 64 or 32 bits.
const TAG_DIGITS: [usize; 2] = [16, 8];

#[derive(Default)]
pub(super) struct UsbmonTextReader {
    clock: WrappingCounter,
    data: Vec<u8>,
    /// The start of a record, in each way that its lines can be joined.
    joinings: Vec<String>,
    first_line: u64,
    is_terminated: bool,
    /// A reusable buffer for the text being parsed.
    text: String,
}

impl UsbmonTextReader {
    pub fn line(&mut self, line: Line<'_>, records: &mut Vec<LogRecord>) -> LineKind {
        if line.text.is_empty() {
            return LineKind::Foreign;
        }
        let starts_record = usbmon_line::starts_record(line.text);
        // The second part of a tag that was broken in two looks like the start of a record.
        let ends_tag = |start: &String| {
            !start.contains(' ')
                && line
                    .text
                    .find(' ')
                    .is_some_and(|end| TAG_DIGITS.contains(&(start.len() + end)))
        };
        if (!starts_record || self.joinings.iter().any(ends_tag))
            && let Some(kind) = self.join(line, records)
        {
            return kind;
        }
        let earlier = self.finish(records);
        if let LineKind::Broken(_) = earlier {
            return earlier;
        }
        if starts_record && self.pass_on(line.text, true, records) {
            return LineKind::Understood;
        }
        (self.first_line, self.is_terminated) = (line.number, line.terminated);
        if usbmon_line::fits_so_far(line.text) {
            self.joinings.push(line.text.to_owned());
        } else if starts_record {
            return self.give_up(line.text, records);
        }
        earlier
    }

    /// Ends the record that was waiting for more lines.
    pub fn finish(&mut self, records: &mut Vec<LogRecord>) -> LineKind {
        match mem::take(&mut self.joinings)
            .iter()
            .find(|text| usbmon_line::starts_record(text))
        {
            Some(text) => self.give_up(text, records),
            None => LineKind::Foreign,
        }
    }

    /// Tries to join the line to the unfinished record. Returns `None` if the line does not continue it.
    fn join(&mut self, line: Line<'_>, records: &mut Vec<LogRecord>) -> Option<LineKind> {
        let mut longer: Vec<String> = (self.joinings.iter())
            .flat_map(|start| [" ", ""].map(|gap| [start, gap, line.text].concat()))
            .filter(|text| usbmon_line::fits_so_far(text))
            .collect();
        // The end of the tag could also be the start of the time, so the usual lengths come first.
        longer.sort_by_key(|text| TAG_DIGITS.map(|digits| text.find(' ') != Some(digits)));
        longer.truncate(MAX_JOININGS);
        if longer.is_empty() {
            None
        } else if longer.iter().any(|text| self.pass_on(text, true, records)) {
            self.joinings.clear();
            Some(LineKind::Understood)
        } else {
            (self.joinings, self.is_terminated) = (longer, line.terminated);
            Some(LineKind::Foreign)
        }
    }

    /// A record that lacks only data is passed on, so that its payload is reported as cut.
    fn give_up(&mut self, text: &str, records: &mut Vec<LogRecord>) -> LineKind {
        if self.is_terminated && self.pass_on(text, false, records) {
            LineKind::Understood
        } else {
            LineKind::Broken(self.first_line)
        }
    }

    /// Returns whether the text was a record.
    fn pass_on(&mut self, text: &str, must_be_whole: bool, records: &mut Vec<LogRecord>) -> bool {
        self.text.clear();
        self.text.extend([text, "\n"]);
        match usbmon_line::parse(&self.text, &mut self.data) {
            Some(record) if record.is_whole || !must_be_whole => {
                let timestamp = self.clock.timestamp(record.micros);
                records.push(LogRecord::Event {
                    timestamp,
                    event: record.event,
                    data: self.data[..].into(),
                });
                true
            }
            _ => false,
        }
    }
}

/// Unwraps the log's microsecond counter.
#[derive(Default)]
struct WrappingCounter {
    previous: u64,
    wrapped: u64,
}

impl WrappingCounter {
    /// Current kernels wrap at 4096 seconds, and older ones at 2^32 microseconds.
    const PERIODS: [u64; 2] = [4_096_000_000, 1 << 32];

    fn timestamp(&mut self, micros: u64) -> Timestamp {
        if let Some(period) = Self::PERIODS
            .into_iter()
            .find(|period| self.previous < *period)
            && self.previous.saturating_sub(micros) > period / 2
        {
            self.wrapped = self.wrapped.saturating_add(period);
        }
        self.previous = micros;
        Timestamp(
            i64::try_from(self.wrapped.saturating_add(micros))
                .unwrap_or(i64::MAX)
                .saturating_mul(1000),
        )
    }
}
