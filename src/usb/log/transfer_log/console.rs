//! Tells a log's rows from the other lines that a console prints around them.

use super::header::{Columns, LogHeader};
use super::rows::Rows;
use super::{LogStart, prefix};
use crate::capture::{FileProblem, Line};
use crate::table::{Cells, DELIMITERS, Flaw, Record};
use crate::text::Remark;
use crate::time::parse_time_cell;
use crate::usb::log::hex;
use crate::usb::log::record::LogRecord;
use crate::usb::log::skipped::{SkippedLines, looks_like_damaged_row};

#[derive(Default)]
pub(super) struct Console {
    /// This is `None` until a header or a row has shown what the columns are.
    columns: Option<Columns>,
    /// The first wrong header or row above the first good row.
    wrong_start: Option<FileProblem>,
    rows: Rows,
    /// The cells of a row that was found behind a prefix.
    cells: Cells,
    has_plain_rows: bool,
    has_prefixes: bool,
    skipped: SkippedLines,
    /// The line of the first record whose quotation marks hide rows.
    first_hiding: Option<u64>,
    /// The line of the last row, if that was cut off.
    pub cut_at: Option<u64>,
}

/// What came of reading a record as a row.
enum Attempt {
    Row,
    /// The record was meant as a row, and this is wrong with it.
    Faulty(String),
    NoRow,
}

impl Console {
    /// Appends the record's transfer, if it is a row. Returns the columns if they are new.
    pub fn read(
        &mut self,
        record: Record<'_>,
        out: &mut Vec<LogRecord>,
    ) -> Result<Option<Columns>, FileProblem> {
        let Some(columns) = self.columns else {
            self.line_above_rows(record.line, out)?;
            return Ok(self.columns);
        };
        if record.says_nothing() {
            return Ok(None);
        }
        self.row_or_other_line(record, &columns, out)
    }

    fn line_above_rows(
        &mut self,
        line: Line<'_>,
        out: &mut Vec<LogRecord>,
    ) -> Result<(), FileProblem> {
        match LogStart::of(line) {
            Some(LogStart::Header {
                columns,
                has_prefix,
            }) => {
                self.columns = Some(columns);
                self.has_prefixes |= has_prefix;
                return Ok(());
            }
            Some(LogStart::Row(columns)) => return self.first_row(line, columns, out),
            Some(LogStart::Wrong(cause)) => {
                self.wrong_start.get_or_insert(bad_row(line, cause));
            }
            Some(LogStart::WrongStart(_)) | None => {}
        }
        // Titles are expected above the rows, but a console that was opened late has rows there
        // too.
        let has_cells = line.text.contains(DELIMITERS) && !line.text.starts_with('#');
        if has_cells && looks_like_damaged_row(line.text) {
            self.skipped.add(line);
        }
        Ok(())
    }

    /// Reads the first row of a log that has no header.
    fn first_row(
        &mut self,
        line: Line<'_>,
        columns: Columns,
        out: &mut Vec<LogRecord>,
    ) -> Result<(), FileProblem> {
        if let Some(problem) = self.wrong_start.take() {
            return Err(problem);
        }
        self.columns = Some(columns);
        let mut cells = Cells::default();
        columns.split(line.text, &mut cells);
        self.row_or_other_line(Record::of_row(line, &cells), &columns, out)?;
        Ok(())
    }

    fn row_or_other_line(
        &mut self,
        record: Record<'_>,
        columns: &Columns,
        out: &mut Vec<LogRecord>,
    ) -> Result<Option<Columns>, FileProblem> {
        if record.flaw == Some(Flaw::HiddenRows) {
            self.first_hiding.get_or_insert(record.line.number);
        }
        let Err(cause) = self.rows.read(record, columns, out) else {
            self.has_plain_rows = true;
            return Ok(None);
        };
        let fault = match self.row_behind_prefix(record, columns, out) {
            Attempt::Row => return Ok(None),
            Attempt::Faulty(own_cause) => Some(own_cause),
            Attempt::NoRow if self.is_meant_as_row(record.cells, columns) => Some(cause),
            Attempt::NoRow => None,
        };
        self.other_line(record.line, fault)
    }

