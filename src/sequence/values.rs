//! The different values that a sequence's cells hold.
//!
//! A show of a million rows has only a few thousand different values. Each is kept once, as it was
//! written, and a row refers to it by number. Only a model can say what it means.

use std::fmt::Write;
use std::ops::Index;

use foldhash::HashMap;

use super::error::SequenceError;
use crate::model::{Catalogue, Channel, Model, SignedValue};
use crate::text::same_name;
use crate::usb::Direction;

/// A file with more different values than this is full of mistakes, and would fill the memory.
const MAX_VALUES: usize = 1_000_000;
/// A Japanese keyboard types the second, or a full-width form that has become the first.
const RAMP_MARKS: [char; 2] = ['~', '〜'];

/// The cells that together say which channel takes which value. Those that a table lacks are empty.
#[derive(Clone, Copy, Default)]
pub(super) struct ValueCells<'a> {
    pub model: &'a str,
    pub device: &'a str,
    pub channel: &'a str,
    pub value: &'a str,
    pub raw: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SubjectId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ValueId(u32);

impl SubjectId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ValueId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The channel that a value is for, as the table names it.
#[derive(Debug)]
pub(super) struct Subject {
    pub model: NamedModel,
    /// The `device` cell of an export. It stays text, since a spreadsheet may have changed it.
    pub device: String,
    pub channel: String,
    /// The channels that have this name, in all of the models.
    candidates: Vec<&'static Channel>,
}

/// What a `model` cell says.
#[derive(Debug)]
pub(super) enum NamedModel {
    None,
    Known(&'static Model),
    Unknown(String),
}

#[derive(Debug)]
pub(super) struct WrittenValue {
    pub subject: SubjectId,
    /// The value's cell. Of numbers that are rounded to the same whole one, this is the first.
    pub text: Box<str>,
    /// The `raw` cell of a long export, if the value alone may not give the bits.
    pub raw: Box<str>,
    /// The line in which `text` was first written.
    pub line: u32,
}

#[derive(Debug, Default)]
pub(super) struct Values {
    subjects: Vec<Subject>,
    values: Vec<WrittenValue>,
}

/// Gathers [`Values`], and finds those that it has seen before by the text of their cells.
pub(super) struct ValueCollector {
    catalogue: Catalogue,
    values: Values,
    subject_ids: HashMap<String, SubjectId>,
    value_ids: HashMap<String, ValueId>,
    /// The cells that are being looked up, each followed by a line break, which no cell has.
    key: String,
}

impl Subject {
    /// A name that is an output in any model counts as one. A name that no model has is neither.
    pub fn direction(&self) -> Option<Direction> {
        let mut directions = self.candidates.iter().map(|channel| channel.direction());
        let first = directions.clone().next()?;
        let output = directions.find(|direction| *direction == Direction::Output);
        Some(output.unwrap_or(first))
    }

    pub fn known_model(&self) -> Option<&'static Model> {
        match self.model {
            NamedModel::Known(model) => Some(model),
            _ => None,
        }
    }

    /// The whole number that stands for this text in every model, if the text needs rounding.
    fn rounded(&self, text: &str) -> Option<SignedValue> {
        let mut rounded = None;
        for channel in &self.candidates {
            if channel.parse(text).is_some() {
                return None;
            }
            rounded = Some(channel.value_at(channel.parse_rounded(text)?));
        }
        rounded
    }
}

impl WrittenValue {
    /// The number that a ramp arrives at, if this is one.
    pub fn ramp_target(&self) -> Option<&str> {
        self.text.strip_prefix(RAMP_MARKS)
    }

    pub fn is_unknown(&self) -> bool {
        same_name(&self.text, SignedValue::UNKNOWN_NAME)
    }
}

impl Values {
    pub fn subjects(&self) -> &[Subject] {
        &self.subjects
    }

    pub fn all(&self) -> &[WrittenValue] {
        &self.values
    }

