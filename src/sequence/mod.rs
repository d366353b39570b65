//! Sequences: tables of values that users write and edit. A long one has the columns `time`,
//! `channel` and `value`, and a wide one has `time` and a column per channel. A sequence that sets
//! outputs is a show, and one that sets only inputs is a drive.
//!
//! From a file to a [`Sequence`]:
//!
//! - [`file`](mod@file): reads the file's records.
//! - [`header`]: finds the columns.
//! - [`rows`]: reads each record as a time and its values.
//! - [`extra_cells`]: judges a row that has more cells than the header.
//! - [`values`]: keeps each different value once.
//! - [`notes`]: keeps what is written beside the values.
//! - [`table`]: puts the rows in order of time.
//! - [`narrow`]: selects one controller's values, and finds the models that they fit.
//! - [`error`]: what is wrong with a sequence.
//!
//! From a [`Sequence`] to one model's transfers:
//!
//! - [`score`]: what the values mean on the model.
//! - [`ramps`]: the values that ramps pass through.
//! - [`drive`]: a drive's reports.
//! - [`doubts`]: what a show's author hardly meant.
//!
//! [`write`](mod@write) goes the other way, and saves a script as a sequence.

mod doubts;
mod drive;
mod error;
mod extra_cells;
mod file;
mod header;
mod narrow;
mod notes;
mod ramps;
mod rows;
mod score;
mod table;
mod values;
mod write;

use std::cmp::Reverse;
use std::sync::Arc;

pub(crate) use self::doubts::Playing;
pub(crate) use self::drive::Drive;
use self::error::Mistakes;
pub(crate) use self::error::SequenceError;
pub(crate) use self::notes::Notes;
use self::score::{Moment, Score};
use self::table::{Cue, Table};
use self::values::{ValueCells, ValueCollector, Values};
pub(crate) use self::write::{Written, takes_effect_in, write_sequence};
use crate::capture::InputFile;
use crate::identify::Selection;
use crate::model::{Model, PairOrder, Panel, TimedRequest};
use crate::text::{Inert, Quoted, Remark, counted, plain_cell};
use crate::time::Time;
use crate::usb::{Direction, Stamp};

#[derive(Debug)]
pub(crate) struct Sequence {
    /// A show sets outputs, and a drive sets inputs.
    pub direction: Direction,
    /// The values, in order of time.
    cues: Vec<Cue>,
    values: Values,
    /// The rows that have no value, in order of time.
    pauses: Vec<Stamp>,
    time_going_back: Option<String>,
    /// The models that have all of this sequence's channels. All of its values are valid for the
    /// first model.
    pub models: Vec<&'static Model>,
    pub notes: Arc<Notes>,
    /// Each remark is worded to follow the file's name and a colon.
    pub remarks: Vec<Remark>,
}

/// A value that another of the same time replaces.
struct Overridden {
    line: u32,
    channel: String,
}

impl Sequence {
    pub fn read(file: InputFile, selection: Selection) -> Result<Self, SequenceError> {
        let catalogue = selection.catalogue();
        let table = Table::of_rows(file::read_rows(file, catalogue)?, catalogue);
        let (mut sequence, overridden) = Self::checked(table, selection)?;
        if let Some(Overridden { line, channel }) = overridden {
            sequence.remarks.push(Remark::warning(format_args!(
                "line {line}: a later row sets {} at the same time, and wins",
                Quoted(&channel)
            )));
        }
        Ok(sequence)
    }

    /// Reads a sequence that is in memory.
    #[cfg(test)]
    pub fn parse(bytes: &[u8], selection: Selection) -> Result<Self, SequenceError> {
        let source = crate::capture::Source::reader("it", std::io::Cursor::new(bytes.to_vec()));
        let opened = crate::detect::open(vec![source], None, selection.catalogue());
        let mut files = opened.map_err(SequenceError::Unreadable)?;
        Self::read(files.remove(0), selection)
    }

    /// Makes a sequence of a single update, from the arguments of `send`.
    pub fn at_once(
        arguments: &[(String, String)],
        selection: Selection,
    ) -> Result<Self, SequenceError> {
        let mut collector = ValueCollector::new(selection.catalogue());
        let mut cues = Vec::new();
        for (channel, value) in arguments {
            let cells = ValueCells {
                channel: &plain_cell(channel),
                value: &plain_cell(value),
                ..ValueCells::default()
            };
            cues.push(Cue {
                time: Time::ZERO,
                line: 0,
                value: collector.add(cells, 0)?,
            });
        }
        match Self::checked(Table::of_cues(cues, collector.finish()), selection)? {
            (sequence, None) => Ok(sequence),
            (_, Some(Overridden { channel, .. })) => Err(SequenceError::Whole(format!(
                "{} is given two different values; keep one",
                Quoted(&channel)
            ))),
        }
    }

