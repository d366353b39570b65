//! Tells logs, sequences and model files apart.
//!
//! The first record that is a table's header, a log's row or record, or a model file's heading
//! decides. A text without one is pasted hex if enough of its lines hold a report. If it is not
//! that either, the line that came nearest to deciding explains what is wrong.

use super::hint::{BestHint, Hint, Verdict};
use super::other_exports;
use super::paste::PasteTally;
use super::tables::TableFinder;
use crate::capture::{FileProblem, FileStart, Line, TextKind, Unsupported};
use crate::model::Catalogue;
use crate::usb::Dump;

/// How much other text may come before a log's first record.
const MAX_PREAMBLE_BYTES: usize = 4 << 20;
const MODEL_FILE_HEADINGS: [&str; 4] = ["[[input]]", "[[output]]", "[[input.", "[[output."];

/// A text's kind, and how it is known.
pub(super) enum Finding {
    /// A header, a record or a heading says so.
    Declared(TextKind),
    Guessed(TextKind),
}

/// What a line means for the search.
enum Progress {
    Decided(Verdict),
    /// More lines would not change the best guess.
    SeenEnough,
    Undecided,
}

struct Classifier {
    tables: TableFinder,
    /// A record of usbmon text may be wrapped over several lines, so only its parser can recognise
    /// it.
    dump: Dump,
    paste: PasteTally,
    hints: BestHint,
}

/// Reads as many lines as it takes to say what kind of text this is.
pub(super) fn kind_of(
    start: &mut FileStart<'_>,
    catalogue: Catalogue,
) -> Result<Finding, FileProblem> {
    let mut classifier = Classifier {
        tables: TableFinder::new(catalogue),
        dump: Dump::default(),
        paste: PasteTally::default(),
        hints: BestHint::default(),
    };
    let mut bytes = 0;
    while bytes <= MAX_PREAMBLE_BYTES
        && let Some(lines) = start.next_lines()
    {
        for line in lines {
            bytes += line.text.len() + 1;
            match classifier.classify(line) {
                Progress::Decided(verdict) => return verdict.map(Finding::Declared),
                Progress::SeenEnough => return classifier.finish(),
                Progress::Undecided => {}
            }
        }
    }
    classifier.finish()
}

impl Classifier {
    fn classify(&mut self, line: Line<'_>) -> Progress {
        if !self.tables.is_under_header()
            && let Some(verdict) = self.judge_alone(line)
        {
            return Progress::Decided(verdict);
        }
        if let Some(kind) = self.tables.line(line, &mut self.hints) {
            return Progress::Decided(Ok(kind));
        }
        if self.tables.is_under_header() {
            return Progress::Undecided;
        }
        let is_damaged_dump = self.dump.line(line, &mut Vec::new()).is_err();
        match self.tables.likely_delimiter() {
            // Cells with two digits each are not a run of bytes.
            Some(delimiter) => self.paste.count(&line.text.replace(delimiter, " | ")),
            None => self.paste.count(line.text),
        }
        if self.paste.is_certain() || is_damaged_dump || self.dump.has_records() {
            Progress::SeenEnough
        } else {
            Progress::Undecided
        }
    }

    /// Looks for the signs that need no other line: those of binary data, exports and model files.
    fn judge_alone(&mut self, line: Line<'_>) -> Option<Verdict> {
        if line.looks_binary {
            self.hints.note(Hint::Binary, Err(FileProblem::NotACapture));
        }
        match other_exports::recognise(line.text) {
            // A CSV export's columns can look like a transfer log's.
            Some(export @ (other_exports::CSV_EXPORT | Unsupported::TextListing)) => {
                return Some(Err(export.into()));
            }
            Some(export) => self.hints.note(Hint::OtherExport, Err(export.into())),
            None => {}
        }
        let without_comment = line.text.split('#').next().unwrap_or_default();
        let toml = without_comment.replace([' ', '\t'], "");
        if toml == "format=1" {
            self.hints.note(Hint::FormatLine, Ok(TextKind::ModelFile));
        }
        let mut headings = MODEL_FILE_HEADINGS.iter();
        let is_heading = headings.any(|heading| toml.starts_with(heading));
        is_heading.then_some(Ok(TextKind::ModelFile))
    }

    fn finish(mut self) -> Result<Finding, FileProblem> {
        if let Some(kind) = self.tables.finish(&mut self.hints) {
            return Ok(Finding::Declared(kind));
        }
        self.dump.finish(&mut Vec::new());
        if self.dump.has_records() {
            return Ok(Finding::Declared(TextKind::Dump));
        }
        if self.paste.is_certain() {
            // A serial port prints noise as it opens, which does not make the text binary.
            self.hints.withdraw(Hint::Binary);
        }
        if self.dump.format().is_some() {
            self.hints.note(Hint::BrokenRecord, Ok(TextKind::Dump));
        }
        if let Some(kind) = self.paste.kind() {
            self.hints.note(Hint::Reports, Ok(kind));
        }
        self.hints.into_verdict().map(Finding::Guessed)
    }
}
