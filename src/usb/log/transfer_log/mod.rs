//! Transfer logs: CSV with a row per transfer, from `transfers`, a `printf` or a spreadsheet.
//!
//! ```text
//! time,setup,data
//! 0.090,,1c 12 ff 08 00 00
//! 0.140,40 09 01 03 00 00 08 00,00 00 80 08 20 01 60 01
//! ```

mod cells;
mod clock;
mod header;
mod hex;
mod row;

use self::cells::Cells;
use self::clock::{LogClock, written_time};
use self::header::{Columns, LogHeader};
use self::row::LogRow;
use super::entry::{Emit, LogRecord, LoggedTransfer};
use crate::capture::{Fault, Line, Timestamp};
use crate::text::{DELIMITERS, is_digits};
use crate::usb::{DeviceAddress, Flow, LogNotes};

/// The shortest report of any controller. Less hex than this is too weak a sign of a log.
const TELLING_BYTES: usize = 4;
/// A higher address cannot have had another zero, since USB's end at 127.
const HIGHEST_DOUBTFUL_ADDRESS: u16 = 12;
const WHOLE_TIME: &str =
    "a transfer log without a header needs its times in seconds, with a decimal point, as in 0.100";

pub(super) struct TransferLog {
    /// `None` until a header or a row has shown that this is a transfer log.
    columns: Option<Columns>,
    cells: Cells,
    header_line: String,
    /// The first header that is nearly a log's, by its line.
    faulty_header: Option<(u64, String)>,
    /// Without a header: the first line that is nearly a row, and whether its time is all that is wrong.
    faulty_row: Option<(u64, String, bool)>,
    has_other_header: bool,
    clock: LogClock,
    data: Vec<u8>,
    last_report_bytes: usize,
    cut_at: Option<u64>,
    notes: LogNotes,
    has_comma_in_device: bool,
}

impl Default for TransferLog {
    fn default() -> Self {
        Self {
            columns: None,
            cells: Cells::new(b','),
            header_line: String::new(),
            faulty_header: None,
            faulty_row: None,
            has_other_header: false,
            clock: LogClock::default(),
            data: Vec::new(),
            last_report_bytes: 0,
            cut_at: None,
            notes: LogNotes::default(),
            has_comma_in_device: false,
        }
    }
}

impl TransferLog {
    pub fn is_recognised(&self) -> bool {
        self.columns.is_some()
    }

    /// Whether the text has the header of a sequence or some other table.
    pub fn has_other_header(&self) -> bool {
        self.has_other_header
    }

    /// Why text that is nearly a transfer log is none.
    pub fn near_miss(&self) -> Option<Fault> {
        self.faulty_header
            .clone()
            .or(self.faulty_row.clone().map(|(line, cause, _)| (line, cause)))
            .filter(|_| !self.has_other_header)
            .map(|(line, cause)| Fault::BadRow { line, cause })
    }

    pub fn notes(&self) -> LogNotes {
        let is_from_spreadsheet = self.has_comma_in_device || self.clock.has_uneven_decimals;
        let notes = LogNotes {
            doubtful_device: self.notes.doubtful_device.filter(|_| is_from_spreadsheet),
            long_gap: self.clock.long_gap,
            ..self.notes
        };
        if self.is_recognised() { notes } else { LogNotes::default() }
    }

    /// Ends a file, and returns the line of its last row if that was cut off.
    pub fn finish(&mut self) -> Option<u64> {
        self.cut_at.take()
    }