    fn checked(
        mut table: Table,
        selection: Selection,
    ) -> Result<(Self, Option<Overridden>), SequenceError> {
        if table.cues.is_empty() {
            table.mistakes.check()?;
            let cause = "the sequence has no output rows, such as speed or door_lamp";
            return Err(SequenceError::Whole(cause.to_owned()));
        }
        let models = table.narrow(selection)?;
        let mut sequence = Self {
            direction: table.direction,
            cues: table.cues,
            values: table.values,
            pauses: table.pauses,
            time_going_back: table.time_going_back,
            models,
            notes: Arc::new(table.notes),
            remarks: table.remarks,
        };
        if sequence.direction == Direction::Input {
            sequence.keep_models_with_values();
        }
        let score = sequence.score(sequence.models[0], table.mistakes)?;
        let overridden = score.first_overridden().map(|cue| Overridden {
            line: cue.line,
            channel: sequence.values.subject_of(cue.value).channel.clone(),
        });
        let note = sequence.rounding_note(&score);
        sequence.remarks.extend(note);
        Ok((sequence, overridden))
    }

    /// Most models have a `brake` and a `power`, so only the notches tell them apart. If no model
    /// has all of the values, the one that has the most of them explains the mistakes.
    fn keep_models_with_values(&mut self) {
        let count_mistakes = |model| match self.score(model, Mistakes::default()) {
            Ok(_) => 0,
            Err(SequenceError::Lines(mistakes)) => mistakes.count(),
            Err(_) => 1,
        };
        let counts: Vec<u64> = self.models.iter().copied().map(count_mistakes).collect();
        let fewest = counts.iter().min();
        let counted = self.models.iter().zip(&counts);
        let best = counted.filter(|(_, count)| Some(*count) == fewest);
        self.models = best.map(|(model, _)| *model).collect();
        // A drive is meant to bring out a game's outputs, so the fullest panel comes first.
        self.models
            .sort_by_key(|model| Reverse(model.sendable().iter().count()));
    }

    fn score(&self, model: &Model, mistakes: Mistakes) -> Result<Score<'_>, SequenceError> {
        Score::new(&self.cues, &self.values, model, self.direction, mistakes)
    }

    fn rounding_note(&self, score: &Score<'_>) -> Option<Remark> {
        let first = &self.values[score.rounded().next()?.value];
        let place = match first.line {
            0 => String::new(),
            line => format!(" in line {line}"),
        };
        Some(Remark::note(format_args!(
            "rounded {} to the nearest whole one, first {} {}{place}",
            counted(score.rounded().count(), "number"),
            Inert(&self.values[first.subject].channel),
            Quoted(&first.text)
        )))
    }

    /// A show's requests on one model. Each has its line number in place of a frame.
    pub fn outputs(
        &self,
        model: &'static Model,
        order: PairOrder,
    ) -> Result<impl Iterator<Item = TimedRequest>, SequenceError> {
        let score = self.score(model, Mistakes::default())?;
        let mut panel = Panel::new(model, score.channels(), order);
        let requests_of = move |Moment { stamp, settings }| {
            let requests = panel.update(&settings).into_iter();
            requests.map(move |request| TimedRequest { stamp, request })
        };
        Ok(score.into_moments().flat_map(requests_of))
    }

    /// A drive's reports on one model.
    pub fn drive(&self, model: &'static Model) -> Result<Drive, SequenceError> {
        let score = self.score(model, Mistakes::default())?;
        Ok(Drive::new(model, score.into_moments(), &self.pauses))
    }

    /// The time of the last row that has no value.
    pub fn lasts_until(&self) -> Time {
        self.pauses.last().map_or(Time::ZERO, |pause| pause.time)
    }

    /// The time of the last row, whether or not it has a value.
    fn end(&self) -> Time {
        let last_value = self.cues.last().map_or(Time::ZERO, |cue| cue.time);
        last_value.max(self.lasts_until())
    }

    /// The warnings for someone who is about to play it, worded as [`Self::remarks`] are.
    pub fn doubts(&self, options: Playing) -> Vec<Remark> {
        let mut doubts = Vec::from_iter(self.time_going_back.clone());
        if self.direction == Direction::Output
            && let Ok(score) = self.score(self.models[0], Mistakes::default())
        {
            doubts.extend(doubts::at_the_end(score.written(), self.end(), options));
        }
        doubts.into_iter().map(Remark::warning).collect()
    }
}
