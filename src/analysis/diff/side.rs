//! One side of a comparison: each controller's values in order.

use std::rc::Rc;

use super::key::Key;
use super::track::Track;
use super::{Origin, Subject};
use crate::analysis::Usage;
use crate::model::{Channel, Model};
use crate::time::Time;
use crate::usb::{DeviceAddress, Direction, Stamp};

pub(crate) struct Side {
    pub name: String,
    /// If the side is a sequence, this is the only direction that it has.
    pub(super) sequence_of: Option<Direction>,
    pub(super) controllers: Vec<ControllerSeries>,
    /// The values of the subjects that are no channels.
    pub(super) texts: Vec<String>,
    /// When each direction has its first row, whether or not the filters select it.
    pub(super) first_rows: Vec<(Direction, Time)>,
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

impl Side {
    /// A sequence has lines where a capture has frames, and no address.
    pub fn is_sequence(&self) -> bool {
        self.sequence_of.is_some()
    }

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
        self.controllers.iter().any(|own| own.has(direction))
    }

    pub fn content(&self, subject: Subject, row: DiffRow) -> Content<'_> {
        match subject {
            Subject::Channel(channel) => Content::Bits(channel, row.code as u16),
            _ => Content::Text(&self.texts[row.code as usize]),
        }
    }

    pub(super) fn key(&self, subject: Subject, row: DiffRow) -> Key {
        match self.content(subject, row) {
            Content::Bits(channel, raw) => Key::of_bits(channel, raw),
            Content::Text(text) => Key::of_text(text),
        }
    }

    pub(super) fn track(
        &self,
        controller: &ControllerSeries,
        subject: Subject,
        origin: Origin,
    ) -> Track {
        let mut track = Track {
            end: controller.end - origin.first_row,
            ..Track::default()
        };
        let mut latest = origin.wait();
        for row in controller.rows_of(subject) {
            latest = latest.max(row.stamp.time - origin.first_row);
            track.keys.push(self.key(subject, *row));
            track.times.push(latest);
        }
        track.first_set = track.times.first().copied();
        // A Type 2 output sets only one channel, and the others are at rest until they are set.
        if let Some(channel) = controller.model.channel(subject.name())
            && channel.function.is_some()
        {
            track.start_with(Key::at_rest(channel), origin.wait());
        }
        track
    }

    pub(super) fn keep_only(&mut self, direction: Direction) {
        for controller in &mut self.controllers {
            controller
                .series
                .retain(|series| series.subject.direction() == direction);
        }
        self.first_rows.retain(|(own, _)| *own == direction);
    }

    pub(super) fn first_row(&self, direction: Direction) -> Option<Time> {
        let (_, time) = self.first_rows.iter().find(|(own, _)| *own == direction)?;
        Some(*time)
    }

    pub(super) fn first_selected_row(&self, direction: Direction) -> Option<Time> {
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
    /// Whether the controller has rows of a channel in this direction.
    pub fn has(&self, direction: Direction) -> bool {
        let mut subjects = self.series.iter().map(|series| series.subject);
        subjects.any(|subject| subject.is_channel_in(direction))
    }

    /// The controller's own subject of this name, if it has rows of one.
    pub fn subject(&self, name: &str) -> Option<Subject> {
        Some(self.named(name)?.subject)
    }

    pub fn rows_of(&self, subject: Subject) -> &[DiffRow] {
        self.named(subject.name())
            .map_or(&[], |series| &series.rows)
    }

    fn named(&self, name: &str) -> Option<&Series> {
        self.series
            .iter()
            .find(|series| series.subject.name() == name)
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
