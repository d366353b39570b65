//! Sequences: CSV files of outputs that users write and edit. A long one has the columns `time`,
//! `channel` and `value`, and a wide one has `time` and a column per channel.

mod error;
mod header;
mod narrow;
mod table;
mod times;
mod write;

use self::error::{Mistakes, SequenceError};
use self::header::Header;
use self::table::{SequenceRow, SequenceTable};
pub(crate) use self::write::{write_sequence, write_transfer_log};
use super::{Script, TimedRequest};
use crate::identify::Selection;
use crate::model::{Catalogue, Model, PairOrder, Panel, Setting};
use crate::text::{DELIMITERS, Quoted, decode, plain_cell, same_name};
use crate::time::Time;
use crate::usb::{Frame, Stamp};

#[derive(Clone, Debug)]
pub(crate) struct Sequence {
    /// In order of time.
    rows: Vec<SequenceRow>,
    /// Those that it can be for. It has no mistakes for the first.
    pub models: Vec<&'static Model>,
    /// Each is worded to follow the file's name and a colon.
    pub warnings: Vec<String>,
}

impl Sequence {
    /// Far beyond what a spreadsheet can hold.
    pub const MAX_BYTES: u64 = 256 << 20;

    pub fn parse(bytes: &[u8], selection: Selection) -> Result<Self, SequenceError> {
        if bytes.len() as u64 > Self::MAX_BYTES {
            return Err(SequenceError::Whole(format!(
                "a sequence can have at most {} MiB",
                Self::MAX_BYTES >> 20
            )));
        }
        let mut sequence =
            Self::checked(SequenceTable::read(&text_of(bytes), selection.catalogue())?, selection)?;
        if let Some((line, channel)) = sequence.first_overridden() {
            let warning =
                format!("line {line}: a later row sets {} at the same time, and wins", Quoted(channel));
            sequence.warnings.push(warning);
        }
        Ok(sequence)
    }

    /// Whether a file that starts like this is meant as a sequence.
    pub fn has_header(head: &[u8], catalogue: Catalogue) -> bool {
        !matches!(Header::find(&text_of(head), catalogue), Err(SequenceError::NoHeader))
    }

    /// Whether text is a sequence, whatever its mistakes. A faulty header counts only as its first line.
    pub fn is_meant(text: &str) -> bool {
        let (catalogue, first_line) = (Catalogue::default(), text.lines().next().unwrap_or_default());
        Header::find(text, catalogue).is_ok() || Self::has_header(first_line.as_bytes(), catalogue)
    }

    /// One update, as `send` takes it.
    pub fn at_once(values: &[(String, String)], selection: Selection) -> Result<Self, SequenceError> {
        let row = |(channel, value): &(String, String)| SequenceRow {
            line: 0,
            time: Time::ZERO,
            model: None,
            device: String::new(),
            channel: plain_cell(channel),
            value: plain_cell(value),
        };
        let sequence = Self::checked(
            SequenceTable { rows: values.iter().map(row).collect(), ..SequenceTable::default() },
            selection,
        )?;
        match sequence.first_overridden() {
            Some((_, channel)) => Err(SequenceError::Whole(format!(
                "{} is given two different values; keep one",
                Quoted(channel)
            ))),
            None => Ok(sequence),
        }
    }

    fn checked(mut table: SequenceTable, selection: Selection) -> Result<Self, SequenceError> {
        if table.rows.is_empty() {
            table.mistakes.check()?;
            return Err(SequenceError::Whole(
                "the sequence has no output rows, such as speed or door_lamp".to_owned(),
            ));
        }
        table.rows.sort_by_key(|row| row.time);
        let models = table.narrow(selection)?;
        let sequence = Self { rows: table.rows, models, warnings: table.warnings };
        sequence.settings(sequence.models[0], table.mistakes)?;
        Ok(sequence)
    }

    /// Turns the rows into a model's requests. Each has its line in place of a frame.
    pub fn script(&self, model: &'static Model, order: PairOrder) -> Result<Script, SequenceError> {
        let settings = self.settings(model, Mistakes::default())?;
        let mut panel = Panel::new(model, Setting::channels(&settings), order);
        let mut outputs = Vec::new();
        let mut done = 0;
        for rows in self.rows.chunk_by(|a, b| a.time == b.time) {
            let stamp = Stamp { time: rows[0].time, frame: Frame(rows[0].line) };
            let requests = panel.update(&settings[done..done + rows.len()]);
            outputs.extend(requests.into_iter().map(|request| TimedRequest { stamp, request }));
            done += rows.len();
        }
        Ok(Script { model, outputs, order, lasts_until: Time::ZERO })
    }

    /// One for each row, or else all the mistakes, the earlier ones included.
    fn settings(&self, model: &Model, mut mistakes: Mistakes) -> Result<Vec<Setting>, SequenceError> {
        let parse = |row: &SequenceRow| {
            Setting::parse(model, &row.channel, &row.value)
                .map_err(|error| mistakes.add(row.line, error))
                .ok()
        };
        let settings = self.rows.iter().filter_map(parse).collect();
        mistakes.check().map(|()| settings)
    }

    /// The first line whose value a later row of the same time replaces, and that row's channel.
    fn first_overridden(&self) -> Option<(u64, &str)> {
        self.rows.chunk_by(|a, b| a.time == b.time).find_map(|rows| {
            let mut seen: Vec<&SequenceRow> = Vec::new();
            rows.iter().find_map(|row| {
                match seen.iter().find(|earlier| same_name(&earlier.channel, &row.channel)) {
                    Some(earlier) => (!same_name(&earlier.value, &row.value))
                        .then_some((earlier.line, row.channel.as_str())),
                    None => {
                        seen.push(row);
                        None
                    }
                }
            })
        })
    }
}

/// A Japanese keyboard types a full-width comma. In a file with ordinary ones, it is part of a note.
fn text_of(bytes: &[u8]) -> String {
    let text = decode(bytes);
    if text.bytes().any(|byte| DELIMITERS.contains(&byte)) { text } else { text.replace('，', ",") }
}