    pub fn subject_of(&self, value: ValueId) -> &Subject {
        &self[self[value].subject]
    }
}

impl Index<SubjectId> for Values {
    type Output = Subject;

    fn index(&self, id: SubjectId) -> &Subject {
        &self.subjects[id.index()]
    }
}

impl Index<ValueId> for Values {
    type Output = WrittenValue;

    fn index(&self, id: ValueId) -> &WrittenValue {
        &self.values[id.index()]
    }
}

impl ValueCollector {
    pub fn new(catalogue: Catalogue) -> Self {
        Self {
            catalogue,
            values: Values::default(),
            subject_ids: HashMap::default(),
            value_ids: HashMap::default(),
            key: String::new(),
        }
    }

    pub fn values(&self) -> &Values {
        &self.values
    }

    pub fn finish(self) -> Values {
        self.values
    }

    pub fn add(&mut self, cells: ValueCells<'_>, line: u32) -> Result<ValueId, SequenceError> {
        self.key.clear();
        self.extend_key(&[cells.model, cells.device, cells.channel]);
        let subject_length = self.key.len();
        self.extend_key(&[cells.value, cells.raw]);
        if let Some(id) = self.value_ids.get(&self.key) {
            return Ok(*id);
        }

        self.key.truncate(subject_length);
        let subject = self.add_subject(cells);
        // A formula gives every row other decimals, so such numbers are known by their rounding.
        let number = cells.value.trim_start_matches(RAMP_MARKS);
        if let Some(rounded) = self.values[subject].rounded(number) {
            let marks = &cells.value[..cells.value.len() - number.len()];
            write!(self.key, "{marks}{rounded}").expect("a string takes any text");
        } else {
            self.extend_key(&[cells.value, cells.raw]);
        }
        match self.value_ids.get(&self.key) {
            Some(id) => Ok(*id),
            None => self.add_new(WrittenValue {
                subject,
                text: cells.value.into(),
                raw: cells.raw.into(),
                line,
            }),
        }
    }

    fn extend_key(&mut self, cells: &[&str]) {
        for cell in cells {
            self.key.push_str(cell);
            self.key.push('\n');
        }
    }

    fn add_subject(&mut self, cells: ValueCells<'_>) -> SubjectId {
        if let Some(id) = self.subject_ids.get(&self.key) {
            return *id;
        }
        let model = match self.catalogue.by_name(cells.model) {
            _ if cells.model.is_empty() => NamedModel::None,
            Ok(model) => NamedModel::Known(model),
            Err(_) => NamedModel::Unknown(cells.model.to_owned()),
        };
        let models = self.catalogue.models();
        let candidates = models.filter_map(|model| model.channel(cells.channel));
        let id = SubjectId(self.values.subjects.len() as u32);
        self.values.subjects.push(Subject {
            model,
            device: cells.device.to_owned(),
            channel: cells.channel.to_owned(),
            candidates: candidates.collect(),
        });
        self.subject_ids.insert(self.key.clone(), id);
        id
    }

    fn add_new(&mut self, value: WrittenValue) -> Result<ValueId, SequenceError> {
        let count = self.values.values.len();
        if count == MAX_VALUES {
            return Err(SequenceError::Whole(format!(
                "line {}: a sequence can have at most {MAX_VALUES} different values; check that \
                 each column holds what its title says",
                value.line
            )));
        }
        let id = ValueId(count as u32);
        self.values.values.push(value);
        self.value_ids.insert(self.key.clone(), id);
        Ok(id)
    }
}

/// Whether some channel of some model could be set to this.
pub(super) fn could_be_value(cell: &str, direction: Direction, catalogue: Catalogue) -> bool {
    let cell = cell.trim_start_matches(RAMP_MARKS);
    let models = catalogue.models();
    let mut channels = models.flat_map(|model| model.each(model.settable(direction)));
    channels.any(|channel| channel.parse(cell).is_some())
}
