//! Sequences: CSV files of outputs that users write and edit. A long one has the columns `time`,
//! `channel` and `value`, and a wide one has `time` and a column per channel.
//!
//! [`records`] splits the file into its [`header`] and rows, and [`table`] takes the values from those.
//! [`narrow`] finds the controller and the models that they fit, and [`doubts`] what their author hardly
//! meant. [`write`] saves a script as a sequence.

mod doubts;
mod error;
mod header;
mod narrow;
mod records;
mod table;
mod write;

pub(crate) use self::doubts::Playing;
use self::error::Mistakes;
pub(crate) use self::error::SequenceError;
use self::records::Records;
use self::table::{SequenceRow, SequenceTable};
pub(crate) use self::write::{Written, write_sequence};
use crate::capture::InputFile;
use crate::identify::Selection;
use crate::model::{Model, PairOrder, Panel, Setting, TimedRequest};
use crate::text::{Inert, Quoted, Remark, counted, plain_cell, same_name};
use crate::time::Time;

#[derive(Clone, Debug)]
pub(crate) struct Sequence {
    /// The rows, in order of time.
    rows: Vec<SequenceRow>,
    /// The time of the last row that has no value.
    pub lasts_until: Time,
    time_going_back: Option<String>,
    /// The models that have all of this sequence's channels. All of its values are valid for the first model.
    pub models: Vec<&'static Model>,
    /// Each remark is worded to follow the file's name and a colon.
    pub remarks: Vec<Remark>,
}

impl Sequence {
    pub fn read(file: InputFile, selection: Selection) -> Result<Self, SequenceError> {
        let catalogue = selection.catalogue();
        let table = SequenceTable::new(Records::read(file, catalogue)?, catalogue);
        let mut sequence = Self::checked(table, selection)?;
        if let Some((line, channel)) = sequence.first_overridden() {
            let warning = format!(
                "line {line}: a later row sets {} at the same time, and wins",
                Quoted(channel)
            );
            sequence.remarks.push(Remark::warning(warning));
        }
        Ok(sequence)
    }

    /// Reads a sequence that is in memory.
    #[cfg(test)]
    pub fn parse(bytes: &[u8], selection: Selection) -> Result<Self, SequenceError> {
        let source = crate::capture::Source::reader("it", std::io::Cursor::new(bytes.to_vec()));
        let files = crate::detect::open(vec![source], None, selection.catalogue())
            .map_err(SequenceError::Unreadable)?;
        Self::read(
            files
                .into_iter()
                .next()
                .expect("one source is at least one file"),
            selection,
        )
    }

    /// Makes a sequence of a single update, from the arguments of `send`.
    pub fn at_once(
        values: &[(String, String)],
        selection: Selection,
    ) -> Result<Self, SequenceError> {
        let row = |(channel, value): &(String, String)| SequenceRow {
            line: 0,
            time: Time::ZERO,
            model: None,
            device: String::new(),
            channel: plain_cell(channel),
            value: plain_cell(value),
            raw: String::new(),
        };
        let sequence = Self::checked(
            SequenceTable {
                rows: values.iter().map(row).collect(),
                ..SequenceTable::default()
            },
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
        let models = table.narrow(selection)?;
        let SequenceTable {
            rows,
            lasts_until,
            time_going_back,
            mistakes,
            remarks,
        } = table;
        let mut sequence = Self {
            rows,
            lasts_until,
            time_going_back,
            models,
            remarks,
        };
        let (_, rounded) = sequence.settings(sequence.models[0], mistakes)?;
        let note = rounded.first().map(
            |SequenceRow {
                 line,
                 channel,
                 value,
                 ..
             }| {
                let (count, place) = (
                    counted(rounded.len(), "number"),
                    if *line > 0 {
                        format!(" in line {line}")
                    } else {
                        String::new()
                    },
                );
                Remark::note(format_args!(
                    "rounded {count} to the nearest whole one, first {} {}{place}",
                    Inert(channel),
                    Quoted(value)
                ))
            },
        );
        sequence.remarks.extend(note);
        Ok(sequence)
    }

    /// Turns the rows into a model's requests. Each request has its line number in place of a frame.
    pub fn outputs(
        &self,
        model: &'static Model,
        order: PairOrder,
    ) -> Result<Vec<TimedRequest>, SequenceError> {
        let (settings, _) = self.settings(model, Mistakes::default())?;
        let mut panel = Panel::new(model, Setting::channels(&settings), order);
        let mut outputs = Vec::new();
        let mut done = 0;
        for rows in self.rows.chunk_by(|a, b| a.time == b.time) {
            let stamp = rows[0].stamp();
            let requests = panel.update(&settings[done..done + rows.len()]);
            outputs.extend(
                requests
                    .into_iter()
                    .map(|request| TimedRequest { stamp, request }),
            );
            done += rows.len();
        }
        Ok(outputs)
    }

    /// The time of the last row, whether or not it has a value.
    fn end(&self) -> Time {
        let last_value = self.rows.last().map(|row| row.time);
        last_value.unwrap_or_default().max(self.lasts_until)
    }

    /// The warnings for someone who is about to play it, worded as [`Self::remarks`] are.
    pub fn doubts(&self, options: Playing) -> Vec<Remark> {
        let (settings, _) = self
            .settings(self.models[0], Mistakes::default())
            .unwrap_or_default();
        let end = self.end();
        let at_the_end = doubts::at_the_end(
            self.rows.iter().map(SequenceRow::stamp).zip(settings),
            end,
            options,
        );
        self.time_going_back
            .iter()
            .chain(&at_the_end)
            .map(Remark::warning)
            .collect()
    }

    /// Returns a setting for each row, and the rows that were rounded. An error has all the mistakes,
    /// including those in `mistakes`.
    fn settings(
        &self,
        model: &Model,
        mut mistakes: Mistakes,
    ) -> Result<(Vec<Setting>, Vec<&SequenceRow>), SequenceError> {
        let (mut settings, mut rounded) = (Vec::new(), Vec::new());
        for row in &self.rows {
            match row.setting(model) {
                Ok((setting, is_rounded)) => {
                    settings.push(setting);
                    rounded.extend(is_rounded.then_some(row));
                }
                Err(error) => mistakes.add(row.line, error),
            }
        }
        mistakes.check().map(|()| (settings, rounded))
    }

    /// The first line whose value a later row of the same time replaces, and that row's channel.
    fn first_overridden(&self) -> Option<(u64, &str)> {
        self.rows
            .chunk_by(|a, b| a.time == b.time)
            .find_map(|rows| {
                let mut seen: Vec<&SequenceRow> = Vec::new();
                rows.iter().find_map(|row| {
                    match seen
                        .iter()
                        .find(|earlier| same_name(&earlier.channel, &row.channel))
                    {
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
