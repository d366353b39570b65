//! A controller's values at one moment.

use super::{Channel, ChannelSet, Level, MAX_CHANNELS, Update};

#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    /// Each channel's bits, masked but not shifted, by the channel's index.
    raws: [Option<u16>; MAX_CHANNELS],
}

/// A channel took a new value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChannelChange {
    pub channel: &'static Channel,
    pub raw: u16,
    /// Whether the channel had no value before.
    pub is_first: bool,
}

impl Default for State {
    fn default() -> Self {
        Self { raws: [None; MAX_CHANNELS] }
    }
}

impl State {
    /// The channels that have a value.
    pub fn known(&self) -> ChannelSet {
        (0..MAX_CHANNELS).filter(|index| self.raws[*index].is_some()).collect()
    }

    #[inline]
    pub fn get(&self, channel: &Channel) -> Option<u16> {
        self.raws[channel.index()]
    }

    /// A channel's bits. If it has no value yet, these are the bits that it has at rest.
    #[inline]
    pub fn raw(&self, channel: &Channel) -> u16 {
        self.get(channel).unwrap_or_else(|| channel.rest_raw())
    }

    pub fn level(&self, channel: &Channel) -> Option<Level> {
        self.get(channel).map(|raw| channel.level(raw))
    }

    /// Sets a channel, unless it cannot take this level.
    pub fn set(&mut self, channel: &Channel, level: Level) {
        if let Some(raw) = channel.raw_at(level) {
            self.raws[channel.index()] = Some(raw);
        }
    }

    /// Takes in an update, and returns the channels that took a new value.
    pub fn apply(&mut self, update: &Update<'_>) -> ChannelSet {
        let mut changed = ChannelSet::EMPTY;
        self.apply_each(update, false, |change| changed.insert_if(change.channel.index(), true));
        changed
    }

    /// Takes in an update, and reports each change in the order of the table.
    #[inline(always)]
    pub fn apply_each(
        &mut self,
        update: &Update<'_>,
        skips_transitions: bool,
        mut report: impl FnMut(ChannelChange),
    ) {
        for (channel, raw) in update.readings() {
            let old = self.get(channel);
            if old == Some(raw) || (skips_transitions && channel.level(raw) == Level::Transition) {
                continue;
            }
            self.raws[channel.index()] = Some(raw);
            if !old.is_some_and(|old| channel.is_same_zone(old, raw)) {
                report(ChannelChange { channel, raw, is_first: old.is_none() });
            }
        }
    }
}
