//! Reads a log's rows one after another, and puts them on one clock.

use super::ending::Ending;
use super::header::Columns;
use super::row;
use super::spreadsheet::SpreadsheetTraces;
use crate::table::{Author, EARLIEST_UNIX_TIME, Gaps, Record, TimeColumn};
use crate::text::{Quoted, Remark};
use crate::time::Time;
use crate::usb::LoggedTransfer;
use crate::usb::log::record::LogRecord;

pub(super) struct Rows {
    times: TimeColumn,
    gaps: Gaps,
    /// The first row's time, as it was written.
    first_time: Option<Time>,
    ending: Ending,
    spreadsheet: SpreadsheetTraces,
    /// A buffer for the payload.
    data: Vec<u8>,
}

impl Default for Rows {
    fn default() -> Self {
        Self {
            times: TimeColumn::default(),
            gaps: Gaps::new(Author::Program),
            first_time: None,
            ending: Ending::default(),
            spreadsheet: SpreadsheetTraces::default(),
            data: Vec::new(),
        }
    }
}

impl Rows {
    /// Appends the row's transfer. An error says what is wrong and what to do.
    pub fn read(
        &mut self,
        record: Record<'_>,
        columns: &Columns,
        out: &mut Vec<LogRecord>,
    ) -> Result<(), String> {
        if let Some(flaw) = record.flaw
            && flaw.spoils_values()
        {
            return Err(flaw.to_string());
        }
        let mut transfer = row::parse(record.cells, columns, &mut self.data)?;
        if !record.line.terminated && self.ending.is_cut(&transfer, record.cells, columns) {
            return Err("the row is cut off".to_owned());
        }
        self.set_time(&mut transfer, record, columns)?;
        self.ending.note(&transfer, record, columns);
        if !self.ending.is_in_doubt() {
            self.spreadsheet.note(&transfer, record.cells, columns);
        }
        out.push(LogRecord::Transfer(transfer));
        Ok(())
    }

    /// Dates and Unix times count from the first row. Other times stand as they are written.
    fn set_time(
        &mut self,
        transfer: &mut LoggedTransfer,
        record: Record<'_>,
        columns: &Columns,
    ) -> Result<(), String> {
        let cell = record.cells.get(columns.time);
        let (written, spelling) = self.times.read(cell, record.line.number)?;
        if let Some((_, cause)) = self.times.ambiguity(columns.delimiter) {
            return Err(cause);
        }
        self.gaps.note(written, spelling, record.line.number);

        let first = *self.first_time.get_or_insert(written);
        let counts_from_1970 = |time| self.times.has_dates() || time >= EARLIEST_UNIX_TIME;
        transfer.origin = match (counts_from_1970(first), counts_from_1970(written)) {
            (true, true) => first,
            (false, false) => Time::ZERO,
            // A log with frames was exported from a capture, whose clock may have been set since.
            (false, true) if columns.frame.is_some() => Time::ZERO,
            _ => {
                return Err(format!(
                    "the time {} and the first row's do not both count from 1970; \
                     split the log here",
                    Quoted(cell)
                ));
            }
        };
        transfer.time = written - transfer.origin;
        Ok(())
    }

    pub fn would_take_time(&self, cell: &str) -> bool {
        self.times.would_take(cell)
    }

    pub fn warnings(&self, file: &str) -> impl Iterator<Item = Remark> {
        let in_file = |doubt| format!("{file}: {doubt}");
        let warnings = [
            self.spreadsheet.doubt(file),
            self.gaps.doubt().map(in_file),
            self.ending.doubt().map(in_file),
        ];
        warnings.into_iter().flatten().map(Remark::warning)
    }

    pub fn forget_doubts(&mut self) {
        self.gaps.forget_doubts();
        self.ending.forget_doubt();
    }
}
