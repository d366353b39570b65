//! Reads each record under a sequence's header as a row: a time, and the values that it sets.

use std::collections::BTreeSet;
use std::ops::Range;

use super::error::{Mistakes, SequenceError};
use super::extra_cells;
use super::header::{Header, Layout};
use super::notes::Notes;
use super::values::{ValueCells, ValueCollector, ValueId, Values, could_be_value};
use crate::model::Catalogue;
use crate::table::{Cells, Flaw, Record, Spelling, TimeColumn, is_spreadsheet_error};
use crate::text::{Quoted, Remark};
use crate::time::Time;
use crate::usb::{Direction, Frame, Stamp};

/// Listing more warnings about single rows would hide everything else.
const MAX_ROW_WARNINGS: usize = 20;

pub(super) struct Row {
    pub time: Time,
    pub spelling: Spelling,
    pub line: u32,
    /// Where its values are in [`Rows::cells`]. A row without any is a pause.
    cells: Range<u32>,
}

/// A whole file's rows.
pub(super) struct Rows {
    pub header: Header,
    /// The rows in the order of the file, without comments and blank rows.
    pub rows: Vec<Row>,
    /// The values of all the rows, end to end.
    cells: Vec<ValueId>,
    pub values: Values,
    pub notes: Notes,
    pub has_dates: bool,
    pub problems: Problems,
}

#[derive(Default)]
pub(super) struct Problems {
    pub mistakes: Mistakes,
    /// The mistakes in rows that set only inputs, which do not matter in a table with outputs.
    pub input_mistakes: Mistakes,
    pub remarks: Vec<Remark>,
    /// The first two rows, one under the other, between which the time goes back.
    pub step_back: Option<[Stamp; 2]>,
    /// The columns of notes that hold anything.
    pub filled_notes: BTreeSet<usize>,
    row_warnings: usize,
}

pub(super) struct RowReader {
    header: Header,
    catalogue: Catalogue,
    rows: Vec<Row>,
    cells: Vec<ValueId>,
    collector: ValueCollector,
    notes: Notes,
    times: TimeColumn,
    /// The last row whose time could be read.
    above: Option<Stamp>,
    problems: Problems,
}

impl Row {
    /// The row's time, with its line in place of a frame.
    pub fn stamp(&self) -> Stamp {
        Stamp {
            time: self.time,
            frame: Frame(self.line.into()),
        }
    }
}

impl Rows {
    pub fn values_of(&self, row: &Row) -> &[ValueId] {
        &self.cells[row.cells.start as usize..row.cells.end as usize]
    }
}

impl Problems {
    fn warn(&mut self, warning: String) {
        self.row_warnings += 1;
        if self.row_warnings <= MAX_ROW_WARNINGS {
            self.remarks.push(Remark::warning(warning));
        }
    }
}

impl RowReader {
    pub fn new(header: Header, catalogue: Catalogue) -> Self {
        Self {
            header,
            catalogue,
            rows: Vec::new(),
            cells: Vec::new(),
            collector: ValueCollector::new(catalogue),
            notes: Notes::default(),
            times: TimeColumn::default(),
            above: None,
            problems: Problems::default(),
        }
    }

    pub fn read(&mut self, record: Record<'_>) -> Result<(), SequenceError> {
        let line = record.line.number;
        if record.says_nothing() {
            if let Some(flaw @ Flaw::HiddenRows) = record.flaw {
                self.problems.warn(format!("line {line}: {flaw}"));
            }
            return Ok(());
        }
        match record.flaw {
            Some(flaw) if flaw.spoils_values() => {
                self.problems.mistakes.add(line, flaw);
                return Ok(());
            }
            Some(flaw) => self.problems.warn(format!("line {line}: {flaw}")),
            None => {}
        }
        if self.may_be_comment(record.cells) {
            self.ignore_error_cell(record.cells, line);
            return Ok(());
        }
        let line = u32::try_from(line).expect("a sequence has fewer lines than bytes");
        self.read_notes(record.cells, line);
        self.read_row(record.cells, line)
    }

    /// Whether the row starts as a spreadsheet's error does, but is as likely `#TODO, check this`.
    fn may_be_comment(&self, cells: &Cells) -> bool {
        if !is_spreadsheet_error(cells.get(self.header.time)) {
            return false;
        }
        let is_value = |cell: &str| {
            let is_error = is_spreadsheet_error(cell) && !is_rule(cell);
            let could_be = |direction| could_be_value(cell, direction, self.catalogue);
            is_error || Direction::BOTH.into_iter().any(could_be)
        };
        match &self.header.layout {
            Layout::Long { value, .. } => !is_value(cells.get(*value)),
            Layout::Wide { channels, .. } => {
                let mut values = channels.iter().map(|channel| cells.get(channel.column));
                !values.any(is_value)
            }
        }
    }