    pub fn line(&mut self, line: Line<'_>, emit: &mut Emit<'_>) -> Result<(), Fault> {
        if self.columns.is_none() {
            self.look_for_start(line)?;
        }
        let Some(columns) = self.columns else { return Ok(()) };
        self.cells.split(line.text);
        if self.is_comment(line.text, &columns) {
            return Ok(());
        }
        if !self.is_meant_as_row(&columns) {
            match LogHeader::parse(line.text) {
                Some(LogHeader::Log(columns, cells)) => self.adopt(line, columns, cells),
                _ if (0..self.cells.count()).all(|place| self.cells.get(place).is_empty()) => {}
                _ if !line.terminated && starts_with_digit(line.text) => self.cut_at = Some(line.number),
                _ => self.skip(line),
            }
            return Ok(());
        }
        match self.row(&columns, line, emit) {
            Ok(()) => {}
            Err(_) if !line.terminated => self.cut_at = Some(line.number),
            // A restart cut the row off, and printed the header straight after it.
            Err(_) if !self.header_line.is_empty() && line.text.ends_with(&self.header_line) => {
                self.skip(line)
            }
            Err(cause) => return Err(Fault::BadRow { line: line.number, cause }),
        }
        Ok(())
    }

    fn look_for_start(&mut self, line: Line<'_>) -> Result<(), Fault> {
        match LogHeader::parse(line.text) {
            Some(LogHeader::Log(columns, cells)) => self.adopt(line, columns, cells),
            Some(LogHeader::Faulty(cause)) => _ = self.faulty_header.get_or_insert((line.number, cause)),
            Some(LogHeader::Other) => self.has_other_header = true,
            None if !starts_with_digit(line.text) => {}
            None if self.is_standard_row(line.text) => {
                self.columns = Some(Columns::standard());
                // Opening a console late can cut a time's start off, but not spoil the data after it.
                if let Some((line, cause, false)) = self.faulty_row.take() {
                    return Err(Fault::BadRow { line, cause });
                }
            }
            // A console that was opened late has rows above the header.
            None if line.text.matches(DELIMITERS.map(char::from)).count() >= 2 => {
                self.note_faulty_row(line);
                self.skip(line);
            }
            None => {}
        }
        Ok(())
    }

    /// The likely slips in a `printf`: `%x` for `%02x`, and a time in whole milliseconds.
    fn note_faulty_row(&mut self, line: Line<'_>) {
        self.cells.split(line.text);
        let is_nearly_row = self.cells.count() == 3
            && written_time(&self.cells.get(0)).is_some()
            && hex::count_loose_bytes(&self.cells.get(2)) >= Some(TELLING_BYTES);
        if is_nearly_row && self.faulty_row.as_ref().is_none_or(|(.., is_only_time)| *is_only_time) {
            match LogRow::parse(&self.cells, &Columns::standard(), &mut self.data) {
                Err(cause) => self.faulty_row = Some((line.number, cause, false)),
                Ok(_) => _ = self.faulty_row.get_or_insert((line.number, WHOLE_TIME.to_owned(), true)),
            }
        }
    }

    fn adopt(&mut self, header: Line<'_>, columns: Columns, cells: Cells) {
        (self.columns, self.cells) = (Some(columns), cells);
        header::without_noise(header.text).trim_end().clone_into(&mut self.header_line);
    }

    fn skip(&mut self, line: Line<'_>) {
        self.notes.skipped_lines += 1;
        self.notes.first_skipped_line.get_or_insert(line.number);
    }

    /// Whether a line can only be a row of `time,setup,data`, so that no header is needed.
    fn is_standard_row(&mut self, text: &str) -> bool {
        if self.has_other_header || self.faulty_header.is_some() || text.matches(',').count() != 2 {
            return false;
        }
        self.cells.split(text);
        let time = self.cells.get(0);
        time.contains('.')
            && written_time(&time).is_some()
            && LogRow::parse(&self.cells, &Columns::standard(), &mut self.data).is_ok_and(|row| {
                row.setup.is_some() || (self.data.len() >= TELLING_BYTES && !is_digits(&self.cells.get(2)))
            })
    }

