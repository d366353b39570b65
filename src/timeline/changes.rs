//! Turns payloads into changes: the timeline's rows, a payload at a time.

use super::Filter;
use crate::identify::{Controller, Event};
use crate::model::{Channel, ChannelSet, Direction, Level, State};
use crate::time::Time;
use crate::usb::{Devices, Frame, Stamp};

/// The channels of one controller that took a new value in one payload. Each is a row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change<'a> {
    pub stamp: Stamp,
    pub controller: Controller,
    pub direction: Direction,
    pub channels: ChannelSet,
    /// The channels that had a value before.
    pub earlier: ChannelSet,
    /// All of the controller's values, the new ones included.
    pub state: &'a State,
}

impl Change<'_> {
    /// Each channel with its bits.
    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = (&'static Channel, u16)> {
        self.controller.model.each(self.channels).map(|channel| (channel, self.state.raw(channel)))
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
    controllers: Vec<Option<Box<ControllerState>>>,
    /// `--from`, until the state at that moment has been given.
    opens_at: Option<Time>,
}

impl Changes {
    pub fn new(filter: Filter) -> Self {
        Self { opens_at: filter.window.from, filter, controllers: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, event: &Event<'_>, emit: &mut impl FnMut(&Change<'_>)) {
        let (Some(&controller), Some(mut update)) = (event.controller, event.update()) else { return };
        let stamp = event.transfer.head.stamp;
        if self.opens_at.is_some_and(|from| stamp.time > from) {
            self.open(event.devices, emit);
        }
        if self.filter.window.ends_before(stamp.time) {
            return;
        }
        if self.filter.settled {
            let settled = update.readings().filter(|(channel, raw)| channel.level(*raw) != Level::Transition);
            update.channels = settled.map(|(channel, _)| channel.index()).collect();
        }
        let is_open = self.opens_at.is_none();
        let tracked = match self.controllers.get_mut(controller.id.index()) {
            Some(Some(tracked)) if std::ptr::eq(tracked.controller.model, controller.model) => tracked,
            _ => self.track(controller),
        };
        let earlier = tracked.state.known();
        let channels = tracked.state.apply(controller.model, &update) & tracked.wanted;
        if !is_open {
            update.channels.iter().for_each(|index| tracked.set_in[index] = stamp.frame);
        } else if !channels.is_empty() {
            emit(&Change {
                stamp,
                controller,
                direction: update.direction(),
                channels,
                earlier,
                state: &tracked.state,
            });
        }
    }

    /// Gives the state at `--from`, if the capture got that far but no payload came after it.
    pub fn finish(&mut self, devices: &Devices, end: Time, emit: &mut impl FnMut(&Change<'_>)) {
        if self.opens_at.is_some_and(|from| from <= end) {
            self.open(devices, emit);
        }
    }

    /// Starts on a controller, or catches up with a model that has gained channels.
    #[cold]
    fn track(&mut self, controller: Controller) -> &mut Box<ControllerState> {
        let (index, model) = (controller.id.index(), controller.model);
        self.controllers.resize_with(self.controllers.len().max(index + 1), || None);
        let earlier = self.controllers[index].take().filter(|earlier| earlier.controller.model == model);
        let (state, mut set_in) = earlier.map(|earlier| (earlier.state, earlier.set_in)).unwrap_or_default();
        set_in.resize(model.channels().len(), Frame::default());
        let wanted = self.filter.channels_of(model);
        self.controllers[index].insert(Box::new(ControllerState { controller, wanted, state, set_in }))
    }

    /// Gives each attached controller's values, at the window's start but with their own frames.
    #[cold]
    fn open(&mut self, devices: &Devices, emit: &mut impl FnMut(&Change<'_>)) {
        let Some(time) = self.opens_at.take() else { return };
        let mut changes = Vec::new();
        for ControllerState { controller, wanted, state, set_in } in
            self.controllers.iter().flatten().map(Box::as_ref)
        {
            if devices[controller.id].left_at.is_some_and(|left| left <= time) {
                continue;
            }
            let mut remaining = state.known() & *wanted;
            while let Some(first) = controller.model.each(remaining).next() {
                let (frame, direction) = (set_in[first.index()], first.direction());
                let together = controller
                    .model
                    .each(remaining)
                    .filter(|channel| (set_in[channel.index()], channel.direction()) == (frame, direction));
                let channels = together.map(Channel::index).collect();
                let (stamp, earlier) = (Stamp { time, frame }, ChannelSet::EMPTY);
                changes.push(Change { stamp, controller: *controller, direction, channels, earlier, state });
                remaining = remaining & !channels;
            }
        }
        changes.sort_by_key(|change| change.stamp.frame);
        changes.iter().for_each(emit);
    }
}
