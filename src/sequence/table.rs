//! Turns a sequence's rows into values for outputs.

use std::collections::{BTreeMap, BTreeSet};

use super::doubts::time_going_back;
use super::error::Mistakes;
use super::header::{Header, Layout};
use super::records::{Records, RowCells};
use crate::model::{Catalogue, Model, Setting, SettingError, SignedValue};
use crate::table::{Author, TimeColumn};
use crate::text::{Quoted, Remark, is_digits, same_name};
use crate::time::{Time, parse_time_cell};
use crate::usb::{Direction, Frame, Stamp};

/// One value for an output, not yet checked against a model.
#[derive(Clone, Debug)]
pub(super) struct SequenceRow {
    /// 0 for a value from the command line.
    pub line: u64,
    pub time: Time,
    pub model: Option<&'static Model>,
    /// The `device` cell of an export. It stays text, since a spreadsheet may have changed it.
    pub device: String,
    pub channel: String,
    pub value: String,
    /// The `raw` cell of a long export.
    pub raw: String,
}

impl SequenceRow {
    /// The row's time, with its line in place of a frame.
    pub fn stamp(&self) -> Stamp {
        Stamp {
            time: self.time,
            frame: Frame(self.line),
        }
    }

    /// The row's value for a model, and whether it had to be rounded. An unknown value is its `raw` bits.
    pub fn setting(&self, model: &Model) -> Result<(Setting, bool), SettingError> {
        Setting::parse(model, &self.channel, &self.value)
            .map(|exact| (exact, false))
            .or_else(|refusal| {
                let channel = model
                    .channel(&self.channel)
                    .filter(|channel| model.sendable().contains(channel.index()));
                let is_unknown = same_name(&self.value, SignedValue::UNKNOWN_NAME);
                let setting = channel.and_then(|channel| {
                    let raw = if is_unknown {
                        channel.parse_raw(&self.raw)
                    } else {
                        channel.raw_at(channel.parse_rounded(&self.value)?)
                    };
                    Some((Setting { channel, raw: raw? }, !is_unknown))
                });
                setting.ok_or(refusal)
            })
    }
}

#[derive(Default)]
pub(super) struct SequenceTable {
    /// In order of time.
    pub rows: Vec<SequenceRow>,
    /// The time of the last row that has no value.
    pub lasts_until: Time,
    /// The warning about the first time that goes back.
    pub time_going_back: Option<String>,
    pub mistakes: Mistakes,
    pub remarks: Vec<Remark>,
}

struct RowReader<'a> {
    header: &'a Header,
    catalogue: Catalogue,
    /// The names that are an input in some model, and an output in none.
    inputs: Vec<&'static str>,
    times: TimeColumn,
    /// In a wide export: the last value in each device's columns.
    previous: BTreeMap<(String, usize), String>,
    /// The header's unknown columns that hold anything.
    filled_unknown: BTreeSet<usize>,
    /// The first line of a wide export that has an unknown output.
    first_unknown: Option<u64>,
    table: SequenceTable,
}

impl SequenceTable {
    pub fn new(records: Records, catalogue: Catalogue) -> Self {
        let Records {
            header,
            mut rows,
            mistakes,
            remarks,
            ..
        } = records;
        let [mut inputs, outputs] =
            Direction::BOTH.map(|direction| catalogue.channel_names(Some(direction)));
        inputs.retain(|name| !outputs.contains(name));
        let mut reader = RowReader {
            header: &header,
            catalogue,
            inputs,
            times: TimeColumn::new(Author::Person),
            previous: BTreeMap::new(),
            filled_unknown: BTreeSet::new(),
            first_unknown: None,
            table: Self {
                mistakes,
                remarks,
                time_going_back: time_going_back(&rows, header.time),
                ..Self::default()
            },
        };
        // What a row changes depends on the row before it in time, wherever that is in the file.
        rows.sort_by_cached_key(|row| parse_time_cell(row.get(header.time)));
        rows.into_iter().for_each(|row| reader.read(&row));

        let RowReader {
            mut table,
            times,
            filled_unknown,
            first_unknown,
            ..
        } = reader;
        for column in filled_unknown {
            let (line, title) = (header.line, &header.titles.names[column]);
            let (quoted, advice) = (Quoted(title), catalogue.suggest_output(title));
            table.remarks.push(Remark::warning(format_args!(
                "line {line}: the column {quoted} is no channel, and is ignored; {advice}"
            )));
        }
        if let Some((line, cause)) = times.ambiguity(header.titles.delimiter) {
            table.mistakes.add(line, cause);
        }
        table.remarks.extend(times.doubt().map(Remark::warning));
        table.remarks.extend(first_unknown.map(|line| {
            Remark::warning(format_args!(
                "line {line}: a wide table does not have the bits of an unknown value, so such cells are left out; export without --wide to play them"
            ))
        }));
        table
    }
}

