//! Reports that somebody printed or pasted as hex, one on each line.

use super::byte_dump;
use super::hex::{self, SHORTEST_REPORT};
use super::pasted_line::PastedLine;
use super::record::{LogRecord, ReportLengths};
use super::skipped::SkippedLines;
use crate::capture::{FileProblem, Line};
use crate::text::{Quoted, Remark};
use crate::time::Time;
use crate::usb::LoggedTransfer;

/// The time between two reports, if the lines have no clocks.
const INTERVAL: Time = Time::from_millis(100);
const DAY: Time = Time::from_millis(86_400_000);
const ONE_REPORT_A_LINE: &str =
    "put one report on a line, as `xxd -p -c 8 FILE` does for reports of 8 bytes";

#[derive(Default)]
pub(super) struct HexLines {
    has_clocks: bool,
    /// The time of the last report.
    time: Option<Time>,
    /// The last clock that was read.
    clock: Option<Time>,
    first_without_clock: Option<u64>,
    /// Whether the line before started with a dump's offset.
    is_in_dump: bool,
    first_length: Option<usize>,
    lengths: ReportLengths,
    skipped: SkippedLines,
    /// The line of the last report, if that was cut off.
    pub cut_at: Option<u64>,
}

impl HexLines {
    pub fn new(has_clocks: bool) -> Self {
        Self {
            has_clocks,
            ..Self::default()
        }
    }

    pub fn line(
        &mut self,
        line: Line<'_>,
        records: &mut Vec<LogRecord>,
    ) -> Result<(), FileProblem> {
        let ends_dump = self.is_in_dump && byte_dump::is_closing_offset(line.text);
        self.is_in_dump = byte_dump::starts_with_offset(line.text);
        if ends_dump {
            return Ok(());
        }
        let pasted = PastedLine::parse(line.text);
        if pasted.is_dumped {
            return Err(FileProblem::BadRow {
                line: line.number,
                cause: format!("a hex dump does not show where a report ends; {ONE_REPORT_A_LINE}"),
            });
        }
        if pasted.report.is_empty() {
            refuse_loose_bytes(line)?;
            if !pasted.is_blank_or_comment {
                self.skipped.add(line);
            }
            return Ok(());
        }
        let time = self.next_time(pasted.clock, line.number);
        let row = LoggedTransfer::report(time, &pasted.report);
        let length = pasted.report.len();
        self.first_length.get_or_insert(length);
        if !line.terminated && self.lengths.looks_cut(row.address(), row.endpoint, length) {
            self.cut_at = Some(line.number);
        } else {
            self.lengths.note(row.address(), row.endpoint, length);
            records.push(LogRecord::Transfer(row));
        }
        Ok(())
    }

    /// The time of a report, counted from the first.
    fn next_time(&mut self, clock: Option<Time>, line: u64) -> Time {
        let step = match clock {
            Some(clock) => {
                let previous = self.clock.unwrap_or(clock);
                self.clock = Some(clock);
                step_between(previous, clock)
            }
            None => {
                self.first_without_clock.get_or_insert(line);
                Time::ZERO
            }
        };
        let step = if self.has_clocks { step } else { INTERVAL };
        let time = self.time.map_or(Time::ZERO, |previous| previous + step);
        self.time = Some(time);
        time
    }

    pub fn remarks(&self, file: &str) -> Vec<Remark> {
        let mut remarks: Vec<_> = self.skipped.remarks(file).collect();
        if let Some(line) = self.first_without_clock
            && self.has_clocks
        {
            remarks.push(Remark::warning(format!(
                "{file}: line {line} has no clock; such a report gets the time of the one before"
            )));
        }
        if let Some(length) = self.first_length
            && byte_dump::is_usual_width(length)
            && !self.has_clocks
        {
            remarks.push(Remark::warning(format!(
                "{file} starts with a line of {length} bytes, as a hex dump does; \
                 if those are several reports, {ONE_REPORT_A_LINE}"
            )));
        }
        if !self.has_clocks {
            let interval = INTERVAL.brief();
            let lack = match (self.clock, self.first_without_clock) {
                (Some(_), Some(line)) => {
                    format!("no clock such as 1.0 in line {line}, so the times")
                }
                _ => "no times, so these".to_owned(),
            };
            remarks.push(Remark::note(format!(
                "{file} has {lack} are made up: each line is read as a report, {interval} after \
                 the one before"
            )));
        }
        remarks
    }

    /// Forgets the doubts about this file, because the next one's line numbers start again.
    pub fn for_next_file(mut self: Box<Self>) -> Box<Self> {
        self.skipped = SkippedLines::default();
        self.first_without_clock = None;
        self
    }
}

/// Fails for a whole line that would be a report if each of its bytes had two digits.
fn refuse_loose_bytes(line: Line<'_>) -> Result<(), FileProblem> {
    let is_long_enough = |count| count >= SHORTEST_REPORT;
    if line.terminated && hex::count_loose_bytes(line.text).is_some_and(is_long_enough) {
        let cause = format!(
            "{} is not bytes in hex; write two digits for each, as in 1c 12 ff 08",
            Quoted(line.text)
        );
        return Err(FileProblem::BadRow {
            line: line.number,
            cause,
        });
    }
    Ok(())
}

/// The time from one clock to the next. A step back of over half a day has passed midnight.
fn step_between(previous: Time, clock: Time) -> Time {
    let step = clock - previous;
    let over_midnight = step + DAY;
    if over_midnight > Time::ZERO && over_midnight < DAY.scaled(0.5) {
        over_midnight
    } else {
        step
    }
}
