//! Tells logs, sequences and model files apart. Each line is classified once.
//!
//! The first line that is a table's header, a log's row or record, or a model file's heading decides.
//! A text without such a line is pasted hex if enough of its lines hold a report. If it is not that
//! either, the line that came nearest to deciding explains what is wrong.

use super::other_exports;
use crate::capture::{FileProblem, FileStart, Line, TextKind, Unsupported};
use crate::model::Catalogue;
use crate::table::Titles;
use crate::text::{Quoted, listed};
use crate::time::parse_time_cell;
use crate::usb::{Direction, Dump, LogStart, PastedLine, StartFinder, looks_like_payload};

/// How much other text may come before a log's first record.
const MAX_PREAMBLE_BYTES: usize = 4 << 20;
/// How far down a title and notes may push a sequence's header.
const MAX_LINES_ABOVE_HEADER: u64 = 200;
const MAX_LISTED_TITLES: usize = 6;
/// This many reports of one length in a row are pasted hex, so a live source need not be read to its end.
const CONVINCING_RUN: u32 = 8;
/// A hex dump in some other log has this many bytes on each line, so such a run proves nothing.
const DUMP_WIDTH: usize = 16;

type Verdict = Result<TextKind, FileProblem>;

/// What a line suggests without deciding, from the strongest hint to the weakest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hint {
    OtherExport,
    /// Binary data can look like the start of a record by chance.
    Binary,
    BrokenRecord,
    WrongSequenceHeader,
    WrongLogLine,
    /// A console that was opened late cuts the start off a row, so this is the weaker hint.
    WrongRowStart,
    Reports,
    FormatLine,
    OtherTable,
}

#[derive(Default)]
struct Classifier {
    catalogue: Catalogue,
    log: StartFinder,
    /// A record of usbmon text may be wrapped over several lines, so only its parser can recognise it.
    dump: Dump,
    /// The first of the strongest hints so far, with the verdict that it leads to.
    hint: Option<(Hint, Verdict)>,
    /// The last header with a time, an output and `data`, or the line above if it could head some other table.
    header: Option<(u64, Titles)>,
    is_sequence_or_log: bool,
    lines: u64,
    reports: u64,
    reports_with_clocks: u64,
    /// The length of the last line's report, and how many lines in a row have had that length.
    run: (usize, u32),
}

/// Reads as many lines as it takes to say what kind of text this is.
pub(super) fn kind_of(start: &mut FileStart<'_>, catalogue: Catalogue) -> Verdict {
    let mut classifier = Classifier::new(catalogue);
    let verdict = classifier.read_until_decided(start);
    verdict.unwrap_or_else(|| classifier.best_guess())
}

/// The kind of a text in which one line decides, unless that is pasted hex.
pub(super) fn declared_kind(start: &mut FileStart<'_>, catalogue: Catalogue) -> Option<TextKind> {
    match Classifier::new(catalogue).read_until_decided(start)? {
        Ok(TextKind::HexLines { .. }) | Err(_) => None,
        Ok(kind) => Some(kind),
    }
}

impl Classifier {
    fn new(catalogue: Catalogue) -> Self {
        Self {
            catalogue,
            ..Self::default()
        }
    }

    fn read_until_decided(&mut self, start: &mut FileStart<'_>) -> Option<Verdict> {
        let mut bytes = 0;
        while bytes <= MAX_PREAMBLE_BYTES {
            for line in start.next_lines()? {
                bytes += line.text.len() + 1;
                if let Some(verdict) = self.classify(line) {
                    return Some(verdict);
                }
            }
        }
        None
    }

    /// Returns the verdict if this line decides.
    fn classify(&mut self, line: Line<'_>) -> Option<Verdict> {
        if self.is_sequence_or_log {
            return self.kind_by_row(line).map(Ok);
        } else if line.looks_binary {
            self.note(Hint::Binary, Err(FileProblem::NotACapture));
        }
        match other_exports::recognise(line.text) {
            // A CSV export's columns can look like a transfer log's.
            Some(export @ (other_exports::CSV_EXPORT | Unsupported::TextListing)) => {
                return Some(Err(export.into()));
            }
            Some(export) => self.note(Hint::OtherExport, Err(export.into())),
            None => {}
        }
        let toml = line
            .text
            .split('#')
            .next()
            .unwrap_or_default()
            .replace([' ', '\t'], "");
        if ["[[input]]", "[[output]]", "[[input.", "[[output."]
            .iter()
            .any(|heading| toml.starts_with(heading))
        {
            return Some(Ok(TextKind::ModelFile));
        } else if toml == "format=1" {
            self.note(Hint::FormatLine, Ok(TextKind::ModelFile));
        }
        let pasted = PastedLine::parse(line.text);
        if line.number <= MAX_LINES_ABOVE_HEADER
            && !matches!(self.hint, Some((Hint::OtherExport, _)))
        {
            let mut readings = line.readings().filter_map(Titles::parse);
            if readings
                .any(|titles| self.heads_sequence(line.number, titles, pasted.report.is_empty()))
            {
                return (!self.is_sequence_or_log).then_some(Ok(TextKind::Sequence {
                    header_line: line.number,
                }));
            }
        }
        let wrong = |cause| {
            Err(FileProblem::BadRow {
                line: line.number,
                cause,
            })
        };
        match self.log.classify(line) {
            Some(LogStart::Header { .. } | LogStart::Row(_)) => {
                return Some(Ok(TextKind::TransferLog));
            }
            Some(LogStart::Wrong(cause)) => self.note(Hint::WrongLogLine, wrong(cause)),
            Some(LogStart::WrongStart(cause)) => self.note(Hint::WrongRowStart, wrong(cause)),
            None => {}
        }
        let is_damaged_dump = self.dump.line(line, &mut Vec::new()).is_err();
        (self.count(&pasted) || is_damaged_dump || self.dump.has_records())
            .then(|| self.best_guess())
    }

