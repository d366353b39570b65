//! Joins a table's lines into records, and splits those into cells.

use std::collections::VecDeque;
use std::mem;

use super::span::{Outcome, Span};
use super::{Cells, Flaw, Record, Shape};
use crate::capture::Line;

/// Takes in lines, and gives records. A record is given as soon as its last line is in.
#[derive(Default)]
pub(crate) struct RecordReader {
    /// This is `None` above the header.
    shape: Option<Shape>,
    /// The lines that are in no record yet.
    waiting: VecDeque<OwnedLine>,
    /// How far the first waiting line's quotation marks have been followed.
    span: Span,
    /// How many of the waiting lines came after a stray mark, and are a record each.
    single_lines: usize,
    has_ended: bool,
    /// The last record that was given.
    current: OwnedLine,
    cells: Cells,
    /// The record before that, whose memory is used for the next line.
    spare: OwnedLine,
}

impl RecordReader {
    pub fn push(&mut self, line: Line<'_>) {
        let mut owned = mem::take(&mut self.spare);
        owned.set(line);
        self.waiting.push_back(owned);
        self.has_ended = false;
    }

    /// Says that the file has ended, so that no open quotation mark will be closed.
    pub fn end(&mut self) {
        self.has_ended = true;
    }

    /// Reads the records from here on as rows under a header.
    pub fn set_shape(&mut self, shape: Shape) {
        self.shape = Some(shape);
    }

    pub fn next_record(&mut self) -> Option<Record<'_>> {
        let lines = self.lines_in_next_record()?;
        let hides_rows = lines > 1 && self.count_rows_among(lines) > 1;
        let first = self.waiting.pop_front()?;
        self.spare = mem::replace(&mut self.current, first);
        if lines > 1 {
            for later in self.waiting.drain(..lines - 1) {
                self.current.append(&later);
            }
        }
        let flaw = self.split_current();
        Some(Record {
            line: self.current.as_line(),
            cells: &self.cells,
            flaw: flaw.or(hides_rows.then_some(Flaw::HiddenRows)),
            shape: self.shape.as_ref(),
        })
    }

    /// How many of the waiting lines make the next record, or `None` if it needs more lines.
    fn lines_in_next_record(&mut self) -> Option<usize> {
        let first = self.waiting.front()?;
        if self.single_lines > 0 {
            self.single_lines -= 1;
            return Some(1);
        }
        if self.span.lines == 0 && !first.text.contains('"') {
            return Some(1);
        }
        let outcome = self.follow_quotes();
        if outcome == Outcome::Undecided && !self.has_ended {
            return None;
        }
        let span = mem::take(&mut self.span);
        if outcome == Outcome::OneRecord {
            return Some(span.lines);
        }
        // Only the span's last line gets another chance to open quotes, so that time stays linear.
        self.single_lines = span.lines.saturating_sub(2);
        Some(1)
    }

    fn follow_quotes(&mut self) -> Outcome {
        while let Some(line) = self.waiting.get(self.span.lines) {
            let outcome = self.span.add(line.as_line(), self.shape.as_ref());
            if outcome != Outcome::Undecided {
                return outcome;
            }
        }
        Outcome::Undecided
    }

    /// How many of the first waiting lines would be rows without their quotation marks.
    fn count_rows_among(&self, lines: usize) -> usize {
        let Some(shape) = &self.shape else {
            return 0;
        };
        let joined = self.waiting.iter().take(lines);
        joined
            .filter(|line| shape.fits_without_quotes(&line.text))
            .count()
    }

    /// Splits the current record, in the encoding that gives it all of the table's columns.
    fn split_current(&mut self) -> Option<Flaw> {
        let shape = self.shape.as_ref()?;
        shape.split(&self.current.text, &mut self.cells);
        let is_whole = self.cells.count() == shape.columns();
        if !is_whole && let Some(western) = self.current.as_windows_1252.take() {
            let mut western_cells = Cells::default();
            shape.split(&western, &mut western_cells);
            let is_row = shape.has_time(&self.cells) || shape.has_time(&western_cells);
            if western_cells.count() == shape.columns() {
                self.current.text = western;
                self.cells = western_cells;
            } else if is_row && shape.values_differ(&self.cells, &western_cells) {
                return Some(Flaw::AmbiguousEncoding);
            }
        }
        if self.cells.unclosed_column()? < shape.needed_cells() {
            Some(Flaw::UnclosedValue)
        } else {
            Some(Flaw::UnclosedNote)
        }
    }
}

/// A [`Line`] that outlives its chunk.
#[derive(Default)]
struct OwnedLine {
    number: u64,
    text: String,
    terminated: bool,
    looks_binary: bool,
    as_windows_1252: Option<String>,
}

impl OwnedLine {
    fn set(&mut self, line: Line<'_>) {
        self.number = line.number;
        line.text.clone_into(&mut self.text);
        self.terminated = line.terminated;
        self.looks_binary = line.looks_binary;
        self.as_windows_1252 = line.as_windows_1252.map(str::to_owned);
    }

    fn append(&mut self, later: &Self) {
        if later.as_windows_1252.is_some() && self.as_windows_1252.is_none() {
            self.as_windows_1252 = Some(self.text.clone());
        }
        if let Some(western) = &mut self.as_windows_1252 {
            join(
                western,
                later.as_windows_1252.as_ref().unwrap_or(&later.text),
            );
        }
        join(&mut self.text, &later.text);
        self.terminated = later.terminated;
        self.looks_binary |= later.looks_binary;
    }

    fn as_line(&self) -> Line<'_> {
        Line {
            number: self.number,
            text: &self.text,
            terminated: self.terminated,
            looks_binary: self.looks_binary,
            as_windows_1252: self.as_windows_1252.as_deref(),
        }
    }
}

/// A line break and the spaces around it become one space.
fn join(text: &mut String, later: &str) {
    text.truncate(text.trim_end_matches(' ').len());
    text.push(' ');
    text.push_str(later.trim_start_matches(' '));
}
