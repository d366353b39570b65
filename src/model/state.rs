//! A controller's values at one moment.

use super::{Channel, ChannelSet, Direction, Level, Model};

/// What one payload sets. Payloads have at most eight bytes, so each is one little-endian word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Update {
    pub direction: Direction,
    pub channels: ChannelSet,
    pub word: u64,
}

impl Update {
    #[inline(always)]
    pub fn word_of(payload: &[u8]) -> u64 {
        // The usual lengths get a single load each.
        match *payload {
            [a, b, c, d, e, f, g, h] => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
            [a, b, c, d, e, f] => u64::from_le_bytes([a, b, c, d, e, f, 0, 0]),
            _ => payload.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct State {
    words: [u64; 2],
    known: ChannelSet,
}

impl State {
    /// The channels that some payload has set.
    pub fn known(&self) -> ChannelSet {
        self.known
    }

    pub fn word(&self, direction: Direction) -> u64 {
        self.words[direction as usize]
    }

    #[inline(always)]
    pub fn raw(&self, channel: &Channel) -> u16 {
        channel.raw(self.word(channel.direction()))
    }

    pub fn level(&self, model: &Model, index: usize) -> Option<Level> {
        let channel = &model.channels()[index];
        self.known.contains(index).then(|| channel.level(self.raw(channel)))
    }

    /// Takes in an update, and returns the channels that took a new value.
    #[inline(always)]
    pub fn apply(&mut self, model: &Model, update: Update) -> ChannelSet {
        let old = self.word(update.direction);
        let first = update.channels & !self.known;
        if old == update.word && first.is_empty() {
            return first;
        }
        // Which channel changes is anybody's guess, so this loop does not branch on it.
        let range = update.channels.range();
        let differs =
            model.channels()[range.clone()].iter().map(|channel| (old ^ update.word) & channel.bits() != 0);
        let differing = ChannelSet::from_flags(range.start, differs) & update.channels;

        let (mut changed, mut replaced) = (first, 0);
        for index in (differing | first).iter() {
            let channel = &model.channels()[index];
            replaced |= channel.bits();
            changed = changed.with_if(index, !channel.is_same_zone(old, update.word));
        }
        self.words[update.direction as usize] = old & !replaced | update.word & replaced;
        self.known = self.known | update.channels;
        changed
    }
}
