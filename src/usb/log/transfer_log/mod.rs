//! Transfer logs: CSV with a row per transfer, from `transfers`, a `printf` or a spreadsheet.
//!
//! ```text
//! time,setup,data
//! 0.090,,1c 12 ff 08 00 00
//! 0.140,40 09 01 03 00 00 08 00,00 00 80 08 20 01 60 01
//! ```
//!
//! [`start`] recognises the [`header`], or a first row that needs none. Each later line is a [`row`],
//! perhaps behind a logger's [`prefix`], or else a comment, a new header or other console output.

mod header;
mod prefix;
mod row;
mod start;

use self::header::{Columns, LogHeader};
pub(crate) use self::start::{LogStart, StartFinder};
use super::hex::{self, SHORTEST_REPORT};
use super::record::{LogRecord, ReportLengths};
use super::skipped::{SkippedLines, looks_like_damaged_row};
use crate::capture::{FileProblem, Line};
use crate::table::{AMBIGUOUS_ENCODING, Author, Cells, DELIMITERS, TimeColumn};
use crate::text::{Quoted, Remark};
use crate::time::{Time, parse_time_cell, split_at_decimal_mark};
use crate::usb::{DeviceAddress, Direction, LoggedTransfer};

/// A higher address cannot have lost a final zero, since USB's addresses end at 127.
const HIGHEST_DOUBTFUL_ADDRESS: u16 = 12;

pub(in crate::usb) struct TransferLog {
    /// `None` until a header or a row has shown what the columns are.
    columns: Option<Columns>,
    start: StartFinder,
    /// The first wrong header or row above the first good row.
    wrong_start: Option<FileProblem>,
    cells: Cells,
    times: TimeColumn,
    data: Vec<u8>,
    lengths: ReportLengths,
    has_plain_rows: bool,
    has_prefixes: bool,
    skipped: SkippedLines,
    /// The line of the last row, if that was cut off.
    pub cut_at: Option<u64>,
    spreadsheet: SpreadsheetTraces,
}

/// The signs that a spreadsheet saved the log. They matter because a spreadsheet saves device 1.10 as 1.1.
#[derive(Default)]
struct SpreadsheetTraces {
    /// The first device that may have lost a final zero.
    doubtful_device: Option<DeviceAddress>,
    decimals: Option<usize>,
    was_used: bool,
}

impl Default for TransferLog {
    fn default() -> Self {
        Self {
            columns: None,
            start: StartFinder::default(),
            wrong_start: None,
            cells: Cells::new(',', 0),
            times: TimeColumn::new(Author::Program),
            data: Vec::new(),
            lengths: ReportLengths::default(),
            has_plain_rows: false,
            has_prefixes: false,
            skipped: SkippedLines::default(),
            cut_at: None,
            spreadsheet: SpreadsheetTraces::default(),
        }
    }
}

impl TransferLog {
    pub fn remarks(&self, file: &str) -> Vec<Remark> {
        let device = self.spreadsheet.doubtful_device.filter(|_| self.spreadsheet.was_used).map(|device| {
            format!("{file} seems to have been saved by a spreadsheet, so the device {device} may have been {device}0")
        });
        let times = self.times.doubt().map(|doubt| format!("{file}: {doubt}"));
        self.skipped
            .remarks(file)
            .chain(device.into_iter().chain(times).map(Remark::warning))
            .collect()
    }

    /// Forgets the doubts about this file, because the next one's line numbers start again.
    pub fn for_next_file(mut self: Box<Self>) -> Box<Self> {
        self.skipped = SkippedLines::default();
        self.times.forget_doubts();
        self
    }

    pub fn line(
        &mut self,
        line: Line<'_>,
        records: &mut Vec<LogRecord>,
    ) -> Result<(), FileProblem> {
        let Some(columns) = &self.columns else {
            return self.line_above_rows(line, records);
        };
        let columns = *columns;
        let line = self.split(line, &columns)?;
        if self
            .cells
            .is_comment(line.text, columns.time, columns.starts_with_notes)
        {
            return Ok(());
        }
        match self.row(&columns, line, records) {
            Ok(()) => self.has_plain_rows = true,
            Err(cause) => self.other_line(&columns, line, cause, records)?,
        }
        Ok(())
    }

