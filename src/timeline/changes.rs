//! Turns payloads into changes: the timeline's rows, a payload at a time.

use super::Filter;
use crate::identify::{Controller, Devices, Event};
use crate::model::{Channel, ChannelChange, ChannelChanges, ChannelSet, Level, State};
use crate::time::Time;
use crate::usb::{Direction, Frame, Stamp};

/// The channels of one controller that took a new value in one payload. Each is a row.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub stamp: Stamp,
    pub controller: Controller,
    pub direction: Direction,
    pub channels: ChannelChanges,
    /// Whether this is part of the state at `--from`, which has that time but its payload's frame.
    pub is_state: bool,
}

impl Change {
    /// Each channel with its bits.
    pub fn rows(&self) -> impl Iterator<Item = (&'static Channel, u16)> {
        self.channels.iter().map(|change| (change.channel, change.raw))
    }
}

struct ControllerState {
    controller: Controller,
    wanted: ChannelSet,
    state: State,
    /// Until the window opens: the last frame that carried each channel.
    set_in: Vec<Frame>,
}

pub(crate) struct ChangeFinder {
    filter: Filter,
    /// Each controller's state, indexed by device id.
    controllers: Vec<Option<Box<ControllerState>>>,
    /// The time of `--from`, until the state at that moment has been given.
    opens_at: Option<Time>,
    /// The changes of the last chunk.
    changes: Vec<Change>,
}

impl ChangeFinder {
    pub fn new(filter: Filter) -> Self {
        Self { opens_at: filter.window.from, filter, controllers: Vec::new(), changes: Vec::new() }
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
        if let Some(from) = self.opens_at.take_if(|from| *from <= end) {
            self.push_state(from, devices);
        }
        &self.changes
    }

    fn take_in(&mut self, event: &Event<'_>, devices: &Devices) {
        let (Some(controller), Some(update)) = (event.controller, event.update()) else { return };
        let (stamp, settled) = (event.transfer.stamp, self.filter.settled);
        if let Some(from) = self.opens_at.take_if(|from| stamp.time > *from) {
            self.push_state(from, devices);
        }
        if self.filter.window.ends_before(stamp.time) {
            return;
        }
        let is_open = self.opens_at.is_none();
        let ControllerState { wanted, state, set_in, .. } = self.state_of(controller);
        let channels = state.changes(&update, wanted, settled);
        if !is_open {
            let carried = update
                .readings()
                .filter(|(channel, raw)| !settled || channel.level(*raw) != Level::Transition);
            carried.for_each(|(channel, _)| set_in[channel.index()] = stamp.frame);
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

    /// A controller's state. This starts one, or catches up with a model that has gained channels.
    fn state_of(&mut self, controller: Controller) -> &mut ControllerState {
        let (index, model) = (controller.id.index(), controller.model);
        if index >= self.controllers.len() {
            self.controllers.resize_with(index + 1, || None);
        }
        let outdated =
            self.controllers[index].take_if(|known| !known.controller.model.is_same_version(model));
        self.controllers[index].get_or_insert_with(|| {
            let earlier = outdated.filter(|earlier| earlier.controller.model == model);
            let (state, mut set_in) =
                earlier.map(|earlier| (earlier.state, earlier.set_in)).unwrap_or_default();
            set_in.resize(model.channels().len(), Frame::default());
            Box::new(ControllerState { controller, wanted: self.filter.channels_of(model), state, set_in })
        })
    }

    /// Gives each attached controller's values at this time, grouped by the payloads that set them.
    fn push_state(&mut self, time: Time, devices: &Devices) {
        let mut values = Vec::new();
        for tracked in self.controllers.iter().flatten() {
            if devices[tracked.controller.id].left_at.is_none_or(|left| left > time) {
                let known = tracked.controller.model.each(tracked.state.known() & tracked.wanted);
                values.extend(known.map(|channel| (tracked.set_in[channel.index()], &**tracked, channel)));
            }
        }
        let payload = |(frame, tracked, channel): &(Frame, &ControllerState, &Channel)| {
            (*frame, tracked.controller.id, channel.direction() as u8)
        };
        values.sort_by_key(payload);
        for together in values.chunk_by(|a, b| payload(a) == payload(b)) {
            let (frame, ControllerState { controller, state, .. }, first) = together[0];
            let change = |&(.., channel): &(_, _, &'static Channel)| ChannelChange {
                channel,
                raw: state.raw(channel),
                is_first: true,
            };
            self.changes.push(Change {
                stamp: Stamp { time, frame },
                controller: *controller,
                direction: first.direction(),
                channels: together.iter().map(change).collect(),
                is_state: true,
            });
        }
    }
}
