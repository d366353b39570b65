//! Reports that somebody printed or pasted as hex, one on each line.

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

#[derive(Default)]
pub(super) struct HexLines {
    has_clocks: bool,
    /// The time of the last report, and the last clock that was read.
    time: Option<Time>,
    clock: Option<Time>,
    /// The first report that lacks the clock that those before it had.
    first_without_clock: Option<u64>,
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
        let PastedLine {
            clock,
            report,
            is_blank_or_comment,
        } = PastedLine::parse(line.text);
        if report.is_empty()
            && line.terminated
            && hex::count_loose_bytes(line.text) >= Some(SHORTEST_REPORT)
        {
            let cause = format!(
                "{} is not bytes in hex; write two digits for each, as in 1c 12 ff 08",
                Quoted(line.text)
            );
            return Err(FileProblem::BadRow {
                line: line.number,
                cause,
            });
        } else if report.is_empty() {
            if !is_blank_or_comment {
                self.skipped.add(line);
            }
            return Ok(());
        }
        let row = LoggedTransfer::report(self.next_time(clock, line.number), &report);
        if !line.terminated
            && self
                .lengths
                .looks_cut(row.address(), row.endpoint, report.len())
        {
            self.cut_at = Some(line.number);
        } else {
            self.lengths.note(row.address(), row.endpoint, report.len());
            records.push(LogRecord::Transfer(row));
        }
        Ok(())
    }

    /// The time of a report, counted from the first.
    fn next_time(&mut self, clock: Option<Time>, line: u64) -> Time {
        let step = match clock {
            _ if !self.has_clocks => INTERVAL,
            Some(clock) => {
                let step = clock - self.clock.replace(clock).unwrap_or(clock);
                let has_passed_midnight = step + DAY > Time::ZERO && step + DAY < DAY.scaled(0.5);
                if has_passed_midnight {
                    step + DAY
                } else {
                    step
                }
            }
            None => {
                self.first_without_clock.get_or_insert(line);
                Time::ZERO
            }
        };
        *self
            .time
            .insert(self.time.map_or(Time::ZERO, |time| time + step))
    }

    pub fn remarks(&self, file: &str) -> Vec<Remark> {
        let made_up = (!self.has_clocks).then(|| {
            let interval = INTERVAL.brief();
            format!("{file} has no times, so these are made up: each line is read as a report, {interval} after the one before")
        });
        let repeated = self.first_without_clock.map(|line| {
            format!(
                "{file}: line {line} has no clock; such a report gets the time of the one before"
            )
        });
        self.skipped
            .remarks(file)
            .chain(repeated.map(Remark::warning))
            .chain(made_up.map(Remark::note))
            .collect()
    }

    /// Forgets the doubts about this file, because the next one's line numbers start again.
    pub fn for_next_file(mut self: Box<Self>) -> Box<Self> {
        (self.skipped, self.first_without_clock) = Default::default();
        self
    }
}