    fn ignore_error_cell(&mut self, cells: &Cells, line: u64) {
        let time = cells.get(self.header.time);
        if !is_rule(time) {
            let time = Quoted(time);
            let warning =
                format!("line {line} is ignored: its time is {time}, and it has no value");
            self.problems.warn(warning);
        }
    }

    fn read_notes(&mut self, cells: &Cells, line: u32) {
        for column in &self.header.notes {
            if !cells.get(*column).is_empty() {
                self.problems.filled_notes.insert(*column);
            }
        }
        let continued = self.header.columns()..cells.count();
        let columns = self.header.notes.iter().copied().chain(continued);
        self.notes
            .push(line, columns.map(|column| cells.get(column)));
    }

    fn read_row(&mut self, cells: &Cells, line: u32) -> Result<(), SequenceError> {
        let start = self.cells.len();
        self.add_values(cells, line)?;
        let values = self.collector.values();
        let is_input = |id: &ValueId| values.subject_of(*id).direction() == Some(Direction::Input);
        let sets_only_inputs = self.cells[start..].iter().all(is_input);
        let is_pause = self.cells.len() == start;

        if let Some(cause) = extra_cells::mistake(cells, &self.header, self.catalogue) {
            // In a wide table, an output may have been pushed out of its column.
            let is_long = matches!(self.header.layout, Layout::Long { .. });
            if is_long && sets_only_inputs && !is_pause {
                self.problems.input_mistakes.add(line.into(), cause);
            } else {
                self.problems.mistakes.add(line.into(), cause);
                self.cells.truncate(start);
            }
            return Ok(());
        }
        let cell = cells.get(self.header.time);
        let (time, spelling) = match self.read_time(cell, line.into()) {
            Ok(read) => read,
            Err(cause) if is_pause => {
                self.ignore_pause(cell, line, &cause);
                return Ok(());
            }
            // A row with a mistake stays, so that its other cells are checked too.
            Err(cause) if sets_only_inputs => {
                self.problems.input_mistakes.add(line.into(), cause);
                Default::default()
            }
            Err(cause) => {
                self.problems.mistakes.add(line.into(), cause);
                Default::default()
            }
        };
        self.rows.push(Row {
            time,
            spelling,
            line,
            cells: start as u32..self.cells.len() as u32,
        });
        Ok(())
    }

    fn add_values(&mut self, cells: &Cells, line: u32) -> Result<(), SequenceError> {
        let controller = ValueCells {
            model: cells.get_optional(self.header.model),
            device: cells.get_optional(self.header.device),
            ..ValueCells::default()
        };
        match &self.header.layout {
            &Layout::Long {
                channel,
                value,
                raw,
            } => {
                let value = ValueCells {
                    channel: cells.get(channel),
                    value: cells.get(value),
                    raw: cells.get_optional(raw),
                    ..controller
                };
                if !value.channel.is_empty() || !value.value.is_empty() {
                    self.cells.push(self.collector.add(value, line)?);
                }
            }
            Layout::Wide { channels, .. } => {
                for channel in channels {
                    let value = ValueCells {
                        channel: channel.name,
                        value: cells.get(channel.column),
                        ..controller
                    };
                    if !value.value.is_empty() {
                        self.cells.push(self.collector.add(value, line)?);
                    }
                }
            }
        }
        Ok(())
    }

    fn read_time(&mut self, cell: &str, line: u64) -> Result<(Time, Spelling), String> {
        let (time, spelling) = self.times.read(cell, line)?;
        let row = Stamp {
            time,
            frame: Frame(line),
        };
        if let Some(above) = self.above
            && row.time < above.time
        {
            self.problems.step_back.get_or_insert([above, row]);
        }
        self.above = Some(row);
        Ok((time, spelling))
    }

    /// Words in place of the time are a heading or a note, and need no warning.
    fn ignore_pause(&mut self, time: &str, line: u32, cause: &str) {
        if time.starts_with(|first: char| first.is_ascii_digit()) {
            self.problems
                .warn(format!("line {line} is ignored: {cause}"));
        }
    }

    pub fn finish(self) -> Rows {
        let mut problems = self.problems;
        if let Some((line, cause)) = self.times.ambiguity(self.header.titles.delimiter) {
            problems.mistakes.add(line, cause);
        }
        if problems.row_warnings > MAX_ROW_WARNINGS {
            let more = problems.row_warnings - MAX_ROW_WARNINGS;
            let warning = Remark::warning(format_args!("{more} more rows have such warnings"));
            problems.remarks.push(warning);
        }
        Rows {
            header: self.header,
            rows: self.rows,
            cells: self.cells,
            values: self.collector.finish(),
            notes: self.notes,
            has_dates: self.times.has_dates(),
            problems,
        }
    }
}

/// Whether a cell is `####`, which people draw between the parts of a table.
fn is_rule(cell: &str) -> bool {
    cell.bytes().all(|byte| byte == b'#')
}
