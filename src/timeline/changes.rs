//! Turns payloads into changes: the timeline's rows, a payload at a time.

use super::Filter;
use crate::identify::{Controller, Event};
use crate::model::{Channel, ChannelSet, Direction, Level, State, Update};
use crate::time::Time;
use crate::usb::{Devices, Frame, Stamp};

/// The channels of one controller that took a new value in one payload. Each is a row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub stamp: Stamp,
    pub controller: Controller,
    pub direction: Direction,
    pub channels: ChannelSet,
    /// The payload word that holds the values.
    pub word: u64,
    /// The channels that had no value before.
    pub first: ChannelSet,
}

impl Change {
    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = (&'static Channel, u16)> + use<> {
        let word = self.word;
        self.controller.model.each(self.channels).map(move |channel| (channel, channel.raw(word)))
    }

    /// The rows, each with its channel's index in the model.
    pub fn indexed_rows(&self) -> impl Iterator<Item = (usize, (&'static Channel, u16))> {
        self.channels.iter().zip(self.rows())
    }
}

struct ControllerState {
    controller: Controller,
    wanted: ChannelSet,
    state: State,
    /// Until the window opens: the last frame that carried each channel.
    set_in: Vec<Frame>,
}

pub(crate) struct Changes {
    filter: Filter,
    /// By device.
    controllers: Vec<Option<ControllerState>>,
    /// `--from`, until the state at that moment has been given.
    opens_at: Option<Time>,
}

impl Changes {
    pub fn new(filter: Filter) -> Self {
        Self { opens_at: filter.window.from, filter, controllers: Vec::new() }
    }

    #[inline(always)]
    pub fn push(&mut self, event: &Event<'_>, emit: &mut impl FnMut(&Change)) {
        let (Some(&controller), Some(update)) = (event.controller, event.meaning.update()) else { return };
        let stamp = event.transfer.head.stamp;
        if self.opens_at.is_some_and(|from| stamp.time > from) {
            self.open(Some(event.devices), emit);
        }
        self.update(controller, stamp, update, emit);
    }

    /// Like [`Self::push`], for payloads that come from no capture.
    pub fn push_update(
        &mut self,
        controller: Controller,
        stamp: Stamp,
        update: Update,
        emit: &mut impl FnMut(&Change),
    ) {
        if self.opens_at.is_some_and(|from| stamp.time > from) {
            self.open(None, emit);
        }
        self.update(controller, stamp, update, emit);
    }

    /// Gives the state at `--from`, if the capture got that far but no payload came after it.
    pub fn finish(&mut self, devices: Option<&Devices>, end: Time, emit: &mut impl FnMut(&Change)) {
        if self.opens_at.is_some_and(|from| from <= end) {
            self.open(devices, emit);
        }
    }

    #[inline(always)]
    fn update(
        &mut self,
        controller: Controller,
        stamp: Stamp,
        mut update: Update,
        emit: &mut impl FnMut(&Change),
    ) {
        if self.filter.window.ends_before(stamp.time) {
            return;
        }
        let model = controller.model;
        if self.filter.settled {
            let is_settled = |index: &usize| {
                let channel = &model.channels()[*index];
                channel.level_in(update.word) != Level::Transition
            };
            update.channels = update.channels.iter().filter(is_settled).collect();
        }
        let is_open = self.opens_at.is_none();
        let tracked = match self.controllers.get_mut(controller.id.index()) {
            Some(Some(tracked)) => tracked,
            _ => self.start_tracking(controller),
        };
        let first = !tracked.state.known();
        let channels = tracked.state.apply(model, update) & tracked.wanted;
        if !is_open {
            update.channels.iter().for_each(|index| tracked.set_in[index] = stamp.frame);
        } else if !channels.is_empty() {
            emit(&Change {
                stamp,
                controller,
                direction: update.direction,
                channels,
                word: update.word,
                first,
            });
        }
    }

    #[cold]
    fn start_tracking(&mut self, controller: Controller) -> &mut ControllerState {
        let index = controller.id.index();
        self.controllers.resize_with(self.controllers.len().max(index + 1), || None);
        self.controllers[index].insert(ControllerState {
            controller,
            wanted: self.filter.channels_of(controller.model),
            state: State::default(),
            set_in: vec![Frame::default(); controller.model.channels().len()],
        })
    }

    /// Gives each attached controller's values, at the window's start but with their own frames.
    #[cold]
    fn open(&mut self, devices: Option<&Devices>, emit: &mut impl FnMut(&Change)) {
        let Some(time) = self.opens_at.take() else { return };
        let mut changes = Vec::new();
        for ControllerState { controller, wanted, state, set_in } in self.controllers.iter().flatten() {
            if devices.and_then(|devices| devices[controller.id].left_at).is_some_and(|left| left <= time) {
                continue;
            }
            let mut remaining = state.known() & *wanted;
            while let Some(index) = remaining.iter().next() {
                let (frame, direction) = (set_in[index], controller.model.channels()[index].direction());
                let channels = remaining.iter().filter(|index| set_in[*index] == frame).collect();
                let (stamp, word) = (Stamp { time, frame }, state.word(direction));
                changes.push(Change {
                    stamp,
                    controller: *controller,
                    direction,
                    channels,
                    word,
                    first: channels,
                });
                remaining = remaining & !channels;
            }
        }
        changes.sort_by_key(|change| change.stamp.frame);
        changes.iter().for_each(emit);
    }
}
