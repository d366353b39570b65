//! What a comparison says about one pair of controllers over time.

use super::cause::Cause;
use super::clock::Clock;
use super::delays::Delays;
use super::overhang::Overhang;
use super::parting::Parting;
use crate::model::{Channel, Model};
use crate::time::Time;
use crate::usb::Direction;

pub(crate) struct OverTime {
    pub model: &'static Model,
    pub clocks: Vec<ClockDiff>,
    pub channels: Vec<ChannelOverTime>,
    /// Where the inputs part, if their values differ.
    pub parting: Option<Parting>,
    /// Where one side has more of the inputs, if that is all in which they differ.
    pub overhangs: Vec<Overhang>,
    /// Whether the outputs differ in value or in time.
    pub has_other_outputs: bool,
}

/// A direction in which B's clock clearly differs from A's.
pub(crate) struct ClockDiff {
    pub direction: Direction,
    pub clock: Clock,
    /// The last of A's times that both sides reach.
    pub end: Time,
    /// The channels that keep to the clock, and those that have the same changes at other times.
    pub followers: Vec<&'static str>,
    pub exceptions: Vec<&'static str>,
}

/// A channel whose values differ for a while, when each side is timed from its first selected row.
pub(crate) struct ChannelOverTime {
    pub channel: &'static Channel,
    /// The part of the common time in which they differ, and B's usual delay, both timed so.
    pub share: f64,
    pub lag: Option<Time>,
    /// The median of B less A on B's clock, while both are numbers and differ.
    pub offset: Option<i32>,
    pub cause: Cause,
    pub delays: Option<Delays>,
    /// Whether the sides are different drives, which is reason enough for it to differ.
    pub follows_from_inputs: bool,
}

impl OverTime {
    pub fn is_empty(&self) -> bool {
        self.clocks.is_empty() && self.channels.is_empty()
    }
}
