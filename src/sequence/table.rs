//! Puts a sequence's rows in order of time, and picks out the values that take effect.

use std::mem;

use super::doubts::time_going_back;
use super::error::Mistakes;
use super::notes::Notes;
use super::rows::{Row, Rows};
use super::values::{NamedModel, Subject, ValueId, Values};
use crate::model::Catalogue;
use crate::table::{Author, Gaps};
use crate::text::{Quoted, Remark};
use crate::time::Time;
use crate::usb::{Direction, Frame, Stamp};

/// One value, and when it is set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cue {
    pub time: Time,
    /// This is 0 for a value from the command line.
    pub line: u32,
    pub value: ValueId,
}

/// A sequence whose values have not yet been checked against a model.
pub(super) struct Table {
    /// A table sets inputs only if it sets no output.
    pub direction: Direction,
    /// The values in that direction, in order of time.
    pub cues: Vec<Cue>,
    pub values: Values,
    /// The rows that have a time and no value, in order of time.
    pub pauses: Vec<Stamp>,
    pub notes: Notes,
    /// The warning about the first time that goes back.
    pub time_going_back: Option<String>,
    pub mistakes: Mistakes,
    pub remarks: Vec<Remark>,
}

impl Cue {
    /// The cue's time, with its line in place of a frame.
    pub fn stamp(self) -> Stamp {
        Stamp {
            time: self.time,
            frame: Frame(self.line.into()),
        }
    }
}

impl Table {
    /// A table of outputs that has no file.
    pub fn of_cues(cues: Vec<Cue>, values: Values) -> Self {
        Self {
            direction: Direction::Output,
            cues,
            values,
            pauses: Vec::new(),
            notes: Notes::default(),
            time_going_back: None,
            mistakes: Mistakes::default(),
            remarks: Vec::new(),
        }
    }

    pub fn of_rows(mut file: Rows, catalogue: Catalogue) -> Self {
        let origin = put_in_order(&mut file);
        for row in &file.rows {
            file.notes.set_time(row.line, row.time);
        }
        let direction = direction_of(&file.values);
        let mut problems = mem::take(&mut file.problems);
        let mut picker = CuePicker::new(&file, direction);
        for row in &file.rows {
            picker.pick(row);
        }
        let CuePicker {
            cues,
            pauses,
            gaps,
            first_unknown,
            ..
        } = picker;

        if direction == Direction::Input {
            problems.mistakes.append(problems.input_mistakes);
        }
        let mut remarks = problems.remarks;
        for column in problems.filled_notes {
            remarks.extend(misspelt_column(&file, column, direction, catalogue));
        }
        remarks.extend(gaps.doubt().map(Remark::warning));
        remarks.extend(first_unknown.map(unknown_in_wide_table));
        let mut table = Self {
            direction,
            cues,
            values: file.values,
            pauses,
            notes: file.notes,
            time_going_back: problems.step_back.map(|rows| time_going_back(rows, origin)),
            mistakes: problems.mistakes,
            remarks,
        };
        table.refuse_unknown_models(catalogue);
        table
    }

    fn refuse_unknown_models(&mut self, catalogue: Catalogue) {
        for row in self.cues.chunk_by(|a, b| a.line == b.line) {
            if let NamedModel::Unknown(name) = &self.values.subject_of(row[0].value).model
                && let Err(models) = catalogue.by_name(name)
            {
                let cause = format!("{} is not a model; {models}", Quoted(name));
                self.mistakes.add(row[0].line.into(), cause);
            }
        }
    }
}

/// Sorts the rows by time. Dates then count from the earliest, which is returned.
fn put_in_order(file: &mut Rows) -> Time {
    file.rows.sort_unstable_by_key(|row| (row.time, row.line));
    if !file.has_dates {
        return Time::ZERO;
    }
    // A row whose time could not be read is at 0 already.
    let is_dated = |time: &Time| *time != Time::ZERO;
    let mut times = file.rows.iter().map(|row| row.time);
    let origin = times.find(is_dated).unwrap_or_default();
    for row in file.rows.iter_mut().filter(|row| is_dated(&row.time)) {
        row.time = row.time - origin;
    }
    origin
}

fn direction_of(values: &Values) -> Direction {
    let sets = |direction| {
        let mut subjects = values.subjects().iter();
        subjects.any(|subject| subject.direction() == Some(direction))
    };
    if sets(Direction::Input) && !sets(Direction::Output) {
        Direction::Input
    } else {
        Direction::Output
    }
}

/// Takes the rows in order of time, since what a row changes depends on the one before it in time,
/// wherever that is in the file.
struct CuePicker<'a> {
    file: &'a Rows,
    /// How each subject's values are treated.
    subjects: Vec<SubjectState>,
    cues: Vec<Cue>,
    pauses: Vec<Stamp>,
    gaps: Gaps,
    /// The first line of a wide export that has an unknown value.
    first_unknown: Option<u32>,
}

struct SubjectState {
    /// A show passes over the inputs that its table has.
    is_passed_over: bool,
    /// A wide export repeats the values that did not change. Those must not undo a row that was
    /// added among them.
    drops_repeats: bool,
    last: Option<ValueId>,
}

impl<'a> CuePicker<'a> {
    fn new(file: &'a Rows, direction: Direction) -> Self {
        let is_show = direction == Direction::Output;
        let state_of = |subject: &Subject| SubjectState {
            is_passed_over: is_show && subject.direction() == Some(Direction::Input),
            drops_repeats: is_show && file.header.is_wide_export(),
            last: None,
        };
        let mut subjects: Vec<_> = file.values.subjects().iter().map(state_of).collect();
        for value in file.values.all() {
            // A repeated value says where the next ramp starts.
            if value.ramp_target().is_some() {
                subjects[value.subject.index()].drops_repeats = false;
            }
        }
        Self {
            file,
            subjects,
            cues: Vec::new(),
            pauses: Vec::new(),
            gaps: Gaps::new(Author::Person),
            first_unknown: None,
        }
    }

    fn pick(&mut self, row: &Row) {
        let cues_before = self.cues.len();
        let mut has_passed_over = false;
        for &value in self.file.values_of(row) {
            let written = &self.file.values[value];
            let subject = &mut self.subjects[written.subject.index()];
            if subject.drops_repeats && subject.last == Some(value) {
                continue;
            }
            subject.last = Some(value);
            if subject.is_passed_over {
                has_passed_over = true;
            } else if self.file.header.is_wide_export() && written.is_unknown() {
                self.first_unknown.get_or_insert(row.line);
            } else {
                self.cues.push(Cue {
                    time: row.time,
                    line: row.line,
                    value,
                });
            }
        }
        if self.cues.len() == cues_before {
            if has_passed_over {
                return;
            }
            self.pauses.push(row.stamp());
        }
        self.gaps.note(row.time, row.spelling, row.line.into());
    }
}

fn misspelt_column(
    file: &Rows,
    column: usize,
    direction: Direction,
    catalogue: Catalogue,
) -> Option<Remark> {
    if !file.header.may_be_misspelt(column) {
        return None;
    }
    let title = &file.header.titles.names[column];
    Some(Remark::warning(format_args!(
        "line {}: the column {} is no channel, and is ignored; {}",
        file.header.line,
        Quoted(title),
        catalogue.suggest_channel(direction, title)
    )))
}

fn unknown_in_wide_table(line: u32) -> Remark {
    Remark::warning(format_args!(
        "line {line}: a wide table does not have the bits of an unknown value, so such cells are \
         left out; export without --wide to play them"
    ))
}