    /// Whether these are a sequence's titles. If they nearly are, or head some other table, that is noted.
    fn heads_sequence(&mut self, line: u64, titles: Titles, may_be_wrong: bool) -> bool {
        let [has_input, has_output] = Direction::BOTH.map(|direction| {
            self.catalogue
                .channel_names(Some(direction))
                .iter()
                .any(|name| titles.has(name))
        });
        let is_wrong = match ["time", "channel", "value", "data"].map(|name| titles.has(name)) {
            [true, true, true, _] => return true,
            [true, false, false, false] if has_output || has_input => return true,
            // A transfer log with a column of notes could have the same titles.
            [true, false, false, true] if has_output => {
                (self.header, self.is_sequence_or_log) = (Some((line, titles)), true);
                self.note(Hint::WrongSequenceHeader, Ok(TextKind::TransferLog));
                return true;
            }
            [true, _, _, false] => !titles.has("setup"),
            [false, true, true, _] => true,
            [false, false, false, _] => has_output && !titles.has("setup"),
            _ => false,
        };
        if is_wrong && may_be_wrong {
            // The sequence reader will say what is wrong with the header.
            self.note(
                Hint::WrongSequenceHeader,
                Ok(TextKind::Sequence { header_line: line }),
            );
        } else if !titles
            .names
            .iter()
            .any(|cell| parse_time_cell(cell).is_some())
        {
            self.header = Some((line, titles));
        } else if let Some((above, own)) = self
            .header
            .take_if(|(above, own)| *above + 1 == line && own.delimiter == titles.delimiter)
        {
            let titles = listed(
                own.names
                    .iter()
                    .take(MAX_LISTED_TITLES)
                    .map(|title| Quoted(title)),
                "and",
            );
            self.note(
                Hint::OtherTable,
                Err(FileProblem::NoTimeColumn {
                    line: above,
                    titles,
                }),
            );
        }
        false
    }

    /// Decides by the first row under a header with both outputs and `data`. A payload there means a log.
    fn kind_by_row(&self, line: Line<'_>) -> Option<TextKind> {
        let (header_line, titles) = self.header.as_ref()?;
        let mut cells = titles.cells();
        cells.split(line.text);
        let cell = |name| titles.column(name).map_or("", |column| cells.get(column));
        if ["data", "setup"]
            .map(cell)
            .into_iter()
            .any(looks_like_payload)
        {
            Some(TextKind::TransferLog)
        } else {
            parse_time_cell(cell("time")).map(|_| TextKind::Sequence {
                header_line: *header_line,
            })
        }
    }

    /// Counts a line towards pasted hex, and returns whether that is certain now.
    fn count(&mut self, pasted: &PastedLine) -> bool {
        if pasted.is_blank_or_comment {
            return false;
        }
        let length = pasted.report.len();
        self.lines += 1;
        self.reports += u64::from(length > 0);
        self.reports_with_clocks += u64::from(length > 0 && pasted.clock.is_some());
        self.run = (
            length,
            if length == self.run.0 {
                self.run.1 + 1
            } else {
                1
            },
        );
        let is_certain = self.run.1 >= CONVINCING_RUN && ![0, DUMP_WIDTH].contains(&length);
        // A serial port prints noise as it opens, which does not make the text binary.
        self.hint
            .take_if(|(hint, _)| is_certain && *hint == Hint::Binary);
        self.lines = if is_certain { self.reports } else { self.lines };
        is_certain
    }

    fn note(&mut self, hint: Hint, verdict: Verdict) {
        if self
            .hint
            .as_ref()
            .is_none_or(|(strongest, _)| hint < *strongest)
        {
            self.hint = Some((hint, verdict));
        }
    }

    fn best_guess(&mut self) -> Verdict {
        self.dump.finish(&mut Vec::new());
        if self.dump.has_records() {
            return Ok(TextKind::Dump);
        } else if self.dump.format().is_some() {
            self.note(Hint::BrokenRecord, Ok(TextKind::Dump));
        }
        // A paste may have a greeting, and a label above each report. Prose that quotes one has more lines.
        if self.reports > 0 && 3 * self.reports >= self.lines {
            self.note(
                Hint::Reports,
                Ok(TextKind::HexLines {
                    has_clocks: self.reports_with_clocks == self.reports,
                }),
            );
        }
        self.hint
            .take()
            .map_or(Err(FileProblem::NotACapture), |(_, verdict)| verdict)
    }
}
