//! One side of a comparison: each controller's values in order.

use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::Subject;
use super::over_time::Track;
use crate::analysis::Usage;
use crate::model::{Channel, Model, SignedValue};
use crate::time::Time;
use crate::usb::{DeviceAddress, Direction, Stamp};

pub(crate) struct Side {
    pub name: String,
    /// A sequence has lines where a capture has frames, and no address.
    pub is_sequence: bool,
    pub(super) controllers: Vec<ControllerSeries>,
    /// The values of the subjects that are no channels.
    pub(super) texts: Vec<String>,
}

/// One controller, through all of its attachments.
pub(super) struct ControllerSeries {
    pub model: &'static Model,
    pub address: DeviceAddress,
    pub series: Vec<Series>,
    /// The usage of its busiest attachment. A sequence has no usage, since no host sent it.
    pub usage: Option<Rc<Usage>>,
    /// When it was unplugged for good, or else when the side ends.
    pub end: Time,
}

/// The values that one subject took.
pub(super) struct Series {
    pub subject: Subject,
    pub rows: Vec<DiffRow>,
}

/// One value of a series.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DiffRow {
    pub stamp: Stamp,
    /// A channel's bits, or else an index into [`Side::texts`].
    pub(super) code: u32,
}

/// What a row's code stands for.
pub(crate) enum Content<'a> {
    Bits(&'static Channel, u16),
    Text(&'a str),
}

/// A number that is equal for equal values, whatever the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(pub u64);

impl Side {
    pub fn models(&self) -> Vec<&'static Model> {
        self.controllers
            .iter()
            .map(|controller| controller.model)
            .collect()
    }

    pub fn rows(&self) -> usize {
        self.channels().map(|series| series.rows.len()).sum()
    }

    pub fn has_rows(&self, direction: Direction) -> bool {
        self.channels()
            .any(|series| series.subject.direction() == direction)
    }

    pub fn content(&self, subject: Subject, row: DiffRow) -> Content<'_> {
        match subject {
            Subject::Channel(channel) => Content::Bits(channel, row.code as u16),
            _ => Content::Text(&self.texts[row.code as usize]),
        }
    }

    /// One `unknown` has another key than the next if its bits differ.
    pub(super) fn key(&self, subject: Subject, row: DiffRow) -> Key {
        let hash = |text: &str| FixedState::default().hash_one(text);
        Key(match self.content(subject, row) {
            Content::Bits(channel, raw) => match channel.value(raw) {
                SignedValue::Number(number) => i64::from(number).cast_unsigned(),
                SignedValue::Unknown => 1 << 16 | u64::from(raw),
                SignedValue::Name(name) => hash(name),
            },
            Content::Text(text) => hash(text),
        })
    }

    pub(super) fn drop_inputs(&mut self) {
        for controller in &mut self.controllers {
            let is_output = |series: &Series| series.subject.direction() == Direction::Output;
            controller.series.retain(is_output);
        }
    }

    /// The time of the first row in this direction.
    pub(super) fn first_row(&self, direction: Direction) -> Option<Time> {
        self.channels()
            .filter(|series| series.subject.direction() == direction)
            .filter_map(|series| Some(series.rows.first()?.stamp.time))
            .min()
    }

    fn channels(&self) -> impl Iterator<Item = &Series> {
        self.controllers
            .iter()
            .flat_map(|controller| &controller.series)
            .filter(|series| series.subject.is_channel())
    }
}

impl ControllerSeries {
    pub fn named(&self, name: &str) -> Option<&Series> {
        self.series
            .iter()
            .find(|series| series.subject.name() == name)
    }

    /// A channel's values, with their times from `origin`.
    pub fn track(&self, name: &str, origin: Time) -> Option<Track> {
        let channel = self.model.channel(name)?;
        // A Type 2 output sets only one channel, and the others are at rest until they are set.
        let rest = channel
            .function
            .map(|_| (Time::ZERO, channel.value_at(channel.rest())));
        let mut values = Vec::from_iter(rest);
        let mut latest = Time::ZERO;
        for row in self.named(name).iter().flat_map(|series| &series.rows) {
            latest = latest.max(row.stamp.time - origin);
            values.push((latest, channel.value(row.code as u16)));
        }
        values.dedup_by_key(|(_, value)| *value);
        Some(Track {
            values,
            end: self.end - origin,
        })
    }
}

impl Series {
    pub const fn empty(subject: Subject) -> Self {
        Self {
            subject,
            rows: Vec::new(),
        }
    }
}
