//! Reads a sequence's file a chunk at a time, and hands its records on.

use std::time::Duration;

use super::error::SequenceError;
use super::header::Header;
use super::rows::{RowReader, Rows};
use crate::capture::{Error, FileKind, FileProblem, InputFile, LineReader, ReadStatus, TextKind};
use crate::model::Catalogue;
use crate::table::{RecordReader, Titles};

/// This limit is far more than a spreadsheet can hold.
const MAX_MIB: usize = 256;

pub(super) fn read_rows(file: InputFile, catalogue: Catalogue) -> Result<Rows, SequenceError> {
    let FileKind::Text(TextKind::Sequence { header_line }, encoding) = file.kind else {
        return Err(unreadable(FileProblem::NotACapture));
    };
    let mut text = LineReader::open(file.source, encoding).map_err(unreadable)?;
    let mut table = TableReader {
        catalogue,
        records: RecordReader::default(),
        rows: None,
    };
    let mut bytes = 0;
    loop {
        let (lines, status) = text.read(Duration::MAX);
        for line in lines {
            bytes += line.text.len() + 1;
            if bytes > MAX_MIB << 20 {
                return Err(too_large(line.number));
            }
            if line.number >= header_line {
                table.records.push(line);
                table.read_records()?;
            }
        }
        let status = status.map_err(unreadable)?;
        if let Some(at) = text.bytes.cut() {
            let cause = format!("it is cut short at {at}; copy or download it again");
            return Err(SequenceError::Whole(cause));
        }
        if status == ReadStatus::End {
            return table.finish();
        }
    }
}

struct TableReader {
    catalogue: Catalogue,
    records: RecordReader,
    /// This is `None` until the header has been read.
    rows: Option<RowReader>,
}

impl TableReader {
    fn read_records(&mut self) -> Result<(), SequenceError> {
        while let Some(record) = self.records.next_record() {
            if let Some(rows) = &mut self.rows {
                rows.read(record)?;
                continue;
            }
            let titles = Titles::parse(Titles::text_of(record.line));
            let titles = titles.ok_or(unreadable(FileProblem::Empty))?;
            let header = Header::new(titles, record.line.number, self.catalogue)?;
            self.records.set_shape(header.shape());
            self.rows = Some(RowReader::new(header, self.catalogue));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Rows, SequenceError> {
        self.records.end();
        self.read_records()?;
        let rows = self.rows.ok_or(unreadable(FileProblem::Empty))?;
        Ok(rows.finish())
    }
}

fn too_large(line: u64) -> SequenceError {
    let cause = format!("a sequence can have at most {MAX_MIB} MiB");
    unreadable(FileProblem::BadRow { line, cause })
}

fn unreadable(problem: FileProblem) -> SequenceError {
    SequenceError::Unreadable(Error::new("it", problem))
}
