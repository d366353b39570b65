//! Reads a sequence's file into its header and the cells of each row.

use std::time::Duration;

use super::error::{Mistakes, SequenceError};
use super::header::Header;
use crate::capture::{
    Cells, Error, FileKind, FileProblem, InputFile, Line, LineReader, ReadStatus, TextKind, Titles,
};
use crate::model::Catalogue;
use crate::time::parse_time_cell;

/// This limit is far more than a spreadsheet can hold.
const MAX_MIB: usize = 256;

/// The cells of one row, and the line that it starts on.
pub(super) struct RowCells {
    pub line: u64,
    pub cells: Vec<String>,
}

pub(super) struct Records {
    pub header: Header,
    /// The rows in file order, without comments and blank rows.
    pub rows: Vec<RowCells>,
    pub mistakes: Mistakes,
    pub warnings: Vec<String>,
    cells: Cells,
    unfinished: Option<UnfinishedRow>,
}

/// A row that goes on for as long as a cell's quotation marks are open.
struct UnfinishedRow {
    line: u64,
    first_line: String,
    quotation_marks: usize,
    has_later_lines: bool,
    hides_rows: bool,
}

impl RowCells {
    pub fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

impl Records {
    pub fn read(file: InputFile, catalogue: Catalogue) -> Result<Self, SequenceError> {
        let unreadable = |problem: FileProblem| SequenceError::Unreadable(Error::new("it", problem));
        let FileKind::Text(TextKind::Sequence { header_line }, encoding) = file.kind else {
            return Err(unreadable(FileProblem::NotACapture));
        };
        let mut reader = LineReader::open(file.source, encoding).map_err(unreadable)?;
        let (mut records, mut bytes) = (Err(unreadable(FileProblem::Empty)), 0);
        loop {
            let (lines, status) = reader.read(Duration::MAX);
            for line in lines {
                bytes += line.text.len() + 1;
                if bytes > MAX_MIB << 20 {
                    let cause = format!("a sequence can have at most {MAX_MIB} MiB");
                    return Err(unreadable(FileProblem::BadRow { line: line.number, cause }));
                } else if let Ok(records) = &mut records {
                    Self::push_line(records, line);
                } else if line.number == header_line
                    && let Some(titles) = Titles::parse(line.text)
                {
                    records = Header::new(titles, line.number, catalogue).map(Self::new);
                }
            }
            if status.map_err(unreadable)? == ReadStatus::End {
                break;
            }
        }
        if let Some(at) = reader.stream.cut() {
            return Err(SequenceError::Whole(format!("it is cut short at {at}; copy or download it again")));
        }
        let mut records = records?;
        records.end_last_row();
        Ok(records)
    }

    fn new(header: Header) -> Self {
        let (cells, mistakes) = (Cells::new(header.titles.delimiter), Mistakes::default());
        Self { header, rows: Vec::new(), mistakes, warnings: Vec::new(), cells, unfinished: None }
    }

    fn push_line(&mut self, line: Line<'_>) {
        let looks_like_row = self.unfinished.is_some() && self.looks_like_row(line.text);
        let row = self.unfinished.get_or_insert_with(|| UnfinishedRow {
            line: line.number,
            first_line: line.text.to_owned(),
            quotation_marks: 0,
            has_later_lines: false,
            hides_rows: false,
        });
        row.quotation_marks += line.text.matches('"').count();
        row.has_later_lines |= line.number > row.line && !line.text.trim().is_empty();
        row.hides_rows |= looks_like_row;
        if self.cells.push_line(line.text) {
            self.end_row();
        }
    }

    fn end_last_row(&mut self) {
        if self.unfinished.is_some() {
            self.cells.close_quotes();
            self.end_row();
        }
    }

    fn end_row(&mut self) {
        let Some(UnfinishedRow { line, first_line, quotation_marks, has_later_lines, hides_rows }) =
            self.unfinished.take()
        else {
            return;
        };
        if has_later_lines && quotation_marks % 2 == 1 {
            return self
                .mistakes
                .add(line, "a quotation mark is never closed, which hides the rows after it");
        }
        if hides_rows {
            self.warnings.push(format!(
                "line {line}: the quotation marks from here on make one cell of several lines, and hide the rows in them"
            ));
        }
        if !self.cells.is_blank() && !self.cells.is_comment(&first_line, self.header.time) {
            self.rows.push(RowCells { line, cells: self.cells.iter().map(str::to_owned).collect() });
        }
    }

    fn looks_like_row(&self, line: &str) -> bool {
        let cells: Vec<_> = line.split(self.header.titles.delimiter).collect();
        cells.len() > 1
            && cells.get(self.header.time).is_some_and(|cell| parse_time_cell(cell.trim()).is_some())
    }
}
