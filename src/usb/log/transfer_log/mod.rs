//! Transfer logs: CSV with a row per transfer, from `transfers`, a `printf` or a spreadsheet.
//!
//! ```text
//! time,setup,data
//! 0.090,,1c 12 ff 08 00 00
//! 0.140,40 09 01 03 00 00 08 00,00 00 80 08 20 01 60 01
//! ```
//!
//! - [`start`]: recognises the header, or a first row that needs none.
//! - [`header`]: finds the columns.
//! - [`console`]: tells rows from the other lines that a console prints.
//! - [`prefix`]: finds a row behind a logger's prefix.
//! - [`rows`]: reads one row after another, with their times.
//! - [`row`]: parses one row's other cells.
//! - [`ending`]: judges a last row that has no line break.
//! - [`spreadsheet`]: notices that a spreadsheet has saved the log.

mod console;
mod ending;
mod header;
mod prefix;
mod row;
mod rows;
mod spreadsheet;
mod start;

use self::console::Console;
pub(crate) use self::start::LogStart;
use super::record::LogRecord;
use crate::capture::{FileProblem, Line};
use crate::table::RecordReader;
use crate::text::Remark;

#[derive(Default)]
pub(in crate::usb) struct TransferLog {
    reader: RecordReader,
    console: Console,
}

impl TransferLog {
    pub fn line(&mut self, line: Line<'_>, out: &mut Vec<LogRecord>) -> Result<(), FileProblem> {
        self.reader.push(line);
        self.read_records(out)
    }

    /// Reads the file's last records, and returns the line of the last row if that was cut off.
    pub fn finish(&mut self, out: &mut Vec<LogRecord>) -> Result<Option<u64>, FileProblem> {
        self.reader.end();
        self.read_records(out)?;
        Ok(self.console.cut_at.take())
    }

    fn read_records(&mut self, out: &mut Vec<LogRecord>) -> Result<(), FileProblem> {
        while let Some(record) = self.reader.next_record() {
            if let Some(columns) = self.console.read(record, out)? {
                self.reader.set_shape(columns.shape());
            }
        }
        Ok(())
    }

    pub fn remarks(&self, file: &str) -> Vec<Remark> {
        self.console.remarks(file)
    }

    /// Forgets the doubts about this file, because the next one's line numbers start again.
    pub fn for_next_file(mut self: Box<Self>) -> Box<Self> {
        self.console.forget_doubts();
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn remarks(text: &str) -> String {
        let mut log = TransferLog::default();
        for (text, number) in text.split_inclusive('\n').zip(1..) {
            let line = Line {
                number,
                text: text.trim_end(),
                terminated: text.ends_with('\n'),
                looks_binary: false,
                as_windows_1252: None,
            };
            log.line(line, &mut Vec::new()).unwrap();
        }
        let remarks = log.remarks("log").into_iter();
        remarks.map(|remark| remark.text).collect()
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
