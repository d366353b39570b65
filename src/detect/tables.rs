//! Looks among a text's records for the start of a sequence or of a transfer log.

use super::hint::{BestHint, Hint};
use crate::capture::{FileProblem, Line, TextKind};
use crate::model::Catalogue;
use crate::table::{RecordReader, Shape, Titles};
use crate::text::{Quoted, listed};
use crate::time::parse_time_cell;
use crate::usb::{Direction, LogStart, looks_like_payload};

/// How far down a title and notes may push a sequence's header.
const MAX_LINES_ABOVE_HEADER: u64 = 200;
const MAX_LISTED_TITLES: usize = 6;

/// What a record would be as a sequence's header.
enum AsSequence {
    Header,
    /// The record has an output and `data`. A transfer log with a column of notes could have the
    /// same titles.
    HeaderOrLog,
    WrongHeader,
    No,
}

/// A record that may head a table, with its line.
struct Header {
    line: u64,
    titles: Titles,
}

pub(super) struct TableFinder {
    reader: RecordReader,
    above_header: AboveHeader,
    /// A header that could be a sequence's or a log's. Its first row decides.
    undecided: Option<Header>,
    /// The delimiter of the first record that is nearly a sequence's header.
    near_miss_delimiter: Option<char>,
}

struct AboveHeader {
    inputs: Vec<&'static str>,
    outputs: Vec<&'static str>,
    /// The last record that could head some other table.
    other: Option<Header>,
}

impl TableFinder {
    /// The catalogue's channel names tell a sequence from other tables.
    pub fn new(catalogue: Catalogue) -> Self {
        Self {
            reader: RecordReader::default(),
            above_header: AboveHeader {
                inputs: catalogue.channel_names(Some(Direction::Input)),
                outputs: catalogue.channel_names(Some(Direction::Output)),
                other: None,
            },
            undecided: None,
            near_miss_delimiter: None,
        }
    }

    /// What separates the cells from here on, if the text is a sequence with a wrong header.
    pub fn likely_delimiter(&self) -> Option<char> {
        self.near_miss_delimiter
    }

    /// Whether a header has been found, and only its rows are still needed.
    pub fn is_under_header(&self) -> bool {
        self.undecided.is_some()
    }

    /// Returns the kind of table if this line completes a record that decides.
    pub fn line(&mut self, line: Line<'_>, hints: &mut BestHint) -> Option<TextKind> {
        self.reader.push(line);
        self.read_records(hints)
    }

    pub fn finish(&mut self, hints: &mut BestHint) -> Option<TextKind> {
        self.reader.end();
        let without_rows = |_: &Header| TextKind::TransferLog;
        self.read_records(hints)
            .or_else(|| self.undecided.as_ref().map(without_rows))
    }

    fn read_records(&mut self, hints: &mut BestHint) -> Option<TextKind> {
        while let Some(record) = self.reader.next_record() {
            if let Some(Header { line, titles }) = &self.undecided {
                let cell = |name| record.cells.get_optional(titles.column(name));
                if looks_like_payload(cell("data")) || looks_like_payload(cell("setup")) {
                    return Some(TextKind::TransferLog);
                }
                if parse_time_cell(cell("time")).is_some() {
                    return Some(TextKind::Sequence { header_line: *line });
                }
                continue;
            }
            let line = record.line;
            if let Some(header) = possible_header(line, hints) {
                let sequence = TextKind::Sequence {
                    header_line: line.number,
                };
                match self.above_header.judge(&header.titles) {
                    AsSequence::Header => return Some(sequence),
                    AsSequence::HeaderOrLog => {
                        self.reader.set_shape(header.shape());
                        self.undecided = Some(header);
                        continue;
                    }
                    // The sequence's reader will say what is wrong with the header.
                    AsSequence::WrongHeader => {
                        hints.note(Hint::WrongSequenceHeader, Ok(sequence));
                        self.near_miss_delimiter
                            .get_or_insert(header.titles.delimiter);
                    }
                    AsSequence::No => self.above_header.note_other(header, hints),
                }
            }
            if starts_log(line, hints) {
                return Some(TextKind::TransferLog);
            }
        }
        None
    }
}

impl Header {
    /// Until the kind of table is known, any column but the time may hold notes.
    fn shape(&self) -> Shape {
        let time = self.titles.column("time").unwrap_or_default();
        let is_read = (0..self.titles.names.len()).map(|column| column == time);
        Shape::new(self.titles.delimiter, time, is_read.collect())
    }
}

impl AboveHeader {
    fn judge(&self, titles: &Titles) -> AsSequence {
        let has_any = |names: &[&str]| names.iter().any(|name| titles.has(name));
        let has_output = has_any(&self.outputs);
        let has_time = titles.has("time");
        let has_data = titles.has("data");
        let is_long = titles.has("channel") && titles.has("value");
        let is_wide = !has_any(&["channel", "value"]);
        match (has_time, has_data) {
            (true, _) if is_long => AsSequence::Header,
            (true, false) if is_wide && (has_output || has_any(&self.inputs)) => AsSequence::Header,
            (true, true) if is_wide && has_output => AsSequence::HeaderOrLog,
            (false, _) if is_long => AsSequence::WrongHeader,
            _ if titles.has("setup") => AsSequence::No,
            (true, false) => AsSequence::WrongHeader,
            (false, _) if is_wide && has_output => AsSequence::WrongHeader,
            _ => AsSequence::No,
        }
    }

    /// Titles with numbers straight under them are a table that lacks a `time` column.
    fn note_other(&mut self, record: Header, hints: &mut BestHint) {
        let mut cells = record.titles.names.iter();
        if !cells.any(|cell| parse_time_cell(cell).is_some()) {
            self.other = Some(record);
            return;
        }
        let Some(above) = &self.other else { return };
        if above.line + 1 == record.line && above.titles.delimiter == record.titles.delimiter {
            let first_titles = above.titles.names.iter().take(MAX_LISTED_TITLES);
            let problem = FileProblem::NoTimeColumn {
                line: above.line,
                titles: listed(first_titles.map(|title| Quoted(title)), "and"),
            };
            hints.note(Hint::OtherTable, Err(problem));
        }
    }
}

fn possible_header(record: Line<'_>, hints: &BestHint) -> Option<Header> {
    if record.number > MAX_LINES_ABOVE_HEADER || hints.is(Hint::OtherExport) {
        return None;
    }
    Some(Header {
        line: record.number,
        titles: Titles::parse(Titles::text_of(record))?,
    })
}

/// Whether a record is a log's header or row. If it nearly is, that is noted.
fn starts_log(record: Line<'_>, hints: &mut BestHint) -> bool {
    let (hint, cause) = match LogStart::of(record) {
        Some(LogStart::Header { .. } | LogStart::Row(_)) => return true,
        Some(LogStart::Wrong(cause)) => (Hint::WrongLogLine, cause),
        Some(LogStart::WrongStart(cause)) => (Hint::WrongRowStart, cause),
        None => return false,
    };
    let line = record.number;
    hints.note(hint, Err(FileProblem::BadRow { line, cause }));
    false
}
