//! The value that each controller's channels have, as the payloads go by.

use super::{Change, Filter};
use crate::identify::{Controller, DeviceId};
use crate::model::{ChannelChange, ChannelSet, Level, State, Transitions, Update};
use crate::time::Time;
use crate::usb::{Direction, Frame, Stamp};

pub(super) struct ControllerStates {
    pub filter: Filter,
    /// The states, by device id. A device that is no controller has none.
    by_device: Vec<Option<Box<ControllerState>>>,
}

pub(super) struct ControllerState {
    pub controller: Controller,
    /// The channels that the filter wants.
    pub wanted: ChannelSet,
    pub state: State,
    /// The last frame that carried each channel, as far as [`Self::note_frame`] was told.
    set_in: Vec<Frame>,
}

impl ControllerStates {
    pub fn new(filter: Filter) -> Self {
        Self {
            filter,
            by_device: Vec::new(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &ControllerState> {
        self.by_device.iter().filter_map(Option::as_deref)
    }

    pub fn forget(&mut self, device: DeviceId) {
        if let Some(state) = self.by_device.get_mut(device.index()) {
            *state = None;
        }
    }

    #[inline]
    pub fn of(&mut self, controller: Controller) -> &mut ControllerState {
        let index = controller.id.index();
        let known = self.by_device.get(index).and_then(Option::as_deref);
        if known.is_none_or(|known| known.controller.model != controller.model) {
            self.start(controller);
        }
        self.by_device[index]
            .as_mut()
            .expect("the state has been started")
    }

    /// Starts a controller's state. If its model has only gained channels, the values carry over.
    #[cold]
    fn start(&mut self, controller: Controller) {
        let index = controller.id.index();
        let model = controller.model;
        if index >= self.by_device.len() {
            self.by_device.resize_with(index + 1, || None);
        }
        let mut started = ControllerState {
            controller,
            wanted: self.filter.channels_of(model),
            state: State::default(),
            set_in: Vec::new(),
        };
        if let Some(earlier) = self.by_device[index].take()
            && earlier.controller.model.has_name_of(model)
        {
            started.state = earlier.state;
            started.set_in = earlier.set_in;
        }
        started
            .set_in
            .resize(model.channels().len(), Frame::default());
        self.by_device[index] = Some(Box::new(started));
    }
}

impl ControllerState {
    /// Takes in a payload, and returns the channels that took a new value, wanted or not.
    pub fn apply(&mut self, update: &Update<'_>, transitions: Transitions) -> ChannelSet {
        let changes = self
            .state
            .apply_and_list(update, &ChannelSet::ALL, transitions);
        let indices = changes.iter().map(|change| change.channel.index());
        indices.collect()
    }

    /// Notes which channels a payload carried, for [`Self::parts`].
    pub fn note_frame(&mut self, update: &Update<'_>, frame: Frame, transitions: Transitions) {
        for (channel, raw) in update.readings() {
            if transitions == Transitions::Keep || channel.level(raw) != Level::Transition {
                self.set_in[channel.index()] = frame;
            }
        }
    }

    /// The wanted channels that have a value, each as if it had just got its first one.
    fn values(&self) -> Vec<ChannelChange> {
        let known = self.controller.model.each(self.state.known() & self.wanted);
        known
            .map(|channel| ChannelChange {
                channel,
                raw: self.state.raw(channel),
                is_first: true,
            })
            .collect()
    }

    /// The state in one change, as a row of a wide table has it.
    pub fn whole(&self, stamp: Stamp, direction: Direction) -> Change {
        Change {
            stamp,
            controller: self.controller,
            direction,
            channels: self.values().into(),
            is_state: false,
        }
    }

    /// The state at this time, in a part for each payload that set some of it.
    pub fn parts(&self, time: Time) -> Vec<Change> {
        let frame_of = |value: &ChannelChange| self.set_in[value.channel.index()];
        let payload_of = |value: &ChannelChange| {
            let is_output = value.channel.direction() == Direction::Output;
            (frame_of(value), is_output)
        };
        let mut values = self.values();
        values.sort_by_key(payload_of);
        let mut parts = Vec::new();
        for together in values.chunk_by(|a, b| payload_of(a) == payload_of(b)) {
            let frame = frame_of(&together[0]);
            parts.push(Change {
                stamp: Stamp { time, frame },
                controller: self.controller,
                direction: together[0].channel.direction(),
                channels: together.into(),
                is_state: true,
            });
        }
        parts
    }
}
