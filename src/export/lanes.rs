//! How channels become the lanes of a chart, in SVG and in the browser alike.

use std::ops::RangeInclusive;

use crate::identify::{Basis, Controller};
use crate::model::{Channel, ChannelSet, Model, Role, Stream};
use crate::time::Time;
use crate::usb::Direction;

/// One strip of a chart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lane {
    pub channel: &'static Channel,
    /// The channel's index in its model.
    pub index: usize,
    /// In the speed's lane: the index of the speed limit, which is drawn over the speed.
    pub overlay: Option<usize>,
}

impl Lane {
    pub fn channels(self) -> ChannelSet {
        [self.index].into_iter().chain(self.overlay).collect()
    }
}

/// The channels that a controller's input can have, given those that are `known` to have a value.
/// A sequence has only outputs or only inputs.
pub(crate) fn possible_channels(controller: Controller, known: ChannelSet) -> ChannelSet {
    let inputs = controller.model.channels_in(Direction::Input);
    let outputs = controller.model.channels_in(Direction::Output);
    if controller.basis != Basis::Sequence {
        inputs | outputs
    } else if (known & inputs).is_empty() {
        outputs
    } else {
        inputs
    }
}

/// The inputs' lanes, then the outputs' with the speed on top. A stream's lanes stay together.
pub(crate) fn lanes(model: &Model, wanted: ChannelSet) -> Vec<Lane> {
    let first_with_role = |role| (model.with_role(role) & wanted).iter().next();
    let speed = first_with_role(Role::Speed);
    let limit = first_with_role(Role::SpeedLimit);
    let mut lanes = Vec::new();
    for channel in model.each(wanted) {
        let index = channel.index();
        let is_drawn_over_speed = speed.is_some() && Some(index) == limit;
        if is_drawn_over_speed {
            continue;
        }
        let overlay = if Some(index) == speed { limit } else { None };
        lanes.push(Lane {
            channel,
            index,
            overlay,
        });
    }
    lanes.sort_by_key(|lane| position(model, lane.channel));
    lanes
}

/// The key by which lanes are sorted, from the top of the chart down.
fn position(model: &Model, channel: &Channel) -> impl Ord + use<> {
    let rank = match channel.role() {
        Role::Speed | Role::SpeedLimit => 0,
        Role::Gauge => 1,
        _ => 2,
    };
    let holds_channel = |stream: &Stream| stream.all().contains(channel.index());
    let stream = model.streams.iter().position(holds_channel);
    (channel.direction() as u8, rank, stream)
}

/// A round number for the top of the speed axis, at or above the fastest speed.
pub(crate) fn speed_scale(fastest: u16) -> u16 {
    *speed_scale_between(0, fastest).end()
}

/// Round numbers for both ends of a speed axis. Only a standstill lies on its bottom.
pub(crate) fn speed_scale_between(slowest: u16, fastest: u16) -> RangeInclusive<u16> {
    let step = if fastest - slowest <= 100 { 20 } else { 50 };
    let bottom = slowest.saturating_sub(1) / step * step;
    let top = fastest.max(1).next_multiple_of(step);
    bottom..=top
}

/// The smallest round distance between two ticks of a time axis that is at least `least`.
pub(crate) fn tick_step(least: Time) -> Time {
    const MICROSECOND: i64 = 1;
    const SECOND: i64 = 1_000_000;
    const HOUR: i64 = 3600 * SECOND;
    let up_to_five_seconds = decimal_steps(MICROSECOND, 7);
    let up_to_half_an_hour =
        [10, 15, 30, 60, 120, 300, 600, 900, 1800].map(|seconds| seconds * SECOND);
    let hours = decimal_steps(HOUR, 9);
    let steps = up_to_five_seconds.chain(up_to_half_an_hour).chain(hours);
    steps
        .map(Time::from_micros)
        .find(|step| *step >= least)
        .unwrap_or(least)
}

/// The unit times 1, 2, 5, 10, 20, 50 and so on, for this many powers of ten.
fn decimal_steps(unit: i64, powers: u32) -> impl Iterator<Item = i64> {
    (0..powers).flat_map(move |power| [1, 2, 5].map(|digit| unit * digit * 10_i64.pow(power)))
}
