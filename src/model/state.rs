//! A controller's values at one moment.

use super::{Channel, ChannelSet, Level, MAX_CHANNELS, Model, Update};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct State {
    /// By channel: its bits, masked but not shifted.
    raws: [u16; MAX_CHANNELS],
    known: ChannelSet,
}

impl Default for State {
    fn default() -> Self {
        Self { raws: [0; MAX_CHANNELS], known: ChannelSet::EMPTY }
    }
}

impl State {
    /// The channels that have a value.
    pub fn known(&self) -> ChannelSet {
        self.known
    }

    #[inline]
    pub fn raw(&self, channel: &Channel) -> u16 {
        self.raws[channel.index()]
    }

    /// Its bits, or those of its rest if it has no value yet.
    pub fn raw_or_rest(&self, channel: &Channel) -> u16 {
        if self.known.contains(channel.index()) { self.raw(channel) } else { channel.rest_raw() }
    }

    pub fn level(&self, channel: &Channel) -> Option<Level> {
        self.known.contains(channel.index()).then(|| channel.level(self.raw(channel)))
    }

    /// A level that the channel cannot take changes nothing.
    pub fn set(&mut self, channel: &Channel, level: Level) {
        if let Some(raw) = channel.raw_at(level) {
            self.raws[channel.index()] = raw;
            self.known.insert_if(channel.index(), true);
        }
    }

    /// Takes in an update, and returns the channels that took a new value.
    #[inline]
    pub fn apply(&mut self, model: &Model, update: &Update) -> ChannelSet {
        // Which channel changes is anybody's guess, so this loop does not branch on it.
        let mut differing = ChannelSet::EMPTY;
        for channel in update.stream.channels {
            differing.insert_if(channel.index(), channel.raw(&update.payload) != self.raw(channel));
        }
        let mut changed = update.channels & !self.known;
        for channel in model.each(differing & update.channels) {
            let raw = channel.raw(&update.payload);
            let old = std::mem::replace(&mut self.raws[channel.index()], raw);
            changed.insert_if(channel.index(), !channel.is_same_zone(old, raw));
        }
        self.known = self.known | update.channels;
        changed
    }
}