    fn row_behind_prefix(
        &mut self,
        record: Record<'_>,
        columns: &Columns,
        out: &mut Vec<LogRecord>,
    ) -> Attempt {
        let Some((prefix, row)) = prefix::split_off(record.line.text, columns) else {
            return Attempt::NoRow;
        };
        if self.has_plain_rows && prefix::could_be_part_of_row(prefix) {
            return Attempt::NoRow;
        }
        columns.split(row, &mut self.cells);
        let cells = &self.cells;
        if record.flaw.is_none() && !ends_with_later_cells(record.cells, cells) {
            // The prefix would end within a cell's quotation marks.
            return Attempt::NoRow;
        }
        // A decimal comma pushes the payload one cell further.
        let has_payload =
            columns.has_payload(cells) || hex::has_report(cells.get(columns.data + 1));
        // Other console output has numbers and commas too.
        let has_decimal_time = columns.count > 2 && cells.get(columns.time).contains('.');
        if !has_payload && !has_decimal_time {
            return Attempt::NoRow;
        }
        match self
            .rows
            .read(Record::of_row(record.line, cells), columns, out)
        {
            Err(cause) if has_payload => return Attempt::Faulty(cause),
            Err(_) => return Attempt::NoRow,
            Ok(()) => self.has_prefixes = true,
        }
        // A row that lost its line break looks like the prefix of the next one.
        let prefix = prefix.trim_end_matches([' ', columns.delimiter]);
        if prefix.contains(columns.delimiter) && looks_like_damaged_row(prefix) {
            self.skipped.add(record.line);
        }
        Attempt::Row
    }

    fn is_meant_as_row(&self, cells: &Cells, columns: &Columns) -> bool {
        if cells.count() > 1 && self.rows.would_take_time(cells.get(columns.time)) {
            // A prefix such as `12:00:03,290` looks like a time and another cell.
            return !self.has_prefixes || columns.has_payload(cells);
        }
        // A console's own line may quote a payload, but has words where a row has its setup packet.
        let setup = cells.get_optional(columns.setup);
        let has_row_setup = setup.is_empty() || hex::has_report(setup);
        let is_dated_row = columns.setup.is_some()
            && cells.count() == columns.count
            && parse_time_cell(cells.get(columns.time)).is_some();
        has_row_setup && (columns.has_payload(cells) || is_dated_row)
    }

    /// Handles a line that gave no transfer. If it was meant as a row, `fault` says what is wrong.
    fn other_line(
        &mut self,
        line: Line<'_>,
        fault: Option<String>,
    ) -> Result<Option<Columns>, FileProblem> {
        if let Some(header) = LogHeader::parse(line)
            && let Ok(columns) = header.columns
        {
            // A restart can cut a row off, and print the header straight after it.
            match fault {
                Some(_) => self.skipped.add(line),
                None => self.has_prefixes |= header.has_prefix,
            }
            self.columns = Some(columns);
            return Ok(self.columns);
        }
        let start = line.text.trim_start_matches([' ', '"']);
        let starts_like_row = fault.is_some() || start.starts_with(char::is_numeric);
        match fault {
            _ if starts_like_row && !line.terminated => self.cut_at = Some(line.number),
            Some(cause) => return Err(bad_row(line, cause)),
            None => self.skipped.add(line),
        }
        Ok(None)
    }

    pub fn remarks(&self, file: &str) -> Vec<Remark> {
        let mut remarks: Vec<Remark> = self.skipped.remarks(file).collect();
        if let Some(line) = self.first_hiding {
            let flaw = Flaw::HiddenRows;
            remarks.push(Remark::warning(format_args!("{file}: line {line}: {flaw}")));
        }
        remarks.extend(self.rows.warnings(file));
        remarks
    }

    pub fn forget_doubts(&mut self) {
        self.skipped = SkippedLines::default();
        self.first_hiding = None;
        self.rows.forget_doubts();
    }
}

/// Whether a record ends with all of a row's cells but the first, which the prefix is part of.
fn ends_with_later_cells(record: &Cells, row: &Cells) -> bool {
    let Some(start) = record.count().checked_sub(row.count()) else {
        return false;
    };
    (1..row.count()).all(|column| record.get(start + column) == row.get(column))
}

fn bad_row(line: Line<'_>, cause: String) -> FileProblem {
    FileProblem::BadRow {
        line: line.number,
        cause,
    }
}
