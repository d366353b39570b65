//! Sequences: CSV files of `time`, `channel` and `value` that users write and edit.

mod decode;
mod table;
mod write;

use std::collections::BTreeSet;

pub(crate) use self::write::write_sequence;
use super::{Script, TimedRequest};
use crate::identify::Selection;
use crate::model::{Direction, Model, PairOrder, Panel, Setting};
use crate::text::{Quoted, listed, plain_cell, same_name};
use crate::time::Time;
use crate::usb::{DeviceAddress, Frame, Stamp};

/// What is wrong with a sequence. It is worded to follow the file's name and a colon.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SequenceError {
    #[error("it is neither a capture nor a sequence, which has a header row with time, channel and value")]
    NoHeader,
    #[error("line {0} looks like a sequence's header, but has no column named {1}; rename or add it")]
    NoColumn(u64, &'static str),
    #[error("line {0}: {1}")]
    Line(u64, String),
    #[error("{0}")]
    Whole(String),
}

/// One output row, not yet checked against a model.
#[derive(Clone, Debug)]
struct SequenceRow {
    /// 0 for a value from the command line.
    line: u64,
    time: Time,
    model: Option<&'static Model>,
    /// An exported timeline has it.
    device: Option<DeviceAddress>,
    channel: String,
    value: String,
}

impl SequenceRow {
    fn error(&self, cause: impl ToString) -> SequenceError {
        if self.line == 0 {
            SequenceError::Whole(cause.to_string())
        } else {
            SequenceError::Line(self.line, cause.to_string())
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Sequence {
    /// In order of time.
    rows: Vec<SequenceRow>,
}

impl Sequence {
    /// Far beyond what a spreadsheet can hold.
    pub const MAX_BYTES: u64 = 256 << 20;

    pub fn parse(bytes: &[u8]) -> Result<Self, SequenceError> {
        if bytes.len() as u64 > Self::MAX_BYTES {
            return Err(SequenceError::Whole(format!(
                "a sequence can have at most {} MiB",
                Self::MAX_BYTES >> 20
            )));
        }
        let mut rows = table::output_rows(&decode::text(bytes))?;
        rows.sort_by_key(|row| row.time);
        if rows.is_empty() {
            return Err(SequenceError::Whole(
                "the sequence has no output rows, such as speed or door_lamp".to_owned(),
            ));
        }
        Ok(Self { rows })
    }

    /// One update, as `send` takes it.
    pub fn at_once(values: &[(String, String)]) -> Self {
        let row = |(channel, value): &(String, String)| SequenceRow {
            line: 0,
            time: Time::ZERO,
            model: None,
            device: None,
            channel: plain_cell(channel),
            value: plain_cell(value),
        };
        Self { rows: values.iter().map(row).collect() }
    }

    /// Keeps the rows of the selected controller, and returns the models that the
    /// sequence can be for: the one that it or the user names, or else all that have its channels.
    pub fn narrow(&mut self, selection: Selection) -> Result<Vec<&'static Model>, SequenceError> {
        if let Some(wanted) = selection.device {
            self.rows.retain(|row| row.device.is_none_or(|device| device == wanted));
            if self.rows.is_empty() {
                return Err(SequenceError::Whole(format!(
                    "the sequence has no outputs for a device at {wanted}"
                )));
            }
        }
        let models = self.narrow_to_model(selection.model)?;
        self.refuse_two_at_once().map(|()| models)
    }

    /// One device after another is a re-plug, but one that comes back was there all along.
    fn refuse_two_at_once(&self) -> Result<(), SequenceError> {
        let mut turns: Vec<_> = self.rows.iter().filter_map(|row| row.device).collect();
        turns.dedup();
        let mut seen = BTreeSet::new();
        match turns.iter().position(|device| !seen.insert(*device)) {
            Some(again) => Err(SequenceError::Whole(format!(
                "the sequence has outputs for {} and {} at once; choose with --device",
                turns[again],
                turns[again - 1]
            ))),
            None => Ok(()),
        }
    }

    fn narrow_to_model(
        &mut self,
        wanted: Option<&'static Model>,
    ) -> Result<Vec<&'static Model>, SequenceError> {
        let is_named = |model: &&Model| self.rows.iter().any(|row| row.model == Some(*model));
        let named: Vec<_> = Model::all().iter().copied().filter(is_named).collect();
        let refuse = |problem: &str| {
            Err(SequenceError::Whole(format!(
                "the sequence is for the {}{problem}",
                listed(&named, "and the")
            )))
        };
        match (wanted, named.len()) {
            (Some(model), 1..) if !named.contains(&model) => {
                refuse(&format!(", not the {model}; to play it on one, use --translate"))
            }
            (Some(model), _) => {
                self.rows.retain(|row| row.model.is_none_or(|own| own == model));
                Ok(vec![model])
            }
            (None, 0) => self.models_with_channels(),
            (None, 1) => Ok(named),
            (None, _) => refuse("; choose with --model"),
        }
    }

    /// Checks every value, and turns the rows into a model's requests.
    pub fn script(&self, model: &'static Model, order: PairOrder) -> Result<Script, SequenceError> {
        let parse = |row: &SequenceRow| {
            Setting::parse(model, Direction::Output, &row.channel, &row.value)
                .map_err(|error| row.error(error))
        };
        let settings: Vec<Setting> = self.rows.iter().map(parse).collect::<Result<_, _>>()?;
        let mut panel = Panel::new(model, settings.iter().map(|setting| setting.index).collect(), order);
        let mut outputs = Vec::new();
        let mut done = 0;
        for rows in self.rows.chunk_by(|a, b| a.time == b.time) {
            let stamp = Stamp { time: rows[0].time, frame: Frame(rows[0].line) };
            let requests = panel.update(&settings[done..done + rows.len()]);
            outputs.extend(requests.into_iter().map(|request| TimedRequest { stamp, request }));
            done += rows.len();
        }
        Ok(Script { model, outputs, order })
    }

    /// The first line whose value a later row of the same time replaces, and that row's channel.
    pub fn first_overridden(&self) -> Option<(u64, &str)> {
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

    fn models_with_channels(&self) -> Result<Vec<&'static Model>, SequenceError> {
        let mut models = Model::all().to_vec();
        for row in &self.rows {
            let has_it = |model: &&Model| direction_of(model, &row.channel) == Some(Direction::Output);
            models.retain(has_it);
            if models.is_empty() {
                let channel = Quoted(&row.channel);
                return Err(row.error(if Model::all().iter().any(has_it) {
                    format!(
                        "no one controller has {channel} and the channels before it; see `denshark models`"
                    )
                } else {
                    format!(
                        "{channel} is not an output; the outputs are {}",
                        listed(Model::channel_names(Some(Direction::Output)), "and")
                    )
                }));
            }
        }
        Ok(models)
    }
}

fn direction_of(model: &Model, channel: &str) -> Option<Direction> {
    model.index_of(channel).map(|index| model.channels()[index].direction())
}
