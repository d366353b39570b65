//! What one controller's channels did, as far as a chart needs to know.

use super::buckets::{Buckets, Stretch};
use crate::export::possible_channels;
use crate::identify::Controller;
use crate::model::{ChannelSet, Level, State};
use crate::time::Time;
use crate::timeline::{Change, SpeedAndLimit};

pub(super) struct Recording {
    pub controller: Controller,
    pub buckets: Buckets,
    state: State,
    speed_and_limit: Option<SpeedAndLimit>,
    /// One channel, which has the speed while that is over the limit, and is otherwise blank.
    overspeed: Buckets,
}

impl Recording {
    pub fn new(controller: Controller, start: Time) -> Self {
        Self {
            controller,
            buckets: Buckets::new(start),
            state: State::default(),
            speed_and_limit: SpeedAndLimit::of(controller.model),
            overspeed: Buckets::new(start),
        }
    }

    pub fn add(&mut self, change: &Change) {
        let time = change.stamp.time;
        // The controller's model may have gained channels.
        self.controller = change.controller;
        for (channel, raw) in change.rows() {
            self.buckets.add(time, channel.index(), channel.level(raw));
            self.state.set_raw(channel, raw);
        }
        if change.rows().any(|(channel, _)| channel.is_readout()) {
            let level = self.speed_if_over().unwrap_or(Level::Blank);
            self.overspeed.add(time, 0, level);
        }
    }

    fn speed_if_over(&self) -> Option<Level> {
        let readouts = self.speed_and_limit?;
        readouts.excess(&self.state)?;
        self.state.level(readouts.speed)
    }

    /// The speed up to `until`, which has a level only while it is over the limit.
    pub fn overspeed(&self, until: Time) -> Vec<Stretch> {
        self.overspeed.stretches(0, until)
    }

    /// The channels that get a lane, if they are wanted.
    pub fn channels(&self) -> ChannelSet {
        possible_channels(self.controller, self.state.known())
    }
}
