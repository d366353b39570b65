//! Tells logs, sequences and model files apart, by the first line that could be in only one of them.

use crate::capture::{Cells, FileProblem, Line, TextKind, Titles};
use crate::model::Catalogue;
use crate::text::{Quoted, listed};
use crate::time::parse_time_cell;
use crate::usb::{Direction, LogClues, looks_like_payload};

/// How much other text may come before a log's first record.
const MAX_PREAMBLE_BYTES: usize = 4 << 20;
/// How far down a title and notes may push a sequence's header.
const MAX_LINES_ABOVE_HEADER: u64 = 200;
const MAX_LISTED_TITLES: usize = 6;

pub(super) struct TextClues {
    catalogue: Catalogue,
    log: LogClues,
    bytes: usize,
    found: Option<TextKind>,
    /// A header that has both output columns and `data`, with its line number. Only the rows under it show
    /// whether the file is a sequence or a log.
    undecided: Option<(u64, Titles)>,
    /// The first line that is nearly a sequence's header. The sequence reader will say what is wrong with it.
    faulty_header: Option<u64>,
    /// The last line that could head some other table, and whether a row of numbers followed it.
    other_header: Option<(u64, Titles, bool)>,
}

/// How much a line of titles looks like a sequence's header.
enum Likeness {
    Certain,
    /// A transfer log with a column of notes could have the same titles.
    OrLog,
    Faulty,
    None,
}

impl TextClues {
    pub fn new(catalogue: Catalogue) -> Self {
        let log = LogClues::default();
        Self {
            catalogue,
            log,
            bytes: 0,
            found: None,
            undecided: None,
            faulty_header: None,
            other_header: None,
        }
    }

    fn likeness(&self, titles: &Titles) -> Likeness {
        let [has_input, has_output] = Direction::BOTH.map(|direction| {
            self.catalogue.channel_names(Some(direction)).iter().any(|name| titles.has(name))
        });
        match ["time", "channel", "value", "data"].map(|name| titles.has(name)) {
            [true, true, true, _] => Likeness::Certain,
            [true, false, false, true] if has_output => Likeness::OrLog,
            [true, _, _, true] => Likeness::None,
            [true, false, false, false] if has_output || has_input => Likeness::Certain,
            [true, ..] if !titles.has("setup") => Likeness::Faulty,
            [false, true, true, _] => Likeness::Faulty,
            [false, false, false, _] if has_output && !titles.has("setup") => Likeness::Faulty,
            _ => Likeness::None,
        }
    }

    fn look_for_header(&mut self, line: Line<'_>) {
        let Some(titles) = Titles::parse(line.text) else { return };
        let has_number = titles.names.iter().any(|cell| parse_time_cell(cell).is_some());
        match (self.likeness(&titles), &mut self.other_header) {
            (Likeness::Certain, _) => self.found = Some(TextKind::Sequence { header_line: line.number }),
            (Likeness::OrLog, _) => self.undecided = Some((line.number, titles)),
            (Likeness::Faulty, _) => _ = self.faulty_header.get_or_insert(line.number),
            (Likeness::None, Some((_, _, true))) => {}
            (Likeness::None, Some((above, own, has_rows))) if has_number => {
                *has_rows = own.delimiter == titles.delimiter && *above + 1 == line.number;
            }
            (Likeness::None, _) if !has_number => self.other_header = Some((line.number, titles, false)),
            (Likeness::None, _) => {}
        }
    }

    /// Returns whether enough of the text has been seen.
    pub fn line(&mut self, line: Line<'_>) -> bool {
        self.bytes += line.text.len() + 1;
        if let Some((header_line, titles)) = &self.undecided {
            self.found = kind_by_row(line, *header_line, titles);
        } else if is_from_model_file(line.text) {
            self.found = Some(TextKind::ModelFile);
        } else {
            let is_log = self.log.line(line);
            if line.number <= MAX_LINES_ABOVE_HEADER && !self.log.is_export() {
                self.look_for_header(line);
            }
            if is_log && self.undecided.is_none() {
                return true;
            }
        }
        self.found.is_some() || self.bytes > MAX_PREAMBLE_BYTES
    }

    pub fn verdict(self) -> Result<TextKind, FileProblem> {
        if let Some(kind) = self.found {
            return Ok(kind);
        }
        match (self.log.verdict(), self.faulty_header, self.other_header) {
            (
                Err(FileProblem::NotACapture | FileProblem::BadRow { .. }) | Ok(TextKind::HexLines),
                Some(header_line),
                _,
            ) => Ok(TextKind::Sequence { header_line }),
            (Err(FileProblem::NotACapture), None, Some((line, titles, true))) => {
                let titles = titles.names.iter().take(MAX_LISTED_TITLES).map(|title| Quoted(title));
                Err(FileProblem::NoTimeColumn { line, titles: listed(titles, "and") })
            }
            (verdict, ..) => verdict,
        }
    }
}

/// Decides by the first row under a header with both outputs and `data`. A payload there means a log.
fn kind_by_row(line: Line<'_>, header_line: u64, titles: &Titles) -> Option<TextKind> {
    let mut cells = Cells::new(titles.delimiter);
    cells.split(line.text);
    let cell = |name| titles.column(name).map_or("", |column| cells.get(column));
    if ["data", "setup"].map(cell).into_iter().any(looks_like_payload) {
        Some(TextKind::TransferLog)
    } else {
        parse_time_cell(cell("time")).map(|_| TextKind::Sequence { header_line })
    }
}

/// Whether the line is `format = 1`, or the heading of an input or an output.
fn is_from_model_file(line: &str) -> bool {
    let line = line.split('#').next().unwrap_or_default().trim();
    let has_format = line.strip_prefix("format").is_some_and(|rest| rest.replace([' ', '\t'], "") == "=1");
    has_format
        || ["[[input]]", "[[output]]", "[[input.", "[[output."]
            .iter()
            .any(|heading| line.starts_with(heading))
}
