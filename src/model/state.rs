//! A controller's values at one moment.

use super::{Channel, ChannelSet, Level, MAX_CHANNELS, Update};

/// No channel's bits are this wide, so any payload differs from it.
const NO_VALUE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    /// By channel: its bits, masked but not shifted.
    raws: [u32; MAX_CHANNELS],
}

/// A channel took a new value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChannelChange {
    pub channel: &'static Channel,
    pub raw: u16,
    /// It had no value before.
    pub is_first: bool,
}

impl Default for State {
    fn default() -> Self {
        Self { raws: [NO_VALUE; MAX_CHANNELS] }
    }
}

impl State {
    /// The channels that have a value.
    pub fn known(&self) -> ChannelSet {
        (0..MAX_CHANNELS).filter(|index| self.raws[*index] != NO_VALUE).collect()
    }

    #[inline]
    pub fn get(&self, channel: &Channel) -> Option<u16> {
        u16::try_from(self.raws[channel.index()]).ok()
    }

    /// Its bits, or those of its rest if it has no value yet.
    #[inline]
    pub fn raw(&self, channel: &Channel) -> u16 {
        self.get(channel).unwrap_or_else(|| channel.rest_raw())
    }

    pub fn level(&self, channel: &Channel) -> Option<Level> {
        self.get(channel).map(|raw| channel.level(raw))
    }

    /// A level that the channel cannot take changes nothing.
    pub fn set(&mut self, channel: &Channel, level: Level) {
        if let Some(raw) = channel.raw_at(level) {
            self.raws[channel.index()] = raw.into();
        }
    }

    /// Takes in an update, and returns the channels that took a new value.
    pub fn apply(&mut self, update: &Update<'_>) -> ChannelSet {
        let mut changed = ChannelSet::EMPTY;
        self.apply_each(update, false, |change| changed.insert_if(change.channel.index(), true));
        changed
    }

    /// Takes in an update, and reports each change in the order of the table.
    #[inline]
    pub fn apply_each(
        &mut self,
        update: &Update<'_>,
        skips_transitions: bool,
        mut report: impl FnMut(ChannelChange),
    ) {
        for channels in update.candidates.chunks(u64::BITS as usize) {
            // Which channel changes is anybody's guess, so this loop does not branch on it.
            let differs = |channel: &Channel| {
                update.raw(channel.place).is_some_and(|raw| u32::from(raw) != self.raws[channel.index()])
            };
            let mut differing =
                channels.iter().rfold(0_u64, |bits, channel| 2 * bits + u64::from(differs(channel)));
            while differing != 0 {
                let channel = &channels[differing.trailing_zeros() as usize];
                differing &= differing - 1;
                let Some(raw) = update.raw(channel.place) else { continue };
                if skips_transitions && channel.level(raw) == Level::Transition {
                    continue;
                }
                let old = self.get(channel);
                self.raws[channel.index()] = raw.into();
                if !old.is_some_and(|old| channel.is_same_zone(old, raw)) {
                    report(ChannelChange { channel, raw, is_first: old.is_none() });
                }
            }
        }
    }
}
