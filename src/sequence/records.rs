//! Reads a sequence's file into its header and the cells of each row.

use std::time::Duration;

use super::error::{Mistakes, SequenceError};
use super::header::Header;
use crate::capture::{Error, FileKind, FileProblem, InputFile, LineReader, ReadStatus, TextKind};
use crate::model::Catalogue;
use crate::table::{AMBIGUOUS_ENCODING, Cells, DELIMITERS, Titles};
use crate::text::{Remark, joined};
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
    pub remarks: Vec<Remark>,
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

/// A line of the file, with its other reading if its encoding is in doubt.
struct OwnedLine {
    text: String,
    as_windows_1252: Option<String>,
}

impl Records {
    /// Reads the file in the encoding that gives the table all of its columns.
    pub fn read(file: InputFile, catalogue: Catalogue) -> Result<Self, SequenceError> {
        let (header_line, lines) = lines_from_header(file)?;
        let usual = Self::parse(lines.iter().map(|line| &line.text), header_line, catalogue);
        if lines.iter().all(|line| line.as_windows_1252.is_none()) {
            return usual;
        }
        let western = lines
            .iter()
            .map(|line| line.as_windows_1252.as_ref().unwrap_or(&line.text));
        let Ok(mut western) = Self::parse(western, header_line, catalogue) else {
            return usual;
        };
        let Ok(usual) = usual else { return Ok(western) };
        match [&usual, &western].map(Self::has_all_columns) {
            [true, false] => return Ok(usual),
            [false, true] => return Ok(western),
            _ => {}
        }
        let rows = usual.rows.iter().zip(&western.rows);
        for (row, _) in rows.filter(|(a, b)| {
            !usual
                .header
                .values(&a.cells)
                .eq(western.header.values(&b.cells))
        }) {
            western.mistakes.add(row.line, AMBIGUOUS_ENCODING);
        }
        Ok(western)
    }

    fn parse<'a>(
        lines: impl Iterator<Item = &'a String> + Clone,
        header_line: u64,
        catalogue: Catalogue,
    ) -> Result<Self, SequenceError> {
        let header_lines = header_length(lines.clone());
        let titles = Titles::parse(&joined(lines.clone().take(header_lines), " "))
            .ok_or(unreadable(FileProblem::Empty))?;
        let (cells, header) = (titles.cells(), Header::new(titles, header_line, catalogue)?);
        let (rows, mistakes, remarks) = Default::default();
        let mut records = Self {
            header,
            rows,
            mistakes,
            remarks,
            cells,
            unfinished: None,
        };
        (header_line..)
            .zip(lines)
            .skip(header_lines)
            .for_each(|(number, line)| records.push_line(number, line));
        if records.unfinished.is_some() {
            records.cells.close_quotes();
            records.end_row();
        }
        Ok(records)
    }

    /// A row that is only a time or a note does not count.
    fn has_all_columns(&self) -> bool {
        self.rows
            .iter()
            .all(|row| [1, self.header.titles.names.len()].contains(&row.cells.len()))
    }

    fn push_line(&mut self, number: u64, line: &str) {
        let looks_like_row = self.unfinished.is_some() && self.looks_like_row(line);
        let row = self.unfinished.get_or_insert_with(|| UnfinishedRow {
            line: number,
            first_line: line.to_owned(),
            quotation_marks: 0,
            has_later_lines: false,
            hides_rows: false,
        });
        row.quotation_marks += line.matches('"').count();
        row.has_later_lines |= number > row.line && !line.trim().is_empty();
        row.hides_rows |= looks_like_row;
        if self.cells.push_line(line) {
            self.end_row();
        }
    }

    fn end_row(&mut self) {
        let Some(UnfinishedRow {
            line,
            first_line,
            quotation_marks,
            has_later_lines,
            hides_rows,
        }) = self.unfinished.take()
        else {
            return;
        };
        if has_later_lines && quotation_marks % 2 == 1 {
            return self.mistakes.add(
                line,
                "a quotation mark is never closed, which hides the rows after it",
            );
        }
        if hides_rows {
            self.remarks.push(Remark::warning(format_args!(
                "line {line}: the quotation marks from here on make one cell of several lines, and hide the rows in them"
            )));
        }
        if !self.cells.is_blank()
            && !self
                .cells
                .is_comment(&first_line, self.header.time, self.header.starts_with_notes)
        {
            self.rows.push(RowCells {
                line,
                cells: self.cells.iter().map(str::to_owned).collect(),
            });
        }
    }

    fn looks_like_row(&self, line: &str) -> bool {
        let cells: Vec<_> = line.split(self.header.titles.delimiter).collect();
        cells.len() > 1
            && cells
                .get(self.header.time)
                .is_some_and(|cell| parse_time_cell(cell.trim()).is_some())
    }
}

/// How many lines the header has. A title may have line breaks within quotation marks, but cannot hide a row.
fn header_length<'a>(lines: impl Iterator<Item = &'a String>) -> usize {
    let mut marks = 0;
    let mut lines = lines.take_while(|line| {
        line.split(DELIMITERS)
            .all(|cell| parse_time_cell(cell).is_none())
    });
    let last = lines.position(|line| {
        marks += line.matches('"').count();
        marks % 2 == 0
    });
    last.map_or(1, |last| last + 1)
}

/// The number of the header's line, and the file's lines from there on.
fn lines_from_header(file: InputFile) -> Result<(u64, Vec<OwnedLine>), SequenceError> {
    let FileKind::Text(TextKind::Sequence { header_line }, encoding) = file.kind else {
        return Err(unreadable(FileProblem::NotACapture));
    };
    let mut reader = LineReader::open(file.source, encoding).map_err(unreadable)?;
    let (mut owned, mut bytes) = (Vec::new(), 0);
    loop {
        let (lines, status) = reader.read(Duration::MAX);
        for line in lines.filter(|line| line.number >= header_line) {
            bytes += line.text.len() + 1;
            if bytes > MAX_MIB << 20 {
                let cause = format!("a sequence can have at most {MAX_MIB} MiB");
                return Err(unreadable(FileProblem::BadRow {
                    line: line.number,
                    cause,
                }));
            }
            owned.push(OwnedLine {
                text: line.text.to_owned(),
                as_windows_1252: line.as_windows_1252.map(str::to_owned),
            });
        }
        match (status.map_err(unreadable)?, reader.bytes.cut()) {
            (_, Some(at)) => {
                return Err(SequenceError::Whole(format!(
                    "it is cut short at {at}; copy or download it again"
                )));
            }
            (ReadStatus::End, None) => return Ok((header_line, owned)),
            _ => {}
        }
    }
}

fn unreadable(problem: FileProblem) -> SequenceError {
    SequenceError::Unreadable(Error::new("it", problem))
}
