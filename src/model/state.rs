//! A controller's values at one moment.

use super::{Channel, ChannelSet, Level, MAX_CHANNELS, Stream, Update};

#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    /// By channel: its bits, masked but not shifted.
    raws: [Option<u16>; MAX_CHANNELS],
    /// By direction: the last payload, if it was one word. Only channels whose bits differ from
    /// that need a look.
    last_words: [Option<(&'static Stream, u64)>; 2],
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
        Self { raws: [None; MAX_CHANNELS], last_words: [None; 2] }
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
            self.raws[channel.index()] = Some(raw);
            self.last_words = [None; 2];
        }
    }

    /// Takes in an update, and returns the channels that took a new value.
    pub fn apply(&mut self, update: &Update<'_>) -> ChannelSet {
        let mut changed = ChannelSet::EMPTY;
        self.apply_each(update, false, |change| changed.insert_if(change.channel.index(), true));
        changed
    }

    /// Takes in an update, and reports each change in the order of the table.
    pub fn apply_each(
        &mut self,
        update: &Update<'_>,
        skips_transitions: bool,
        mut report: impl FnMut(ChannelChange),
    ) {
        let stream = update.stream;
        if self.apply_word(stream, update.data, skips_transitions, &mut report).is_none() {
            self.last_words[stream.direction() as usize] =
                stream.word_in(update.data).map(|word| (stream, word));
            update
                .readings()
                .filter_map(|(channel, raw)| self.take_in(channel, raw, skips_transitions))
                .for_each(report);
        }
    }

    /// A short cut through [`Self::apply_each`], if this payload and the stream's last are one word each.
    #[inline(always)]
    pub fn apply_word(
        &mut self,
        stream: &'static Stream,
        data: &[u8],
        skips_transitions: bool,
        mut report: impl FnMut(ChannelChange),
    ) -> Option<()> {
        let (word, layout) = (stream.word_in(data)?, stream.word.as_ref()?);
        let last = self.last_words[stream.direction() as usize].as_mut();
        let (_, last_word) = last.filter(|(last_stream, _)| std::ptr::eq(*last_stream, stream))?;
        for place in layout.channels_with(word ^ std::mem::replace(last_word, word)) {
            let channel = &stream.channels[place];
            if let Some(change) = self.take_in(channel, channel.place.read_word(word), skips_transitions) {
                report(change);
            }
        }
        Some(())
    }

    #[inline(always)]
    fn take_in(
        &mut self,
        channel: &'static Channel,
        raw: u16,
        skips_transitions: bool,
    ) -> Option<ChannelChange> {
        let old = self.get(channel);
        if old == Some(raw) || (skips_transitions && channel.level(raw) == Level::Transition) {
            return None;
        }
        self.raws[channel.index()] = Some(raw);
        let is_change = !old.is_some_and(|old| channel.is_same_zone(old, raw));
        is_change.then_some(ChannelChange { channel, raw, is_first: old.is_none() })
    }
}
