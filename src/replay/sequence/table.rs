//! Reads the rows under a sequence's header.

use std::collections::{BTreeMap, BTreeSet};

use csv::StringRecord;

use super::error::{Mistakes, SequenceError};
use super::header::{Header, Layout, csv_reader};
use super::times::Times;
use crate::model::{Catalogue, Direction, Model};
use crate::text::{Quoted, is_digits, plain_cell, same_name};
use crate::time::{Time, parse_time_cell};

/// One value for an output, not yet checked against a model.
#[derive(Clone, Debug)]
pub(super) struct SequenceRow {
    /// 0 for a value from the command line.
    pub line: u64,
    pub time: Time,
    pub model: Option<&'static Model>,
    /// An exported timeline has it. It stays text, since a spreadsheet may have changed it.
    pub device: String,
    pub channel: String,
    pub value: String,
}

#[derive(Default)]
pub(super) struct SequenceTable {
    pub rows: Vec<SequenceRow>,
    pub mistakes: Mistakes,
    pub warnings: Vec<String>,
}

struct RowReader<'a> {
    header: &'a Header,
    catalogue: Catalogue,
    /// The names that are an input in some model, and an output in none.
    inputs: Vec<&'static str>,
    times: Times,
    /// In an export: the last cell of each device and column.
    previous: BTreeMap<(String, usize), String>,
    /// Those of the header's unknown columns that hold anything.
    filled_unknown: BTreeSet<usize>,
    table: SequenceTable,
}

impl SequenceTable {
    pub fn read(text: &str, catalogue: Catalogue) -> Result<Self, SequenceError> {
        let (header, text) = Header::find(text, catalogue)?;
        let [mut inputs, outputs] = Direction::BOTH.map(|direction| catalogue.channel_names(Some(direction)));
        inputs.retain(|name| !outputs.contains(name));
        let mut rows = RowReader {
            header: &header,
            catalogue,
            inputs,
            times: Times::default(),
            previous: BTreeMap::new(),
            filled_unknown: BTreeSet::new(),
            table: Self::default(),
        };
        let (mut reader, mut record) = (csv_reader(text, header.delimiter), StringRecord::new());
        let (mut done, mut line) = (0, header.line + 1);
        while reader
            .read_record(&mut record)
            .map_err(|error| SequenceError::Whole(format!("line {line}: {error}")))?
        {
            // The reader skips empty lines without counting them, so count them here.
            let source = text.get(done..reader.position().byte() as usize).unwrap_or_default();
            done += source.len();
            let own = source.trim_start_matches('\n');
            let number = line + (source.len() - own.len()) as u64;
            line += source.matches('\n').count() as u64;
            if own.trim_end().contains('\n') && own.matches('"').count() % 2 == 1 {
                rows.table
                    .mistakes
                    .add(number, "a quotation mark is never closed, which hides the rows after it");
            } else {
                if own.lines().skip(1).any(|later| looks_like_row(later, &header)) {
                    rows.table.warnings.push(format!(
                        "line {number}: the quotation marks from here on make one cell of several lines, and hide the rows in them"
                    ));
                }
                rows.read(&record.iter().map(plain_cell).collect::<Vec<_>>(), number);
            }
        }
        let RowReader { mut table, times, filled_unknown, .. } = rows;
        for place in filled_unknown {
            let (line, title) = (header.line, Quoted(&header.titles[place]));
            let advice = catalogue.suggest_output(&header.titles[place]);
            table
                .warnings
                .push(format!("line {line}: the column {title} is no channel, and is ignored; {advice}"));
        }
        table.warnings.extend(times.finish(header.delimiter, &mut table.mistakes));
        Ok(table)
    }
}

impl RowReader<'_> {
    fn read(&mut self, cells: &[String], line: u64) {
        let header = self.header;
        let cell = |place: usize| cells.get(place).map_or("", String::as_str);
        let device = header.device.map_or("", cell);
        let is_remark = cell(0).starts_with('#');
        let values: Vec<(&str, &str)> = match &header.layout {
            _ if cell(0).starts_with("# ") => return,
            &Layout::Long { channel, value } => match [header.time, channel, value].map(cell) {
                ["", "", ""] => return,
                [_, "", _] if is_remark => return,
                [_, channel, _] if self.inputs.iter().any(|input| same_name(input, channel)) => return,
                [_, channel, value] => vec![(channel, value)],
            },
            Layout::Wide { outputs, is_export } => {
                let mut is_new = |place: usize| {
                    !is_export
                        || self.previous.insert((device.to_owned(), place), cell(place).to_owned()).as_deref()
                            != Some(cell(place))
                };
                let filled = outputs.iter().filter(|(place, _)| !cell(*place).is_empty() && is_new(*place));
                filled.map(|(place, channel)| (*channel, cell(*place))).collect()
            }
        };
        self.filled_unknown.extend(header.unknown.iter().filter(|place| !cell(**place).is_empty()));
        if let Some(cause) = self.surplus(cells).filter(|_| !(is_remark && values.is_empty())) {
            return self.table.mistakes.add(line, cause);
        } else if values.is_empty() {
            return;
        }
        let time =
            self.times.read(cell(header.time), line).map_err(|cause| self.table.mistakes.add(line, cause));
        let model = header.model.map(cell).filter(|name| !name.is_empty()).and_then(|name| {
            let complain = |models| {
                self.table.mistakes.add(line, format_args!("{} is not a model; {models}", Quoted(name)))
            };
            self.catalogue.by_name(name).map_err(complain).ok()
        });
        // A row with a mistake stays, so that its other cells are checked too.
        self.table.rows.extend(values.into_iter().map(|(channel, value)| SequenceRow {
            line,
            time: time.unwrap_or_default(),
            model,
            device: device.to_owned(),
            channel: channel.to_owned(),
            value: value.to_owned(),
        }));
    }

    /// What is wrong with a row that has cells past the header's. They are harmless only as the
    /// rest of a note in the last column.
    fn surplus(&self, cells: &[String]) -> Option<&'static str> {
        let (header, count) = (self.header, self.header.titles.len());
        let has_words = |place: usize| cells[place].contains(char::is_alphabetic);
        if cells.len() <= count {
            return None;
        }
        let could_be_decimal = header.delimiter == b','
            && cells[header.time..=header.time + 1].iter().all(|cell| is_digits(cell));
        let has_value_for_note = could_be_decimal
            && matches!(header.layout, Layout::Wide { .. })
            && !header.reads(count - 1)
            && self.is_value(&cells[count - 1]);
        if cells[count..].iter().all(String::is_empty) && !has_value_for_note {
            return None;
        }
        // A decimal comma pushes a channel's value into the notes.
        let is_note = |place: usize| has_words(place) && (!could_be_decimal || !self.is_value(&cells[place]));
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

fn looks_like_row(line: &str, header: &Header) -> bool {
    let cells: Vec<_> = line.split(char::from(header.delimiter)).collect();
    cells.len() > 1 && cells.get(header.time).is_some_and(|cell| parse_time_cell(cell.trim()).is_some())
}
