//! Turns payloads into changes: the timeline's rows, a payload at a time.

use std::collections::BTreeSet;

use super::Filter;
use super::states::ControllerStates;
use crate::identify::{Controller, DeviceId, Event, EventChunk, Presence, PresenceChange};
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
    /// Whether this is part of a state, as at `--from`, which has that time but its payload's
    /// frame.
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
    /// The devices that are unplugged at that moment, as far as has been read.
    gone: BTreeSet<DeviceId>,
    /// The changes of the last chunk.
    changes: Vec<Change>,
}

impl ChangeFinder {
    pub fn new(filter: Filter) -> Self {
        Self {
            opens_at: filter.window.from,
            states: ControllerStates::new(filter),
            gone: BTreeSet::new(),
            changes: Vec::new(),
        }
    }

    /// Takes in a chunk, and returns what it changed.
    pub fn find(&mut self, chunk: &EventChunk<'_>) -> &[Change] {
        self.changes.clear();
        for run in chunk.runs() {
            self.take_in_all(run.events);
            if let Some(change) = run.presence_change {
                self.follow_presence(change);
            }
        }
        &self.changes
    }

    /// Like [`Self::find`] for a single event. It knows of no unplugs, which only `--from` needs.
    pub fn find_in_event(&mut self, event: &Event<'_>) -> &[Change] {
        self.changes.clear();
        self.take_in_all(std::slice::from_ref(event));
        &self.changes
    }

    /// Returns the state at `--from`, if the capture got that far but no payload came after it.
    pub fn finish(&mut self, end: Time) -> &[Change] {
        self.changes.clear();
        if let Some(from) = self.opens_at
            && from <= end
        {
            self.open(from);
        }
        &self.changes
    }

    fn follow_presence(&mut self, change: PresenceChange) {
        if self.opens_at.is_none_or(|from| change.stamp.time > from) {
            return;
        }
        match change.presence {
            Presence::Gone => self.gone.insert(change.device),
            Presence::Attached => self.gone.remove(&change.device),
        };
    }

    fn take_in_all(&mut self, events: &[Event<'_>]) {
        for event in events {
            self.take_in(event);
        }
    }

    fn take_in(&mut self, event: &Event<'_>) {
        let (Some(controller), Some(update)) = (event.controller, event.update()) else {
            return;
        };
        let stamp = event.transfer.stamp;
        if let Some(from) = self.opens_at
            && stamp.time > from
        {
            self.open(from);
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
    fn open(&mut self, from: Time) {
        self.opens_at = None;
        // A controller that comes back has had no rows, so it starts as a new one does.
        for &device in &self.gone {
            self.states.forget(device);
        }
        let mut parts = Vec::new();
        for tracked in self.states.all() {
            parts.extend(tracked.parts(from));
        }
        parts.sort_by_key(|part| part.stamp.frame);
        self.changes.extend(parts);
    }
}