    /// Splits a line into its cells. If it can be read in two encodings, the one that gives it all of the
    /// table's columns is right.
    fn split<'a>(&mut self, line: Line<'a>, columns: &Columns) -> Result<Line<'a>, FileProblem> {
        self.cells.split(line.text);
        let is_short = columns.delimiter == '|' && self.cells.count() < columns.count;
        let Some(text) = line.as_windows_1252.filter(|_| is_short) else {
            return Ok(line);
        };
        self.cells.split(text);
        if self.cells.count() != columns.count && self.has_payload(columns) {
            return Err(FileProblem::BadRow {
                line: line.number,
                cause: AMBIGUOUS_ENCODING.to_owned(),
            });
        }
        Ok(Line { text, ..line })
    }

    fn line_above_rows(
        &mut self,
        line: Line<'_>,
        records: &mut Vec<LogRecord>,
    ) -> Result<(), FileProblem> {
        match self.start.classify(line) {
            Some(LogStart::Header {
                columns,
                has_prefix,
            }) => self.adopt(columns, has_prefix),
            Some(LogStart::Row(columns)) => {
                self.adopt(columns, false);
                return self
                    .wrong_start
                    .take()
                    .map_or_else(|| self.line(line, records), Err);
            }
            start => {
                if let Some(LogStart::Wrong(cause)) = start {
                    self.wrong_start.get_or_insert(FileProblem::BadRow {
                        line: line.number,
                        cause,
                    });
                }
                // Titles are expected above the rows, but a console that was opened late has rows there too.
                if looks_like_damaged_row(line.text)
                    && line.text.contains(DELIMITERS)
                    && !line.text.starts_with('#')
                {
                    self.skipped.add(line);
                }
            }
        }
        Ok(())
    }

    fn adopt(&mut self, columns: Columns, has_prefix: bool) {
        (self.columns, self.cells) = (Some(columns), Cells::new(columns.delimiter, columns.count));
        self.has_prefixes |= has_prefix;
    }

    /// Handles a line that failed to parse as a row, for the reason in `cause`. It may be a row after a
    /// prefix, a new header, a faulty row, or other console output.
    fn other_line(
        &mut self,
        columns: &Columns,
        line: Line<'_>,
        mut cause: String,
        records: &mut Vec<LogRecord>,
    ) -> Result<(), FileProblem> {
        if self.cells.is_blank() {
            return Ok(());
        }
        let has_time =
            self.cells.count() > 1 && parse_time_cell(self.cells.get(columns.time)).is_some();
        // A console's own line may quote a payload, but has words where a row has its time and its setup
        // packet. A prefix such as `12:00:03,290` looks like a time and another cell.
        let has_words = !has_time
            && columns
                .setup
                .is_some_and(|setup| !self.cells.get(setup).is_empty() && !self.has_bytes(setup));
        let mut is_meant_as_row =
            (self.has_payload(columns) && !has_words) || (has_time && !self.has_prefixes);
        // If the other rows have no prefix, digits before a row are left over from another row, or are part
        // of this row's time.
        let is_part_of_row = |prefix: &str| {
            prefix
                .chars()
                .all(|character| character.is_ascii_hexdigit() || " .,;".contains(character))
        };
        // Hex has spaces in it, so the start of a first cell that holds hex cannot be found.
        if columns.data > 0
            && columns.setup != Some(0)
            && let Some((prefix, row)) =
                prefix::split_off(line.text, columns.delimiter, columns.count)
            && (!self.has_plain_rows || !is_part_of_row(prefix))
        {
            self.cells.split(row);
            // A decimal comma pushes the payload one cell further.
            let has_payload = self.has_payload(columns) || self.has_bytes(columns.data + 1);
            // Other console output has numbers and commas too.
            if has_payload || (columns.count > 2 && self.cells.get(columns.time).contains('.')) {
                let Err(own_cause) = self.row(columns, line, records) else {
                    self.has_prefixes = true;
                    // A row that lost its line break looks like the prefix of the next one.
                    let prefix = prefix.trim_end_matches([' ', columns.delimiter]);
                    if prefix.contains(columns.delimiter) && looks_like_damaged_row(prefix) {
                        self.skipped.add(line);
                    }
                    return Ok(());
                };
                (is_meant_as_row, cause) = if has_payload {
                    (true, own_cause)
                } else {
                    (is_meant_as_row, cause)
                };
            }
        }

        let starts_with_digit = line
            .text
            .trim_start_matches([' ', '"'])
            .starts_with(char::is_numeric);
        if let Some(LogHeader {
            columns: Ok(columns),
            has_prefix,
        }) = LogHeader::parse(line)
        {
            // A restart can cut a row off, and print the header straight after it.
            if is_meant_as_row {
                self.skipped.add(line);
            }
            self.adopt(columns, has_prefix && !is_meant_as_row);
        } else if !line.terminated && (is_meant_as_row || starts_with_digit) {
            self.cut_at = Some(line.number);
        } else if is_meant_as_row {
            return Err(FileProblem::BadRow {
                line: line.number,
                cause,
            });
        } else {
            self.skipped.add(line);
        }
        Ok(())
    }

    fn has_payload(&mut self, columns: &Columns) -> bool {
        self.cells.count() > 1
            && columns
                .setup
                .into_iter()
                .chain([columns.data])
                .any(|column| self.has_bytes(column))
    }

    fn has_bytes(&mut self, column: usize) -> bool {
        let cell = self.cells.get(column);
        (hex::read("", cell, &mut self.data).is_ok() && self.data.len() >= SHORTEST_REPORT)
            || hex::count_loose_bytes(cell) >= Some(SHORTEST_REPORT)
    }

    /// Emits the row whose cells have been split. An error says what is wrong and what to do.
    fn row(
        &mut self,
        columns: &Columns,
        line: Line<'_>,
        records: &mut Vec<LogRecord>,
    ) -> Result<(), String> {
        let transfer = row::parse(&self.cells, columns, &mut self.data)?;
        if !line.terminated && self.looks_cut_off(&transfer, columns) {
            return Err("the row is cut off".to_owned());
        }
        let (origin, time) = self.time(columns, line)?;
        if transfer.setup.is_none() {
            self.lengths
                .note(transfer.address(), transfer.endpoint, self.data.len());
        }
        if let Some(device) = transfer.device {
            self.spreadsheet.note(device, &self.cells, columns);
        }
        records.push(LogRecord::Transfer(LoggedTransfer {
            origin,
            time,
            ..transfer
        }));
        Ok(())
    }

    fn looks_cut_off(&self, transfer: &LoggedTransfer, columns: &Columns) -> bool {
        let is_short = match transfer.setup {
            Some(setup) if setup.direction() == Direction::Output => {
                self.data.len() < setup.length.into()
            }
            Some(_) => self.data.is_empty(),
            None => self
                .lengths
                .looks_cut(transfer.address(), transfer.endpoint, self.data.len()),
        };
        let ends_in_data = columns.data + 1 >= self.cells.count() && is_short;
        ends_in_data || self.cells.count() < columns.needed
    }

    /// What the row's time counts from, and the time since then. Dates count from the first row.
    fn time(&mut self, columns: &Columns, line: Line<'_>) -> Result<(Time, Time), String> {
        let cell = self.cells.get(columns.time);
        let written = self.times.read(cell, line.number)?;
        if let Some((_, cause)) = self.times.ambiguity(columns.delimiter) {
            return Err(cause);
        }
        let first = self.times.first().unwrap_or(written);
        match [first, written].map(|time| time >= TimeColumn::EARLIEST_DATE) {
            [true, true] => Ok((first, written - first)),
            [false, false] => Ok((Time::ZERO, written)),
            // A log with frames was exported from a capture, whose clock may have been set meanwhile.
            [false, true] if columns.frame.is_some() => Ok((Time::ZERO, written)),
            _ => Err(format!(
                "the time {} and the first row's do not both count from 1970; split the log here",
                Quoted(cell)
            )),
        }
    }
}