impl RowReader<'_> {
    fn read(&mut self, row: &RowCells) {
        let (header, line, cell) = (self.header, row.line, |column| row.get(column));
        let device = header.device.map_or("", cell);
        let (values, has_input): (Vec<(&str, &str)>, bool) = match &header.layout {
            &Layout::Long { channel, value, .. } => match [channel, value].map(cell) {
                ["", ""] => (Vec::new(), false),
                [channel, _] if self.inputs.iter().any(|input| same_name(input, channel)) => return,
                [channel, value] => (vec![(channel, value)], false),
            },
            Layout::Wide {
                outputs,
                inputs,
                is_export,
            } => {
                let mut has_value = |column: usize| {
                    let (key, value) = ((device.to_owned(), column), cell(column));
                    !value.is_empty()
                        && (!is_export
                            || self.previous.insert(key, value.to_owned()).as_deref()
                                != Some(value))
                };
                let has_input = inputs.iter().filter(|column| has_value(**column)).count() > 0;
                let filled = outputs.iter().filter(|(column, _)| has_value(*column));
                let (unknown, known): (Vec<_>, _) = (filled
                    .map(|(column, channel)| (*channel, cell(*column))))
                .partition(|(_, value)| *is_export && *value == SignedValue::UNKNOWN_NAME);
                self.first_unknown = self.first_unknown.or(unknown.first().map(|_| line));
                (known, has_input)
            }
        };
        self.filled_unknown.extend(
            header
                .unknown
                .iter()
                .filter(|column| !cell(**column).is_empty()),
        );
        if let Some(cause) = self.extra_cells_mistake(&row.cells) {
            return self.table.mistakes.add(line, cause);
        } else if values.is_empty() {
            return self.read_pause(cell(header.time), line, has_input);
        }
        let time = self
            .times
            .read(cell(header.time), line)
            .map_err(|cause| self.table.mistakes.add(line, cause));
        let model = header
            .model
            .map(cell)
            .filter(|name| !name.is_empty())
            .and_then(|name| {
                let complain = |models| {
                    self.table.mistakes.add(
                        line,
                        format_args!("{} is not a model; {models}", Quoted(name)),
                    )
                };
                self.catalogue.by_name(name).map_err(complain).ok()
            });
        let raw = if let Layout::Long {
            raw: Some(column), ..
        } = header.layout
        {
            cell(column)
        } else {
            ""
        };
        // A row with a mistake stays, so that its other cells are checked too.
        self.table
            .rows
            .extend(values.into_iter().map(|(channel, value)| SequenceRow {
                line,
                time: time.unwrap_or_default(),
                model,
                device: device.to_owned(),
                channel: channel.to_owned(),
                value: value.to_owned(),
                raw: raw.to_owned(),
            }));
    }

    /// Reads a row that sets no output. Unless the row sets an input, the sequence lasts until its time.
    fn read_pause(&mut self, time: &str, line: u64, has_input: bool) {
        if has_input || time.is_empty() {
            return;
        }
        match self.times.read(time, line) {
            Ok(time) => self.table.lasts_until = time,
            // Words in place of the time are a heading or a note.
            Err(_) if !time.starts_with(|first: char| first.is_ascii_digit()) => {}
            Err(cause) => self.table.remarks.push(Remark::warning(format_args!(
                "line {line} is ignored: {cause}"
            ))),
        }
    }

    /// What is wrong with a row that has more cells than the header. Extra cells are harmless only if they
    /// continue a note in the last column.
    fn extra_cells_mistake(&self, cells: &[String]) -> Option<&'static str> {
        let (header, count) = (self.header, self.header.titles.names.len());
        let has_words = |place: usize| cells[place].contains(char::is_alphabetic);
        if cells.len() <= count {
            return None;
        }
        let could_be_decimal = header.titles.delimiter == ','
            && cells[header.time..=header.time + 1]
                .iter()
                .all(|cell| is_digits(cell));
        let has_value_for_note = could_be_decimal
            && matches!(header.layout, Layout::Wide { .. })
            && !header.reads(count - 1)
            && self.is_value(&cells[count - 1]);
        if cells[count..].iter().all(String::is_empty) && !has_value_for_note {
            return None;
        }
        // A decimal comma pushes a channel's value into the notes.
        let is_note =
            |place: usize| has_words(place) && (!could_be_decimal || !self.is_value(&cells[place]));
        if !header.reads(count - 1) && is_note(count - 1) {
            None
        } else if could_be_decimal && !(header.reads(count - 1) && is_note(count)) {
            Some("the row has more cells than the header; put quotes around a decimal comma")
        } else {
            Some(
                "the row has more cells than the header; give notes a column of their own at the end, or put quotes around them",
            )
        }
    }

    fn is_value(&self, cell: &str) -> bool {
        self.catalogue
            .models()
            .flat_map(|model| model.each(model.sendable()))
            .any(|channel| channel.parse(cell).is_some())
    }
}
