//! Turns payloads into changes: the timeline's rows, a payload at a time.

use super::Filter;
use crate::identify::{Controller, Event};
use crate::model::{Channel, ChannelChange, ChannelSet, Level, Meaning, State};
use crate::time::Time;
use crate::usb::{Devices, Direction, Frame, Stamp, Transfer};

/// The channels of one controller that took a new value in one payload. Each is a row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change<'a> {
    pub stamp: Stamp,
    pub controller: Controller,
    pub direction: Direction,
    /// The changed channels, in the order of the model's table.
    pub channels: &'a [ChannelChange],
    /// All of the controller's values, the new ones included.
    pub state: &'a State,
}

impl Change<'_> {
    /// Each channel with its bits.
    #[inline]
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

pub(crate) struct Changes {
    filter: Filter,
    /// Each controller's state, indexed by device id.
    controllers: Vec<Option<Box<ControllerState>>>,
    /// The time of `--from`, until the state at that moment has been emitted.
    opens_at: Option<Time>,
    /// The channels that the last payload changed.
    changed: Vec<ChannelChange>,
}

impl Changes {
    pub fn new(filter: Filter) -> Self {
        Self { opens_at: filter.window.from, filter, controllers: Vec::new(), changed: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, event: &Event<'_>, emit: &mut impl FnMut(&Change<'_>)) {
        let (Some(controller), Meaning::Payload(stream)) = (event.controller, event.meaning) else { return };
        let Transfer { head, data, .. } = *event.transfer;
        let (stamp, update) = (head.stamp, stream.read(head.setup, data));
        if self.opens_at.is_some_and(|from| stamp.time > from) {
            self.open(event.devices, emit);
        }
        if self.filter.window.ends_before(stamp.time) {
            return;
        }
        let index = controller.id.index();
        if !matches!(self.controllers.get(index), Some(Some(tracked)) if std::ptr::eq(tracked.controller.model, controller.model))
        {
            self.track(*controller);
        }
        let Some(ControllerState { wanted, state, set_in, .. }) = self.controllers[index].as_deref_mut()
        else {
            return;
        };
        self.changed.clear();
        state.apply_each(&update, self.filter.settled, |change| {
            if wanted.contains(change.channel.index()) {
                self.changed.push(change);
            }
        });
        if self.opens_at.is_some() {
            let carried = update
                .readings()
                .filter(|(channel, raw)| !self.filter.settled || channel.level(*raw) != Level::Transition);
            carried.for_each(|(channel, _)| set_in[channel.index()] = stamp.frame);
        } else if !self.changed.is_empty() {
            emit(&Change {
                stamp,
                controller: *controller,
                direction: stream.direction(),
                channels: &self.changed,
                state,
            });
        }
    }

    /// Emits the state at `--from`, if the capture got that far but no payload came after it.
    pub fn finish(&mut self, devices: &Devices, end: Time, emit: &mut impl FnMut(&Change<'_>)) {
        if self.opens_at.is_some_and(|from| from <= end) {
            self.open(devices, emit);
        }
    }

    /// Starts on a controller, or catches up with a model that has gained channels.
    #[cold]
    fn track(&mut self, controller: Controller) {
        let (index, model) = (controller.id.index(), controller.model);
        self.controllers.resize_with(self.controllers.len().max(index + 1), || None);
        let earlier = self.controllers[index].take().filter(|earlier| earlier.controller.model == model);
        let (state, mut set_in) = earlier.map(|earlier| (earlier.state, earlier.set_in)).unwrap_or_default();
        set_in.resize(model.channels().len(), Frame::default());
        let wanted = self.filter.channels_of(model);
        self.controllers[index] = Some(Box::new(ControllerState { controller, wanted, state, set_in }));
    }

    /// Emits each attached controller's values, at the window's start but with their own frames.
    #[cold]
    fn open(&mut self, devices: &Devices, emit: &mut impl FnMut(&Change<'_>)) {
        let Some(time) = self.opens_at.take() else { return };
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
            let (stamp, channels) = (Stamp { time, frame }, &together.iter().map(change).collect::<Vec<_>>());
            emit(&Change { stamp, controller: *controller, direction: first.direction(), channels, state });
        }
    }
}
