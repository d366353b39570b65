//! Turns payloads into changes: the timeline's rows, a payload at a time.

use super::Filter;
use super::search::Search;
use crate::identify::{Controller, Devices, Event};
use crate::model::{Channel, ChannelChange, ChannelChanges, ChannelSet, Level, State, Update};
use crate::time::Time;
use crate::usb::{Direction, Frame, Stamp};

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

struct ControllerState {
    controller: Controller,
    wanted: ChannelSet,
    state: State,
    /// While a state may still be asked for: the last frame that carried each channel.
    set_in: Vec<Frame>,
    /// The search of `--when`, once the model has the channels that it names.
    search: Option<Search>,
}

impl ControllerState {
    fn note_frame(&mut self, update: &Update<'_>, frame: Frame, settled: bool) {
        let carried = update
            .readings()
            .filter(|(channel, raw)| !settled || channel.level(*raw) != Level::Transition);
        carried.for_each(|(channel, _)| self.set_in[channel.index()] = frame);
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

    /// The state at this time, in a part for each payload that set some of it.
    fn parts(&self, time: Time) -> Vec<Change> {
        let payload = |value: &ChannelChange| {
            (
                self.set_in[value.channel.index()],
                value.channel.direction() == Direction::Output,
            )
        };
        let mut values = self.values();
        values.sort_by_key(payload);
        let part = |together: &[ChannelChange]| Change {
            stamp: Stamp {
                time,
                frame: payload(&together[0]).0,
            },
            controller: self.controller,
            direction: together[0].channel.direction(),
            channels: together.into(),
            is_state: true,
        };
        values
            .chunk_by(|a, b| payload(a) == payload(b))
            .map(part)
            .collect()
    }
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
        let opens_at = filter.window.from.filter(|_| filter.when.is_none());
        Self {
            opens_at,
            filter,
            controllers: Vec::new(),
            changes: Vec::new(),
        }
    }

    /// Takes in a chunk of events, and returns what they changed, or the states at the matches of `--when`.
    pub fn find(&mut self, events: &[Event<'_>], devices: &Devices) -> &[Change] {
        self.changes.clear();
        match self.filter.when.as_ref().map(|when| when.is_one_change) {
            None => events.iter().for_each(|event| self.take_in(event, devices)),
            Some(is_one_change) => events
                .iter()
                .for_each(|event| self.search(event, is_one_change)),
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
        let (Some(controller), Some(update)) = (event.controller, event.update()) else {
            return;
        };
        let (stamp, settled) = (event.transfer.stamp, self.filter.settled);
        if let Some(from) = self.opens_at.take_if(|from| stamp.time > *from) {
            self.push_state(from, devices);
        }
        if self.filter.window.ends_before(stamp.time) {
            return;
        }
        let is_open = self.opens_at.is_none();
        let tracked = self.state_of(controller);
        let channels = tracked
            .state
            .apply_and_list(&update, &tracked.wanted, settled);
        if !is_open {
            tracked.note_frame(&update, stamp.frame, settled);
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

    fn search(&mut self, event: &Event<'_>, is_one_change: bool) {
        let (Some(controller), Some(update)) = (event.controller, event.update()) else {
            return;
        };
        let (
            stamp,
            Filter {
                window, settled, ..
            },
        ) = (event.transfer.stamp, &self.filter);
        let (is_in_window, settled) = (window.contains(stamp.time), *settled);
        let tracked = self.state_of(controller);
        let changes = tracked
            .state
            .apply_and_list(&update, &ChannelSet::ALL, settled);
        let changed = changes
            .iter()
            .map(|change| change.channel.index())
            .collect();
        tracked.note_frame(&update, stamp.frame, settled);
        if tracked
            .search
            .as_mut()
            .is_some_and(|search| search.becomes_true(&tracked.state, changed))
            && is_in_window
        {
            let state = if is_one_change {
                let (direction, channels) = (update.direction(), tracked.values().into());
                vec![Change {
                    stamp,
                    controller,
                    direction,
                    channels,
                    is_state: false,
                }]
            } else {
                tracked.parts(stamp.time)
            };
            self.changes.extend(state);
        }
    }

    /// A controller's state. This starts one, or catches up with a model that has gained channels.
    fn state_of(&mut self, controller: Controller) -> &mut ControllerState {
        let (index, model) = (controller.id.index(), controller.model);
        if index >= self.controllers.len() {
            self.controllers.resize_with(index + 1, || None);
        }
        let outdated = self.controllers[index].take_if(|known| known.controller.model != model);
        self.controllers[index].get_or_insert_with(|| {
            let earlier = outdated.filter(|earlier| earlier.controller.model.has_name_of(model));
            let (state, mut set_in, search) = earlier
                .map(|earlier| (earlier.state, earlier.set_in, earlier.search))
                .unwrap_or_default();
            set_in.resize(model.channels().len(), Frame::default());
            let search =
                search.or_else(|| Search::parse(&self.filter.when.as_ref()?.search, model).ok());
            Box::new(ControllerState {
                controller,
                wanted: self.filter.channels_of(model),
                state,
                set_in,
                search,
            })
        })
    }

    /// Gives each attached controller's values at this time, grouped by the payloads that set them.
    fn push_state(&mut self, time: Time, devices: &Devices) {
        let is_attached = |tracked: &&ControllerState| {
            devices[tracked.controller.id]
                .left_at
                .is_none_or(|left| left > time)
        };
        let attached = self
            .controllers
            .iter()
            .filter_map(Option::as_deref)
            .filter(is_attached);
        let mut parts: Vec<_> = attached.flat_map(|tracked| tracked.parts(time)).collect();
        parts.sort_by_key(|part| part.stamp.frame);
        self.changes.extend(parts);
    }
}
