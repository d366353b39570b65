//! How channels become the lanes of a chart, in SVG and in the browser alike.

use crate::model::{Channel, ChannelSet, Model, Role};
use crate::time::Time;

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

/// The inputs' lanes, then the outputs' with the speed on top. A stream's lanes stay together.
pub(crate) fn lanes(model: &Model, wanted: ChannelSet) -> Vec<Lane> {
    let with_role = |role| (model.with_role(role) & wanted).iter().next();
    let (speed, limit) = (with_role(Role::Speed), with_role(Role::SpeedLimit));
    let lane = |index| Lane {
        channel: &model.channels()[index],
        index,
        overlay: limit.filter(|_| Some(index) == speed),
    };
    let mut lanes: Vec<_> = wanted
        .iter()
        .filter(|index| speed.is_none() || Some(*index) != limit)
        .map(lane)
        .collect();
    lanes.sort_by_key(|lane| {
        let stream = model
            .streams
            .iter()
            .position(|stream| stream.all().contains(lane.index));
        (
            lane.channel.direction() as u8,
            !lane.channel.is_readout(),
            lane.channel.role() != Role::Gauge,
            stream,
        )
    });
    lanes
}

/// A round number for the top of the speed axis, at or above the fastest speed.
pub(crate) fn speed_scale(fastest: u16) -> u16 {
    fastest
        .max(1)
        .next_multiple_of(if fastest <= 100 { 20 } else { 50 })
}

/// The smallest round distance between two ticks of a time axis that is at least `least`.
pub(crate) fn tick_step(least: Time) -> Time {
    const SECOND: i64 = 1_000_000;
    let decimal = |unit: i64, decades: u32| {
        (0..decades).flat_map(move |power| [1, 2, 5].map(|digit| unit * digit * 10_i64.pow(power)))
    };
    let clock = [10, 15, 30, 60, 120, 300, 600, 900, 1800].map(|seconds| seconds * SECOND);
    let mut steps = decimal(1, 7)
        .chain(clock)
        .chain(decimal(3600 * SECOND, 9))
        .map(Time::from_micros);
    steps.find(|step| *step >= least).unwrap_or(least)
}