    /// A row that starts with a note like `#1`, or with a spreadsheet's `#VALUE!`, is no comment.
    fn is_comment(&self, text: &str, columns: &Columns) -> bool {
        let (text, time) = (text.trim_start_matches([' ', '"']), self.cells.get(columns.time));
        let is_error_value =
            time.ends_with(['!', '?']) || matches!(&*time, "#N/A" | "#NV") || time.starts_with("###");
        let is_row = written_time(&time).is_some() || (is_error_value && self.cells.count() > columns.data);
        text.starts_with("# ") || text.starts_with("//") || (text.starts_with(['#', '＃']) && !is_row)
    }

    /// A line with a time or a payload in its place is a row, and a fault in it is an error. Any
    /// other line is console output.
    fn is_meant_as_row(&mut self, columns: &Columns) -> bool {
        let mut has_bytes = |place: usize| {
            hex::read("", &self.cells.get(place), &mut self.data).is_ok() && self.data.len() >= TELLING_BYTES
        };
        self.cells.count() > 1
            && (written_time(&self.cells.get(columns.time)).is_some()
                || has_bytes(columns.data)
                || columns.setup.is_some_and(has_bytes))
    }

    fn row(&mut self, columns: &Columns, line: Line<'_>, emit: &mut Emit<'_>) -> Result<(), String> {
        let row = LogRow::parse(&self.cells, columns, &mut self.data)?;
        let expected_bytes = match row.setup {
            Some(setup) if setup.flow() == Flow::Out => setup.length.into(),
            Some(_) => 1,
            None => self.last_report_bytes.max(1),
        };
        let ends_in_data = columns.data + 1 >= self.cells.count() && self.data.len() < expected_bytes;
        if !line.terminated && (ends_in_data || self.cells.count() < columns.needed) {
            return Err("the row is cut off".to_owned());
        }
        let (time, written) =
            self.clock.read(&self.cells.get(columns.time), line.number, self.cells.delimiter)?;
        if row.setup.is_none() && !self.data.is_empty() {
            self.last_report_bytes = self.data.len();
        }
        let is_doubtful = |device: &DeviceAddress| (1..=HIGHEST_DOUBTFUL_ADDRESS).contains(&device.address());
        self.notes.doubtful_device = self.notes.doubtful_device.or(row.device.filter(is_doubtful));
        self.has_comma_in_device |= columns.device.is_some_and(|place| self.cells.get(place).contains(','));

        let (submit, completion) = row.events(&self.data);
        let timestamp = Timestamp(written.as_micros().saturating_mul(1000));
        let (frame, names_device) = (row.frame, row.device.is_some());
        emit(LogRecord::Transfer(LoggedTransfer {
            time,
            timestamp,
            frame,
            names_device,
            submit,
            completion,
        }));
        Ok(())
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.trim_start().starts_with(|character: char| character.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn notes(text: &str) -> LogNotes {
        let mut log = TransferLog::default();
        for (text, number) in text.lines().zip(1..) {
            log.line(Line { number, text, terminated: true, looks_binary: false }, &mut |_| {}).unwrap();
        }
        log.notes()
    }

    #[test]
    fn skipped_lines_are_counted_but_titles_comments_and_headers_are_not() {
        let notes = notes("Title\n90,,1c\ntime,setup,data\n# note\n\n1,,1c\nready\ntime,setup,data\n");
        assert_eq!((notes.skipped_lines, notes.first_skipped_line), (2, Some(2)));
    }

    #[test]
    fn a_device_is_doubtful_only_after_a_spreadsheet() {
        let doubtful = |rows: &str| notes(&format!("time;device;data\n{rows}")).doubtful_device;
        assert_eq!(doubtful("0.10;1.1;1c\n0.25;1.1;1c"), None);
        assert_eq!(doubtful("0.1;1.13;1c\n0.25;1.13;1c"), None);
        assert_eq!(doubtful("0.1;1.1;1c\n0.25;1.1;1c"), Some(DeviceAddress::new(1, 1)));
        assert_eq!(doubtful("0,25;1,1;1c"), Some(DeviceAddress::new(1, 1)));
    }
}
