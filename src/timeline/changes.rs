//! Turns payloads into changes: the timeline's rows, a payload at a time.

use super::Filter;
use super::states::ControllerStates;
use crate::identify::{Controller, Devices, Event};
use crate::model::{Channel, ChannelChanges};
use crate::time::Time;
use crate::usb::{Direction, Stamp};

/// The channels of one controller that took a new value in one payload. Each is a row.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub stamp: Stamp,
    pub controller: Controller,
    pub direction: Direction,
    pub channels: ChannelChanges,
    /// Whether this is part of a state, as at `--from`, which has that time but its payload's frame.
    pub is_state: bool,
}

impl Change {
    /// Each channel with its bits.
    pub fn rows(&self) -> impl Iterator<Item = (&'static Channel, u16)> {
        self.channels
            .iter()
            .map(|change| (change.channel, change.raw))
    }
}

pub(crate) struct ChangeFinder {
    states: ControllerStates,
    /// The time of `--from`, until the state at that moment has been given.
    opens_at: Option<Time>,
    /// The changes of the last chunk.
    changes: Vec<Change>,
}

impl ChangeFinder {
    pub fn new(filter: Filter) -> Self {
        Self {
            opens_at: filter.window.from,
            states: ControllerStates::new(filter),
            changes: Vec::new(),
        }
    }

    /// Takes in a chunk of events, and returns what they changed.
    pub fn find(&mut self, events: &[Event<'_>], devices: &Devices) -> &[Change] {
        self.changes.clear();
        for event in events {
            self.take_in(event, devices);
        }
        &self.changes
    }

    /// Returns the state at `--from`, if the capture got that far but no payload came after it.
    pub fn finish(&mut self, devices: &Devices, end: Time) -> &[Change] {
        self.changes.clear();
        if let Some(from) = self.opens_at
            && from <= end
        {
            self.open(from, devices);
        }
        &self.changes
    }

    fn take_in(&mut self, event: &Event<'_>, devices: &Devices) {
        let (Some(controller), Some(update)) = (event.controller, event.update()) else {
            return;
        };
        let stamp = event.transfer.stamp;
        if let Some(from) = self.opens_at
            && stamp.time > from
        {
            self.open(from, devices);
        }
        if self.states.filter.window.ends_before(stamp.time) {
            return;
        }
        let transitions = self.states.filter.transitions;
        let tracked = self.states.of(controller);
        let channels = tracked
            .state
            .apply_and_list(&update, &tracked.wanted, transitions);
        if self.opens_at.is_some() {
            tracked.note_frame(&update, stamp.frame, transitions);
        } else if !channels.is_empty() {
            self.changes.push(Change {
                stamp,
                controller,
                direction: update.direction(),
                channels,
                is_state: false,
            });
        }
    }

    /// Starts the timeline with the values of each controller that is attached at `from`.
    fn open(&mut self, from: Time, devices: &Devices) {
        self.opens_at = None;
        let mut parts = Vec::new();
        for tracked in self.states.all() {
            let left_at = devices[tracked.controller.id].left_at;
            if left_at.is_none_or(|left_at| left_at > from) {
                parts.extend(tracked.parts(from));
            }
        }
        parts.sort_by_key(|part| part.stamp.frame);
        self.changes.extend(parts);
    }
}
