//! The kernel's usbmon text interface. Mail and forums wrap its long lines, between words or in
//! the middle of one, so a record may have to be joined from several.

use std::mem;

use super::record::{LineKind, LogRecord};
use super::usbmon_line::{self, TextRecord};
use crate::capture::{Line, Timestamp};

/// The format leaves few ways to join the same lines, so this limit only bounds the work on invalid
/// input.
const MAX_JOININGS: usize = 8;
/// A record's tag is a pointer of 64 or 32 bits.
const TAG_DIGITS: [usize; 2] = [16, 8];

#[derive(Default)]
pub(super) struct UsbmonTextReader {
    clock: WrappingCounter,
    /// The payload of the text that was parsed last.
    data: Vec<u8>,
    /// The start of a record, in each way that its lines can be joined.
    joinings: Vec<String>,
    /// The number of that record's first line.
    first_line: u64,
    /// Whether the record's latest line ended with a line break.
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
        let may_continue = !starts_record || self.completes_tag(line.text);
        if may_continue && let Some(kind) = self.join(line, records) {
            return kind;
        }
        let earlier = self.finish(records);
        if let LineKind::Broken(_) = earlier {
            return earlier;
        }
        if starts_record && let Some(record) = self.parse_whole(line.text) {
            self.pass_on(&record, records);
            return LineKind::Understood;
        }
        self.first_line = line.number;
        self.is_terminated = line.terminated;
        if usbmon_line::fits_so_far(line.text) {
            self.joinings.push(line.text.to_owned());
        } else if starts_record {
            return self.give_up(line.text, records);
        }
        earlier
    }

    /// Ends the record that was waiting for more lines.
    pub fn finish(&mut self, records: &mut Vec<LogRecord>) -> LineKind {
        let joinings = mem::take(&mut self.joinings);
        let started = joinings
            .iter()
            .find(|text| usbmon_line::starts_record(text));
        match started {
            Some(text) => self.give_up(text, records),
            None => LineKind::Foreign,
        }
    }

    /// Whether a line starts with the second part of a tag that was broken in two. Such a line
    /// looks like the start of a record.
    fn completes_tag(&self, text: &str) -> bool {
        self.joinings.iter().any(|start| {
            let makes_tag = |digits: usize| TAG_DIGITS.contains(&(start.len() + digits));
            !start.contains(' ') && text.find(' ').is_some_and(makes_tag)
        })
    }

    /// Tries to join the line to the unfinished record. Returns `None` if the line does not
    /// continue it.
    fn join(&mut self, line: Line<'_>, records: &mut Vec<LogRecord>) -> Option<LineKind> {
        let longer = self.joinings_with(line.text);
        if longer.is_empty() {
            return None;
        }
        for text in &longer {
            if let Some(record) = self.parse_whole(text) {
                self.pass_on(&record, records);
                self.joinings.clear();
                return Some(LineKind::Understood);
            }
        }
        self.joinings = longer;
        self.is_terminated = line.terminated;
        Some(LineKind::Foreign)
    }

    /// Each way in which one more line fits the unfinished record, with a space or without.
    fn joinings_with(&self, next_line: &str) -> Vec<String> {
        let mut longer = Vec::new();
        for start in &self.joinings {
            for gap in [" ", ""] {
                let joined = [start, gap, next_line].concat();
                if usbmon_line::fits_so_far(&joined) {
                    longer.push(joined);
                }
            }
        }
        // The end of the tag could also be the start of the time, so the usual lengths come first.
        longer.sort_by_key(|text| TAG_DIGITS.map(|digits| text.find(' ') != Some(digits)));
        longer.truncate(MAX_JOININGS);
        longer
    }

    /// A record that lacks only data is passed on, so that its payload is reported as cut.
    fn give_up(&mut self, text: &str, records: &mut Vec<LogRecord>) -> LineKind {
        if self.is_terminated
            && let Some(record) = self.parse(text)
        {
            self.pass_on(&record, records);
            return LineKind::Understood;
        }
        LineKind::Broken(self.first_line)
    }

    /// Parses a record, and keeps its payload for [`Self::pass_on`].
    fn parse(&mut self, text: &str) -> Option<TextRecord> {
        self.text.clear();
        self.text.extend([text, "\n"]);
        usbmon_line::parse(&self.text, &mut self.data)
    }

    fn parse_whole(&mut self, text: &str) -> Option<TextRecord> {
        self.parse(text).filter(|record| record.is_whole)
    }

    /// Passes on the record that was parsed last.
    fn pass_on(&mut self, record: &TextRecord, records: &mut Vec<LogRecord>) {
        let timestamp = self.clock.timestamp(record.micros);
        records.push(LogRecord::Event {
            timestamp,
            event: record.event,
            data: self.data[..].into(),
        });
    }
}

/// Unwraps the log's microsecond counter.
#[derive(Default)]
struct WrappingCounter {
    previous: u64,
    /// The sum of the periods that have ended.
    wrapped: u64,
}

impl WrappingCounter {
    /// Current kernels wrap at 4096 seconds, and older ones at 2^32 microseconds.
    const PERIODS: [u64; 2] = [4_096_000_000, 1 << 32];

    fn timestamp(&mut self, micros: u64) -> Timestamp {
        let period = Self::PERIODS
            .into_iter()
            .find(|period| self.previous < *period);
        if let Some(period) = period
            && self.previous.saturating_sub(micros) > period / 2
        {
            self.wrapped = self.wrapped.saturating_add(period);
        }
        self.previous = micros;
        let unwrapped = self.wrapped.saturating_add(micros);
        let unwrapped = i64::try_from(unwrapped).unwrap_or(i64::MAX);
        Timestamp(unwrapped.saturating_mul(1000))
    }
}