impl SpreadsheetTraces {
    fn note(&mut self, device: DeviceAddress, cells: &Cells, columns: &Columns) {
        if (1..=HIGHEST_DOUBTFUL_ADDRESS).contains(&device.address()) {
            self.doubtful_device.get_or_insert(device);
        }
        // A spreadsheet drops the zeros at the end of a time, which a `printf` keeps.
        let decimals = split_at_decimal_mark(cells.get(columns.time)).1.len();
        self.was_used |= *self.decimals.get_or_insert(decimals) != decimals
            || columns
                .device
                .is_some_and(|column| cells.get(column).as_bytes().contains(&b','));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn remarks(text: &str) -> String {
        let mut log = TransferLog::default();
        for (text, number) in text.lines().zip(1..) {
            log.line(
                Line {
                    number,
                    text,
                    terminated: true,
                    looks_binary: false,
                    as_windows_1252: None,
                },
                &mut Vec::new(),
            )
            .unwrap();
        }
        log.remarks("log")
            .into_iter()
            .map(|remark| remark.text)
            .collect()
    }

    #[test]
    fn skipped_lines_are_counted_but_titles_comments_and_headers_are_not() {
        assert_eq!(
            remarks("Title\n90,,1c\ntime,setup,data\n# note\n\n1,,1c\nready\ntime,setup,data\n"),
            "log: skipped 1 line that may be damaged, first line 2\
             log: skipped 1 line of other text among the rows, first line 7"
        );
    }

    #[test]
    fn a_device_is_doubtful_only_after_a_spreadsheet() {
        let is_doubted = |rows: &str| {
            remarks(&format!("time;device;data\n{rows}")).contains("may have been 1.10")
        };
        assert!(!is_doubted("0.10;1.1;1c\n0.25;1.1;1c"));
        assert!(!is_doubted("0.1;1.13;1c\n0.25;1.13;1c"));
        assert!(is_doubted("0.1;1.1;1c\n0.25;1.1;1c"));
        assert!(is_doubted("0,25;1,1;1c"));
    }
}
